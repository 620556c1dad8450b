import type { Position } from '@picket/contracts';
import { nearDistanceM } from '@picket/geo';

/** A reboot, a GPS glitch or a change of address gives a sign or two; twins give them all the time. */
const SIGNS_NEEDED = 4;
const WINDOW_MS = 10_000;
const CLOCK_JUMP_MS = 5000;
const JUMP_M = 5;
/** Two reports of one aircraft agree this closely, which two aircraft cannot. */
const SAME_SPOT_M = 1;
/** Time to ask a second address for its position. */
const BENEFIT_OF_DOUBT_MS = 4000;
/** Heartbeats that overtake one another flip too, but only for a moment. */
const FLIP_SPACING_MS = 900;
/** Twins take turns with every heartbeat, which one aircraft that is armed and disarmed again does not. */
const FLIPS_IN_A_ROW = 3;
/** Each of two aircraft speaks at least this often. */
const TURN_MS = 1500;

class Signs {
  /** When the present run of signs began. */
  sinceMs = 0;
  private readonly atMs: number[] = [];

  add(atMs: number): void {
    if (atMs - (this.atMs.at(-1) ?? -Infinity) > WINDOW_MS) this.sinceMs = atMs;
    if (this.atMs.push(atMs) > SIGNS_NEEDED) this.atMs.shift();
  }

  areEnough(nowMs: number): boolean {
    return this.atMs.length === SIGNS_NEEDED && nowMs - this.atMs[0]! < WINDOW_MS;
  }
}

/** Notices two aircraft that share a system id on one link, and tells them from one with two addresses. */
export class TwinWatch {
  private readonly jumps = new Signs();
  private readonly flips = new Signs();
  private readonly addressChanges = new Signs();
  private lastAddress: string | undefined;
  private lastPosition: Position | undefined;
  private wasArmed: boolean | undefined;
  private flipsInARow = 0;
  private flippedAtMs = -Infinity;
  private agreedAtMs = -Infinity;
  private armedAtMs = -Infinity;
  private disarmedAtMs = -Infinity;
  private lastBootMs = 0;
  private bootingAtMs = -Infinity;
  private twoClocksAtMs = -Infinity;

  noteAddress(address: string, atMs: number): void {
    if (this.lastAddress !== undefined && address !== this.lastAddress) this.addressChanges.add(atMs);
    this.lastAddress = address;
  }

  /** Behind one radio both have the same address, but their clocks and positions differ. */
  notePosition(position: Position): void {
    const last = this.lastPosition;
    this.lastPosition = position;
    if (last && (position.bootMs - last.bootMs < -CLOCK_JUMP_MS || areApart(last, position, JUMP_M, 2)))
      this.jumps.add(position.atMs);
  }

  /** A twin that is switched on beside one that flies looks like a reboot, until the other's clock is heard again. */
  noteClock(bootMs: number, atMs: number): void {
    const stepMs = bootMs - this.lastBootMs;
    this.lastBootMs = bootMs;
    if (stepMs < -CLOCK_JUMP_MS && atMs - this.disarmedAtMs < TURN_MS) this.bootingAtMs = atMs;
    if (stepMs > CLOCK_JUMP_MS && atMs - this.bootingAtMs < TURN_MS) this.twoClocksAtMs = atMs;
  }

  /** An ArduPilot that joins another's radio sends only heartbeats, since the streams seem to be there. */
  noteArmed(armed: boolean, atMs: number): void {
    this.flipsInARow = this.wasArmed === !armed ? this.flipsInARow + 1 : 0;
    this.wasArmed = armed;
    if (armed) this.armedAtMs = atMs;
    else this.disarmedAtMs = atMs;
    if (this.flipsInARow < FLIPS_IN_A_ROW || atMs - this.flippedAtMs < FLIP_SPACING_MS) return;
    this.flippedAtMs = atMs;
    this.flips.add(atMs);
  }

  /** Whether a heartbeat that says "disarmed" may be a twin's, with the one in flight yet to take its turn. */
  wasJustArmed(atMs: number): boolean {
    return atMs - this.armedAtMs < TURN_MS;
  }

  /** A position that came from another address than the rest. */
  notePositionElsewhere(position: Position): void {
    const last = this.lastPosition;
    if (!last) return;
    const isSameClock = Math.abs(position.bootMs - last.bootMs) < CLOCK_JUMP_MS;
    if (isSameClock && !areApart(last, position, SAME_SPOT_M, 0)) this.agreedAtMs = position.atMs;
    else if (!isSameClock || areApart(last, position, JUMP_M, 2)) this.jumps.add(position.atMs);
  }

  hasTwin(nowMs: number): boolean {
    const isUnexplained =
      nowMs - this.addressChanges.sinceMs > BENEFIT_OF_DOUBT_MS && nowMs - this.agreedAtMs > WINDOW_MS;
    return (
      this.jumps.areEnough(nowMs) ||
      this.flips.areEnough(nowMs) ||
      nowMs - Math.min(this.twoClocksAtMs, this.armedAtMs) < TURN_MS ||
      (this.addressChanges.areEnough(nowMs) && isUnexplained)
    );
  }
}

/** Whether they are farther apart than one aircraft could have flown between them. */
function areApart(a: Position, b: Position, slackM: number, slackMps: number): boolean {
  const speedMps = Math.max(a.groundSpeedMps, b.groundSpeedMps) * 2 + slackMps;
  const reachM = slackM + (speedMps * Math.abs(b.bootMs - a.bootMs)) / 1000;
  // Degrees alone settle nearly every case, without the trigonometry.
  const atMostM = (Math.abs(b.lat - a.lat) + Math.abs(b.lon - a.lon)) * 112_000;
  return atMostM > reachM && nearDistanceM(a, b) > reachM;
}
