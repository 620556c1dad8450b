import { common } from '@picket/mavlink';
import { Parameters } from '../autopilot/parameters.js';

const { INT32, REAL32 } = common.MavParamType;

export const PX4_CRUISE_MPS = 5;

export function px4Parameters(cruiseSpeedMps: number, given?: Readonly<Record<string, number>>): Parameters {
  const table = {
    BAT_CRIT_THR: [REAL32, 0.07],
    BAT_EMERGEN_THR: [REAL32, 0.05],
    BAT_LOW_THR: [REAL32, 0.15],
    COM_DLL_EXCEPT: [INT32, 0],
    COM_DL_LOSS_T: [INT32, 10],
    COM_FAIL_ACT_T: [REAL32, 5],
    COM_LOW_BAT_ACT: [INT32, 0],
    GF_ACTION: [INT32, 2],
    MIS_DIST_1WP: [REAL32, 10_000],
    MIS_TAKEOFF_ALT: [REAL32, 2.5],
    MIS_TKO_LAND_REQ: [INT32, 0],
    MPC_XY_CRUISE: [REAL32, cruiseSpeedMps],
    MPC_XY_VEL_MAX: [REAL32, Math.max(12, cruiseSpeedMps)],
    NAV_DLL_ACT: [INT32, 0],
    RTL_RETURN_ALT: [REAL32, 30],
  } as const;
  return new Parameters(table, true, given);
}
