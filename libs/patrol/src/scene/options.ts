import { Track } from '@picket/airspace';
import { type Cost, type Flying, type Route, routeCost } from '@picket/flight';

/** One way to fly some work. */
export interface Option extends Cost {
  readonly route: Route;
  readonly track: Track;
  /** How long its battery would let it wait in the air. */
  readonly spareS: number;
  /** What speaks against it whatever the traffic, in seconds. */
  readonly flawS: number;
}

const SPEED_SHARES = [0.93, 0.86, 0.8, 0.74, 0.68, 0.62];
/** On top of the time itself, so that a tour is not slowed much to save a short wait. */
const FLAW_PER_S = 0.7;
/** Only a battery that is known to have plenty to spare is spent on this. */
const RANGE_SHARE = 0.85;

/**
 * The options, and then each at lower speeds. At a busy depot the times to take off and to land are both scarce,
 * and the speed is what lets a tour have one of each.
 */
export function* withSlower(options: Iterable<Option>, flying: Flying, limitM: number): Generator<Option> {
  const brisk: Option[] = [];
  for (const option of options) {
    if (!option.route.partial && Number.isFinite(limitM)) brisk.push(option);
    yield option;
  }
  const { likelySpeedMps, speedMps } = flying.airframe;
  for (const share of SPEED_SHARES)
    for (const option of brisk) {
      const route = { ...option.route, slowMps: Math.ceil(10 * share * likelySpeedMps) / 10 };
      const { timeS, rangeM } = routeCost(flying, route);
      if (rangeM > RANGE_SHARE * limitM) continue;
      yield {
        route,
        timeS,
        rangeM,
        track: Track.of(route, flying, option.track.radiusM, undefined, option.track),
        spareS: option.spareS - (rangeM - option.rangeM) / speedMps,
        flawS: option.flawS + FLAW_PER_S * (timeS - option.timeS),
      };
    }
}
