import type { SimulatedAircraft } from '@picket/simulator';
import { describe, expect, it } from 'vitest';
import { heard, placeOf, trackThrough } from '../encounters/encounter.js';
import { intrusionM } from '../encounters/judge.js';
import { isInside } from '../world/land.js';
import { box, patrolled, pointsOf, START_MS } from './rig.js';

const AHEAD = box(700, -150, 1000, 150);
const OVER_DEPOT = box(-150, -450, 150, -150);

describe.each(['px4', 'ardupilot'] as const)('a closure, with %s', (autopilot) => {
  it('stops a vehicle short of it, names its zones at once, and has them flown when it opens', async () => {
    const { world, at, close, untilDown, finish } = await patrolled({ autopilot });
    await world.until(() => at(1).x > 620);
    const { answer, open } = await close(AHEAD, { name: 'Crane' });
    expect(answer.gaps).toEqual([{ reason: 'closed', zones: [{ firstZone: 5, lastZone: 7 }] }]);
    await untilDown();
    await world.run(120);
    expect(world.patrol).toMatchObject({ status: 'active', zonesCovered: 9 });
    expect(await open()).toEqual([0]);
    expect(await finish()).toMatchObject({ status: 'completed', closures: [], areasInForce: [] });
  });

  it('has a vehicle inside leave by the shortest way', async () => {
    const { world, at, close, untilDown, referee, said } = await patrolled({ autopilot });
    await world.until(() => at(1).x > 800);
    const { lastInsideS } = await close(box(400, -600, 1300, 100));
    await untilDown();
    expect(lastInsideS()[0]).toBeGreaterThan(10);
    expect(lastInsideS()[0]).toBeLessThan(30);
    said('warning', /is in "Closure 1", and leaves it/);
    expect(world.isAtDepot(at(1))).toBe(true);
    expect(referee.violations).toEqual([]);
  });
});

it('stops a vehicle although its new mission is slow to make and to send', async () => {
  const { world, at, close, untilDown } = await patrolled({ faults: { delayMs: 1500 }, replanDelayMs: 4000 });
  await world.until(() => at(1).x > 500);
  const { lastInsideS } = await close(AHEAD);
  await untilDown();
  expect(lastInsideS(), world.log()).toEqual([0]);
  expect(world.isAtDepot(at(1))).toBe(true);
});

it('outlives a restart, and is seen by the replanner', async () => {
  const { world, at, close, untilDown, finish } = await patrolled({
    depots: [{ at: [0, -300], uavs: 2 }],
    options: { everyUavFlies: true },
  });
  await world.until(() => Math.max(at(1).x, at(2).x) > 100);
  const { open } = await close(box(500, -500, 700, 300));
  world.kill();
  await world.boot();
  await world.run(20);
  await world.tell(at(1).x > at(2).x ? 1 : 2, 'withdraw');
  await untilDown();
  expect(world.eventsOf('replanned')).not.toEqual([]);
  expect(world.patrol.gaps).toEqual([{ reason: 'closed', zones: [{ firstZone: 4, lastZone: 5 }] }]);
  expect(await open()).toEqual([0, 0]);
  expect((await finish()).status).toBe('completed');
});

it('shows in the check of a return, and in an alert about the failsafe', async () => {
  const { world, at, close, said } = await patrolled({});
  await world.until(() => at(1).x > 1200);
  const verdict = () => world.supervisor!.checkReturn(world.idOf(1)).verdict;
  expect(verdict()).toBe('unknown');
  const { open } = await close(box(500, -250, 700, -50));
  expect(verdict()).toBe('hazard');
  await world.run(20);
  said('alert', /on a failsafe.*cross a no-fly area/);
  await open();
  expect(verdict()).toBe('unknown');
});

it('keeps the way round within the geofence', async () => {
  const settings = { geofence: true, depotRadiusM: 60, fenceMarginM: 100 };
  const { world, at, close, untilDown } = await patrolled({ settings, depots: [{ at: [0, -900], uavs: 1 }] });
  await world.until(() => at(1).x > 300);
  let northM = 0;
  world.uav(1).onMove(() => (northM = Math.max(northM, at(1).y)));
  const { lastInsideS } = await close(box(700, -400, 800, 250));
  await untilDown();
  expect([lastInsideS(), world.eventsOf('dropout'), world.patrol.zonesCovered]).toEqual([[0], [], 10]);
  expect(northM).toBeLessThan(100);
});

describe('a closure over the depot', () => {
  it('calls off a launch, and keeps the vehicle down until it opens', async () => {
    const { world, close, finish } = await patrolled({});
    await world.until(() => world.member(1).pendingOrder === 'launch');
    const { open } = await close(OVER_DEPOT);
    await world.run(200);
    expect(world.uav(1).truth.takeOffs).toBe(0);
    await open();
    expect((await finish()).status).toBe('completed');
  });

  it('sends a vehicle to another depot', async () => {
    const depots = [
      { at: [0, -300], uavs: 1 },
      { at: [1800, -1500], uavs: 0 },
    ] as const;
    const { world, at, close, finish, said } = await patrolled({
      depots: depots.map(({ at: [x, y], uavs }) => ({ at: [x, y], uavs })),
    });
    await world.until(() => at(1).x > 600);
    const { lastInsideS } = await close(OVER_DEPOT);
    expect(await finish()).toMatchObject({ status: 'completed', members: [{ depot: 'd2' }] });
    expect(lastInsideS()).toEqual([0]);
    said('alert', /cut off from d1 .* land at d2/);
  });

  it('has a vehicle wait outside, through a restart, and fly on when it opens', async () => {
    const { world, at, close, finish } = await patrolled({});
    await world.until(() => at(1).x > 600);
    const { open } = await close(OVER_DEPOT);
    await world.run(60);
    world.kill();
    await world.boot();
    await world.run(100);
    expect(world.uav(1).truth, world.log()).toMatchObject({ airborne: true, mode: 'hold' });
    expect(await open()).toEqual([0]);
    expect((await finish()).status).toBe('completed');
    expect(world.uav(1).truth.takeOffs).toBe(1);
  });

  it('moves a vehicle that waits outside clear of an aircraft, and has it wait again', async () => {
    const sky: SimulatedAircraft[] = [];
    const spec = { settings: { avoidTraffic: true }, vehicle: () => ({ hearsAircraft: sky }) };
    const { world, at, close } = await patrolled(spec);
    await world.until(() => at(1).x > 300);
    const { lastInsideS } = await close(OVER_DEPOT);
    await world.run(20);
    const track = trackThrough(placeOf(world), 120, {});
    sky.push(heard(world, track));
    let deepestM = -Infinity;
    for (let atS = 1; atS <= 300; atS++) {
      await world.run(1);
      deepestM = Math.max(deepestM, intrusionM(placeOf(world), track(atS)));
    }
    expect(deepestM, world.log()).toBeLessThan(0);
    expect([world.uav(1).truth.mode, lastInsideS()], world.log()).toEqual(['hold', [0]]);
  });

  it('lets a vehicle land that is coming down on its pad', async () => {
    const { world, at, close, finish } = await patrolled({
      lines: [
        [
          [0, 0],
          [300, 0],
        ],
      ],
    });
    await world.until(() => world.member(1).activity === 'landing' && at(1).y < -280);
    await close(OVER_DEPOT);
    expect((await finish()).status).toBe('completed');
    expect(world.eventsOf('dropout')).toEqual([]);
  });
});

it('lands a vehicle that stays cut off from home, outside and with its reserve, and says where', async () => {
  const { world, at, close, untilDown, said, referee } = await patrolled({ rangeM: 7000 });
  await world.until(() => at(1).x > 600);
  const walls = [
    box(-200, -500, 200, -450),
    box(-200, -150, 200, -100),
    box(-200, -500, -150, -100),
    box(150, -500, 200, -100),
  ];
  const closures = [];
  for (const wall of walls) closures.push(await close(wall));
  await untilDown();
  await world.run(30);
  referee.outcomes.conclude();
  expect(closures.flatMap(({ lastInsideS }) => lastInsideS())).toEqual([0, 0, 0, 0]);
  expect(walls.some((wall) => isInside(at(1), wall))).toBe(false);
  expect(world.uav(1).truth.rangeLeftM / 7000).toBeGreaterThan(0.12);
  expect([referee.violations, referee.outcomes.tally]).toEqual([[], { excused: [], forcedLandings: 1 }]);
  said('alert', /is cut off from d1/);
  expect(world.eventsOf('forced-landing')).toHaveLength(1);
});

describe('a vehicle that Picket cannot turn', () => {
  it('is named if it is silent, and stopped as soon as it is heard', async () => {
    const { world, at, close, said, untilDown, referee } = await patrolled({});
    await world.until(() => at(1).x > 300);
    referee.noteFault(1, 'link');
    world.network.faultsOf(world.uav(1)).loss = 1;
    await world.run(12);
    const { lastInsideS } = await close(AHEAD);
    said('alert', /has a mission that leads into "Closure 1", and is not heard/);
    await world.until(() => at(1).x > 630);
    world.network.faultsOf(world.uav(1)).loss = 0;
    await untilDown();
    expect(lastInsideS(), world.log()).toEqual([0]);
  });

  it('is named, and gets no order, if a pilot has it', async () => {
    const { world, at, close, said, referee } = await patrolled({});
    await world.until(() => at(1).x > 800);
    world.uav(1).fail('pilot');
    await world.run(5);
    await close(AHEAD);
    await world.run(5);
    said('alert', /is in "Closure 1", and Picket does not steer it/);
    expect(referee.violations).toEqual([]);
  });

  it('is named if the operator holds it inside, and leaves on resume', async () => {
    const { world, at, close, said } = await patrolled({});
    await world.until(() => at(1).x > 800);
    await world.tell(1, 'hold');
    await close(AHEAD);
    await world.run(30);
    said('alert', /is held in "Closure 1"/);
    expect(isInside(at(1), AHEAD)).toBe(true);
    await world.tell(1, 'resume');
    await world.run(30);
    expect(isInside(at(1), AHEAD)).toBe(false);
  });
});

it('refuses a closure that would close nothing, and takes the same one twice as one', async () => {
  const { world, close } = await patrolled({});
  const swapped = pointsOf(AHEAD).map(({ lat, lon }) => ({ lat: lon, lon: lat }));
  await expect(close(AHEAD, { points: swapped })).rejects.toThrow(/swapped/);
  await expect(close([AHEAD[0]!, AHEAD[1]!, AHEAD[0]!])).rejects.toThrow(/three different corners/);
  await expect(close(AHEAD, { floor: { heightM: 120, above: 'ground' } })).rejects.toThrow(/close nothing/);
  await expect(close(AHEAD, { times: [{ untilMs: START_MS }] })).rejects.toThrow(/hours are over/);
  await expect(world.command({ kind: 'open', id: 'a' })).rejects.toThrow(/no closure a/);
  await close(AHEAD, { id: 'a' });
  expect((await close(AHEAD, { id: 'a' })).answer.closures).toHaveLength(1);
  await expect(close(OVER_DEPOT, { id: 'a' })).rejects.toThrow(/belongs to another/);
});
