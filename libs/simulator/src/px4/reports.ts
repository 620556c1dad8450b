import { common } from '@picket/mavlink';
import { type TelemetryStyle, uint64 } from '../autopilot/telemetry.js';

export const PX4_TELEMETRY: TelemetryStyle = {
  // The real rates of position and attitude are far higher; they would only slow a simulated fleet down.
  defaultIntervalsMs: {
    HEARTBEAT: 1000,
    GLOBAL_POSITION_INT: 500,
    ATTITUDE: 500,
    VFR_HUD: 500,
    GPS_RAW_INT: 1000,
    SYS_STATUS: 1000,
    EXTENDED_SYS_STATE: 1000,
    MISSION_CURRENT: 1000,
    BATTERY_STATUS: 2000,
    HOME_POSITION: 2000,
  },
  // MISSION_CURRENT belongs to the mission protocol, and is no stream. The other two are ArduPilot's.
  fixedRate: ['HEARTBEAT', 'MISSION_CURRENT', 'EKF_STATUS_REPORT', 'WIND'],
  neverOnRequest: ['MISSION_CURRENT', 'EKF_STATUS_REPORT', 'WIND'],
  refusal: common.MavResult.DENIED,
  // PX4 leaves these fields uninitialised; this is what one run of it sent.
  timesyncTarget: () => ({ targetSystem: 184, targetComponent: 216 }),
  streamGroups: {},
  listsPrearmCheck: false,
  version: { flightSwVersion: 0x01100000, capabilities: uint64(0xe4ff) },
};
