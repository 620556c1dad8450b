import type { VehicleSetting } from '@picket/contracts';
import type { Autopilot, SettingRule } from '../autopilots/autopilot.js';
import type { Exchange } from '../protocols/exchange.js';
import { readParameter } from '../protocols/parameters.js';

/** Reads the parameters that decide what a vehicle does when left to itself. */
export async function readSettings(
  exchange: Exchange,
  autopilot: Autopilot,
  stationSystemId: number,
): Promise<VehicleSetting[]> {
  const settings: VehicleSetting[] = [];
  for (const rule of autopilot.settingRules(stationSystemId))
    settings.push(await read(exchange, autopilot, rule));
  return settings;
}

async function read(exchange: Exchange, autopilot: Autopilot, rule: SettingRule): Promise<VehicleSetting> {
  const { concern, advised } = rule;
  for (const parameter of rule.parameters) {
    const value = await readParameter(exchange, parameter, autopilot.integerEncoding);
    if (value === undefined) continue;
    return { concern, parameter, value, advised, ...(rule.isSafe(value) ? {} : { warning: rule.warning }) };
  }
  return {
    concern,
    parameter: rule.parameters[0],
    advised,
    warning: `could not be read; perhaps ${rule.warning}`,
  };
}
