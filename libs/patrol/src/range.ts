import type { PatrolSettings, Vehicle } from '@picket/contracts';
import type { MemberState } from './state.js';

type Battery = Pick<MemberState, 'fullRangeM' | 'measuredRangeM' | 'flownM' | 'aloftS' | 'speedMps'>;

/** A measurement this close to the stated range is within its own noise. */
const BELIEVED_BELOW = 0.85;
/** Autopilots round the charge up. */
const ROUNDING_PERCENT = 1;

/** The range on a full battery: as stated, unless the measured drain is clearly worse. */
export function fullRangeM({ fullRangeM: statedM, measuredRangeM }: Battery): number {
  if (statedM === undefined) return measuredRangeM ?? Infinity;
  return measuredRangeM !== undefined && measuredRangeM < statedM * BELIEVED_BELOW ? measuredRangeM : statedM;
}

export function chargePercent(battery: Battery, report: Vehicle | undefined): number {
  // Hovering costs about as much as cruising.
  const usedM = Math.max(battery.flownM, battery.aloftS * battery.speedMps);
  return report?.batteryPercent ?? Math.max(0, 100 - (100 * usedM) / fullRangeM(battery));
}

/** How far it can fly until `keepPercent` is left. Infinity while nothing is known of its range. */
export function rangeLeftM(battery: Battery, report: Vehicle | undefined, keepPercent: number): number {
  const percent = chargePercent(battery, report) - ROUNDING_PERCENT - keepPercent;
  return percent <= 0 ? 0 : (fullRangeM(battery) * percent) / 100;
}

export function usableRangeM(
  battery: Battery,
  report: Vehicle | undefined,
  settings: PatrolSettings,
): number {
  return rangeLeftM(battery, report, settings.reservePercent);
}

export function kilometres(lengthM: number): string {
  return `${(lengthM / 1000).toFixed(1)} km`;
}
