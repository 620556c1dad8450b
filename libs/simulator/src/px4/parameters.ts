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
    COM_FLTT_LOW_ACT: [INT32, 3],
    COM_LOW_BAT_ACT: [INT32, 0],
    COM_RCL_EXCEPT: [INT32, 0],
    COM_RC_IN_MODE: [INT32, 3],
    GF_ACTION: [INT32, 2],
    MIS_DIST_1WP: [REAL32, 10_000],
    MIS_TAKEOFF_ALT: [REAL32, 2.5],
    MIS_TKO_LAND_REQ: [INT32, 0],
    MPC_ACC_HOR: [REAL32, 3],
    MPC_LAND_SPEED: [REAL32, 0.7],
    MPC_TKO_SPEED: [REAL32, 1.5],
    MPC_XY_CRUISE: [REAL32, cruiseSpeedMps],
    MPC_XY_VEL_MAX: [REAL32, Math.max(12, cruiseSpeedMps)],
    MPC_Z_V_AUTO_DN: [REAL32, 1.5],
    MPC_Z_V_AUTO_UP: [REAL32, 3],
    NAV_DLL_ACT: [INT32, 0],
    NAV_RCL_ACT: [INT32, 2],
    RTL_CONE_ANG: [INT32, 45],
    RTL_MIN_DIST: [REAL32, 10],
    RTL_RETURN_ALT: [REAL32, 30],
    RTL_TYPE: [INT32, 0],
  } as const;
  return new Parameters(table, true, given);
}
