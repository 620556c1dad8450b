import type { PatrolCommand, PatrolEvent } from '@picket/contracts';
import { describe, expect, it } from 'vitest';
import { refereed } from '../world/refereed.js';
import { World } from '../world/world.js';

const spec = { autopilot: 'mixed', options: { everyUavFlies: true } } as const;

async function allAloft() {
  const scene = await refereed(spec);
  await scene.world.until(() => scene.world.eventsOf('took-off').length === 3);
  await scene.world.run(30);
  return scene;
}

describe.each(['failing', 'stalled'] as const)('with storage that is %s', (trouble) => {
  const toFirst = (command: 'return' | 'land') => ({ kind: 'vehicle', vehicleId: 'memory-1', command });

  it.each([
    ['hold', { kind: 'hold' }, ['hold', 'hold', 'hold']],
    ['return', toFirst('return'), ['return', 'mission', 'mission']],
    ['land', toFirst('land'), ['land', 'mission', 'mission']],
  ])('%s reaches the vehicles within a second of the failure', async (_, command, modes) => {
    const { world } = await allAloft();
    world.storeTrouble = trouble;
    const answer = world.send(command as PatrolCommand);
    await world.run(1);
    expect(world.vehicles.map(({ truth }) => truth.mode)).toEqual(modes);
    await world.clock.settle(answer);
  });

  it('a recall brings all home, and is in the record afterwards', async () => {
    const { world, finish } = await allAloft();
    world.storeTrouble = trouble;
    await world.command({ kind: 'recall' });
    await world.until(() => world.vehicles.every(({ truth }) => !truth.armed), 280);
    world.storeTrouble = undefined;
    expect(await finish()).toMatchObject({ status: 'recalled' });
    expect(world.eventsOf('landed')).toHaveLength(3);
  });

  it('a crash is told and replanned, and afterwards the record is whole', async () => {
    const { world, finish } = await allAloft();
    const told: PatrolEvent[] = [];
    world.onCommit.push(({ events }) => told.push(...events));
    world.storeTrouble = trouble;
    world.uav(1).fail('crash');
    await world.run(30);
    expect(told.map(({ kind }) => kind)).toEqual(
      expect.arrayContaining(['storage', 'dropout', 'replanned', 'mission-confirmed']),
    );
    world.storeTrouble = undefined;
    expect(await finish()).toMatchObject({ status: 'completed' });
    expect(world.events.slice(-told.length)).toEqual(told);
    expect(world.events.map(({ sequence }) => sequence)).toEqual(world.events.map((_, i) => i + 1));
    expect(world.eventsOf('storage').map(({ severity }) => severity)).toEqual(['alert', 'info']);
  });

  it('nothing takes off until it is mended', async () => {
    const { world, finish } = await refereed(spec);
    world.storeTrouble = trouble;
    await world.run(120);
    expect(world.vehicles.map(({ truth }) => truth.takeOffs)).toEqual([0, 0, 0]);
    await expect(world.supervisor!.dispatch('next', world.brief)).rejects.toThrow('cannot store it');
    world.storeTrouble = undefined;
    expect(await finish()).toMatchObject({ status: 'completed' });
  });

  it('a dispatch that is refused does not fly later', async () => {
    const world = new World(spec);
    world.storeTrouble = trouble;
    await expect(world.dispatch()).rejects.toThrow('cannot store it');
    world.storeTrouble = undefined;
    await world.run(60);
    expect(world.stored!.patrol.status).toBe('recalled');
    expect(world.vehicles.map(({ truth }) => truth.takeOffs)).toEqual([0, 0, 0]);
  });
});

it('tells once of a store that is always too slow, and launches nothing', async () => {
  const { world } = await refereed(spec);
  world.slowStoreMs = 3500;
  await world.run(200);
  expect(world.eventsOf('storage').map(({ severity }) => severity)).toEqual(['alert']);
  expect(world.vehicles.map(({ truth }) => truth.takeOffs)).toEqual([0, 0, 0]);
  world.slowStoreMs = 0;
  expect(await world.finish()).toMatchObject({ status: 'completed' });
});

it('turns readers away while storage fails, and lets them in once it holds what they were shown', async () => {
  const { world, untilPatrolling } = await refereed({ storeDelayMs: 500 });
  await untilPatrolling(1);
  const read = () => world.clock.settle(world.supervisor!.caughtUp());
  const getAheadOfTheStore = () => {
    world.storeTrouble = 'failing';
    return world.until(() => world.patrol.zonesCovered > world.stored!.patrol.zonesCovered);
  };
  await getAheadOfTheStore();
  await expect(read()).rejects.toThrow('could not be stored yet');
  world.storeTrouble = undefined;
  const shown = world.patrol.zonesCovered;
  await read();
  expect(world.stored!.patrol.zonesCovered).toBeGreaterThanOrEqual(shown);

  await getAheadOfTheStore();
  await world.clock.settle(world.supervisor!.close());
  await expect(read()).rejects.toThrow('could not be stored yet');
});
