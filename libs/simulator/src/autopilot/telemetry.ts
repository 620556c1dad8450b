import { common, type Fields, messageId, type Outgoing } from '@picket/mavlink';
import type { Wind } from '../model/aerodynamics.js';
import { RADIANS } from '../model/places.js';
import type { Sender } from '../model/truth.js';
import type { Autopilot } from './autopilot.js';

const { MavLandedState, GpsFixType } = common;

const PREARM_BIT = 1 << 28;
const GPS_BIT = 1 << 5;
const FENCE_BIT = 1 << 20;
const BATTERY_BIT = 1 << 25;
/** Gyro, accelerometer, compass, barometer, GPS and battery. */
const SENSOR_BITS = 0b101111 | BATTERY_BIT;
/** ArduCopter's EKF flags before and after it takes up the GPS. */
const [EKF_WITHOUT_POSITION, EKF_WITH_POSITION] = [167, 831];
const UNKNOWN_U16 = 65_535;
const SHORTEST_INTERVAL_MS = 20;
const WIND_VARIANCE = 0.5;

/** Three lithium cells, which pass ArduCopter's default low voltage with a tenth left. */
export const batteryVolts = (share: number): number => 10.5 + (2.1 * (share - 0.1)) / 0.9;

/** For a 64-bit field of flags, which is typed as a number but written from a bigint. */
export const uint64 = (flags: number): number => BigInt(flags) as unknown as number;

const degreesE7 = (degrees: number): number => Math.round(degrees * 1e7);
const centimetres = (metres: number): number => Math.max(-32_767, Math.min(32_767, metres * 100));
const percentLeft = ({ board }: Autopilot): number => Math.round(board.airframe.batteryShare * 100);
const millivolts = ({ board }: Autopilot): number => batteryVolts(board.airframe.batteryShare) * 1000;
const groundSpeedMps = ({ board: { airframe } }: Autopilot): number =>
  Math.sqrt(airframe.northMps ** 2 + airframe.eastMps ** 2);
const bootMs = (autopilot: Autopilot): number => autopilot.uptimeMs % 2 ** 32;

function landedState({ board, navigator }: Autopilot): number {
  if (!board.airframe.airborne) return MavLandedState.ON_GROUND;
  if (navigator.doing === 'takeOff') return MavLandedState.TAKEOFF;
  return navigator.doing === 'land' ? MavLandedState.LANDING : MavLandedState.IN_AIR;
}

const windFelt = ({ board }: Autopilot): Wind | undefined =>
  board.airframe.airborne ? board.estimatedWind : undefined;

/** Undefined while it has nothing to tell. */
type Report = (autopilot: Reporter) => Outgoing | undefined;

const REPORTS = {
  HEARTBEAT: (autopilot) => autopilot.heartbeat(),
  MISSION_CURRENT: (autopilot) => autopilot.missionCurrent(),
  GLOBAL_POSITION_INT: (autopilot) => {
    const { lat, lon, altitudeAmslM } = autopilot.estimate;
    const { airframe } = autopilot.board;
    return {
      name: 'GLOBAL_POSITION_INT',
      timeBootMs: bootMs(autopilot),
      lat: degreesE7(lat),
      lon: degreesE7(lon),
      alt: altitudeAmslM * 1000,
      relativeAlt: (altitudeAmslM - autopilot.home.altitudeAmslM) * 1000,
      vx: centimetres(airframe.northMps),
      vy: centimetres(airframe.eastMps),
      vz: centimetres(airframe.downMps),
      hdg: Math.floor(airframe.headingDeg * 100),
    };
  },
  GPS_RAW_INT: (autopilot) => {
    const { hasFix, estimate } = autopilot;
    return {
      name: 'GPS_RAW_INT',
      timeUsec: BigInt(Math.round(autopilot.uptimeMs * 1000)),
      fixType: hasFix ? GpsFixType.GPS_FIX_TYPE_3D_FIX : GpsFixType.NO_FIX,
      lat: degreesE7(estimate.lat),
      lon: degreesE7(estimate.lon),
      alt: estimate.altitudeAmslM * 1000,
      eph: hasFix ? 70 : 9999,
      epv: hasFix ? 110 : 9999,
      vel: centimetres(groundSpeedMps(autopilot)),
      cog: UNKNOWN_U16,
      satellitesVisible: hasFix ? 10 : 0,
    };
  },
  SYS_STATUS: (autopilot) => {
    const present =
      SENSOR_BITS |
      (autopilot.style.listsPrearmCheck ? PREARM_BIT : 0) |
      (autopilot.reportsFenceBreach ? FENCE_BIT : 0);
    const healthy =
      SENSOR_BITS & ~(autopilot.hasFix ? 0 : GPS_BIT) & ~(autopilot.batteryLevel > 0 ? BATTERY_BIT : 0);
    return {
      name: 'SYS_STATUS',
      onboardControlSensorsPresent: present,
      onboardControlSensorsEnabled: present,
      onboardControlSensorsHealth: healthy | (autopilot.passesChecks ? PREARM_BIT : 0),
      voltageBattery: millivolts(autopilot),
      currentBattery: -1,
      batteryRemaining: percentLeft(autopilot),
    };
  },
  EXTENDED_SYS_STATE: (autopilot) => ({ name: 'EXTENDED_SYS_STATE', landedState: landedState(autopilot) }),
  BATTERY_STATUS: (autopilot) => ({
    name: 'BATTERY_STATUS',
    temperature: 32_767,
    voltages: [Math.round(millivolts(autopilot)), ...Array<number>(9).fill(UNKNOWN_U16)],
    currentBattery: -1,
    currentConsumed: -1,
    energyConsumed: -1,
    batteryRemaining: percentLeft(autopilot),
    chargeState: common.MavBatteryChargeState.OK + autopilot.batteryLevel,
  }),
  EKF_STATUS_REPORT: ({ hasPosition }) => ({
    name: 'EKF_STATUS_REPORT',
    flags: hasPosition ? EKF_WITH_POSITION : EKF_WITHOUT_POSITION,
  }),
  WIND: (autopilot) => {
    const wind = windFelt(autopilot);
    return wind && { name: 'WIND', direction: wind.fromDeg, speed: wind.speedMps };
  },
  WIND_COV: (autopilot) => {
    const wind = windFelt(autopilot);
    if (!wind) return undefined;
    const [windX, windY] = [Math.cos, Math.sin].map((part) => -wind.speedMps * part(wind.fromDeg * RADIANS));
    return { name: 'WIND_COV', windX, windY, varHoriz: WIND_VARIANCE };
  },
  HOME_POSITION: ({ home }) => ({
    name: 'HOME_POSITION',
    latitude: degreesE7(home.lat),
    longitude: degreesE7(home.lon),
    altitude: home.altitudeAmslM * 1000,
  }),
  ATTITUDE: (autopilot) => ({
    name: 'ATTITUDE',
    timeBootMs: bootMs(autopilot),
    yaw: (((autopilot.board.airframe.headingDeg + 180) % 360) - 180) * RADIANS,
  }),
  VFR_HUD: (autopilot) => ({
    name: 'VFR_HUD',
    groundspeed: groundSpeedMps(autopilot),
    heading: Math.floor(autopilot.board.airframe.headingDeg),
    alt: autopilot.estimate.altitudeAmslM,
    climb: -autopilot.board.airframe.downMps,
  }),
  AUTOPILOT_VERSION: ({ style, board }) => ({ name: 'AUTOPILOT_VERSION', ...style.version, uid: board.uid }),
} satisfies Record<string, Report>;

export type ReportName = keyof typeof REPORTS;

const REPORT_OF_ID = new Map((Object.keys(REPORTS) as ReportName[]).map((name) => [messageId(name), name]));

export const reportOf = (id: number): ReportName | undefined => REPORT_OF_ID.get(id);

/** How one autopilot's reports differ from the other's. */
export interface TelemetryStyle {
  readonly defaultIntervalsMs: Partial<Record<ReportName, number>>;
  /** Reports whose rate cannot be set, and those that cannot be asked for. */
  readonly fixedRate: readonly ReportName[];
  readonly neverOnRequest: readonly ReportName[];
  /** The MAV_RESULT for a REQUEST_MESSAGE that it cannot serve. */
  readonly refusal: number;

  /** To whom the answer to a TIMESYNC is addressed. */
  readonly timesyncTarget: (sender: Sender) => { targetSystem: number; targetComponent: number };
  /** The reports that each group of the older REQUEST_DATA_STREAM turns on. */
  readonly streamGroups: Readonly<Record<number, readonly ReportName[]>>;
  /** Whether the pre-arm check is also among the present and enabled sensors. */
  readonly listsPrearmCheck: boolean;
  readonly version: Partial<Fields<'AUTOPILOT_VERSION'>>;
}

export type Reporter = Autopilot & { readonly style: TelemetryStyle };

interface Stream {
  readonly name: ReportName;
  readonly report: Report;
  readonly intervalMs: number;
  dueMs: number;
}

/** Reports go out on whole multiples of their intervals, so that a fleet's timers share instants. */
export class Telemetry {
  nextDueMs = Infinity;
  private streams: Stream[] = [];

  constructor(private readonly autopilot: Reporter) {
    for (const name of REPORT_OF_ID.values()) this.setInterval(name, 0);
  }

  /** Zero restores the default, and less than zero stops the report. */
  setInterval(name: ReportName, wantedMs: number): void {
    const { style, board } = this.autopilot;
    const chosenMs = wantedMs === 0 ? (style.defaultIntervalsMs[name] ?? -1) : wantedMs;
    this.streams = this.streams.filter((stream) => stream.name !== name);
    if (!(chosenMs > 0 && chosenMs < Infinity)) return;
    const intervalMs = Math.max(SHORTEST_INTERVAL_MS, Math.round(chosenMs));
    const dueMs = nextMultiple(board.clock.nowMs(), intervalMs);
    this.streams.push({ name, report: REPORTS[name], intervalMs, dueMs });
    this.nextDueMs = Math.min(this.nextDueMs, dueMs);
  }

  send(name: ReportName): void {
    this.say(REPORTS[name]);
  }

  sendDue(nowMs: number): void {
    this.nextDueMs = Infinity;
    for (const stream of this.streams) {
      if (stream.dueMs <= nowMs) {
        this.say(stream.report);
        stream.dueMs = nextMultiple(nowMs, stream.intervalMs);
      }
      this.nextDueMs = Math.min(this.nextDueMs, stream.dueMs);
    }
  }

  private say(report: Report): void {
    const message = report(this.autopilot);
    if (message) this.autopilot.board.radio.say(message);
  }
}

const nextMultiple = (afterMs: number, ofMs: number): number => (Math.floor(afterMs / ofMs) + 1) * ofMs;
