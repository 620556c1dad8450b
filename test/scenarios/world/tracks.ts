import { apart, offSegment, type Xy } from './ground.js';
import type { World } from './world.js';

const SAMPLE_M = 10;
/** The coverage tolerance, and what a straight step between two reports can cut off a corner. */
const SLACK_M = 5;

/** When each part of each zone was last really flown over. */
export class Tracks {
  private readonly zones: { middle: Xy; radiusM: number; samples: Xy[]; flownAtMs: number[] }[] = [];
  private readonly reachM: number;

  constructor(private readonly world: World) {
    const { zones, ground, brief } = world;
    this.reachM = brief.settings.coverageToleranceM + SLACK_M;
    for (let zone = 1; zone <= zones.count; zone++) {
      const lengthM = zones.lengthM(zone);
      const steps = Math.ceil(lengthM / SAMPLE_M);
      const samples = Array.from({ length: steps + 1 }, (_, i) =>
        ground.xy(zones.pointAt(zone, (i * lengthM) / steps)),
      );
      const middle = ground.xy(zones.pointAt(zone, lengthM / 2));
      this.zones.push({
        middle,
        radiusM: lengthM / 2 + this.reachM,
        samples,
        flownAtMs: samples.map(() => -Infinity),
      });
    }
  }

  noteMove(from: Xy, to: Xy) {
    const stepM = apart(from, to);
    const nowMs = this.world.clock.nowMs();
    for (const { middle, radiusM, samples, flownAtMs } of this.zones) {
      if (apart(middle, to) > radiusM + stepM) continue;
      for (let i = 0; i < samples.length; i++)
        if (offSegment(samples[i]!, from, to) <= this.reachM) flownAtMs[i] = nowMs;
    }
  }

  /** The zones whose line passes within `withinM`. */
  zonesNear(at: Xy, withinM: number) {
    return this.zones.flatMap(({ middle, radiusM, samples }, index) =>
      apart(middle, at) <= radiusM + withinM &&
      samples.some((sample, i) => offSegment(at, samples[i - 1] ?? sample, sample) <= withinM)
        ? [index + 1]
        : [],
    );
  }

  /** When the part of the zone that has waited longest was flown. */
  flownAtMs(zone: number) {
    return Math.min(...this.zones[zone - 1]!.flownAtMs);
  }
}
