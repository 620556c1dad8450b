import { TICK_MS, type Vehicle } from '@picket/contracts';
import { systemClock } from '@picket/mavlink';

const POSITION_EVERY_MS = 500;

/** Delay runs from when the vehicle took a position. One that never reaches the client counts as late. */
export class Timeliness {
  private readonly last = new Map<string, { bootMs: number; bootedAtMs: number }>();
  private timely = 0;
  private window = { fromMs: Infinity, toMs: Infinity };

  /** Counts the positions that are taken in the next so many seconds. */
  begin(seconds: number): void {
    const fromMs = systemClock.nowMs();
    this.window = { fromMs, toMs: fromMs + 1000 * seconds };
  }

  /** Of all the positions that so many vehicles were to send. */
  share(vehicles: number): number {
    return this.timely / ((vehicles * (this.window.toMs - this.window.fromMs)) / POSITION_EVERY_MS);
  }

  note({ id, position }: Vehicle): void {
    const before = this.last.get(id);
    if (!position || position.bootMs === before?.bootMs) return;
    // The quickest that a position has reached the server ties the vehicle's clock to ours.
    const bootedAtMs = Math.min(before?.bootedAtMs ?? Infinity, position.atMs - position.bootMs);
    this.last.set(id, { bootMs: position.bootMs, bootedAtMs });
    const takenAtMs = bootedAtMs + position.bootMs;
    const isCounted = takenAtMs >= this.window.fromMs && takenAtMs < this.window.toMs;
    if (isCounted && systemClock.nowMs() - takenAtMs <= 2 * TICK_MS) this.timely++;
  }
}
