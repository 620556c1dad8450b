import { describe, expect, it } from 'vitest';
import { Ground } from '../world/ground.js';
import type { WorldSpec } from '../world/world.js';
import { fly, lineOf, ORIGIN, over } from './fly.js';

describe.each(['px4', 'ardupilot'] as const)(
  '%s, with a ridge between the line and its depot',
  (autopilot) => {
    const ridge = over(({ x }) => 600 + Math.max(0, 180 - 0.45 * Math.abs(x - 550)), {
      autopilot,
      lines: [lineOf(1100, -200, 1100, 200)],
      depots: [{ at: [0, 0], uavs: 1 }],
      rangeM: 15_000,
    });

    it.each(['stuck', 'link', 'failsafe'])(
      'comes down whole after the failure "%s" behind it',
      async (kind) => {
        const { world, excused } = await fly(ridge, [`1:${kind}@50`]);
        expect(world.uav(1).truth).toMatchObject({ takeOffs: 1, airborne: false, wrecked: false });
        expect(excused.filter((excuse) => !excuse.startsWith('landing site'))).toEqual([]);
      },
    );
  },
);

describe('with a no-fly area between the line and the depot', () => {
  const ground = new Ground(ORIGIN);
  const box = lineOf(-600, 300, 600, 300, 600, 700, -600, 700).map((corner) => ground.at(...corner));
  const barred: WorldSpec = {
    lines: [lineOf(-1500, 1000, 1500, 1000)],
    depots: [{ at: [0, 0], uavs: 4 }],
    options: { everyUavFlies: true, noFlyAreas: [{ points: box }], zoneLengthM: 50 },
  };

  it('reroutes the others on their detours when one crashes, and none enters the area', async () => {
    const { world, patrol, excused } = await fly(barred, ['1:crash@40']);
    expect(patrol).toMatchObject({ status: 'completed' });
    expect(world.eventsOf('dropout').map(({ vehicleId }) => vehicleId)).toEqual(['memory-1']);
    expect(excused).toEqual(['crash: injected crash']);
  });

  it.each(['stuck', 'link'])('keeps one out of the area after the failure "%s" behind it', async (kind) => {
    const { world, excused } = await fly({ ...barred, autopilot: 'mixed' }, [`2:${kind}@50`, `3:${kind}@50`]);
    expect(world.vehicles.map(({ truth }) => truth.wrecked)).toEqual([false, false, false, false]);
    expect(excused.filter((excuse) => !excuse.startsWith('landing site'))).toEqual([]);
  });
});

it('lands a UAV that cannot get home against the wind, off the line, and says where', async () => {
  const { world, forcedLandings, excused } = await fly(
    {
      lines: [lineOf(100, 0, 2000, 0)],
      depots: [{ at: [0, 0], uavs: 3 }],
      rangeM: 11_500,
      options: { speedMps: 12, wind: { speedMps: 9, fromDeg: 270 }, zoneLengthM: 100, everyUavFlies: true },
    },
    ['3:battery@40'],
  );
  expect(world.uav(3).truth).toMatchObject({ airborne: false, wrecked: false });
  expect({ forcedLandings, excused }).toEqual({ forcedLandings: 1, excused: [] });
});
