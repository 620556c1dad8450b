import { common } from '@picket/mavlink';
import { type TelemetryStyle, uint64 } from '../autopilot/telemetry.js';

const EXTENDED_STATUS = ['SYS_STATUS', 'GPS_RAW_INT', 'MISSION_CURRENT'] as const;
const EXTRA3 = ['BATTERY_STATUS', 'EKF_STATUS_REPORT', 'WIND'] as const;

export const ARDUCOPTER_TELEMETRY: TelemetryStyle = {
  defaultIntervalsMs: { HEARTBEAT: 1000 },
  fixedRate: ['WIND_COV'],
  neverOnRequest: ['WIND_COV'],
  refusal: common.MavResult.FAILED,
  // EXTENDED_SYS_STATE is in no group, not even "all".
  timesyncTarget: ({ systemId, componentId }) => ({ targetSystem: systemId, targetComponent: componentId }),
  streamGroups: {
    0: [...EXTENDED_STATUS, 'GLOBAL_POSITION_INT', 'ATTITUDE', 'VFR_HUD', ...EXTRA3],
    2: EXTENDED_STATUS,
    6: ['GLOBAL_POSITION_INT'],
    10: ['ATTITUDE'],
    11: ['VFR_HUD'],
    12: EXTRA3,
  },
  listsPrearmCheck: true,
  version: { flightSwVersion: 0x04070000, capabilities: uint64(0xfbef) },
};
