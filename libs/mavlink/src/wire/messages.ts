import {
  ardupilotmega,
  common,
  MavLinkPacketField,
  minimal,
  MSG_ID_MAGIC_NUMBER,
  standard,
} from 'mavlink-mappings';

/** PX4 gives its reasons in EVENT, which mavlink-mappings lacks. */
class Event {
  static readonly MSG_ID = 410;
  static readonly MAGIC_NUMBER = 160;
  static readonly FIELDS = [
    new MavLinkPacketField('id', 'id', 0, false, 4, 'uint32_t', ''),
    new MavLinkPacketField('event_time_boot_ms', 'eventTimeBootMs', 4, false, 4, 'uint32_t', 'ms'),
    new MavLinkPacketField('sequence', 'sequence', 8, false, 2, 'uint16_t', ''),
    new MavLinkPacketField('destination_component', 'destinationComponent', 10, false, 1, 'uint8_t', ''),
    new MavLinkPacketField('destination_system', 'destinationSystem', 11, false, 1, 'uint8_t', ''),
    new MavLinkPacketField('log_levels', 'logLevels', 12, false, 1, 'uint8_t', ''),
    new MavLinkPacketField('arguments', 'arguments', 13, false, 1, 'uint8_t[]', '', 40),
  ];
  id = 0;
  eventTimeBootMs = 0;
  sequence = 0;
  destinationComponent = 0;
  destinationSystem = 0;
  logLevels = 0;
  arguments: number[] = [];
}

/* eslint-disable @typescript-eslint/no-deprecated -- autopilots and other stations still send the older messages */
/** The messages that Picket reads or writes. Others are checked, recorded and forwarded, but not decoded. */
export const DEFINITIONS = {
  ADSB_VEHICLE: common.AdsbVehicle,
  ATTITUDE: common.Attitude,
  AUTOPILOT_VERSION: standard.AutopilotVersion,
  BATTERY_STATUS: common.BatteryStatus,
  COMMAND_ACK: common.CommandAck,
  COMMAND_INT: common.CommandInt,
  COMMAND_LONG: common.CommandLong,
  EKF_STATUS_REPORT: ardupilotmega.EkfStatusReport,
  EVENT: Event,
  EXTENDED_SYS_STATE: common.ExtendedSysState,
  GLOBAL_POSITION_INT: common.GlobalPositionInt,
  GPS_RAW_INT: common.GpsRawInt,
  HEARTBEAT: minimal.Heartbeat,
  HOME_POSITION: common.HomePosition,
  MISSION_ACK: common.MissionAck,
  MISSION_CLEAR_ALL: common.MissionClearAll,
  MISSION_COUNT: common.MissionCount,
  MISSION_CURRENT: common.MissionCurrent,
  MISSION_ITEM_INT: common.MissionItemInt,
  MISSION_ITEM_REACHED: common.MissionItemReached,
  MISSION_REQUEST: common.MissionRequest,
  MISSION_REQUEST_INT: common.MissionRequestInt,
  MISSION_REQUEST_LIST: common.MissionRequestList,
  MISSION_SET_CURRENT: common.MissionSetCurrent,
  PARAM_REQUEST_LIST: common.ParamRequestList,
  PARAM_REQUEST_READ: common.ParamRequestRead,
  PARAM_SET: common.ParamSet,
  PARAM_VALUE: common.ParamValue,
  REQUEST_DATA_STREAM: common.RequestDataStream,
  SET_MODE: common.SetMode,
  STATUSTEXT: common.StatusText,
  SYS_STATUS: common.SysStatus,
  TIMESYNC: common.TimeSync,
  VFR_HUD: common.VfrHud,
  WIND: ardupilotmega.Wind,
  WIND_COV: common.WindCov,
} as const;

export type MessageName = keyof typeof DEFINITIONS;

/** The library calls a command's parameters `_param1`, and types numbers as enums that the wire may exceed. */
type Plain<Source> = {
  [Key in keyof Source as Key extends `_${infer Bare}` ? Bare : Key]: Source[Key] extends number
    ? number
    : Source[Key];
};

export type Fields<Name extends MessageName> = Plain<InstanceType<(typeof DEFINITIONS)[Name]>>;
export type Message<Name extends MessageName = MessageName> = { [N in Name]: { name: N } & Fields<N> }[Name];
/** A message to send; fields that are left out go as zero. */
export type Outgoing<Name extends MessageName = MessageName> = {
  [N in Name]: { name: N } & Partial<Fields<N>>;
}[Name];

const ID_OF_NAME = new Map(Object.entries(DEFINITIONS).map(([name, { MSG_ID }]) => [name, MSG_ID]));

export function messageId(name: MessageName): number {
  return ID_OF_NAME.get(name)!;
}

const CHECKSUM_SEEDS = new Map<number, number>([
  ...Object.entries(MSG_ID_MAGIC_NUMBER).map(([id, seed]): [number, number] => [Number(id), seed]),
  [Event.MSG_ID, Event.MAGIC_NUMBER],
  [411, 106], // CURRENT_EVENT_SEQUENCE
  [412, 33], // REQUEST_EVENT
  [413, 77], // RESPONSE_EVENT_ERROR
]);

/** A message's CRC_EXTRA; undefined when no known dialect has the message. */
export function checksumSeed(id: number): number | undefined {
  return CHECKSUM_SEEDS.get(id);
}
