import type { Frame } from '../wire/frame.js';

/** A step back of more frames than this is read as a step forward over a gap. */
const MAX_STEP_BACK = 63;
/** No frame is overtaken by this long, so after it the sequence is believed afresh. */
const MEMORY_MS = 1500;

/** Spots telemetry that a newer message of its kind has overtaken, so that an old mode never comes back. */
export class ArrivalOrder {
  /** The sender's sequence number, counted on past 255. */
  private count = 0;
  private readonly newest = new Map<number, { count: number; atMs: number }>();

  isOvertaken({ sequence, messageId }: Frame, atMs: number): boolean {
    this.count += ((sequence - this.count + MAX_STEP_BACK) & 0xff) - MAX_STEP_BACK;
    const newest = this.newest.get(messageId);
    if (!newest) {
      this.newest.set(messageId, { count: this.count, atMs });
      return false;
    }
    if (this.count < newest.count && atMs - newest.atMs < MEMORY_MS) return true;
    newest.count = this.count;
    newest.atMs = atMs;
    return false;
  }
}
