import { describe, expect, it } from 'vitest';
import { messagesIn } from '../gateway/rig.js';
import { refereed } from '../world/refereed.js';
import { World, type WorldSpec } from '../world/world.js';

const one: WorldSpec = { depots: [{ at: [1500, -400], uavs: 1 }] };
const two: WorldSpec = {
  depots: [{ at: [1500, -400], uavs: 2 }],
  options: { everyUavFlies: true },
  faults: { delayMs: 150 },
};
const setMode = (param2: number, param3 = 0) =>
  ({ name: 'COMMAND_LONG', command: 176, param1: 1, param2, param3 }) as const;

/** Cuts the link while `state.cut` is set. */
function cuttable(world: World) {
  const state = { cut: false };
  world.network.intercept = () => (state.cut ? 'drop' : undefined);
  return state;
}

describe('a launch', () => {
  it.each(['px4', 'ardupilot'] as const)(
    'of %s does not go on when the link comes back after a recall',
    async (autopilot) => {
      let tried = 0;
      for (let cutAtS = 0.5; cutAtS < 6; cutAtS += 0.5) {
        const world = await new World({ ...one, autopilot }).dispatch();
        const link = cuttable(world);
        await world.run(cutAtS);
        link.cut = true;
        await world.run(4);
        if (world.uav(1).truth.armed) continue;
        await world.command({ kind: 'recall' });
        link.cut = false;
        await world.finish();
        expect(world.uav(1).truth.takeOffs).toBe(0);
        tried++;
      }
      expect(tried).toBeGreaterThan(3);
    },
  );

  it('of ArduPilot stops between arming and starting', async () => {
    const world = await new World({ ...one, autopilot: 'ardupilot', faults: { delayMs: 300 } }).dispatch();
    await world.clock.advance(60_000, () => world.supervisor!.vehicles()[0]!.armed);
    await world.command({ kind: 'recall' });
    await world.finish();
    expect(world.uav(1).truth).toMatchObject({ takeOffs: 0, armed: false });
  });

  it('is not repeated over a pilot who took the vehicle while its answer was lost', async () => {
    const world = await new World(one).dispatch();
    let [starts, isFading] = [0, false];
    world.network.intercept = ({ direction, bytes }) => {
      const isStart = messagesIn(bytes).some(
        (message) => message.name === 'COMMAND_LONG' && message.command === 300,
      );
      if (isStart) isFading = ++starts === 1;
      return isFading && direction === 'toStation' ? 'drop' : undefined;
    };
    await world.until(() => isFading);
    await world.run(4);
    world.fromOtherStation(1, setMode(3));
    isFading = false;
    await world.run(10);
    expect([starts, world.uav(1).truth.mode, world.member(1).dropout?.kind]).toEqual([
      1,
      'manual',
      'takeover',
    ]);
  });

  it('does not arm an ArduPilot that another station has put in Loiter', async () => {
    const world = await new World({ ...one, autopilot: 'ardupilot', faults: { delayMs: 100 } }).dispatch();
    await world.until(() => world.supervisor!.vehicles()[0]!.upload);
    world.fromOtherStation(1, setMode(5));
    await world.run(40);
    expect([world.uav(1).truth.takeOffs, world.member(1).dropout?.kind]).toEqual([0, 'takeover']);
  });

  it('that waited an hour for storage waits for the operator as well', async () => {
    const { world } = await refereed({ ...one, storeDelayMs: 2000 });
    world.storeTrouble = 'failing';
    await world.run(3600);
    world.storeTrouble = undefined;
    await world.run(60);
    expect([world.patrol.launchesSuspended, world.uav(1).truth.takeOffs]).toEqual([true, 0]);
  });

  it('is not made again of a vehicle that someone landed unseen', async () => {
    const world = await new World(one).dispatch();
    await world.until(() => world.eventsOf('took-off').length);
    const link = Object.assign(cuttable(world), { cut: true });
    await world.run(15);
    world.fromOtherStation(1, setMode(4, 6));
    await world.until(() => !world.uav(1).truth.armed);
    link.cut = false;
    await world.finish();
    expect([world.uav(1).truth.takeOffs, world.member(1).dropout?.reason]).toEqual([
      1,
      'is back on the ground sooner than its mission allows',
    ]);
  });
});

describe('no vehicle is left hovering', () => {
  it.each(['px4', 'ardupilot'] as const)('by a hold that cuts an upload to %s short', async (autopilot) => {
    const { world, untilPatrolling } = await refereed({ ...two, autopilot, rangeM: 9000 });
    await untilPatrolling(2);
    world.uav(1).fail('crash');
    await world.until(() => world.member(2).pendingOrder === 'divert');
    await world.tell(2, 'hold');
    await world.run(15);
    expect(world.uav(2).truth.mode).toBe('hold');
    await world.until(() => !world.uav(2).truth.airborne, 12_000);
    expect(world.uav(2).truth.wrecked).toBe(false);
  });

  it('by a brief loss of its fix while it is held', async () => {
    const { world, untilPatrolling } = await refereed({ ...two, autopilot: 'ardupilot' });
    await untilPatrolling(2);
    world.uav(1).fail('crash');
    await world.until(() => world.uav(2).truth.mode === 'hold');
    world.uav(2).fail('gps');
    await world.run(4.6);
    world.uav(2).recover('gps');
    await world.finish();
    expect([world.member(2).dropout?.kind, world.uav(2).truth.airborne]).toEqual(['fix', false]);
  });

  it('by a planned stop in the middle of its upload', async () => {
    const { world, untilPatrolling } = await refereed({ ...two, autopilot: 'ardupilot' });
    await untilPatrolling(2);
    world.uav(1).fail('crash');
    await world.until(() => world.uav(2).truth.mode === 'hold');
    expect(await world.clock.settle(world.supervisor!.settle(30_000))).toEqual([]);
    expect(world.uav(2).truth).toMatchObject({ mode: 'mission', whole: true });
  });

  it('by a mission from another station, once the operator has it join', async () => {
    const { world, untilPatrolling } = await refereed(one);
    await untilPatrolling(1);
    world.fromOtherStation(1, { name: 'MISSION_CLEAR_ALL' });
    await world.run(10);
    await world.tell(1, 'join');
    expect(await world.finish()).toMatchObject({ status: 'completed' });
  });
});

describe('a restart', () => {
  it("does not lose the operator's order to land", async () => {
    const { world, untilPatrolling } = await refereed({ ...one, faults: { delayMs: 100 } });
    await untilPatrolling(1);
    await world.tell(1, 'land');
    world.kill();
    await world.run(2);
    await world.boot();
    await world.run(10);
    expect(world.uav(1).truth.mode).toBe('land');
  });

  it.each([
    ['px4', { NAV_DLL_ACT: 2 }],
    ['ardupilot', { FS_GCS_ENABLE: 1 }],
  ] as const)(
    'that sets off the link-loss failsafe of %s lets it land, and then carries on',
    async (autopilot, parameters) => {
      const { world, untilPatrolling } = await refereed({
        ...two,
        autopilot,
        vehicle: () => ({ parameters }),
      });
      await untilPatrolling(1);
      world.kill();
      await world.run(20);
      await world.boot();
      await world.run(10);
      expect(world.vehicles.map(({ truth }) => truth.mode)).toEqual(['return', 'return']);
      expect(await world.finish()).toMatchObject({ status: 'completed' });
    },
  );

  it("keeps a silent vehicle's airspace after its patrol has ended", async () => {
    const { world, untilPatrolling } = await refereed(two);
    await untilPatrolling(1);
    world.uav(1).fail('power');
    await world.finish();
    world.kill();
    await world.boot();
    await world.run(10);
    await world.clock.settle(world.supervisor!.dispatch('next', world.brief, { allowShortFleet: true }));
    const raised = () => world.eventsOf('other-height').filter(({ patrolId }) => patrolId === 'next');
    await world.until(() => raised().length > 0, 900);
    expect(raised()[0]!.text).toMatch(/higher than ordered, since another vehicle may be there/);
  });
});

describe('coverage', () => {
  it('in a radio shadow is given up after three tries', async () => {
    const world = new World({ ...two, vehicle: () => ({ swapBatteryAfterS: 10 }) });
    world.network.intercept = ({ vehicle }) => {
      const { x, y } = world.ground.xy(vehicle.truth.position);
      return Math.hypot(x - 2300, y - 200) < 110 ? 'drop' : undefined;
    };
    await world.dispatch();
    const { status, gaps, zoneCount, zonesCovered } = await world.finish(3600);
    expect([status, gaps.map(({ reason }) => reason)]).toEqual(['incomplete', ['unconfirmed']]);
    expect(zoneCount - zonesCovered).toBeLessThanOrEqual(3);
  });

  it('is not given for a return along the line with the camera off', async () => {
    const spec: WorldSpec = {
      lines: [
        [
          [0, 0],
          [3000, 0],
        ],
      ],
      depots: [{ at: [3050, 0], uavs: 1 }],
      settings: { cameraSpacingM: 20 },
    };
    const { world, untilPatrolling } = await refereed(spec);
    await untilPatrolling(1);
    const { zonesCovered } = world.patrol;
    world.uav(1).fail('failsafe');
    expect((await world.finish()).zonesCovered).toBeLessThanOrEqual(zonesCovered + 1);
  });

  it('that a failing replanner leaves out is reported, and the other vehicle flies on', async () => {
    const { world, untilPatrolling } = await refereed({ ...two, replannerFails: true });
    await untilPatrolling(1);
    world.uav(1).fail('crash');
    expect(await world.finish()).toMatchObject({ status: 'incomplete', gaps: [{ reason: 'fault' }] });
    expect(world.eventsOf('landed', 2)).toHaveLength(1);
  });
});
