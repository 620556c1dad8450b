import { nearDistanceM } from '@picket/geo';
import { common } from '@picket/mavlink';
import type { Autopilot } from '../autopilot/autopilot.js';
import { FENCE } from '../autopilot/board.js';
import { type FenceShape, fenceShapes } from '../autopilot/geofence.js';
import { batteryVolts } from '../autopilot/telemetry.js';
import { BRAKE, LAND_MODE, RTL } from './modes.js';

const { WARNING, CRITICAL } = common.MavSeverity;

const BLIND_LANDING_S = 8;
/** The mode that each value of a parameter asks for. SmartRTL and landing sequences are flown as RTL. */
const LINK_LOSS_MODES = [undefined, RTL, RTL, RTL, RTL, LAND_MODE, RTL, BRAKE];
const RC_LOSS_MODES = [undefined, RTL, RTL, LAND_MODE, RTL, RTL, RTL, BRAKE];
const BATTERY_MODES = [undefined, LAND_MODE, RTL, RTL, RTL, LAND_MODE, RTL, BRAKE];
const FENCE_MODES = [undefined, RTL, LAND_MODE, RTL, BRAKE, RTL];
/** Bits of FS_OPTIONS. */
const [GO_ON_WITHOUT_RC, GO_ON_IN_AUTO, GO_ON_LANDING, GO_ON_WITH_PILOT] = [1, 2, 8, 16];
/** Bits of FENCE_TYPE. */
const [CEILING, CIRCLE, POLYGON] = [1, 2, 4];

type ArduCopter = Autopilot & { write(severity: number, text: string): void };

/** Each failsafe acts once, as its condition begins. HEARTBEAT is critical for as long as the condition lasts. */
export class ArduFailsafes {
  stationHeardAtMs: number | undefined;
  remoteControlLost = false;
  outsideFence = false;
  private stationLost = false;
  private blind = false;
  private fence: readonly FenceShape[] = [];

  constructor(private readonly copter: ArduCopter) {
    this.loadFence();
  }

  get anyHolds(): boolean {
    return this.stationLost || this.remoteControlLost || this.copter.batteryLevel > 0 || this.blind;
  }

  /** Why it would not arm now. */
  get complaint(): string | undefined {
    if (this.copter.batteryLevel > 0) return 'Battery 1 low voltage failsafe';
    if (this.stationLost) return 'GCS failsafe on';
    return this.outsideFence ? 'Vehicle breaching fence' : undefined;
  }

  loadFence(): void {
    this.fence = fenceShapes(this.copter.board.storage.lists[FENCE]);
  }

  loseRemoteControl(): void {
    const { board, mode } = this.copter;
    if (board.parameters.get('FS_THR_ENABLE') === 0) return;
    const goesOn =
      mode === 'mission' && board.airframe.airborne && board.parameters.get('FS_OPTIONS') & GO_ON_WITHOUT_RC;
    this.remoteControlLost = true;
    this.copter.write(WARNING, goesOn ? 'Radio Failsafe - Continuing Auto' : 'Radio Failsafe');
    if (!goesOn) this.act(RC_LOSS_MODES, 'FS_THR_ENABLE');
  }

  watch(blindS: number): void {
    this.watchStation();
    this.watchBattery();
    this.watchFence();
    const wasBlind = this.blind;
    this.blind = blindS >= BLIND_LANDING_S && this.copter.armed;
    if (!this.blind || wasBlind) return;
    this.copter.write(CRITICAL, 'EKF Failsafe: changed to LAND Mode');
    this.copter.enterFailsafe(LAND_MODE);
  }

  private watchStation(): void {
    const { board, mode, navigator } = this.copter;
    const { parameters, clock } = board;
    const silentS = (clock.nowMs() - (this.stationHeardAtMs ?? Infinity)) / 1000;
    const lost = silentS > parameters.get('FS_GCS_TIMEOUT') && parameters.get('FS_GCS_ENABLE') > 0;
    if (lost === this.stationLost) return;
    this.stationLost = lost;
    this.copter.write(WARNING, lost ? 'GCS Failsafe' : 'GCS Failsafe Cleared');
    const situation =
      (mode === 'mission' ? GO_ON_IN_AUTO : 0) |
      (navigator.doing === 'land' ? GO_ON_LANDING : 0) |
      (mode === 'manual' ? GO_ON_WITH_PILOT : 0);
    if (lost && !(parameters.get('FS_OPTIONS') & situation)) this.act(LINK_LOSS_MODES, 'FS_GCS_ENABLE');
  }

  private watchBattery(): void {
    const { airframe, parameters } = this.copter.board;
    const volts = batteryVolts(airframe.batteryShare);
    const leftMah = airframe.batteryShare * parameters.get('BATT_CAPACITY');
    const before = this.copter.batteryLevel;
    if (volts < parameters.get('BATT_CRT_VOLT') || leftMah < parameters.get('BATT_CRT_MAH'))
      this.copter.batteryLevel = 2;
    else
      this.copter.batteryLevel = Number(
        volts < parameters.get('BATT_LOW_VOLT') || leftMah < parameters.get('BATT_LOW_MAH'),
      );
    if (this.copter.batteryLevel <= before) return;
    const isLow = this.copter.batteryLevel === 1;
    const usedMah = Math.round(parameters.get('BATT_CAPACITY') - leftMah);
    this.copter.write(
      WARNING,
      `Battery 1 is ${isLow ? 'low' : 'critical'} ${volts.toFixed(2)}V used ${usedMah} mAh`,
    );
    this.copter.write(WARNING, 'Battery Failsafe');
    this.act(BATTERY_MODES, isLow ? 'BATT_FS_LOW_ACT' : 'BATT_FS_CRT_ACT');
  }

  private watchFence(): void {
    const wasOutside = this.outsideFence;
    const breach = this.copter.board.parameters.get('FENCE_ENABLE') ? this.breach() : undefined;
    this.outsideFence = breach !== undefined;
    if (breach === undefined || wasOutside) return;
    this.copter.write(WARNING, `${breach} fence breached`);
    this.act(FENCE_MODES, 'FENCE_ACTION');
  }

  private breach(): string | undefined {
    const { board, home } = this.copter;
    const { parameters } = board;
    const { place } = board.airframe;
    const kinds = parameters.get('FENCE_TYPE');
    if (kinds & CEILING && place.altitudeAmslM - home.altitudeAmslM > parameters.get('FENCE_ALT_MAX'))
      return 'Max Alt';
    if (kinds & CIRCLE && nearDistanceM(place, home) > parameters.get('FENCE_RADIUS')) return 'Circle';
    return kinds & POLYGON && this.fence.some((allows) => !allows(place)) ? 'Polygon' : undefined;
  }

  private act(modes: readonly (number | undefined)[], parameter: string): void {
    const { board, navigator } = this.copter;
    const mode = modes[board.parameters.get(parameter)];
    const landsOn =
      modes !== FENCE_MODES &&
      navigator.doing === 'land' &&
      board.parameters.get('FS_OPTIONS') & GO_ON_LANDING;
    if (mode !== undefined) this.copter.enterFailsafe(landsOn ? LAND_MODE : mode);
  }
}
