import type { Position, Vehicle } from '@picket/contracts';
import { common, minimal } from 'mavlink-mappings';
import { type Recognition, recognise } from '../autopilots/registry.js';
import type { Flying } from '../cockpit/cockpit.js';
import type { Message, MessageName } from '../wire/messages.js';
import { FailsafeWatch } from '../cockpit/failsafe-watch.js';
import { Readiness, type Standing } from './readiness.js';
import { Surroundings } from './surroundings.js';
import { Voice } from '../cockpit/voice.js';

const { GpsFixType, MavLandedState } = common;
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

type Health = ReturnType<Readiness['report']> &
  Pick<Vehicle, 'hasFix' | 'position' | 'firmware' | 'warning' | 'fliesOn' | 'stationFailsafe'>;

/** Folds a vehicle's messages into what is known of it. */
export class Telemetry {
  readonly voice = new Voice();
  readonly failsafes = new FailsafeWatch();
  readonly readiness = new Readiness();
  readonly surroundings = new Surroundings();
  recognition: Recognition;
  position: Position | undefined;
  missionCurrent: Message<'MISSION_CURRENT'> | undefined;
  firmware: string | undefined;
  private landedState: number = MavLandedState.UNDEFINED;
  private fixAtMs: number | undefined;

  constructor(
    private heartbeat: Message<'HEARTBEAT'>,
    atMs: number,
  ) {
    this.recognition = recognise(heartbeat);
    this.watchFailsafe(atMs);
  }

  absorb(message: Message, atMs: number): void {
    switch (message.name) {
      case 'HEARTBEAT':
        if (message.type !== this.heartbeat.type || message.autopilot !== this.heartbeat.autopilot) {
          this.recognition = recognise(message);
        }
        if (isArmed(message) !== isArmed(this.heartbeat)) this.surroundings.forgetHome();
        this.heartbeat = message;
        this.watchFailsafe(atMs);
        // Its other reports stop at a reboot, and the last of them would pass for the present.
        if (message.systemStatus === MavState.BOOT) this.readiness.unsettle(atMs);
        break;
      case 'GLOBAL_POSITION_INT':
        this.position = positionOf(message, atMs);
        break;
      case 'GPS_RAW_INT':
        this.fixAtMs = message.fixType >= GpsFixType.GPS_FIX_TYPE_3D_FIX ? atMs : undefined;
        if (this.fixAtMs === undefined) this.readiness.unsettle(atMs);
        break;
      case 'SYS_STATUS':
        this.hearStatus(message, atMs);
        break;
      case 'BATTERY_STATUS':
        this.readiness.hearBattery(message, atMs);
        break;
      case 'EKF_STATUS_REPORT':
        this.readiness.hearEstimate(message, atMs);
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
      case 'HOME_POSITION':
        this.surroundings.hearHome(message, atMs);
        break;
      case 'WIND':
      case 'WIND_COV':
        this.surroundings.hearWind(message, atMs);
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
    const { customMode, systemStatus } = this.heartbeat;
    const armed = isArmed(this.heartbeat);
    const offGround =
      this.landedState === MavLandedState.UNDEFINED
        ? (this.position?.aboveHomeM ?? 0) > AIRBORNE_ABOVE_HOME_M
        : this.landedState !== MavLandedState.ON_GROUND;
    const { mode, modeName } = this.recognition.adapter?.modeOf(customMode) ?? {
      mode: 'other',
      modeName: `Mode ${customMode}`,
    };
    const failsafe = FAILSAFE_STATES.includes(systemStatus) || this.failsafes.isStoppedByFence;
    return { mode, modeName, armed, airborne: armed && offGround, failsafe };
  }

  hasFix(atMs: number): boolean {
    return this.position !== undefined && this.fixAtMs !== undefined && atMs - this.fixAtMs <= FIX_LASTS_MS;
  }

  /** As of `heardAtMs`: a vehicle that has gone silent has not thereby lost its fix. */
  health(heardAtMs: number): Health {
    const standing = this.standing(heardAtMs);
    const { readyToArm, awaiting, batteryPercent, batteryLow } = this.readiness.report(standing);
    const warning = this.voice.since(heardAtMs - WARNING_LASTS_MS);
    return {
      position: this.position,
      hasFix: standing.hasFix,
      readyToArm,
      awaiting,
      batteryPercent,
      batteryLow,
      fliesOn: this.failsafes.verdict === 'flies-on',
      stationFailsafe:
        warning !== undefined && this.recognition.adapter?.stationFailsafeText?.test(warning) === true,
      firmware: this.firmware,
      warning,
    };
  }

  wantedReports(atMs: number): MessageName[] {
    const standing = this.standing(atMs);
    const wanted = this.readiness.wanted(standing);
    const hasHome = standing.hasFix && this.recognition.adapter !== undefined;
    return hasHome && this.surroundings.mayAskForHome(atMs) ? [...wanted, 'HOME_POSITION'] : wanted;
  }

  private standing(atMs: number): Standing {
    return {
      armed: isArmed(this.heartbeat),
      hasFix: this.hasFix(atMs),
      uptimeMs: this.position?.bootMs ?? 0,
      armsOnEstimate: this.recognition.adapter?.armsOnEstimate ?? false,
      atMs,
    };
  }

  private hearStatus(status: Message<'SYS_STATUS'>, atMs: number): void {
    const wasOutside = this.readiness.isOutsideFence;
    this.readiness.hearStatus(status);
    const { isOutsideFence } = this.readiness;
    if (wasOutside || !isOutsideFence) return;
    this.failsafes.noteFenceBreach(atMs);
    this.watchFailsafe(atMs);
  }

  private watchFailsafe(atMs: number): void {
    const { mode, armed } = this.flying;
    const isCritical = FAILSAFE_STATES.includes(this.heartbeat.systemStatus);
    const isEmergency = this.heartbeat.systemStatus !== MavState.CRITICAL;
    const fliesOnInHold = this.recognition.adapter?.fliesOnInHold ?? false;
    this.failsafes.hear({ mode, armed, isCritical, isEmergency, fliesOnInHold }, atMs);
  }
}

export function isArmed({ baseMode }: Message<'HEARTBEAT'>): boolean {
  return (baseMode & MavModeFlag.SAFETY_ARMED) !== 0;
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
    courseDeg: Math.round((Math.atan2(message.vy, message.vx) * 180) / Math.PI + 360) % 360,
    bootMs: message.timeBootMs,
    atMs,
  };
}
