import { describe, expect, it } from 'vitest';
import { refereed } from './world/refereed.js';

const options = { everyUavFlies: true };

describe.each(['px4', 'ardupilot'] as const)('dropouts on %s', (autopilot) => {
  it('leaves a patrol in which nothing goes wrong alone', async () => {
    const { world, finish } = await refereed({ autopilot, options });
    expect(await finish()).toMatchObject({ status: 'completed', replans: 0, gaps: [] });
    expect(world.events.filter(({ severity }) => severity !== 'info')).toEqual([]);
    expect(world.vehicles.map(({ truth }) => truth.takeOffs)).toEqual([1, 1, 1]);
  });

  it.each([
    ['crash', 'crash'],
    ['power', 'silence'],
    ['link', 'silence'],
    ['gps', 'fix'],
    ['failsafe', 'failsafe'],
    ['pilot', 'takeover'],
    ['stuck', 'stalled'],
    ['drift', 'off-route'],
  ] as const)('tells a %s fault for "%s", and has the others cover its zones', async (fault, kind) => {
    const { world, finish, untilPatrolling, dropouts } = await refereed({ autopilot, options });
    await untilPatrolling(2);
    world.uav(2).fail(fault);
    const patrol = await finish();
    expect(dropouts()).toEqual([kind]);
    expect(world.eventsOf('dropout', 2)[0]!.dropout!.position).toBeDefined();
    expect(patrol).toMatchObject({ status: 'completed', zonesCovered: patrol.zoneCount });
    expect(patrol.replans).toBeGreaterThan(0);
  });

  it.each([
    ['refuse-arm', []],
    ['refuse-upload', ['order-failed']],
  ] as const)('shares out the tour of a vehicle with the fault %s', async (fault, kinds) => {
    const { world, finish, dropouts } = await refereed({ autopilot, options }, (own) =>
      own.uav(1).fail(fault),
    );
    expect(await finish()).toMatchObject({ status: 'completed' });
    expect(dropouts(1)).toEqual(kinds);
    expect([world.eventsOf('took-off', 1), world.uav(1).truth.takeOffs]).toEqual([[], 0]);
  });

  it('flies a vehicle home whose large battery suddenly loses its charge', async () => {
    const spec = { autopilot, options, rangeM: 200_000, vehicle: () => ({ batteryFailsSlowly: false }) };
    const { world, finish, untilPatrolling, dropouts } = await refereed(spec);
    await untilPatrolling(2);
    world.uav(2).fail('battery');
    expect(await finish()).toMatchObject({ status: 'completed', replans: 1 });
    expect([dropouts(), world.eventsOf('landed', 2).length]).toEqual([['battery'], 1]);
  });

  it('sees from the drain that a battery will not last, and has the vehicle home before any failsafe', async () => {
    const spec = { autopilot, options, rangeM: 9000, vehicle: () => ({ swapBatteryAfterS: 20 }) };
    const { world, finish, dropouts } = await refereed(spec, (own) => own.uav(2).fail('battery'));
    await world.until(() => dropouts(2).length > 0);
    expect(dropouts(2)).toEqual(['battery']);
    expect(world.uav(2).truth.rangeLeftM).toBeGreaterThan(9000 / 2);
    expect(await finish()).toMatchObject({ status: 'completed' });
    expect(world.uav(2).truth.wrecked).toBe(false);
    expect(new Set(dropouts())).toEqual(new Set(['battery']));
  });
});

describe('silence', () => {
  it('takes a short gap for no loss, but flies again what was not seen', async () => {
    const { world, finish, untilPatrolling, dropouts } = await refereed({ options });
    await untilPatrolling(1);
    world.uav(1).fail('link');
    await world.run(8);
    world.uav(1).recover('link');
    expect(await finish()).toMatchObject({ status: 'completed' });
    expect(dropouts()).toEqual([]);
    expect(world.eventsOf('zones-missed', 1)).toHaveLength(1);
  });

  it('is not what an overloaded server makes of the frames that it sheds or loses', async () => {
    const { world, finish, untilPatrolling, dropouts } = await refereed(
      { options, autopilot: 'mixed' },
      (own) => (own.isOverloaded = true),
    );
    await untilPatrolling(1);
    expect(world.eventsOf('zones-missed')).toEqual([]);
    world.network.intercept = ({ direction }) => (direction === 'toStation' ? 'drop' : undefined);
    await world.run(20);
    world.network.intercept = undefined;
    expect(await finish()).toMatchObject({ status: 'completed' });
    expect(dropouts()).toEqual([]);
    expect(world.supervisor!.load().shedFrames).toBeGreaterThan(
      world.supervisor!.linkStatus()[0]!.frames / 3,
    );
  });

  it('flies the zones of a silent vehicle above it, and takes it back when it is heard again', async () => {
    const { world, finish, untilPatrolling } = await refereed({ options });
    await untilPatrolling(1);
    world.uav(1).fail('link');
    await world.run(25);
    const overZonesM = world
      .supervisor!.routes(world.patrolId)
      .flatMap(({ vehicleId, points }) =>
        vehicleId === world.idOf(1)
          ? []
          : points.filter(({ overZones }) => overZones).map(({ altitudeAmslM }) => altitudeAmslM),
      );
    expect(Math.max(...overZonesM)).toBeGreaterThanOrEqual(460);
    expect(world.member(1).reservedUntilMs).toBeGreaterThan(
      world.clock.nowMs() + world.uav(1).truth.rangeLeftM * 100,
    );
    world.uav(1).recover('link');
    const patrol = await finish();
    expect(patrol.status).toBe('completed');
    expect(world.eventsOf('joined', 1)).toHaveLength(1);
    expect(patrol.members[0]).toMatchObject({ dropout: undefined, reservedUntilMs: undefined });
  });

  it('waits with the zones of a silent vehicle when there is no layer to fly them from', async () => {
    const depots = [-400, 3400].map((east) => ({ at: [east, -400] as [number, number], uavs: 1 }));
    const spec = {
      depots,
      rangeM: 12_000,
      settings: { ceilingM: 50, waitForVehiclesS: 3000 },
      vehicle: () => ({ swapBatteryAfterS: 20 }),
    };
    const { world, finish, untilPatrolling } = await refereed(spec);
    await untilPatrolling(1);
    world.uav(1).fail('power');
    await world.run(15);
    const { reservedUntilMs } = world.member(1);
    expect(world.patrol.gaps).toMatchObject([{ reason: 'airspace' }]);
    expect(await finish()).toMatchObject({ status: 'completed' });
    expect(world.eventsOf('took-off', 2).at(-1)!.atMs).toBeGreaterThan(reservedUntilMs!);
  });

  it("keeps a silent vehicle's airspace from the next patrol too", async () => {
    const { world, finish, untilPatrolling } = await refereed({ options });
    await untilPatrolling(1);
    world.uav(1).fail('power');
    await finish();
    await world.run(5);
    await world.clock.settle(world.supervisor!.dispatch('next', world.brief, { allowShortFleet: true }));
    await world.run(60);
    const overZonesM = world
      .supervisor!.routes('next')
      .flatMap(({ points }) => points.filter(({ overZones }) => overZones));
    expect(overZonesM.some(({ altitudeAmslM }) => altitudeAmslM >= 460)).toBe(true);
  });
});

describe('when the fleet falls short', () => {
  it('names the zones at once when the last vehicle is lost, and ends incomplete', async () => {
    const { world, finish, untilPatrolling } = await refereed({ depots: [{ at: [0, -200], uavs: 1 }] });
    await untilPatrolling(1);
    world.uav(1).fail('crash');
    await world.run(3);
    const { zonesCovered, zoneCount } = world.patrol;
    const gap = { reason: 'no-vehicle', zones: [{ firstZone: zonesCovered + 1, lastZone: zoneCount }] };
    expect(world.eventsOf('uncoverable')).toMatchObject([{ severity: 'alert', zones: gap.zones }]);
    expect(await finish()).toMatchObject({ status: 'incomplete', gaps: [gap] });
  });

  it('covers what the range allows, names the rest, and flies that on the word of a fresh battery', async () => {
    const spec = {
      rangeM: 6500,
      depots: [{ at: [1500, -400] as [number, number], uavs: 2 }],
      settings: { relaunch: 'operator' as const, waitForVehiclesS: 600 },
    };
    const { world, finish, untilPatrolling } = await refereed(spec);
    await untilPatrolling(1);
    world.uav(1).fail('crash');
    await world.until(() => world.eventsOf('landed', 2).length > 0);
    await world.run(200);
    expect(world.patrol).toMatchObject({ status: 'active', gaps: [{ reason: 'range' }] });
    world.uav(2).swapBattery();
    await world.run(100);
    expect(world.uav(2).truth.takeOffs).toBe(1);
    await world.tell(2, 'battery-swapped');
    expect(await finish()).toMatchObject({ status: 'completed' });
    expect(world.uav(2).truth.takeOffs).toBe(2);
  });

  it('covers for a whole depot, with a second loss in the middle of the uploads', async () => {
    const depots = [0, 3000].map((east) => ({ at: [east, -300] as [number, number], uavs: east ? 3 : 2 }));
    const { world, finish, untilPatrolling, dropouts } = await refereed({
      depots,
      options,
      autopilot: 'mixed',
    });
    await untilPatrolling(1);
    for (const uav of [1, 2]) world.uav(uav).fail('power');
    await world.until(() => world.patrol.members.some(({ pendingOrder }) => pendingOrder === 'divert'));
    world.uav(world.patrol.members.find(({ pendingOrder }) => pendingOrder === 'divert')!.uav!).fail('link');
    expect(await finish()).toMatchObject({ status: 'completed' });
    expect(dropouts()).toEqual(['silence', 'silence', 'silence']);
  });

  it('arms a new vehicle only on the word of the operator', async () => {
    const { world, referee, finish, untilPatrolling } = await refereed({
      depots: [{ at: [0, -200], uavs: 1 }],
      settings: { waitForVehiclesS: 600 },
    });
    await untilPatrolling(1);
    world.uav(1).fail('crash');
    referee.watch(world.addVehicle(0));
    await world.run(120);
    expect(world.uav(2).truth.takeOffs).toBe(0);
    await world.tell(2, 'join');
    expect(await finish()).toMatchObject({ status: 'completed' });
  });
});

describe('resuming', () => {
  it('keeps progress over a battery swap and a reboot, and sets speed and camera again', async () => {
    const spec = {
      rangeM: 6500,
      depots: [{ at: [1500, -400] as [number, number], uavs: 1 }],
      settings: { cameraSpacingM: 20, waitForVehiclesS: 600 },
      options: { speedMps: 8 },
      vehicle: () => ({ cruiseSpeedMps: 5 }),
    };
    const { world, finish } = await refereed(spec);
    const flownTimes = new Map<number, number>();
    world.onStored.push(({ coverage }) =>
      coverage.forEach(({ zone }) => flownTimes.set(zone, (flownTimes.get(zone) ?? 0) + 1)),
    );
    await world.until(() => world.eventsOf('landed').length > 0);
    const { zonesCovered, zoneCount } = world.patrol;
    world.uav(1).swapBattery();
    world.uav(1).reboot();
    await world.until(() => world.member(1).activity === 'transit');
    expect(world.member(1).runs.reduce((count, run) => count + run.lastZone - run.firstZone + 1, 0)).toBe(
      zoneCount - zonesCovered,
    );
    await world.run(40);
    expect(world.uav(1).truth.cameraRunning).toBe(world.member(1).activity === 'patrolling');
    await world.until(() => world.member(1).activity === 'patrolling');
    await world.run(12);
    expect(world.uav(1).truth.cameraRunning).toBe(true);
    expect(world.supervisor!.vehicles()[0]!.position!.groundSpeedMps).toBeCloseTo(8, 0);
    await world.until(() => world.member(1).activity === 'landing');
    expect(world.uav(1).truth.cameraRunning).toBe(false);
    expect(await finish()).toMatchObject({ status: 'completed' });
    expect(Math.max(...flownTimes.values())).toBe(1);
  });

  it('knows where to go on from when a vehicle flies home without leaving its mission mode', async () => {
    const { world, untilPatrolling } = await refereed({ options });
    await untilPatrolling(1);
    const { firstZone, lastZone } = world.member(1).runs[0]!;
    world.fromOtherStation(1, { name: 'MISSION_SET_CURRENT', seq: world.uav(1).truth.items.length - 2 });
    await world.until(() => world.patrol.replans > 0, 30);
    const handedBack = world.events.find(({ kind }) => kind === 'zones-missed' || kind === 'dropout')!;
    expect(handedBack.zones).toEqual([{ firstZone: expect.toBeOneOf([firstZone, firstZone + 1]), lastZone }]);
    expect(await world.finish()).toMatchObject({ status: 'completed' });
  });
});
