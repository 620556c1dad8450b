import { type Battery, type Drop, fallsShort } from './range.js';

/** Shorter or shallower than this, rounding and late reports would swamp the figure. */
const SPAN = { ms: 30_000, percent: 4 };
/** A fault that began within that span is worse than it shows. Once it shows at all, a clearly worse end of it counts. */
const SHORT_SPAN = { ms: 8000, percent: 4 };
const CLEARLY_WORSE = 0.75;
/** No flight uses this much between two reports: the gauge has corrected itself, and that is no drain. */
const STEP_PERCENT = 10;
const GAP_MS = 5000;

/**
 * Works out a full battery's range from what the flight model says was used between the moments when the charge dropped.
 * Those are stored with the battery, so a fault still shows across a silence or a restart.
 */
export class DrainMeter {
  private lowestPercent: number | undefined;
  private lastBootMs = -Infinity;
  /** The next drop may have come at any time in a gap of the reports. It can end a span, but not begin one. */
  private isAfterGap = true;

  constructor(private readonly battery: Battery) {
    this.lowestPercent = battery.drops?.at(-1)?.percent;
  }

  interrupt(): void {
    this.battery.drops = this.lowestPercent = undefined;
  }

  /** Gives a new figure when there is one. `speedMps` is what a second in the air costs, reported or not. */
  observe(now: Drop, speedMps: number): number | undefined {
    this.isAfterGap =
      this.lowestPercent !== undefined && (this.isAfterGap || now.bootMs - this.lastBootMs > GAP_MS);
    this.lastBootMs = now.bootMs;
    const [{ isAfterGap }, stepPercent] = [this, (this.lowestPercent ?? 0) - now.percent];
    // A voltage-based gauge wavers, so only a new low counts.
    this.lowestPercent = Math.min(now.percent, this.lowestPercent ?? Infinity);
    if (stepPercent <= 0) return undefined;
    this.isAfterGap = false;
    if (stepPercent >= STEP_PERCENT && !isAfterGap) return void (this.battery.drops = undefined);

    const { drops = [] } = this.battery;
    const startOf = ({ ms, percent }: typeof SPAN): number =>
      drops.findLastIndex((drop) => now.bootMs - drop.bootMs >= ms && drop.percent - now.percent >= percent);
    const rangeSinceM = (since: Drop | undefined): number | undefined =>
      since &&
      (100 * Math.max(now.flownM - since.flownM, (speedMps * (now.bootMs - since.bootMs)) / 1000)) /
        (since.percent - now.percent);
    const start = startOf(SPAN);
    if (!isAfterGap) this.battery.drops = [...drops.slice(Math.max(0, start)), now];
    const [rangeM, latestM = Infinity] = [rangeSinceM(drops[start]), rangeSinceM(drops[startOf(SHORT_SPAN)])];
    if (rangeM === undefined) return undefined;
    return fallsShort(this.battery, rangeM) && latestM < CLEARLY_WORSE * rangeM ? latestM : rangeM;
  }
}
