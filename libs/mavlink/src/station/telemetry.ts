import type { Position, Vehicle } from '@picket/contracts';
import { common, minimal } from 'mavlink-mappings';
import { type Recognition, recognise } from '../autopilots/registry.js';
import type { Message } from '../wire/messages.js';
import { Voice } from './voice.js';

const { GpsFixType, MavLandedState, MavSysStatusSensor } = common;
const { MavModeFlag, MavState } = minimal;
const FAILSAFE_STATES: readonly number[] = [
  MavState.CRITICAL,
  MavState.EMERGENCY,
  MavState.FLIGHT_TERMINATION,
];

/** An estimator coasts on without GPS, so a fix that is no longer reported no longer counts. */
const FIX_LASTS_MS = 10_000;
const WARNING_LASTS_MS = 10_000;
const AIRBORNE_ABOVE_HOME_M = 2;
const UNKNOWN_HEADING = 65535;

type Flying = Pick<Vehicle, 'mode' | 'modeName' | 'armed' | 'airborne' | 'failsafe'>;
type Health = Pick<Vehicle, 'hasFix' | 'readyToArm' | 'batteryPercent' | 'position' | 'firmware' | 'warning'>;

/** Folds a vehicle's messages into what is known of it. */
export class Telemetry {
  readonly voice = new Voice();
  recognition: Recognition;
  position: Position | undefined;
  missionCurrent: Message<'MISSION_CURRENT'> | undefined;
  firmware: string | undefined;
  private landedState: number = MavLandedState.UNDEFINED;
  private fixAtMs: number | undefined;
  private status: Message<'SYS_STATUS'> | undefined;

  constructor(private heartbeat: Message<'HEARTBEAT'>) {
    this.recognition = recognise(heartbeat);
  }

  absorb(message: Message, atMs: number): void {
    switch (message.name) {
      case 'HEARTBEAT':
        if (message.type !== this.heartbeat.type || message.autopilot !== this.heartbeat.autopilot) {
          this.recognition = recognise(message);
        }
        this.heartbeat = message;
        break;
      case 'GLOBAL_POSITION_INT':
        this.position = positionOf(message, atMs);
        break;
      case 'GPS_RAW_INT':
        this.fixAtMs = message.fixType >= GpsFixType.GPS_FIX_TYPE_3D_FIX ? atMs : undefined;
        break;
      case 'SYS_STATUS':
        this.status = message;
        break;
      case 'EXTENDED_SYS_STATE':
        this.landedState = message.landedState;
        break;
      case 'MISSION_CURRENT':
        this.missionCurrent = message;
        break;
      case 'AUTOPILOT_VERSION':
        this.firmware = [24, 16, 8].map((shift) => (message.flightSwVersion >>> shift) & 0xff).join('.');
        break;
      case 'STATUSTEXT':
        this.voice.hearText(message, atMs);
        break;
      case 'EVENT':
        this.voice.hearEvent(message, this.recognition.adapter?.eventText(message.id), atMs);
        break;
      default:
    }
  }

  get flying(): Flying {
    const { baseMode, customMode, systemStatus } = this.heartbeat;
    const armed = (baseMode & MavModeFlag.SAFETY_ARMED) !== 0;
    const offGround =
      this.landedState === MavLandedState.UNDEFINED
        ? (this.position?.aboveHomeM ?? 0) > AIRBORNE_ABOVE_HOME_M
        : this.landedState !== MavLandedState.ON_GROUND;
    const { mode, modeName } = this.recognition.adapter?.modeOf(customMode) ?? {
      mode: 'other',
      modeName: `Mode ${customMode}`,
    };
    const failsafe = FAILSAFE_STATES.includes(systemStatus);
    return { mode, modeName, armed, airborne: armed && offGround, failsafe };
  }

  hasFix(atMs: number): boolean {
    return this.position !== undefined && this.fixAtMs !== undefined && atMs - this.fixAtMs <= FIX_LASTS_MS;
  }

  /** As of `heardAtMs`: a vehicle that has gone silent has not thereby lost its fix. */
  health(heardAtMs: number): Health {
    const { status, position } = this;
    const percent = status?.batteryRemaining ?? -1;
    // PX4 sets the bit in `health` alone, and ArduPilot only enables it while arming checks are on.
    const prearm = (bits = 0): boolean => (bits & MavSysStatusSensor.PREARM_CHECK) !== 0;
    const checksOff =
      prearm(status?.onboardControlSensorsPresent) && !prearm(status?.onboardControlSensorsEnabled);
    return {
      position,
      hasFix: this.hasFix(heardAtMs),
      readyToArm: prearm(status?.onboardControlSensorsHealth) || checksOff,
      batteryPercent: percent >= 0 && percent <= 100 ? percent : undefined,
      firmware: this.firmware,
      warning: this.voice.since(heardAtMs - WARNING_LASTS_MS),
    };
  }
}

export function positionOf(message: Message<'GLOBAL_POSITION_INT'>, atMs: number): Position | undefined {
  const [lat, lon] = [message.lat / 1e7, message.lon / 1e7];
  // ArduPilot reports 0, 0 until it has a position.
  if ((lat === 0 && lon === 0) || Math.abs(lat) > 90 || Math.abs(lon) > 180) return undefined;
  return {
    lat,
    lon,
    altitudeAmslM: message.alt / 1000,
    aboveHomeM: message.relativeAlt / 1000,
    groundSpeedMps: Math.round(Math.sqrt(message.vx ** 2 + message.vy ** 2)) / 100,
    climbMps: 0 - message.vz / 100,
    headingDeg: message.hdg === UNKNOWN_HEADING ? 0 : message.hdg / 100,
    bootMs: message.timeBootMs,
    atMs,
  };
}
