import { ConflictError } from '@picket/contracts';
import { describe, expect, it } from 'vitest';
import { refereed } from '../world/refereed.js';
import { World } from '../world/world.js';

const spec = { autopilot: 'mixed', options: { everyUavFlies: true } } as const;

describe('the operator', () => {
  it('holds and resumes the whole patrol, and nothing takes off meanwhile', async () => {
    const { world, finish } = await refereed(spec);
    await world.until(() => world.eventsOf('took-off').length === 2);
    await world.command({ kind: 'hold' });
    await world.run(90);
    expect(world.vehicles.filter(({ truth }) => truth.airborne).map(({ truth }) => truth.mode)).toEqual([
      'hold',
      'hold',
    ]);
    await world.command({ kind: 'resume' });
    expect(await finish()).toMatchObject({ status: 'completed', replans: 0 });
  });

  it('calls off a launch that is still uploading', async () => {
    const { world, finish } = await refereed({ ...spec, faults: { delayMs: 400 } });
    await world.until(() => world.supervisor!.vehicles().some(({ upload }) => upload));
    await world.command({ kind: 'recall' });
    expect(await finish()).toMatchObject({
      status: 'recalled',
      zonesCovered: 0,
      gaps: [{ reason: 'recalled' }],
    });
    expect(world.vehicles.map(({ truth }) => truth.takeOffs)).toEqual([0, 0, 0]);
  });

  it('recalls vehicles in the air, also one that a pilot has, who can take it again', async () => {
    const { world, finish, untilPatrolling } = await refereed(spec);
    await untilPatrolling(1);
    world.uav(2).fail('pilot');
    await world.run(3);
    await world.command({ kind: 'recall' });
    await world.run(3);
    expect(world.uav(2).truth.mode).toBe('return');
    world.uav(2).fail('pilot');
    await world.run(10);
    expect(world.uav(2).truth.mode).toBe('manual');
    const patrol = await finish();
    expect(patrol.status).toBe('recalled');
    expect(patrol.zonesCovered).toBeLessThan(patrol.zoneCount);
    await expect(world.command({ kind: 'resume' })).rejects.toThrow(ConflictError);
  });

  it('cannot hold a vehicle until its battery is empty', async () => {
    const { world, finish, untilPatrolling, dropouts } = await refereed({
      rangeM: 8000,
      depots: [{ at: [1500, -400], uavs: 1 }],
    });
    await untilPatrolling(1);
    await world.tell(1, 'hold');
    await world.until(() => world.eventsOf('landed').length > 0);
    expect(dropouts().at(-1)).toBe('battery');
    expect(world.uav(1).truth.rangeLeftM).toBeGreaterThan(8000 * 0.1);
    expect(await finish()).toMatchObject({ status: 'incomplete' });
  });

  it.each(['withdraw', 'return', 'land'] as const)(
    'takes a vehicle out with "%s", and it stays out',
    async (command) => {
      const { world, untilPatrolling, dropouts } = await refereed(spec);
      await untilPatrolling(1);
      await world.tell(1, command);
      expect(await world.finish()).toMatchObject({ status: 'completed' });
      expect(dropouts()).toEqual(['withdrawn']);
      expect(world.uav(1).truth).toMatchObject({ takeOffs: 1, airborne: false, wrecked: false });
    },
  );

  it('takes a vehicle back from another station, which Picket by itself never does', async () => {
    const { world, untilPatrolling, dropouts } = await refereed(spec);
    await untilPatrolling(1);
    world.fromOtherStation(1, { name: 'COMMAND_LONG', command: 176, param1: 1, param2: 4, param3: 3 });
    await world.run(40);
    expect([dropouts(), world.uav(1).truth.mode]).toEqual([['takeover'], 'hold']);
    await world.tell(1, 'join');
    expect(await world.finish()).toMatchObject({ status: 'completed' });
    expect(world.eventsOf('landed', 1)).toHaveLength(1);
  });

  it('is asked first under the policy "propose", and cannot approve what no longer stands', async () => {
    const { world, finish, untilPatrolling } = await refereed({
      ...spec,
      settings: { replanPolicy: 'propose' },
    });
    await untilPatrolling(1);
    world.uav(1).fail('crash');
    await world.run(20);
    const first = world.patrol.proposal!;
    expect(world.eventsOf('mission-confirmed')).toHaveLength(3);
    world.uav(2).fail('crash');
    await world.run(5);
    await expect(world.command({ kind: 'approve', revision: first.number })).rejects.toThrow(
      /has taken its place/,
    );
    await world.command({ kind: 'approve', revision: world.patrol.proposal!.number });
    expect(await finish()).toMatchObject({ status: 'completed', replans: 1 });
  });

  it('declines a proposal, and the zones are named as left', async () => {
    const { world, untilPatrolling } = await refereed({ ...spec, settings: { replanPolicy: 'propose' } });
    await untilPatrolling(1);
    world.uav(1).fail('crash');
    await world.run(5);
    await world.command({ kind: 'decline', revision: world.patrol.proposal!.number });
    expect(world.patrol).toMatchObject({ proposal: undefined, gaps: [{ reason: 'declined' }] });
  });
});

describe('preflight', () => {
  it('says what is wrong with each vehicle, and refuses a dispatch that lacks vehicles', async () => {
    const away = (uav: number) => (uav === 3 ? { home: { lat: 47.42, lon: 8.5, altitudeAmslM: 400 } } : {});
    const world = new World({
      ...spec,
      vehicle: (uav) => ({ batteryPercent: [12, 20, 100][uav - 1], ...away(uav) }),
    });
    await world.boot();
    await world.run(10);
    const { ready, problems, vehicles } = await world.clock.settle(world.supervisor!.preflight(world.brief));
    const said = vehicles.map(({ checks }) =>
      checks
        .filter(({ verdict }) => verdict !== 'pass')
        .map(({ verdict, text }) => `${verdict}: ${text}`)
        .join('\n'),
    );
    expect([ready, problems]).toEqual([false, ['Depot d1 needs 3 for its tours, and has 1 fit to fly.']]);
    expect(said[0]).toMatch(
      /fail: 12 % is no more than the reserve[^]*warning: NAV_DLL_ACT is 0: it flies on/,
    );
    expect(said[1]).toMatch(/FS_GCS_ENABLE is 0[^]*will fly only part/);
    expect(said[2]).toMatch(/fail: \d+ m from depot d1; the limit is 500 m/);
    await expect(world.supervisor!.dispatch('p', world.brief)).rejects.toThrow(/Not ready.*memory-1: 12 %/);
    await world.run(30);
    expect(world.vehicles.map(({ truth }) => truth.armed)).toEqual([false, false, false]);
  });

  it('does not admit a vehicle that the operator left out, until it is told to', async () => {
    const world = new World({ ...spec, settings: { admitNewVehicles: true } });
    await world.boot();
    await world.run(10);
    const chosen = { vehicleIds: ['memory-1', 'memory-3'], allowShortFleet: true };
    await world.clock.settle(world.supervisor!.dispatch(world.patrolId, world.brief, chosen));
    world.addVehicle(0);
    await world.run(30);
    expect(world.patrol.members.map(({ vehicleId }) => vehicleId)).toEqual([
      'memory-1',
      'memory-3',
      'memory-4',
    ]);
    await world.tell(2, 'join');
    expect(world.patrol.members).toHaveLength(4);
  });

  it('gives no vehicle to two patrols', async () => {
    const { world } = await refereed(spec);
    await expect(world.supervisor!.dispatch('second', world.brief)).rejects.toThrow(
      /part of patrol patrol-1/,
    );
  });
});
