import { ConflictError, InputError, type VehicleSetting, type WayHome } from '@picket/contracts';
import type { RemoteVehicle } from '@picket/mavlink';

/** Sets the named failsafe parameters to their advised values, and gives all the settings as they then are. */
export async function applyAdvisedSettings(
  vehicle: RemoteVehicle,
  parameters: readonly string[],
  way: WayHome | undefined,
): Promise<VehicleSetting[]> {
  const read = async (): Promise<VehicleSetting[]> => {
    const result = await vehicle.readSettings(way);
    if (!result.ok)
      throw new ConflictError(`The settings of ${vehicle.id} cannot be read: ${result.reason}.`);
    return result.settings;
  };
  const advised = new Map((await read()).map((setting) => [setting.parameter, setting.advised]));
  const unknown = parameters.find((parameter) => !advised.has(parameter));
  if (unknown)
    throw new InputError(`Picket sets only ${[...advised.keys()].join(', ')}, not ${unknown}.`, 'parameters');
  for (const [done, parameter] of parameters.entries()) {
    const result = await vehicle.setParameter(parameter, advised.get(parameter)!);
    if (result.ok) continue;
    const earlier = done > 0 ? ` Set before it: ${parameters.slice(0, done).join(', ')}.` : '';
    throw new ConflictError(`${parameter} of ${vehicle.id} was not set: ${result.reason}.${earlier}`);
  }
  return read();
}
