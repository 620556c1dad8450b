interface Drop {
  readonly percent: number;
  readonly flownM: number;
  readonly bootMs: number;
}

/** Shorter or shallower than this, rounding and late reports would swamp the figure. */
const MIN_SPAN_MS = 30_000;
const MIN_SPAN_PERCENT = 4;
/** No flight uses this much between two reports: the gauge has corrected itself, and that is no drain. */
const STEP_PERCENT = 10;

/** Works out a full battery's range from what the flight model says was used between the moments when the charge dropped. */
export class DrainMeter {
  private drops: Drop[] = [];
  private lastPercent: number | undefined;

  /** Across a landing or a gap in the reports, the moment of a drop is not known. */
  interrupt(): void {
    this.drops = [];
    this.lastPercent = undefined;
  }

  /** Gives a new figure when there is one. */
  observe(now: Drop): number | undefined {
    if ((this.lastPercent ?? 0) - now.percent >= STEP_PERCENT) this.interrupt();
    // A voltage-based gauge wavers, so only a new low counts.
    const isDrop = this.lastPercent !== undefined && now.percent < this.lastPercent;
    this.lastPercent = Math.min(now.percent, this.lastPercent ?? Infinity);
    if (!isDrop) return undefined;
    const start = this.drops.findLastIndex(
      (drop) => now.bootMs - drop.bootMs >= MIN_SPAN_MS && drop.percent - now.percent >= MIN_SPAN_PERCENT,
    );
    const since = this.drops[start];
    this.drops = [...this.drops.slice(Math.max(0, start)), now];
    return since && (100 * (now.flownM - since.flownM)) / (since.percent - now.percent);
  }
}
