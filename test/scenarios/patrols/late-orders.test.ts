import type { PatrolCommand } from '@picket/contracts';
import { describe, expect, it } from 'vitest';
import { World, type WorldSpec } from '../world/world.js';

async function patrolling(spec: WorldSpec = {}) {
  const world = await new World({ depots: [{ at: [300, -400], uavs: 1 }], rangeM: 9000, ...spec }).dispatch();
  await world.until(() => world.member(1).activity === 'patrolling');
  const uav = world.uav(1);
  const heldByOtherStation = () =>
    world.fromOtherStation(1, { name: 'COMMAND_LONG', command: 176, param1: 1, param2: 4, param3: 3 });
  const unheard = async (seconds: number, meanwhile?: PatrolCommand) => {
    uav.fail('link');
    await world.run(seconds);
    if (meanwhile) await world.command(meanwhile);
    uav.recover('link');
  };
  return { world, uav, heldByOtherStation, unheard };
}

describe('a vehicle that is never heard for long enough to be taken back', () => {
  it.each(['recall', 'hold'] as const)('comes home after a %s', async (kind) => {
    const { world, uav, unheard } = await patrolling();
    await unheard(12, { kind });
    const modes = new Set<string>();
    while (uav.truth.airborne) {
      await world.run(2);
      await unheard(4.5);
      modes.add(uav.truth.mode);
    }
    expect(modes).toContain('return');
    expect(uav.truth.rangeLeftM).toBeGreaterThan(0.1 * world.rangeM);
  });
});

describe('an order to all that finds a dropped vehicle unheard', () => {
  it('holds it when it is heard', async () => {
    const { world, uav, unheard } = await patrolling();
    await world.tell(1, 'return');
    await world.run(3);
    await unheard(4, { kind: 'hold' });
    await world.run(5);
    expect([world.patrol.status, uav.truth.mode]).toEqual(['holding', 'hold']);
  });

  it("recalls it from someone else's hold", async () => {
    const { world, uav, heldByOtherStation, unheard } = await patrolling();
    heldByOtherStation();
    await unheard(12, { kind: 'recall' });
    await world.run(15);
    expect(uav.truth.mode).toBe('return');
  });

  it('does not take it from a pilot who may have come since, and says so', async () => {
    const { world, uav, unheard } = await patrolling();
    await unheard(12, { kind: 'recall' });
    uav.fail('pilot');
    await world.run(15);
    expect(uav.truth.mode).toBe('manual');
    expect(world.log()).toContain('memory-1 is not told to return: it is now in Position');
  });
});

it('does not land a vehicle far from where that was ordered', async () => {
  const { world, uav } = await patrolling();
  uav.fail('link');
  await world.tell(1, 'land');
  await world.run(60);
  uav.recover('link');
  await world.run(10);
  expect(uav.truth.mode).toBe('mission');
  expect(world.log()).toContain('is not told to land: it has flown on since the order');
});

it('is not "holding" for as long as an unheard vehicle may be flying', async () => {
  const { world, uav } = await patrolling({ settings: { awaitSilentS: 30 } });
  uav.fail('link');
  await world.command({ kind: 'hold' });
  await world.run(90);
  expect([world.patrol.status, uav.truth.mode]).toEqual(['active', 'mission']);
});

it.each([
  ['land', ['land']],
  ['return', ['hold', 'return']],
  ['land', ['recall', 'land']],
  ['mission', ['withdraw']],
] as const)('goes on in %s after %j and a hold of all', async (mode, commands) => {
  const { world, uav } = await patrolling();
  for (const command of commands)
    await (command === 'recall' ? world.command({ kind: command }) : world.tell(1, command));
  await world.command({ kind: 'hold' });
  await world.run(5);
  expect(uav.truth.mode).toBe('hold');
  await world.command({ kind: 'resume' });
  await world.run(8);
  expect([uav.truth.mode, world.member(1).runs]).toEqual([mode, []]);
});

it('does not send a withdrawn vehicle out again when its own hold ends', async () => {
  const { world } = await patrolling();
  for (const command of ['withdraw', 'hold', 'resume'] as const) await world.tell(1, command);
  await world.run(10);
  expect(world.member(1)).toMatchObject({ activity: 'returning', dropout: { kind: 'withdrawn' } });
});

it('brings home a vehicle that was taken for two during a hold', async () => {
  const { world, uav } = await patrolling();
  await world.command({ kind: 'hold' });
  const home = { ...world.ground.at(0, 900), altitudeAmslM: 400 };
  world.network.addVehicle({ autopilot: 'px4', systemId: 1, home, rangeM: 9000 });
  await world.run(30);
  expect(world.patrol).toMatchObject({ status: 'active', notHolding: ['memory-1'] });
  await world.command({ kind: 'resume' });
  await world.run(8);
  expect(uav.truth.mode).toBe('return');
});

it('warns of a vehicle that its link-loss failsafe no longer brings home', async () => {
  const { world, uav, heldByOtherStation, unheard } = await patrolling({
    vehicle: () => ({ parameters: { NAV_DLL_ACT: 2 } }),
  });
  await unheard(20);
  await world.run(12);
  expect([uav.truth.mode, world.member(1).dropout?.kind]).toEqual(['return', 'failsafe']);
  heldByOtherStation();
  await world.run(70);
  expect(world.log()).toContain('memory-1 is still in the air in Hold');
});

it('commands a vehicle whose patrol has ended but cannot be stored', async () => {
  const { world, uav, unheard } = await patrolling({ settings: { awaitSilentS: 30, waitForVehiclesS: 10 } });
  world.storeTrouble = 'failing';
  await unheard(60);
  expect(world.patrol.status).toBe('incomplete');
  await world.run(3);
  await world.clock.settle(world.supervisor!.commandVehicle('memory-1', 'return'));
  expect(uav.truth.mode).toBe('return');
});
