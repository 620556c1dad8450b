import { type Flying, landingCost, legCosts, type Route, steadyCost } from '@picket/flight';
import { nearDistanceM, toCartesian, type Waypoint } from '@picket/geo';
import type { Passage } from './forecast.js';

function spotAt(place: Waypoint, inS: number): Passage['spots'][number] {
  return { at: toCartesian(place), altitudeAmslM: place.altitudeAmslM, inS };
}

export function standingAt(place: Waypoint): Passage {
  return { spots: [spotAt(place, 0)], stays: true };
}

/** From rest at the path's first point, `afterS` from now, to a hover at its last. */
export function wayFromRest(
  flying: Flying,
  here: Waypoint,
  afterS: number,
  path: readonly Waypoint[],
): Passage {
  let inS = afterS;
  const onward = legCosts(flying, path).map(({ timeS }, i) => spotAt(path[i + 1]!, (inS += timeS)));
  return { spots: [spotAt(here, 0), spotAt(path[0]!, afterS), ...onward], stays: true };
}

/** Of a vehicle that is heading for `point`, for at least `withinS`: down to its pad, or to a hover at `lastPoint`. */
export function wayAlong(
  flying: Flying,
  route: Route,
  { position, point }: { readonly position: Waypoint; readonly point: number },
  withinS: number,
  lastPoint?: number,
): Passage {
  const path = [position];
  const end = Math.min(route.points.length, (lastPoint ?? Infinity) + 1);
  for (let i = point, leftM = withinS * flying.airframe.speedMps; i < end && leftM > 0; i++) {
    leftM -= nearDistanceM(path.at(-1)!, route.points[i]!);
    path.push(route.points[i]!);
  }
  const spots =
    path.length === 1
      ? standingAt(position).spots
      : wayFromRest(flying, position, steadyCost(flying, position, path[1]!).timeS, path.slice(1)).spots;
  if (lastPoint !== undefined || point + path.length - 1 < end) return { spots, stays: true };
  const { inS, altitudeAmslM } = spots.at(-1)!;
  const downS = inS + landingCost(flying, altitudeAmslM - route.pad.altitudeAmslM).timeS;
  return { spots: [...spots, spotAt(route.pad, downS)], stays: false };
}
