import type { Parameters } from '../autopilot/parameters.js';
import { type Handling, straightness } from '../model/handling.js';

/** Shares of MPC_ACC_HOR, fitted to SITL. */
const [PLANNED_SHARE, BRAKING_SHARE] = [0.33, 0.78];
/** MPC_LAND_ALT1 and MPC_LAND_ALT2. */
const [SLOWS_BELOW_M, SLOWEST_BELOW_M] = [10, 5];

export function px4Handling(parameters: Parameters): Handling {
  const [climbMps, descentMps] = [parameters.rate('MPC_Z_V_AUTO_UP'), parameters.rate('MPC_Z_V_AUTO_DN')];
  const [takeOffMps, landingMps] = [parameters.rate('MPC_TKO_SPEED'), parameters.rate('MPC_LAND_SPEED')];
  const peakMps2 = parameters.rate('MPC_ACC_HOR');
  const accelerationMps2 = PLANNED_SHARE * peakMps2;
  return {
    climbMps,
    descentMps,
    accelerationMps2,
    brakingMps2: BRAKING_SHARE * peakMps2,
    strayM: 5,
    spinUpS: 5,
    spinDownS: 4,
    takeOffMps: (heightM) => (heightM < SLOWS_BELOW_M ? takeOffMps : climbMps),
    landingMps(heightM) {
      const share = (heightM - SLOWEST_BELOW_M) / (SLOWS_BELOW_M - SLOWEST_BELOW_M);
      return landingMps + (descentMps - landingMps) * Math.max(0, Math.min(1, share));
    },
    legMps: () => Infinity,
    // It takes no notice of how steep the next leg is, and so runs past the foot of a steep climb.
    passingMps(from, to) {
      const levelM = to.lengthM * Math.sqrt(1 - to.up ** 2);
      const turningSquared = peakMps2 * straightness(from, to, from.isSteep);
      return Math.sqrt(Math.min(turningSquared, 2 * accelerationMps2 * levelM));
    },
  };
}
