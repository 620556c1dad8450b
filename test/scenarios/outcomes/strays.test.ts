import { describe, expect, it } from 'vitest';
import { Ground } from '../world/ground.js';
import { World, type WorldSpec } from '../world/world.js';
import { fly, lineOf, ORIGIN, over, placeOf, stallTransfers, tellLater, when } from './fly.js';

const ground = new Ground(ORIGIN);
const box = (west: number, south: number, east: number, north: number) => ({
  points: lineOf(west, south, east, south, east, north, west, north).map((corner) => ground.at(...corner)),
});
const EASTWARDS: WorldSpec = {
  lines: [lineOf(100, 0, 900, 0)],
  depots: [{ at: [0, 0], uavs: 1 }],
  settings: { waitForVehiclesS: 0 },
};
const whenOut = (world: World, action: () => unknown) => when(world, () => placeOf(world).x > 600, action);
const harms = (excused: string[]) => excused.filter((excuse) => !excuse.startsWith('landing site'));

describe('with no-fly areas to either side of the way home', () => {
  const lane = (sideM: number) => ({
    ...EASTWARDS,
    options: { noFlyAreas: [box(200, sideM, 350, 600), box(200, -600, 350, -sideM)] },
  });

  it('advises failsafes that keep out of them from where a vehicle may stray unheard', async () => {
    const { excused } = await fly(lane(25), [], (world) =>
      whenOut(world, () => {
        world.uav(1).fail('drift');
        world.clock.after(10_000, () => world.uav(1).fail('link'));
      }),
    );
    expect(excused.filter((excuse) => excuse.startsWith('no-fly'))).toEqual([]);
  });

  it('calls off a return that has become unclear while it was on its way', async () => {
    const { world, excused } = await fly({ ...lane(90), autopilot: 'ardupilot' }, [], (world) =>
      whenOut(world, () => {
        world.uav(1).fail('drift');
        stallTransfers(world, 30);
      }),
    );
    expect(world.log()).toContain('is told to hold, since its own return would');
    expect(harms(excused)).toEqual([]);
  });
});

describe('behind a no-fly area', () => {
  const barred = {
    ...EASTWARDS,
    lines: [lineOf(500, 0, 900, 0)],
    options: { noFlyAreas: [box(200, -100, 350, 100)] },
  };

  it("PX4 does not return when it loses its pilot's link", async () => {
    const { world, excused } = await fly(barred, [], (world) =>
      whenOut(world, () => {
        world.uav(1).fail('pilot');
        world.clock.after(10_000, () => world.uav(1).fail('failsafe'));
      }),
    );
    expect(excused).toEqual([]);
    expect(placeOf(world).x).toBeGreaterThan(500);
  });

  it('a stalled vehicle is left out of a recall, with an alert', async () => {
    const { world } = await fly(barred, [], (world) => {
      whenOut(world, () => world.uav(1).fail('stuck'));
      const isHeld = () => world.log().includes('confirms the order to hold');
      when(world, isHeld, () => world.send({ kind: 'recall' }));
    });
    expect(world.log()).toContain('is not told to return: its own return would cross a no-fly area');
  });
});

it('brings down a stalled vehicle that is heard again after its patrol has ended', async () => {
  const settings = { waitForVehiclesS: 0, awaitSilentS: 30 };
  const slope = over(({ x }) => 900 - 0.15 * x, { ...EASTWARDS, rangeM: 5000, settings });
  const { world } = await fly(slope, [], (world) => {
    whenOut(world, () => {
      world.uav(1).fail('stuck');
      world.uav(1).fail('link');
    });
    when(
      world,
      () => world.latest!.patrol.endedAtMs,
      () => world.clock.after(10_000, () => world.uav(1).recover('link')),
    );
  });
  expect(world.log()).toMatch(/The patrol has ended[^]*has made no headway[^]*confirms the order/);
  expect(world.uav(1).truth.wrecked).toBe(false);
});

it('lands a vehicle that hangs just above its pad', async () => {
  const spec = over(({ x }) => 900 + 0.3 * x, { ...EASTWARDS, vehicle: () => ({ positionErrorM: 2 }) });
  const { world } = await fly(spec, [], (world) => world.uav(1).fail('stuck'));
  expect(world.log()).toMatch(/did not take off[^]*confirms the order to land/);
  expect(world.uav(1).truth.rangeLeftM).toBeGreaterThan(0.95 * world.rangeM);
});

it("takes a landing for the operator's, although a hold came too late to stop it", async () => {
  const { forcedLandings } = await fly({ ...EASTWARDS, faults: { delayMs: 400 } }, [], (world) =>
    whenOut(world, () => {
      tellLater(world, 0, 1, 'land');
      when(
        world,
        () => world.uav(1).truth.heightAboveGroundM < 0.3,
        () => tellLater(world, 0, 1, 'hold'),
      );
    }),
  );
  expect(forcedLandings).toBe(0);
});

it('finds a vehicle at the other depot, where its failsafe took it while the server was down', async () => {
  const depots: WorldSpec['depots'] = [
    { at: [0, 0], uavs: 1 },
    { at: [900, 200], uavs: 0 },
  ];
  const { world, patrol } = await fly({ ...EASTWARDS, depots, settings: { geofence: true } }, [], (world) =>
    whenOut(world, () => {
      world.kill();
      when(
        world,
        () => !world.uav(1).truth.armed,
        () => world.boot(),
      );
    }),
  );
  expect(world.log()).toContain('has landed at d2');
  expect(patrol).toMatchObject({ status: 'completed' });
});

it("leaves an ArduCopter alone that its fence has stopped in the middle of Picket's hold", async () => {
  const parameters = { FENCE_ENABLE: 1, FENCE_TYPE: 2, FENCE_RADIUS: 400, FENCE_ACTION: 4 };
  const world = new World({
    autopilot: 'ardupilot',
    lines: [lineOf(100, 0, 900, 0)],
    depots: [{ at: [0, 0], uavs: 1 }],
    options: { speedMps: 15 },
    vehicle: () => ({ parameters }),
  });
  await world.dispatch();
  await world.until(() => placeOf(world).x > 375);
  await world.tell(1, 'hold');
  await world.run(15);
  expect(world.uav(1).truth).toMatchObject({ mode: 'hold', failsafe: true });
  expect(world.member(1).dropout?.kind, world.log()).toBe('failsafe');

  await world.tell(1, 'hold');
  await world.run(5);
  await world.tell(1, 'join');
  expect(world.member(1).dropout).toBeUndefined();
});
