import { type Cartesian, chordM, interpolate, toCartesian, type Waypoint } from '@picket/geo';
import { type Route, targetOf } from './route.js';

export const STEP_S = 1.5;
export const STEPS = 14;

/** The usual defaults of both autopilots. */
const CLIMB_MPS = 2.5;
const DESCENT_MPS = 1.5;

export interface Spot {
  readonly at: Cartesian;
  readonly altitudeAmslM: number;
}

export function spotOf(point: Waypoint): Spot {
  return { at: toCartesian(point), altitudeAmslM: point.altitudeAmslM };
}

/** Where a vehicle that flies on will be, from now and then every STEP_S. It ends early at the ground. */
export function lookAhead(route: Route, point: number, position: Waypoint, speedMps: number): Spot[] {
  const spots: Spot[] = [];
  let from = spotOf(position);
  let legStartS = 0;
  for (let next = point; next <= route.points.length && spots.length < STEPS; next++) {
    const to = spotOf(targetOf(route, next));
    const upM = to.altitudeAmslM - from.altitudeAmslM;
    const legS = Math.max(chordM(from.at, to.at) / speedMps, upM / CLIMB_MPS, -upM / DESCENT_MPS);
    while (spots.length < STEPS && spots.length * STEP_S < legStartS + legS) {
      const share = (spots.length * STEP_S - legStartS) / legS;
      spots.push({ at: interpolate(from.at, to.at, share), altitudeAmslM: from.altitudeAmslM + upM * share });
    }
    from = to;
    legStartS += legS;
  }
  return spots;
}
