import type { Autopilot } from '../autopilot/autopilot.js';
import type { FenceShape } from '../autopilot/geofence.js';
import type { Announcer } from './announcer.js';
import { HOLD, LAND_MODE, RETURN } from './modes.js';

/** The loss is noticed this much later than COM_DL_LOSS_T says. */
const LOSS_LAG_S = 2;
const BLIND_LANDING_S = 5;

/** The mode that each value of a parameter asks for. */
const LINK_LOSS_MODES = [undefined, HOLD, RETURN, LAND_MODE];
const CRITICAL_BATTERY_MODES = [undefined, RETURN, LAND_MODE, RETURN];
const EMERGENCY_BATTERY_MODES = [undefined, RETURN, LAND_MODE, LAND_MODE];
const FENCE_MODES = [undefined, undefined, HOLD, RETURN, undefined, LAND_MODE];
const BATTERY_NOTICES = ['batteryLow', 'batteryCritical', 'batteryEmergency'] as const;

type Px4 = Autopilot & { readonly announcer: Announcer };

/** Each failsafe acts once, as its condition begins, so a mode commanded afterwards overrides it. */
export class Px4Failsafes {
  fence: readonly FenceShape[] = [];
  private stationLost = false;
  private outsideFence = false;
  private blind = false;

  constructor(private readonly px4: Px4) {}

  /** Why it would not arm now. */
  get complaint(): string | undefined {
    const { board, announcer } = this.px4;
    if (this.px4.batteryLevel >= 2) return 'Preflight Fail: Battery too low';
    if (this.outsideFence) return 'Preflight Fail: Vehicle outside geofence';
    const hasStation = !this.stationLost && announcer.stationHeardAtMs > -Infinity;
    if (!hasStation && board.parameters.get('NAV_DLL_ACT') > 0)
      return 'Preflight Fail: No connection to the GCS';
    return undefined;
  }

  watch(blindS: number): void {
    this.watchStation();
    this.watchBattery();
    this.watchFence();
    const wasBlind = this.blind;
    this.blind = blindS >= BLIND_LANDING_S;
    if (this.blind && !wasBlind) this.px4.enterFailsafe(LAND_MODE);
  }

  loseRemoteControl(): void {
    if (!this.isExcepted('COM_RCL_EXCEPT')) this.act(LINK_LOSS_MODES, 'NAV_RCL_ACT');
  }

  private watchStation(): void {
    const { board, announcer } = this.px4;
    const silentS = (board.clock.nowMs() - announcer.stationHeardAtMs) / 1000;
    const lost = silentS < Infinity && silentS >= board.parameters.get('COM_DL_LOSS_T') + LOSS_LAG_S;
    if (lost === this.stationLost) return;
    this.stationLost = lost;
    announcer.announce(lost ? 'stationLost' : 'stationRegained');
    if (lost && !this.isExcepted('COM_DLL_EXCEPT')) this.act(LINK_LOSS_MODES, 'NAV_DLL_ACT');
  }

  private isExcepted(parameter: string): boolean {
    const { board, mode } = this.px4;
    return (board.parameters.get(parameter) & (mode === 'mission' ? 1 : mode === 'hold' ? 2 : 0)) !== 0;
  }

  private watchBattery(): void {
    const { airframe, parameters } = this.px4.board;
    const share = airframe.batteryShare;
    const before = this.px4.batteryLevel;
    if (share < parameters.get('BAT_EMERGEN_THR')) this.px4.batteryLevel = 3;
    else if (share < parameters.get('BAT_CRIT_THR')) this.px4.batteryLevel = 2;
    else this.px4.batteryLevel = share < parameters.get('BAT_LOW_THR') ? 1 : 0;
    if (this.px4.batteryLevel <= before) return;
    this.px4.announcer.announce(BATTERY_NOTICES[this.px4.batteryLevel - 1]!);
    if (this.px4.batteryLevel > 1)
      this.act(
        this.px4.batteryLevel === 2 ? CRITICAL_BATTERY_MODES : EMERGENCY_BATTERY_MODES,
        'COM_LOW_BAT_ACT',
      );
  }

  private watchFence(): void {
    const { place } = this.px4.board.airframe;
    const wasOutside = this.outsideFence;
    this.outsideFence = this.fence.some((allows) => !allows(place));
    if (!this.outsideFence || wasOutside) return;
    this.px4.announcer.announce('fenceBreached');
    this.act(FENCE_MODES, 'GF_ACTION');
  }

  private act(modes: readonly (number | undefined)[], parameter: string): void {
    const mode = modes[this.px4.board.parameters.get(parameter)];
    if (mode !== undefined) this.px4.enterFailsafe(mode);
  }
}
