import type { Position } from '@picket/contracts';
import { MINIMUM_M, UPRIGHT_RADIUS_M } from './minimum.js';

const LOOK_AHEAD_S = 5;
const STANDING_MPS = 1;
const RADIANS = Math.PI / 180;

/** Whether two vehicles are too close, or will be within seconds if they fly on as they do. */
export function areClosingIn(a: Position, b: Position, separationM: number): boolean {
  const isUpright = Math.max(a.groundSpeedMps, b.groundSpeedMps) < STANDING_MPS;
  return willMeet(a, b, isUpright ? MINIMUM_M / 2 + UPRIGHT_RADIUS_M : separationM, MINIMUM_M / 2);
}

function willMeet(a: Position, b: Position, separationM: number, heightM: number): boolean {
  const velocity = (of: Position, part: (radians: number) => number): number =>
    of.groundSpeedMps * part((of.courseDeg ?? of.headingDeg) * RADIANS);
  const northM = (b.lat - a.lat) * 111_200;
  const eastM = (((b.lon - a.lon + 540) % 360) - 180) * 111_200 * Math.cos(a.lat * RADIANS);
  const northMps = velocity(b, Math.cos) - velocity(a, Math.cos);
  const eastMps = velocity(b, Math.sin) - velocity(a, Math.sin);
  for (let s = 0; s <= LOOK_AHEAD_S; s += 0.5) {
    const upM = b.altitudeAmslM - a.altitudeAmslM + (b.climbMps - a.climbMps) * s;
    if (Math.abs(upM) < heightM && Math.hypot(northM + northMps * s, eastM + eastMps * s) < separationM)
      return true;
  }
  return false;
}
