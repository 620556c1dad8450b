import { expect, it } from 'vitest';
import { sendDirectly } from '../../apps/server/src/cluster/direct-orders.js';
import { World } from '../scenarios/world/world.js';

/** As an owner does that has lost its database. Gives the UAVs that it cannot vouch for. */
async function order(world: World, mode: 'hold' | 'return') {
  const ids = world.patrol.members.map(({ vehicleId }) => vehicleId);
  const sending = sendDirectly(
    { target: 'patrol', mode },
    ids,
    world.supervisor!.standDown(),
    world.supervisor!,
  );
  return [...(await world.clock.settle(sending)).keys()].map((id) => ids.indexOf(id) + 1);
}

const twoDepots = () =>
  new World({
    depots: [
      { at: [700, -400], uavs: 1 },
      { at: [2300, -400], uavs: 1 },
    ],
  }).dispatch();

it('names nobody when all hold or stand disarmed', async () => {
  const world = await new World().dispatch();
  await world.until(() => world.uav(1).truth.airborne);
  await world.run(3);
  expect(await order(world, 'hold')).toEqual([]);
  expect(world.uav(1).truth.mode).toBe('hold');
  expect(world.vehicles.some(({ truth }) => !truth.armed)).toBe(true);
});

it.for(['hold', 'return'] as const)('names a vehicle that took off unheard, on a %s', async (mode) => {
  const world = await twoDepots();
  await world.until(() => world.uav(1).truth.armed);
  world.uav(1).fail('link');
  await world.run(8);
  expect(world.uav(1).truth.airborne).toBe(true);
  expect(world.supervisor!.vehicles()[0]).toMatchObject({ id: world.idOf(1), airborne: false });
  expect(await order(world, mode)).toEqual([1]);
  expect(world.vehicles.map(({ truth }) => truth.mode)).toEqual(['mission', mode]);
});

it('names a vehicle that this node has never heard', async () => {
  const world = await twoDepots();
  await world.run(40);
  world.kill();
  world.uav(2).fail('link');
  await world.run(1);
  await world.boot();
  await world.run(5);
  expect(await order(world, 'hold')).toEqual([2]);
  expect(world.vehicles.map(({ truth }) => truth.mode)).toEqual(['hold', 'mission']);
});

it('recalls no vehicle across a no-fly area, wherever it has flown since the patrol was stopped', async () => {
  const ground = new World().ground;
  const corners = [
    [1000, -700],
    [2000, -700],
    [2000, -300],
    [1000, -300],
  ] as const;
  const world = await new World({
    lines: [
      [
        [0, 0],
        [3000, 0],
      ],
    ],
    depots: [{ at: [1500, -1000], uavs: 1 }],
    options: { noFlyAreas: [{ points: corners.map(([x, y]) => ground.at(x, y)) }] },
  }).dispatch();
  const [supervisor, id] = [world.supervisor!, world.idOf(1)];
  await world.until(() => world.uav(1).truth.airborne);
  await world.run(10);
  expect(supervisor.checkReturn(id).verdict).toBe('unknown');
  const vehicles = supervisor.standDown();
  await world.until(() => world.ground.xy(world.uav(1).truth.position).x > 1500 + 50);
  expect(supervisor.checkReturn(id)).toEqual({
    verdict: 'hazard',
    text: expect.stringContaining('no-fly area'),
  });
  expect(await order(world, 'return')).toEqual([1]);
  expect(world.uav(1).truth.mode).toBe('mission');

  await world.clock.settle(sendDirectly({ target: 'vehicle', mode: 'return' }, [id], vehicles, supervisor));
  expect(world.uav(1).truth.mode).toBe('return');
});
