import { describe, expect, it } from 'vitest';
import { World } from '../world/world.js';
import { fly, lineOf, over } from './fly.js';

it('plans with the reserve, so that a round that is tight for range is flown whole as planned', async () => {
  const { world, patrol } = await fly(
    over(({ x }) => 500 + 40 * Math.sin(x / 250), {
      lines: [lineOf(0, 0, 4000, 0)],
      depots: [
        { at: [1000, -200], uavs: 1 },
        { at: [3000, -200], uavs: 2 },
      ],
      rangeM: 5600,
    }),
  );
  expect(patrol).toMatchObject({ status: 'completed', replans: 0 });
  expect(world.eventsOf('took-off')).toHaveLength(world.brief.plan.tours.length);
});

describe.each(['px4', 'ardupilot'] as const)('%s at 12 m/s', (autopilot) => {
  const corners = Array.from({ length: 10 }, (_, i) => [100 + 60 * i, 150 * (i % 2)]).flat();

  it.each([
    ['a straight line', lineOf(100, 0, 1500, 0)],
    ['eight sharp corners', lineOf(...corners)],
  ])('flies %s within a tenth of the planned time', async (_, line) => {
    const spec = { autopilot, lines: [line], depots: [{ at: [0, 0] as [number, number], uavs: 1 }] };
    const timesMs: number[] = [];
    const { world } = await fly({ ...spec, options: { speedMps: 12 } }, [], (own) =>
      own.uav(1).onHappening(({ type, atMs }) => ['armed', 'landed'].includes(type) && timesMs.push(atMs)),
    );
    const flownS = (timesMs[1]! - timesMs[0]!) / 1000;
    expect(Math.abs(world.brief.plan.roundS / flownS - 1)).toBeLessThan(0.1);
  });
});

it('does not cut a tour for the drain of the slow descent that it begins with', async () => {
  const { patrol } = await fly(
    over(({ x }) => 700 - 0.5 * Math.min(300, Math.max(0, x - 60)), {
      autopilot: 'ardupilot',
      lines: [lineOf(100, 0, 1500, 0)],
      depots: [{ at: [0, 0], uavs: 1 }],
      rangeM: 7200,
    }),
  );
  expect(patrol).toMatchObject({ status: 'completed', replans: 0 });
});

it('flies each round by the plan when rounds are asked for faster than they can be flown', async () => {
  const flownBy = new Map<string, number>();
  const count = (world: World) =>
    world.onCommit.push(({ coverage }) => {
      for (const { round, vehicleId } of coverage)
        flownBy.set(`${round} ${vehicleId}`, (flownBy.get(`${round} ${vehicleId}`) ?? 0) + 1);
    });
  const { world, patrol } = await fly(
    {
      lines: [lineOf(-1200, 300, 2000, 300)],
      depots: [{ at: [0, 0], uavs: 4 }],
      options: { everyUavFlies: true },
      settings: { replanPolicy: 'propose', repeat: { rounds: 3, everyS: 60 } },
    },
    [],
    count,
  );
  expect(patrol).toMatchObject({ status: 'completed', round: 3, replans: 0 });
  const planned = [1, 2, 3].flatMap((round) =>
    world.brief.plan.tours.map(({ uav, firstZone, lastZone }) => [
      `${round} memory-${uav}`,
      lastZone - firstZone + 1,
    ]),
  );
  expect(Object.fromEntries(flownBy)).toEqual(Object.fromEntries(planned));
  expect(world.vehicles.map(({ truth }) => truth.takeOffs)).toEqual([3, 3, 3, 3]);
});

it('keeps to the plan when a vehicle that it did not need becomes ready', async () => {
  const world = new World({
    depots: [{ at: [0, 0], uavs: 2 }],
    lines: [lineOf(-2000, 100, 2000, 100)],
    settings: { admitNewVehicles: true },
  });
  const late = world.addVehicle(0);
  late.fail('gps');
  await world.dispatch();
  late.recover('gps');
  expect(await world.finish()).toMatchObject({ status: 'completed', replans: 0 });
  expect(world.eventsOf('joined')).toHaveLength(1);
});
