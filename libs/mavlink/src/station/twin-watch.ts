import type { Position } from '@picket/contracts';
import { nearDistanceM } from '@picket/geo';

/** A reboot, a GPS glitch or a change of address gives a sign or two; twins give them all the time. */
const SIGNS_NEEDED = 4;
const WINDOW_MS = 10_000;
const CLOCK_JUMP_MS = 5000;

/** Notices two aircraft that share a system id on one link. */
export class TwinWatch {
  private readonly signsAtMs: number[] = [];
  private lastAddress: string | undefined;
  private lastPosition: Position | undefined;

  noteAddress(address: string, atMs: number): void {
    if (this.lastAddress !== undefined && address !== this.lastAddress) this.sign(atMs);
    this.lastAddress = address;
  }

  /** Behind one radio both have the same address, but their clocks and positions differ. */
  notePosition(position: Position): void {
    const last = this.lastPosition;
    this.lastPosition = position;
    if (!last) return;
    const elapsedMs = position.bootMs - last.bootMs;
    const speedMps = Math.max(position.groundSpeedMps, last.groundSpeedMps) * 2 + 2;
    const reachM = 5 + (speedMps * Math.abs(elapsedMs)) / 1000;
    // Degrees alone settle nearly every case, without the trigonometry.
    const atMostM = (Math.abs(position.lat - last.lat) + Math.abs(position.lon - last.lon)) * 112_000;
    const hasJumped = atMostM > reachM && nearDistanceM(last, position) > reachM;
    if (elapsedMs < -CLOCK_JUMP_MS || hasJumped) this.sign(position.atMs);
  }

  hasTwin(nowMs: number): boolean {
    return this.signsAtMs.length === SIGNS_NEEDED && nowMs - this.signsAtMs[0]! < WINDOW_MS;
  }

  private sign(atMs: number): void {
    if (this.signsAtMs.push(atMs) > SIGNS_NEEDED) this.signsAtMs.shift();
  }
}
