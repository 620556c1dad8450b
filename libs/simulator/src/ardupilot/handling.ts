import type { Parameters } from '../autopilot/parameters.js';
import { type Handling, straightness } from '../model/handling.js';

/** Of WPNAV_ACCEL, fitted to SITL. */
const PLANNED_SHARE = 0.7;
/** What building up an acceleration and letting it go again takes. */
const EASING_S = 2.8;
const RIGHT_ANGLE_MPS = 2.2;
/** LAND_ALT_LOW. */
const SLOWS_BELOW_M = 10;

export function arduCopterHandling(parameters: Parameters): Handling {
  const inMetres = (name: string): number => parameters.rate(name, 0.01);
  const [climbMps, descentMps] = [inMetres('WPNAV_SPEED_UP'), inMetres('WPNAV_SPEED_DN')];
  const [peakMps2, landingMps] = [inMetres('WPNAV_ACCEL'), inMetres('LAND_SPEED')];
  const easingMps = (peakMps2 * EASING_S) / 2;
  return {
    climbMps,
    descentMps,
    accelerationMps2: PLANNED_SHARE * peakMps2,
    brakingMps2: peakMps2,
    strayM: Infinity,
    spinUpS: 2.5,
    spinDownS: 2,
    takeOffMps: () => climbMps,
    landingMps: (heightM) => (heightM < SLOWS_BELOW_M ? landingMps : descentMps),
    // Each leg is a curve from rest to rest that overlaps its neighbours, so a short one is slow even straight on.
    legMps: (lengthM) => Math.sqrt(easingMps ** 2 + peakMps2 * lengthM) - easingMps,
    passingMps: (from, to) => Math.min(to.mostMps, RIGHT_ANGLE_MPS * straightness(from, to, true)),
  };
}
