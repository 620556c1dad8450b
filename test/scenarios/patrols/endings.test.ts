import { describe, expect, it } from 'vitest';
import { refereed } from '../world/refereed.js';
import { World, type WorldSpec } from '../world/world.js';

const one: WorldSpec = { depots: [{ at: [1500, -400], uavs: 1 }], settings: { waitForVehiclesS: 0 } };
const straight = (lengthM: number): Pick<WorldSpec, 'lines' | 'depots'> => ({
  lines: [
    [
      [0, 0],
      [lengthM, 0],
    ],
  ],
  depots: [{ at: [-100, 0], uavs: 1 }],
});

async function patrolling(spec: WorldSpec) {
  const world = await new World(spec).dispatch();
  await world.until(() => world.patrol.zonesCovered > 1);
  const link = { isCut: false };
  world.network.intercept = () => (link.isCut ? 'drop' : undefined);
  return { world, link };
}

describe('a vehicle that may be flying unheard', () => {
  it('keeps the patrol open, and finishes it when it is heard again', async () => {
    const { world, link } = await patrolling(one);
    link.isCut = true;
    await world.run(45);
    expect(world.patrol.status).toBe('active');
    link.isCut = false;
    expect(await world.finish()).toMatchObject({ status: 'completed' });
  });

  it.each([false, true])('still gets a recall, with a restart: %s', async (restarts) => {
    const { world, link } = await patrolling(one);
    link.isCut = true;
    await world.run(15);
    await world.command({ kind: 'recall' });
    await world.run(15);
    if (restarts) {
      world.kill();
      await world.boot();
    }
    await world.run(15);
    link.isCut = false;
    expect(await world.finish()).toMatchObject({ status: 'recalled' });
    expect(world.eventsOf('mission-confirmed').at(-1)!.text).toContain('the way home');
    expect(world.uav(1).truth.airborne).toBe(false);
  });

  it('is given up after awaitSilentS, and named', async () => {
    const { world } = await patrolling({ ...one, settings: { waitForVehiclesS: 0, awaitSilentS: 100 } });
    world.uav(1).fail('power');
    const failedAtMs = world.clock.nowMs();
    const { status, endedAtMs } = await world.finish();
    expect(status).toBe('incomplete');
    expect((endedAtMs! - failedAtMs) / 10_000).toBeCloseTo(10, 0);
    expect(world.log()).toMatch(/stays open for up to 100 s, since memory-1[^]*Not known to have landed/);
  });

  it('does not keep a finished patrol open for long', async () => {
    const { world } = await patrolling(one);
    await world.until(() => world.eventsOf('round-ended').length > 0);
    world.uav(1).fail('power');
    await world.run(65);
    expect(world.patrol.status).toBe('completed');
  });

  it.each(['px4', 'ardupilot'] as const)(
    'is back in the fleet if %s landed and rebooted meanwhile',
    async (autopilot) => {
      const { world, link } = await patrolling({ ...one, autopilot, settings: { waitForVehiclesS: 900 } });
      link.isCut = true;
      await world.until(() => !world.uav(1).truth.armed);
      world.uav(1).reboot();
      link.isCut = false;
      expect(await world.finish()).toMatchObject({ status: 'completed' });
      expect(world.eventsOf('dropout').map(({ dropout }) => dropout!.kind)).toEqual(['silence']);
    },
  );
});

describe('a round ends', () => {
  it.each([
    ['px4', { NAV_DLL_ACT: 2 }],
    ['ardupilot', { FS_GCS_ENABLE: 1, FS_GCS_TIMEOUT: 10 }],
  ] as const)('when a radio shadow keeps turning %s home', async (autopilot, parameters) => {
    const world = new World({
      ...straight(1200),
      autopilot,
      vehicle: () => ({ parameters, swapBatteryAfterS: 10 }),
    });
    world.network.intercept = ({ vehicle }) =>
      world.ground.xy(vehicle.truth.position).x > 850 ? 'drop' : undefined;
    await world.dispatch();
    const { status, gaps, zonesCovered } = await world.finish(7200);
    expect([status, gaps.map(({ reason }) => reason), zonesCovered], world.log()).toEqual([
      'incomplete',
      ['unconfirmed'],
      5,
    ]);
  });

  it('when battery after battery falls short of the stated range', async () => {
    const world = await new World({
      ...straight(3000),
      rangeM: 9000,
      vehicle: () => ({ rangeM: 6000, swapBatteryAfterS: 10 }),
    }).dispatch();
    const { status, gaps } = await world.finish(7200);
    expect([status, gaps.map(({ reason }) => reason)], world.log()).toEqual(['incomplete', ['range']]);
    expect(world.uav(1).truth.takeOffs).toBeLessThanOrEqual(4);
  });

  it('when a zone that is flown in parts always lacks the same positions', async () => {
    const zigzag = Array.from({ length: 41 }, (_, i): [number, number] => [50 * i, 30 * (i % 2)]);
    const world = new World({
      lines: [zigzag],
      depots: [{ at: [-100, 0], uavs: 1 }],
      options: { zoneLengthM: 3000 },
      settings: { maxMissionItems: 16 },
      vehicle: () => ({ swapBatteryAfterS: 10 }),
    });
    world.network.intercept = ({ vehicle }) =>
      Math.abs(world.ground.xy(vehicle.truth.position).x - 600) < 35 ? 'drop' : undefined;
    await world.dispatch();
    expect(await world.finish(3600), world.log()).toMatchObject({
      status: 'incomplete',
      gaps: [{ reason: 'unconfirmed' }],
    });
  });
});

it('misses no zone when a tour in two parts is flown the same way round after round', async () => {
  const zigzag = Array.from({ length: 17 }, (_, i): [number, number] => [50 * i, 30 * (i % 2)]);
  const world = await new World({
    lines: [zigzag],
    depots: [{ at: [-100, 0], uavs: 1 }],
    settings: { maxMissionItems: 18, repeat: { everyS: 400, rounds: 4 } },
  }).dispatch();
  expect(await world.finish()).toMatchObject({ status: 'completed', round: 4 });
  expect(world.eventsOf('mission-confirmed'), world.log()).toHaveLength(8);
  expect(world.eventsOf('zones-missed'), world.log()).toEqual([]);
});

describe('a dropped vehicle that the operator holds', () => {
  async function held(autopilot: 'px4' | 'ardupilot') {
    const { world } = await patrolling({ ...one, autopilot, rangeM: 12_000 });
    await world.tell(1, 'return');
    await world.run(10);
    await world.tell(1, 'hold');
    await world.run(30);
    expect([world.patrol.status, world.uav(1).truth.mode]).toEqual(['active', 'hold']);
    return world;
  }

  it.each(['px4', 'ardupilot'] as const)('on %s comes home on a recall', async (autopilot) => {
    const world = await held(autopilot);
    await world.command({ kind: 'recall' });
    await world.run(5);
    expect(world.uav(1).truth.mode).toBe('return');
  });

  it('comes home before its battery is empty', async () => {
    const world = await held('px4');
    await world.finish();
    expect(world.uav(1).truth).toMatchObject({ airborne: false, wrecked: false });
    expect(world.eventsOf('landed')[0]!.text).toContain('at its depot');
  });
});

describe('a command that could have no effect', () => {
  it('is refused', async () => {
    const { world } = await patrolling({
      ...one,
      rangeM: 9000,
      vehicle: () => ({ batteryFailsSlowly: false }),
    });
    await world.command({ kind: 'hold' });
    await world.until(() => world.member(1).dropout?.kind === 'battery' && world.member(1).runs.length === 0);
    await expect(world.tell(1, 'join')).rejects.toThrow('short of battery');
    world.uav(1).fail('pilot');
    await world.run(3);
    await expect(world.tell(1, 'withdraw')).rejects.toThrow("out of Picket's hands");
  });

  it('"resume" is not one: it brings a withdrawn vehicle back', async () => {
    const { world } = await patrolling({ ...one, settings: { waitForVehiclesS: 60 } });
    await world.tell(1, 'withdraw');
    await world.run(5);
    await world.tell(1, 'resume');
    expect(await world.finish()).toMatchObject({ status: 'completed' });
  });
});

it.each([90, 270, 0])('keeps the reserve in a wind from %i degrees, in replans too', async (fromDeg) => {
  const { world, finish, untilPatrolling } = await refereed({
    lines: [
      [
        [-1500, 0],
        [1500, 0],
      ],
    ],
    depots: [{ at: [0, -100], uavs: 2 }],
    rangeM: 9500,
    options: { speedMps: 10, wind: { speedMps: 6, fromDeg } },
    vehicle: () => ({ swapBatteryAfterS: 10 }),
  });
  let lowestM = Infinity;
  world.uav(2).onHappening(() => (lowestM = Math.min(lowestM, world.uav(2).truth.rangeLeftM)));
  await untilPatrolling(1);
  world.uav(1).fail('crash');
  expect(await finish()).toMatchObject({ status: 'completed' });
  expect(lowestM / 9500).toBeGreaterThan(0.14);
  expect(world.eventsOf('dropout', 2)).toEqual([]);
});
