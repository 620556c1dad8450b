import type { Handling, Homing, VehicleSetting, WayHome } from '@picket/contracts';

/** A parameter's names, newest firmware first. */
export type ParameterNames = readonly [string, ...string[]];

/** The parameters that a vehicle has answered about. */
export type ParameterValues = ReadonlyMap<string, number>;

export interface SettingRule {
  readonly concern: VehicleSetting['concern'];
  readonly parameters: ParameterNames;
  readonly advised: number;
  readonly isSafe: (value: number) => boolean;
  readonly warning: string;
}

/** What an autopilot's parameters mean. */
export interface Tuning {
  /** All that the methods below look at. */
  readonly parameters: readonly ParameterNames[];
  handling(values: ParameterValues): Handling;
  /** Undefined while the return altitude is not known. */
  homing(values: ParameterValues): Homing | undefined;
  /** Without a `way`, the straight line home is taken to be clear at any altitude. */
  settingRules(stationSystemId: number, way?: WayHome, values?: ParameterValues): readonly SettingRule[];
}

type ClearAltitudes = NonNullable<WayHome['clearAboveHomeM']>;

/** A speed or an acceleration of zero is a parameter that is switched off. */
export const ifPositive = (value: number | undefined): number | undefined =>
  value !== undefined && value > 0 ? value : undefined;

export const returnsBlindly = (when: string): string =>
  `${when} it returns in a straight line, and no altitude makes that line clear`;

export const LOST_LINK = 'when the link is lost';
export const LOST_RC = 'when its RC link is lost';
export const LOW_BATTERY = 'when the battery runs low';
export const FENCE_BREACH = 'at its geofence';

export function returnAltitudeRule(
  { least, most }: ClearAltitudes,
  parameter: string,
  present: number | undefined,
  unitsPerM = 1,
): SettingRule {
  // A parameter is a 32-bit float, or whole centimetres.
  const isSafe = (value: number): boolean =>
    value / unitsPerM > least - 0.01 && value / unitsPerM < most + 0.01;
  const isTooHigh = present !== undefined && present / unitsPerM > most;
  const wholeM = isTooHigh ? Math.floor(most) : Math.max(1, Math.ceil(least));
  const advisedM = wholeM >= least && wholeM <= most ? wholeM : (least + most) / 2;
  return {
    concern: 'return-altitude',
    parameters: [parameter],
    advised:
      present !== undefined && isSafe(present) ? present : Math.round(advisedM * 100) / (100 / unitsPerM),
    isSafe,
    warning: isTooHigh
      ? `it returns too high: the straight line home is clear only up to ${Math.floor(most)} m above home`
      : `it returns too low: the straight line home is clear only from ${Math.ceil(least)} m above home`,
  };
}

/** What a rule makes of the vehicle's value. */
export function settingOf(rule: SettingRule, values: ParameterValues): VehicleSetting {
  const { concern, advised, parameters } = rule;
  const parameter = parameters.find((name) => values.has(name));
  if (parameter === undefined)
    return {
      concern,
      parameter: parameters[0],
      advised,
      warning: `could not be read; perhaps ${rule.warning}`,
    };
  const value = values.get(parameter)!;
  return { concern, parameter, value, advised, ...(rule.isSafe(value) ? {} : { warning: rule.warning }) };
}

export function areMet(rules: readonly SettingRule[], values: ParameterValues): boolean {
  return rules.every((rule) => settingOf(rule, values).warning === undefined);
}
