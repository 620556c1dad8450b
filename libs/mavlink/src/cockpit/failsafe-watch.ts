import type { Vehicle, VehicleMode } from '@picket/contracts';

/** A failsafe that is going to change the mode has done so by then. */
const ACTS_WITHIN_MS = 3000;
/** A fence's action and the report of its breach come within this of each other. */
const FENCE_ACTS_WITHIN_MS = 3000;
/** A change of mode that comes later than this after Picket's command is someone else's. */
const COMMAND_LASTS_MS = 10_000;

/** `undecided`: it is still on its mission, but the failsafe is too young to be sure of. */
export type FailsafeVerdict = 'none' | 'undecided' | 'flies-on' | 'in-charge';

interface Beat extends Pick<Vehicle, 'mode' | 'armed'> {
  readonly isCritical: boolean;
  /** The status is worse than critical. */
  readonly isEmergency: boolean;
  readonly fliesOnInHold: boolean;
}

/** Tells a failsafe that has taken the vehicle from one that it only reports. */
export class FailsafeWatch {
  verdict: FailsafeVerdict = 'none';
  /** Whether Picket commanded the present mode. */
  isOwnMode = false;
  /** ArduCopter's fence may put it in the mode that Picket holds it in, and its heartbeat then shows no failsafe. */
  isStoppedByFence = false;
  private breachedAtMs = -Infinity;
  private mode: VehicleMode | undefined;
  private commanded: { mode: VehicleMode; atMs: number } | undefined;
  private sinceMs: number | undefined;
  private hasActed = false;

  noteCommand(mode: VehicleMode, atMs: number): void {
    this.commanded = { mode, atMs };
    // Only the operator's command goes over a failsafe, and a hold changes no mode that could show it.
    this.isStoppedByFence = false;
  }

  noteFenceBreach(atMs: number): void {
    this.breachedAtMs = atMs;
  }

  hear({ mode, armed, isCritical, isEmergency, fliesOnInHold }: Beat, atMs: number): void {
    const isJustBreached = atMs - this.breachedAtMs < FENCE_ACTS_WITHIN_MS;
    this.isStoppedByFence = armed && mode === 'hold' && (this.isStoppedByFence || isJustBreached);
    const failsafe = isCritical || this.isStoppedByFence;
    const wasCommanded = this.commanded?.mode === mode && atMs - this.commanded.atMs < COMMAND_LASTS_MS;
    this.isOwnMode = !this.isStoppedByFence && (wasCommanded || (this.isOwnMode && mode === this.mode));
    if (wasCommanded) this.commanded = undefined;
    this.mode = mode;

    this.sinceMs = failsafe ? (this.sinceMs ?? atMs) : undefined;
    const isLeftAlone = armed && !isEmergency && (mode === 'mission' || this.isOwnMode);
    this.hasActed = failsafe && (this.hasActed || !isLeftAlone);
    const isOnTask = mode === 'mission' || (mode === 'hold' && fliesOnInHold);
    if (this.sinceMs === undefined) this.verdict = 'none';
    else if (this.hasActed || !isOnTask) this.verdict = 'in-charge';
    else this.verdict = atMs - this.sinceMs < ACTS_WITHIN_MS ? 'undecided' : 'flies-on';
  }
}
