import { describe, expect, it } from 'vitest';
import { refereed } from '../world/refereed.js';
import type { World, WorldSpec } from '../world/world.js';

const ALONE: WorldSpec = { depots: [{ at: [1500, -400], uavs: 1 }] };
const FLEET: WorldSpec = { autopilot: 'mixed', options: { everyUavFlies: true } };
const modes = (world: World) => world.vehicles.map(({ truth }) => truth.mode);

async function patrolling(spec: WorldSpec) {
  const scene = await refereed(spec);
  await scene.untilPatrolling(spec.depots?.[0]!.uavs ?? 3);
  return scene;
}

describe('ArduCopter that is set to fly on beyond the range of its remote control', () => {
  async function beyondRange() {
    const scene = await patrolling({
      ...ALONE,
      autopilot: 'ardupilot',
      vehicle: () => ({ parameters: { FS_OPTIONS: 1 } }),
    });
    scene.world.uav(1).fail('failsafe');
    await scene.world.run(15);
    expect(scene.world.uav(1).truth).toMatchObject({ critical: true, mode: 'mission' });
    return scene;
  }

  it('stays in hand, and covers its tour', async () => {
    const { world, finish, dropouts } = await beyondRange();
    expect(await finish()).toMatchObject({ status: 'completed', replans: 0 });
    expect(dropouts()).toEqual([]);
    expect(world.log()).toContain('memory-1 reports a failsafe, but flies on');
  });

  it('is held, resumed and recalled', async () => {
    const { world, finish } = await beyondRange();
    expect(await world.command({ kind: 'hold' })).toMatchObject({ status: 'holding' });
    await world.run(20);
    await world.command({ kind: 'resume' });
    await world.run(10);
    expect(modes(world)).toEqual(['mission']);
    await world.command({ kind: 'recall' });
    const patrol = await finish();
    expect(patrol.zonesCovered).toBeLessThan(patrol.zoneCount / 2);
    expect(world.eventsOf('landed').map(({ text }) => text)).toEqual(['memory-1 has landed at d1.']);
  });
});

it('flies home a vehicle that reports a low battery, whatever its percentage', async () => {
  const { world, referee, finish, dropouts } = await refereed({
    ...ALONE,
    autopilot: 'ardupilot',
    vehicle: () => ({ parameters: { BATT_LOW_MAH: 3000 } }),
  });
  referee.noteFault(1, 'battery');
  expect(await finish()).toMatchObject({ status: 'incomplete' });
  expect(dropouts()).toEqual(['battery']);
  expect(world.log()).toMatch(/reports a low battery, and comes home[^]*has landed at d1/);
  expect(world.uav(1).truth).toMatchObject({ takeOffs: 1, wrecked: false });
});

describe('a vehicle that another station has left hovering', () => {
  async function hovering() {
    const scene = await patrolling({ ...ALONE, rangeM: 9000 });
    scene.referee.noteFault(1, 'pilot');
    scene.world.fromOtherStation(1, { name: 'COMMAND_LONG', command: 176, param1: 1, param2: 4, param3: 3 });
    await scene.world.run(100);
    return scene;
  }

  it('keeps the patrol open, with an alert, until a recall has brought it home', async () => {
    const { world, finish } = await hovering();
    expect([world.patrol.status, ...modes(world)]).toEqual(['active', 'hold']);
    expect(world.eventsOf('command').at(-1)).toMatchObject({
      severity: 'alert',
      text: expect.stringContaining('memory-1 is still in the air in Hold'),
    });
    await world.command({ kind: 'recall' });
    expect(await finish()).toMatchObject({ status: 'recalled' });
    expect(world.uav(1).truth).toMatchObject({ airborne: false, wrecked: false });
  });

  it('is warned of while it can still get home, but gets no order unasked', async () => {
    const { world, finish } = await hovering();
    await world.until(() => world.log().includes('is short of battery in Hold'));
    expect(modes(world)).toEqual(['hold']);
    await world.tell(1, 'return');
    await finish();
    expect(world.eventsOf('landed').map(({ text }) => text)).toEqual(['memory-1 has landed at its depot.']);
  });

  it('gets a recall that was given while it could not be heard', async () => {
    const { world, finish } = await hovering();
    world.uav(1).fail('link');
    await world.run(8);
    await world.command({ kind: 'recall' });
    await world.run(20);
    world.uav(1).recover('link');
    await world.run(5);
    expect(modes(world)).toEqual(['return']);
    await finish();
  });
});

describe.each(['px4', 'ardupilot'] as const)("the operator's orders on %s", (autopilot) => {
  it.each(['hold', 'return', 'land'] as const)(
    '%s reaches a vehicle that is taken for two',
    async (command) => {
      const { world } = await patrolling({ ...ALONE, autopilot });
      const home = { ...world.ground.at(0, 900), altitudeAmslM: 400 };
      const twin = world.network.addVehicle({ autopilot, systemId: 1, home, rangeM: 9000 });
      world.network.intercept = undefined;
      world.network.changeAddress(twin, world.network.addressOf(world.uav(1)));
      await world.run(20);
      expect(world.member(1).dropout?.reason, world.log()).toContain('two aircraft');
      expect(world.patrol.status).toBe('active');
      await world.tell(1, command);
      await world.run(3);
      expect(modes(world)).toEqual([command]);
    },
  );

  it('hold stops a vehicle in a failsafe, and a recall sends it on', async () => {
    const { world, finish } = await patrolling({ ...ALONE, autopilot });
    world.uav(1).fail('failsafe');
    await world.run(10);
    expect(await world.command({ kind: 'hold' })).toMatchObject({
      status: 'active',
      notHolding: ['memory-1'],
    });
    expect(world.log()).toContain('memory-1 is not told to hold: a failsafe is bringing it down');
    await world.tell(1, 'hold');
    await world.run(30);
    expect([world.patrol.status, ...modes(world)]).toEqual(['holding', 'hold']);
    await world.command({ kind: 'recall' });
    await finish();
    expect(world.uav(1).truth).toMatchObject({ airborne: false, wrecked: false });
  });

  it('hold stops a vehicle that is short of battery, but only for a moment', async () => {
    const { world, finish, dropouts } = await patrolling({ ...ALONE, autopilot, rangeM: 8000 });
    await world.command({ kind: 'hold' });
    await world.until(
      () =>
        dropouts().length > 0 && world.member(1).activity === 'returning' && modes(world)[0] === 'mission',
    );
    await world.run(3);
    expect(world.patrol).toMatchObject({ status: 'active', holdOrdered: true, notHolding: ['memory-1'] });
    await world.tell(1, 'hold');
    await world.run(15);
    expect(modes(world)).toEqual(['hold']);
    await world.run(15);
    expect(modes(world)).toEqual(['mission']);
    await world.command({ kind: 'recall' });
    await finish();
  });
});

describe('a hold of the whole patrol', () => {
  it('is not called "holding" while a vehicle flies on unheard, and reaches that one as soon as it is heard', async () => {
    const { world, finish } = await patrolling(FLEET);
    world.uav(1).fail('link');
    const answer = await world.command({ kind: 'hold' });
    expect(answer).toMatchObject({ status: 'active', holdOrdered: true, notHolding: ['memory-1'] });
    await world.run(30);
    expect([world.latest!.patrol.status, ...modes(world)]).toEqual(['active', 'mission', 'hold', 'hold']);
    world.uav(1).recover('link');
    await world.run(4);
    expect([world.latest!.patrol.status, ...modes(world)]).toEqual(['holding', 'hold', 'hold', 'hold']);
    await world.command({ kind: 'resume' });
    expect(await finish()).toMatchObject({ status: 'completed' });
  });

  it('does not wait for the questions after a restart', async () => {
    const { world, finish } = await patrolling(FLEET);
    world.kill();
    await world.boot();
    await world.run(1.5);
    const answer = world.send({ kind: 'hold' });
    await world.run(1);
    expect(modes(world)).toEqual(['hold', 'hold', 'hold']);
    await world.clock.settle(answer);
    await world.command({ kind: 'resume' });
    expect(await finish()).toMatchObject({ status: 'completed' });
  });

  it('stops a return too, which then goes on', async () => {
    const { world, finish } = await patrolling(FLEET);
    await world.tell(1, 'return');
    await world.run(5);
    expect(await world.command({ kind: 'hold' })).toMatchObject({ status: 'holding' });
    expect(modes(world)).toEqual(['hold', 'hold', 'hold']);
    await world.command({ kind: 'resume' });
    await world.run(5);
    expect(modes(world)[0]).toBe('return');
    await finish();
  });

  it('stops a recall too, which then goes on', async () => {
    const { world, finish } = await patrolling(FLEET);
    await world.command({ kind: 'recall' });
    await world.run(10);
    expect(await world.command({ kind: 'hold' })).toMatchObject({ status: 'holding' });
    expect(modes(world)).toEqual(['hold', 'hold', 'hold']);
    expect(await world.command({ kind: 'resume' })).toMatchObject({ status: 'recalling' });
    expect(await finish()).toMatchObject({ status: 'recalled' });
  });
});
