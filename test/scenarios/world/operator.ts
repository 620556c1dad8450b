import { ConflictError, type Preflight } from '@picket/contracts';
import type { World } from './world.js';

/** A question to a vehicle can come to nothing on a link that loses a third. */
const ATTEMPTS = 4;

const advisedFor = ({ checks }: Preflight['vehicles'][number]) =>
  checks.flatMap(({ setting }) => (setting?.warning ? [setting.parameter] : []));

/** As the manual says: prepares the patrol, and dispatches it if it is ready. Gives the last preflight. */
export async function dispatchByTheManual(world: World, options?: { setsFailsafes?: boolean }) {
  const preflight = await prepareByTheManual(world, options);
  if (preflight.ready) await world.dispatch(preflight);
  return preflight;
}

/** Runs preflight, and sets the failsafes that it advises. */
export async function prepareByTheManual(world: World, { setsFailsafes = true } = {}) {
  await world.muster();
  const { clock, brief, vehicleIds } = world;
  const supervisor = world.supervisor!;
  let preflight = await clock.settle(supervisor.preflight(brief, vehicleIds));
  for (let attempt = 0; setsFailsafes && attempt < ATTEMPTS; attempt++) {
    const toSet = preflight.vehicles.filter((vehicle) => advisedFor(vehicle).length > 0);
    if (toSet.length === 0) break;
    world.isSettingParameters = true;
    const applied = toSet.map((vehicle) =>
      supervisor.applyAdvisedSettings(vehicle.vehicleId, advisedFor(vehicle)).catch((error: unknown) => {
        if (!(error instanceof ConflictError)) throw error;
      }),
    );
    await clock.settle(Promise.all(applied));
    world.isSettingParameters = false;
    preflight = await clock.settle(supervisor.preflight(brief, vehicleIds));
  }
  return preflight;
}
