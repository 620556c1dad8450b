/** Flies autopilots that you have started; see docs/autopilots.md. It arms them: never point it at real aircraft. */
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { destination, type LatLon, nearDistanceM } from '@picket/geo';
import { rallyItems } from '@picket/mavlink';
import { expect, it } from 'vitest';
import { serveInProcess } from '../support/served.js';
import { until } from '../support/server.js';
import { findFleet, LINK_FLAGS, withVehicles } from './fleet.js';
import { untilPatrolling, untilVehicle } from './flying.js';

type Fleet = Awaited<ReturnType<typeof findFleet>>;

const RALLY = 2;
const secondDepot = ({ depot }: Fleet) => ({ ...destination(depot, 270, 200), id: 'd2', uavs: 0 });

/** Tells a vehicle to return where the second depot is nearer than its own, and gives how far from that it ends. */
async function returnNearSecondDepot(fleet: Fleet, geofence: boolean) {
  const { api, stop } = await serveInProcess(['--data-dir', join(fleet.folder, 'data'), ...LINK_FLAGS]);
  const second = secondDepot(fleet);
  const { id: corridorId } = await api.post('/corridors', {
    corridor: fleet.corridor,
    depots: [second, fleet.depot],
  });
  const { id: planId } = await api.post('/plans', { corridorId, options: { zoneLengthM: 100, heightM: 20 } });
  await until(async () => (await api.post('/preflight', { planId })).ready);
  const { members } = await api.post('/patrols', { planId, settings: { geofence } });
  const { vehicleId } = members.find(({ uav }: { uav?: number }) => uav === 1);
  await untilPatrolling(api, vehicleId);
  const awayM = (position: LatLon | undefined) => nearDistanceM(position!, second);
  await untilVehicle(
    api,
    vehicleId,
    ({ position }) => awayM(position) < nearDistanceM(position!, fleet.depot) - 100,
  );
  await api.post(`/vehicles/${vehicleId}/commands`, { command: 'return' });
  await untilVehicle(api, vehicleId, ({ mode }) => mode === 'return');
  const end = await untilVehicle(
    api,
    vehicleId,
    ({ armed, failsafe, position }) => !armed || failsafe || awayM(position) > 1000,
  );
  console.log(
    `It ended in ${end.modeName}, ${end.armed ? 'armed' : 'disarmed'}, ${awayM(end.position).toFixed(1)} m from the second depot.`,
  );
  await stop();
  return { armed: end.armed, isAtDepot: awayM(end.position) < 5, badRallyPoints: end.badRallyPoints };
}

it("lands PX4 at its geofence's nearest depot on Return", async ({ skip }) => {
  const fleet = await findFleet(1);
  skip(fleet.vehicles[0]!.autopilot !== 'px4', 'ArduCopter passes over rally points more than 300 m away.');
  expect(await returnNearSecondDepot(fleet, true)).toEqual({ armed: false, isAtDepot: true });
});

it('counts and replaces the rally points that release 0.1.0 left on PX4, without a geofence', async ({
  skip,
}) => {
  const fleet = await findFleet(1);
  skip(fleet.vehicles[0]!.autopilot !== 'px4', 'ArduCopter can fly to them.');
  const items = rallyItems(
    { fence: [], rallyPoints: [fleet.depot, secondDepot(fleet)], rallyAboveHomeM: 20 },
    32,
  );
  await withVehicles(fleet.vehicles, async (remote) => {
    remote.send({ name: 'MISSION_COUNT', count: items.length, missionType: RALLY });
    for (const [seq, item] of items.entries()) {
      await sleep(100);
      remote.send({ name: 'MISSION_ITEM_INT', ...item, seq, missionType: RALLY });
    }
    await until(() => remote.report().badRallyPoints === 2);
  });
  expect(await returnNearSecondDepot(fleet, false)).toEqual({ armed: false, isAtDepot: true });
});
