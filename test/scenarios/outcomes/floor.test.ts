import { messageId } from '@picket/mavlink';
import { describe, expect, it } from 'vitest';
import type { WorldSpec } from '../world/world.js';
import { fly, lineOf, over, placeOf, stallTransfers, tellLater, when } from './fly.js';

const EASTWARDS: WorldSpec = {
  lines: [lineOf(100, 0, 900, 0)],
  depots: [{ at: [0, 0], uavs: 1 }],
  options: { speedMps: 15, heightM: 30, zoneLengthM: 100 },
};

it.each(['px4', 'ardupilot'] as const)(
  '%s climbs before it goes on from a hold up a slope',
  async (autopilot) => {
    const slope = over(({ x }) => 900 + 0.17 * x, {
      ...EASTWARDS,
      options: { ...EASTWARDS.options, heightToleranceM: 5 },
      autopilot,
      vehicle: () => ({ positionErrorM: 2 }),
    });
    let heldAtM = Infinity;
    const { patrol } = await fly(slope, [], (world) =>
      when(
        world,
        () => placeOf(world).x > 400,
        () => {
          tellLater(world, 0, 1, 'hold');
          world.clock.after(49_000, () => (heldAtM = world.uav(1).truth.heightAboveGroundM));
          tellLater(world, 50, 1, 'resume');
        },
      ),
    );
    expect(heldAtM).toBeLessThan(27);
    expect(patrol).toMatchObject({ status: 'completed' });
  },
);

it('does not resume PX4 on a slope, where it would first climb through the ceiling', async () => {
  const slope = over(({ x }) => 900 + 0.03 * x, {
    ...EASTWARDS,
    lines: [lineOf(100, 0, 500, 0)],
    options: { ...EASTWARDS.options, heightM: 113, heightToleranceM: 3 },
  });
  let highestM = 0;
  await fly(slope, [], (world) => {
    world.uav(1).onMove(() => (highestM = Math.max(highestM, world.uav(1).truth.heightAboveGroundM)));
    when(
      world,
      () => placeOf(world).x > 110,
      () => {
        tellLater(world, 0, 1, 'hold');
        tellLater(world, 15, 1, 'resume');
      },
    );
  });
  expect(highestM).toBeLessThan(120);
});

it('stops a vehicle that flies past the start of its new mission while that is being sent', async () => {
  const lines = [lineOf(100, 0, 500, 0, 1200, 0)];
  let lowestM = Infinity;
  await fly({ ...EASTWARDS, lines, depots: [{ at: [1300, 100], uavs: 1 }] }, [], (world) => {
    const isOnLine = () => world.member(1).activity === 'patrolling' && placeOf(world).x > 400;
    when(world, isOnLine, () => {
      stallTransfers(world, 6);
      tellLater(world, 0, 1, 'withdraw');
      world.uav(1).onMove((_, to) => {
        if (world.ground.xy(to).x < 1200) lowestM = Math.min(lowestM, to.altitudeAmslM - 400);
      });
    });
  });
  expect(lowestM).toBeGreaterThan(29);
});

function garblePositions(frames: Buffer) {
  for (let at = 0; at < frames.length; at += frames[at + 1]! + 12)
    if (frames[at + 7] === messageId('GLOBAL_POSITION_INT')) frames[at + 10]! ^= 1;
}

describe('an altitude that a battery swap changes by 45 m', () => {
  const twice: WorldSpec = { ...EASTWARDS, settings: { repeat: { rounds: 2, everyS: 1 } } };

  it('is waited for, while the last position is from before it', async () => {
    const vehicle = () => ({ swapBatteryAfterS: 5, altitudeErrorAfterSwapM: 45 });
    const { world } = await fly({ ...twice, vehicle }, [], (world) => {
      const { network } = world;
      const { intercept } = network;
      network.intercept = (datagram) => {
        const sinceMs = world.clock.nowMs() - (world.eventsOf('landed')[0]?.atMs ?? -Infinity);
        if (sinceMs < 45_000) garblePositions(datagram.bytes);
        return intercept?.(datagram);
      };
    });
    expect(world.log()).toContain('reading 45 m too high');
  });

  it('starts a launch over that was being sent', async () => {
    const { world, patrol } = await fly(twice, [], (world) => {
      const uav = world.uav(1);
      const isSending = () =>
        uav.truth.takeOffs === 1 && world.member(1).activity === 'launching' && !uav.truth.armed;
      when(world, isSending, () => {
        stallTransfers(world, 3);
        uav.swapBattery(45);
      });
    });
    expect(world.log()).toContain('reading 45 m too high');
    expect(patrol).toMatchObject({ status: 'completed', round: 2 });
  });
});
