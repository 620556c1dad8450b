import { readFileSync } from 'node:fs';
import type { Order } from '@picket/contracts';
import { toFlight } from '@picket/flight';
import { Station } from '@picket/mavlink';
import { readState } from '@picket/patrol';
import { expect, it } from 'vitest';
import { World } from '../world/world.js';

/** As release 0.1.0 stored it, with five vehicles in the air: 2 is held, 3 is silent, and 4 is out and held. */
const STORED = readFileSync(new URL('fixtures/state-0.1.0.json', import.meta.url), 'utf8');

/** Puts the vehicles in the air on the missions that the old server had given them. */
async function leftByOldServer() {
  const world = new World({
    autopilot: 'mixed',
    depots: [{ at: [1500, -400], uavs: 5 }],
    lines: [
      [
        [900, 0],
        [2100, 0],
      ],
    ],
    options: { everyUavFlies: true, zoneLengthM: 80 },
  });
  const { members, savedAtMs } = JSON.parse(STORED);
  const station = new Station({ clock: world.clock, links: [world.network.createLink()] });
  const send = async (uav: number, order: Order) =>
    expect(await world.clock.settle(station.vehicles.get(world.idOf(uav))!.execute(order))).toEqual({
      ok: true,
    });
  const flightOf = (uav: number) =>
    toFlight({ ...members[uav - 1].sortie.route, unbraked: true }, members[uav - 1].speedMps);
  await station.open();
  await world.run(60);
  for (const uav of [1, 2, 3, 4, 5])
    await send(uav, { kind: 'launch', flight: flightOf(flightOf(uav).takeOff ? uav : 2) });
  await world.run(25);
  for (const uav of [1, 5]) await send(uav, { kind: 'divert', flight: flightOf(uav), held: false });
  for (const uav of [2, 4]) await send(uav, { kind: 'hold', byOperator: true });
  world.uav(3).fail('link');
  await station.close();
  await world.until(() => world.clock.nowMs() > savedAtMs);
  await world.boot();
  world.supervisor!.restore(world.brief, STORED.replace('"patrol-1"', `"${world.patrolId}"`), 0);
  return world;
}

it('names the states that 0.1.0 kept in flags', () => {
  const { members, reservations } = readState(STORED);
  expect(members.map(({ state }) => state.name)).toEqual(['on-tour', 'holding', 'silent', 'kept', 'on-tour']);
  expect(members.map(({ duties }) => duties.map(({ name }) => name))).toEqual([[], ['hold'], [], [], []]);
  expect(reservations.map(({ vehicleId }) => vehicleId)).toEqual(['memory-3', 'memory-4']);
  expect(readState(STORED.replace('"status":"active"', '"status":"holding"'))).toMatchObject({
    status: 'active',
    holdOrdered: true,
  });
});

it('carries on with a patrol that 0.1.0 stored in mid-flight', async () => {
  const world = await leftByOldServer();
  await world.run(20);
  expect(world.eventsOf('dropout')).toEqual([]);
  expect(world.vehicles.map(({ truth }) => truth.mode)).toEqual([
    'mission',
    'hold',
    'mission',
    'hold',
    'mission',
  ]);
  world.uav(3).recover('link');
  await world.tell(2, 'resume');
  await world.tell(4, 'return');
  expect(await world.finish()).toMatchObject({ status: 'completed' });
  expect(world.eventsOf('joined', 3)).toHaveLength(1);
  for (const { truth } of world.vehicles) expect(truth).toMatchObject({ airborne: false, wrecked: false });
});

it('refuses a state from a newer Picket', () => {
  expect(() => readState('{"format":99}')).toThrow('format 99, by a newer Picket');
});

it('lays a stored route over steep ground out as release 0.1.0 uploaded it, so that it is recognised on board', () => {
  const state = JSON.parse(STORED);
  const { route } = state.members[1].sortie;
  route.points[2].lon += 0.001;
  route.points[3].altitudeAmslM += 200;
  const brakes = (flown) => toFlight(flown, 10).points.some((point) => point.brakes);
  const stored: any = readState(JSON.stringify(state)).members[1]!.state;
  expect([brakes(route), brakes(stored.outing.confirmed.route)]).toEqual([true, false]);
});
