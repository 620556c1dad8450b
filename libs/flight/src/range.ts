import type { PatrolSettings, Vehicle } from '@picket/contracts';

export interface Drop {
  readonly percent: number;
  readonly flownM: number;
  readonly bootMs: number;
}

export interface Battery {
  /** When full, as the operator stated it. */
  readonly fullRangeM?: number | undefined;
  /** When full, from the drain seen in flight. */
  measuredRangeM?: number | undefined;
  /** Batteries in a row that fell clearly short of the stated range. */
  weakBatteries: number;
  /** Used since it was changed, by its track and by the clock. These stand in for a charge that is not reported. */
  flownM: number;
  aloftM: number;
  /** The latest moments of this flight at which its charge dropped. */
  drops?: readonly Drop[] | undefined;
}

/** A measurement this close to the stated range is within its own noise. */
const BELIEVED_BELOW = 0.85;
/** Autopilots round the charge up. */
const ROUNDING_PERCENT = 1;
/** One may be a bad battery. After this many, it is the stated range that is wrong. */
const WEAK_BATTERIES_BELIEVED = 2;

/** A pad stands beside its depot, and a full battery may read 99 %. */
const PLANNING_MARGIN_PERCENT = 2;

/** What a plan may ask of a full battery, so that the patrol finds every tour to fit. */
export function plannableRangeM(fullRangeM: number, reservePercent: number): number {
  return (fullRangeM * (100 - reservePercent - ROUNDING_PERCENT - PLANNING_MARGIN_PERCENT)) / 100;
}

export function newBattery(fullRangeM: number | undefined): Battery {
  return { fullRangeM, weakBatteries: 0, flownM: 0, aloftM: 0 };
}

export function swapBattery(battery: Battery): void {
  // With no stated range, the last measurement is still the best guess.
  if (battery.fullRangeM !== undefined && battery.measuredRangeM !== undefined && battery.flownM > 0) {
    battery.weakBatteries = fallsShort(battery) ? battery.weakBatteries + 1 : 0;
    if (battery.weakBatteries < WEAK_BATTERIES_BELIEVED) battery.measuredRangeM = undefined;
  }
  battery.flownM = battery.aloftM = 0;
}

/** Whether a measured range is clearly less than was stated. */
export function fallsShort(battery: Battery, rangeM = battery.measuredRangeM ?? Infinity): boolean {
  return rangeM < (battery.fullRangeM ?? 0) * BELIEVED_BELOW;
}

/** Whether it is this battery that falls short, and not the stated range that is wrong. */
export function isFailing(battery: Battery): boolean {
  return fallsShort(battery) && battery.weakBatteries < WEAK_BATTERIES_BELIEVED;
}

/** The range on a full battery: as stated, unless the measured drain is clearly worse. */
export function fullRangeM(battery: Battery): number {
  const { fullRangeM: statedM, measuredRangeM = Infinity } = battery;
  return statedM === undefined || fallsShort(battery) ? measuredRangeM : statedM;
}

export function chargePercent(battery: Battery, report: Vehicle | undefined): number {
  const usedM = Math.max(battery.flownM, battery.aloftM);
  return report?.batteryPercent ?? Math.max(0, 100 - (100 * usedM) / fullRangeM(battery));
}

/** How far it can fly until `keepPercent` is left. Infinity while nothing is known of its range. */
export function rangeLeftM(battery: Battery, report: Vehicle | undefined, keepPercent: number): number {
  const percent = chargePercent(battery, report) - ROUNDING_PERCENT - keepPercent;
  return percent <= 0 ? 0 : (fullRangeM(battery) * percent) / 100;
}

/** Of a battery that a crew has just put in. */
export function freshRangeM(battery: Battery, settings: PatrolSettings): number {
  const fresh = { ...battery };
  swapBattery(fresh);
  // It may read 99 %.
  return rangeLeftM(fresh, undefined, settings.reservePercent + ROUNDING_PERCENT);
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
