import { describe, expect, it } from 'vitest';
import { refereed } from './world/refereed.js';

const small = {
  lines: [
    [
      [0, 0],
      [500, 100],
      [1000, 0],
    ],
  ] as [number, number][][],
  depots: [{ at: [500, -200] as [number, number], uavs: 2 }],
  options: { heightM: 20 },
};

describe.each(['px4', 'ardupilot'] as const)('a restart with %s', (autopilot) => {
  it('at each second of the launches finishes the patrol, with one take-off each', async () => {
    for (let killAtS = 0; killAtS < 24; killAtS += 1.3) {
      const { world, finish, dropouts } = await refereed({ ...small, autopilot, faults: { delayMs: 120 } });
      await world.run(killAtS);
      world.kill();
      await world.run(2);
      await world.boot();
      expect(await finish()).toMatchObject({ status: 'completed' });
      expect([dropouts(), world.vehicles.map(({ truth }) => truth.takeOffs)], world.log()).toEqual([
        [],
        [1, 1],
      ]);
    }
  });

  it('at each step of an upload in flight carries on', async () => {
    for (let killAfterS = 0; killAfterS < 8; killAfterS += 0.8) {
      const { world, finish, dropouts } = await refereed({ ...small, autopilot, faults: { delayMs: 120 } });
      await world.until(
        () => world.patrol.members.every(({ routeId }) => routeId) && world.patrol.zonesCovered > 0,
      );
      await world.run(10);
      world.uav(world.patrol.members.findLast(({ runs }) => runs.length > 0)!.uav!).fail('crash');
      await world.until(() => dropouts().length > 0);
      await world.run(killAfterS);
      world.kill();
      await world.run(2);
      await world.boot();
      expect(await finish()).toMatchObject({ status: 'completed' });
      expect(dropouts()).toEqual(['crash']);
    }
  });
});

describe('an absence', () => {
  it('is not taken for a fleet-wide dropout, and what was flown unseen is flown again', async () => {
    const { world, finish, untilPatrolling, dropouts } = await refereed({ autopilot: 'mixed' });
    await untilPatrolling(1);
    const { zonesCovered } = world.patrol;
    world.kill();
    await world.run(45);
    await world.boot();
    await world.run(1);
    expect(world.patrol.zonesCovered).toBeLessThanOrEqual(zonesCovered + 1);
    expect(await finish()).toMatchObject({ status: 'completed' });
    expect(dropouts()).toEqual([]);
    expect(world.eventsOf('zones-missed').length).toBeGreaterThan(0);
  });

  it('that was long leaves the fleet on the ground until the operator resumes', async () => {
    const { world, finish, untilPatrolling } = await refereed(small);
    await untilPatrolling(1);
    world.kill();
    await world.run(900);
    await world.boot();
    await world.run(200);
    expect(world.patrol).toMatchObject({ status: 'active', launchesSuspended: true });
    expect(world.vehicles.map(({ truth }) => truth.takeOffs)).toEqual([1, 1]);
    await world.command({ kind: 'resume' });
    expect(await finish()).toMatchObject({ status: 'completed' });
  });
});

describe('a server that is stopping', () => {
  it('acknowledges no command and no dispatch', async () => {
    const { world } = await refereed(small);
    await world.run(10);
    await world.clock.settle(world.supervisor!.close());
    await expect(world.command({ kind: 'recall' })).rejects.toThrow('did not take the command');
    await expect(world.supervisor!.dispatch('late', world.brief)).rejects.toThrow('dispatched nothing');
  });

  it('does not acknowledge a command that it has stored but will not send', async () => {
    const { world } = await refereed({ ...small, storeDelayMs: 200 });
    await world.run(10);
    const answer = world
      .supervisor!.command(world.patrolId, { kind: 'recall' })
      .catch(({ message }) => message);
    await world.clock.settle(world.supervisor!.close());
    expect([await answer, world.stored!.patrol.status]).toEqual([
      expect.stringContaining('not sent it'),
      'recalling',
    ]);
  });

  it('refuses a command that was waiting for the store, and says what is lost', async () => {
    const { world } = await refereed(small);
    await world.run(10);
    world.storeTrouble = 'stalled';
    const answer = world.send({ kind: 'recall' }).catch(({ message }) => message);
    await world.clock.settle(world.supervisor!.close());
    expect(await answer).toMatch(/could not store the command/);
    expect(world.stored!.patrol.status).toBe('active');
    expect(world.storeFaults.at(-1)).toMatch(/Its latest state, \d+ events and 0 flown zones are lost/);
  });
});

it('does not blame a pilot for a landing that a lost fix caused while the server was down', async () => {
  const { world, dropouts } = await refereed({ ...small, autopilot: 'ardupilot' });
  await world.until(() => world.member(1).activity === 'landing');
  world.kill();
  world.uav(1).fail('gps');
  await world.until(() => !world.uav(1).truth.armed);
  await world.boot();
  await world.run(20);
  expect(dropouts(1)).toEqual(['fix']);
});
