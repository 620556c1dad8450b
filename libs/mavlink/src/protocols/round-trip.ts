const UNMEASURED_TIMEOUT_MS = 1000;
const MIN_TIMEOUT_MS = 100;
const MAX_TIMEOUT_MS = 6000;

/** A smoothed round trip and its spread, as TCP keeps them (RFC 6298). */
export class RoundTrip {
  meanMs: number | undefined;
  private spreadMs = 0;

  observe(sampleMs: number): void {
    this.spreadMs += (Math.abs(sampleMs - (this.meanMs ?? 0)) - this.spreadMs) / 4;
    this.meanMs = this.meanMs === undefined ? sampleMs : this.meanMs + (sampleMs - this.meanMs) / 8;
  }

  /** How long to wait for an answer before asking again. */
  get timeoutMs(): number {
    if (this.meanMs === undefined) return UNMEASURED_TIMEOUT_MS;
    return Math.min(MAX_TIMEOUT_MS, Math.max(MIN_TIMEOUT_MS, this.meanMs * 1.2 + this.spreadMs * 4));
  }

  /** How long to keep asking without any progress. */
  get patienceMs(): number {
    return Math.max(10_000, this.timeoutMs * 8);
  }
}
