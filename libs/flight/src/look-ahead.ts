import { type Cartesian, interpolate, toCartesian, type Waypoint } from '@picket/geo';
import { type Flying, steadyCost } from './cost.js';
import { type Route, targetOf } from './route.js';

export const STEP_S = 1.5;
export const STEPS = 14;

export interface Spot {
  readonly at: Cartesian;
  readonly altitudeAmslM: number;
}

export function spotOf(point: Waypoint): Spot {
  return { at: toCartesian(point), altitudeAmslM: point.altitudeAmslM };
}

/** Where a vehicle that flies on will be, from now and then every STEP_S. It ends early at the ground. */
export function lookAhead(route: Route, point: number, position: Waypoint, flying: Flying): Spot[] {
  const spots: Spot[] = [];
  let from = spotOf(position);
  let legStartS = 0;
  for (let next = point; next <= route.points.length && spots.length < STEPS; next++) {
    const to = spotOf(targetOf(route, next));
    const upM = to.altitudeAmslM - from.altitudeAmslM;
    const legS = steadyCost(
      flying,
      next === point ? position : targetOf(route, next - 1),
      targetOf(route, next),
    ).timeS;
    while (spots.length < STEPS && spots.length * STEP_S < legStartS + legS) {
      const share = (spots.length * STEP_S - legStartS) / legS;
      spots.push({ at: interpolate(from.at, to.at, share), altitudeAmslM: from.altitudeAmslM + upM * share });
    }
    from = to;
    legStartS += legS;
  }
  return spots;
}
