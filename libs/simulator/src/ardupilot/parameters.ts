import { common } from '@picket/mavlink';
import { Parameters } from '../autopilot/parameters.js';

const { INT8, INT16, INT32, REAL32 } = common.MavParamType;

export const ARDUCOPTER_CRUISE_MPS = 10;

export function arduCopterParameters(
  cruiseSpeedMps: number,
  given?: Readonly<Record<string, number>>,
): Parameters {
  const table = {
    BATT_CAPACITY: [INT32, 3300],
    BATT_CRT_MAH: [REAL32, 0],
    BATT_CRT_VOLT: [REAL32, 0],
    BATT_FS_CRT_ACT: [INT8, 0],
    BATT_FS_LOW_ACT: [INT8, 0],
    BATT_LOW_MAH: [REAL32, 0],
    BATT_LOW_VOLT: [REAL32, 10.5],
    FENCE_ACTION: [INT8, 1],
    FENCE_ALT_MAX: [REAL32, 100],
    FENCE_ENABLE: [INT8, 0],
    FENCE_RADIUS: [REAL32, 300],
    FENCE_TYPE: [INT8, 7],
    FS_GCS_ENABLE: [INT8, 0],
    FS_GCS_TIMEOUT: [REAL32, 5],
    FS_OPTIONS: [INT32, 16],
    FS_THR_ENABLE: [INT8, 1],
    LAND_SPEED: [INT16, 50],
    MAV_GCS_SYSID: [INT16, 255],
    MIS_RESTART: [INT8, 0],
    RALLY_LIMIT_KM: [REAL32, 0.3],
    RALLY_TOTAL: [INT8, 0],
    RTL_ALT: [INT32, 1500],
    RTL_ALT_TYPE: [INT8, 0],
    RTL_CLIMB_MIN: [INT16, 0],
    RTL_CONE_SLOPE: [REAL32, 3],
    RTL_LOIT_TIME: [INT32, 5000],
    RTL_SPEED: [INT16, 0],
    WPNAV_ACCEL: [REAL32, 250],
    WPNAV_SPEED: [REAL32, cruiseSpeedMps * 100],
    WPNAV_SPEED_DN: [REAL32, 150],
    WPNAV_SPEED_UP: [REAL32, 250],
  } as const;
  return new Parameters(table, false, given);
}
