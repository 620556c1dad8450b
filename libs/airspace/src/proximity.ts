import type { Position } from '@picket/contracts';
import type { Flyer } from './flyer.js';
import { MINIMUM_M, STANDING_MPS, UPRIGHT_RADIUS_M } from './minimum.js';

const LOOK_AHEAD_S = 5;
/** So that two which keep just what they must raise no alert. */
const LEEWAY_M = 1.5;
const RADIANS = Math.PI / 180;

/** Whether two vehicles are too close, or will be within seconds if one that cannot be stopped flies on as it does. */
export function areClosingIn(a: Flyer, b: Flyer, separationM: number): boolean {
  const radiusM = ({ position }: Flyer): number =>
    (position.groundSpeedMps < STANDING_MPS ? UPRIGHT_RADIUS_M : separationM / 2) - LEEWAY_M;
  const seconds = a.conduct === 'flies-on' || b.conduct === 'flies-on' ? LOOK_AHEAD_S : 0;
  return willMeet(a.position, b.position, radiusM(a) + radiusM(b), seconds);
}

function willMeet(a: Position, b: Position, separationM: number, seconds: number): boolean {
  const velocity = (of: Position, part: (radians: number) => number): number =>
    of.groundSpeedMps * part((of.courseDeg ?? of.headingDeg) * RADIANS);
  const northM = (b.lat - a.lat) * 111_200;
  const eastM = (((b.lon - a.lon + 540) % 360) - 180) * 111_200 * Math.cos(a.lat * RADIANS);
  const northMps = velocity(b, Math.cos) - velocity(a, Math.cos);
  const eastMps = velocity(b, Math.sin) - velocity(a, Math.sin);
  for (let s = 0; s <= seconds; s += 0.5) {
    const upM = b.altitudeAmslM - a.altitudeAmslM + (b.climbMps - a.climbMps) * s;
    if (Math.abs(upM) < MINIMUM_M && Math.hypot(northM + northMps * s, eastM + eastMps * s) < separationM)
      return true;
  }
  return false;
}
