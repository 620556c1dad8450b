import type { Vehicle } from '@picket/contracts';
import { ardupilotmega, common } from 'mavlink-mappings';
import type { Message, MessageName } from '../wire/messages.js';

const { MavBatteryChargeState, MavSysStatusSensor } = common;
const { EkfStatusFlags } = ardupilotmega;

/** ArduCopter arms on a position that is only predicted, but would not fly on it. */
const HAS_ESTIMATE = EkfStatusFlags.POS_HORIZ_ABS;
/** An estimator that says nothing is taken to have settled this long after the boot or the first fix. */
const SETTLES_WITHIN_MS = 60_000;
const REPORT_LASTS_MS = 10_000;
const LOW_STATES: readonly number[] = [
  MavBatteryChargeState.LOW,
  MavBatteryChargeState.CRITICAL,
  MavBatteryChargeState.EMERGENCY,
];

export interface Standing extends Pick<Vehicle, 'armed' | 'hasFix'> {
  readonly uptimeMs: number;
  readonly armsOnEstimate: boolean;
  readonly atMs: number;
}

/** What an autopilot says of its own fitness: its checks, its position estimate and its battery. */
export class Readiness {
  private status: Message<'SYS_STATUS'> | undefined;
  private estimate: { isGood: boolean; atMs: number } | undefined;
  private fixlessAtMs = -Infinity;
  private readonly lowPacksAtMs = new Map<number, number>();

  hearStatus(status: Message<'SYS_STATUS'>): void {
    const isMended =
      this.isBatteryUnwell && (status.onboardControlSensorsHealth & MavSysStatusSensor.SENSOR_BATTERY) !== 0;
    if (isMended) this.lowPacksAtMs.clear();
    this.status = status;
  }

  hearBattery({ id, chargeState }: Message<'BATTERY_STATUS'>, atMs: number): void {
    if (LOW_STATES.includes(chargeState)) this.lowPacksAtMs.set(id, atMs);
    else this.lowPacksAtMs.delete(id);
  }

  hearEstimate({ flags }: Message<'EKF_STATUS_REPORT'>, atMs: number): void {
    this.estimate = { isGood: (flags & HAS_ESTIMATE) !== 0, atMs };
  }

  /** After a reboot or without a fix, the estimator has to settle anew. */
  unsettle(atMs: number): void {
    this.fixlessAtMs = atMs;
    this.estimate = undefined;
  }

  /** Reports that are too large to stream all the time, and matter now. */
  wanted(standing: Standing): MessageName[] {
    return [
      ...(standing.hasFix && this.lacksEstimate(standing) ? (['EKF_STATUS_REPORT'] as const) : []),
      ...(this.isBatteryUnwell ? (['BATTERY_STATUS'] as const) : []),
    ];
  }

  report(standing: Standing): Pick<Vehicle, 'readyToArm' | 'awaiting' | 'batteryPercent' | 'batteryLow'> {
    const percent = this.status?.batteryRemaining ?? -1;
    const lacksEstimate = this.lacksEstimate(standing);
    const awaiting = !standing.hasFix
      ? 'a position fix'
      : lacksEstimate
        ? 'its position estimate'
        : this.passesChecks
          ? undefined
          : 'its own checks to pass';
    return {
      readyToArm: this.passesChecks && !lacksEstimate,
      awaiting: standing.armed ? undefined : awaiting,
      batteryPercent: percent >= 0 && percent <= 100 ? percent : undefined,
      batteryLow: this.isBatteryLow(standing.atMs),
    };
  }

  private isBatteryLow(nowMs: number): boolean {
    // While the status flags the battery, a lost report does not make it well.
    for (const atMs of this.lowPacksAtMs.values())
      if (this.isBatteryUnwell || nowMs - atMs < REPORT_LASTS_MS) return true;
    return false;
  }

  private lacksEstimate({ armed, armsOnEstimate, uptimeMs, atMs }: Standing): boolean {
    const { estimate } = this;
    if (armed || !armsOnEstimate || estimate?.isGood) return false;
    const saysSo = estimate !== undefined && atMs - estimate.atMs < REPORT_LASTS_MS;
    return saysSo || Math.min(uptimeMs, atMs - this.fixlessAtMs) < SETTLES_WITHIN_MS;
  }

  /** PX4 sets the bit in `health` alone, and ArduPilot only enables it while arming checks are on. */
  private get passesChecks(): boolean {
    const { present, enabled, healthy } = this.sensor(MavSysStatusSensor.PREARM_CHECK);
    return healthy || (present && !enabled);
  }

  /** Low, or only badly measured: BATTERY_STATUS tells which. */
  private get isBatteryUnwell(): boolean {
    const { enabled, healthy } = this.sensor(MavSysStatusSensor.SENSOR_BATTERY);
    return enabled && !healthy;
  }

  get isOutsideFence(): boolean {
    const { enabled, healthy } = this.sensor(MavSysStatusSensor.GEOFENCE);
    return enabled && !healthy;
  }

  private sensor(bit: number): Record<'present' | 'enabled' | 'healthy', boolean> {
    const has = (bits = 0): boolean => (bits & bit) !== 0;
    return {
      present: has(this.status?.onboardControlSensorsPresent),
      enabled: has(this.status?.onboardControlSensorsEnabled),
      healthy: has(this.status?.onboardControlSensorsHealth),
    };
  }
}
