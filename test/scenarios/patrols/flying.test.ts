import { readAreas } from '@picket/formats';
import { distanceM } from '@picket/geo';
import { describe, expect, it } from 'vitest';
import { apart, offSegment } from '../world/ground.js';
import { refereed } from '../world/refereed.js';

const zigzag = [Array.from({ length: 60 }, (_, i): [number, number] => [i * 50, (i % 2) * 40])];

describe('missions', () => {
  it('keep within the stated tolerance of the line', async () => {
    const wavy = [
      Array.from({ length: 400 }, (_, i): [number, number] => [
        i * 5,
        60 * Math.sin(i / 25) + 2 * Math.sin(i),
      ]),
    ];
    const { world, finish } = await refereed({ lines: wavy, depots: [{ at: [0, -200], uavs: 1 }] });
    await world.until(() => world.member(1).routeId);
    const way = world
      .supervisor!.routes(world.patrolId)[0]!
      .points.map((point) => ({ ...point, ...world.ground.xy(point) }));
    const offM = wavy[0]!.map(([x, y]) =>
      Math.min(...way.map((to, i) => (to.overZones ? offSegment({ x, y }, way[i - 1]!, to) : Infinity))),
    );
    expect(Math.max(...offM)).toBeLessThan(5.05);
    expect(way.length).toBeLessThan(40);
    expect(await finish()).toMatchObject({ status: 'completed' });
  });

  it.each([
    ['px4', { settings: { maxMissionItems: 24, cameraSpacingM: 30 } }],
    ['ardupilot', { settings: { maxMissionItems: 24 } }],
    ['px4', { vehicle: () => ({ maxMissionItems: 24 }) }],
  ] as const)('are flown in parts on %s when the board is small, in one flight', async (autopilot, small) => {
    const { world, finish } = await refereed({
      autopilot,
      lines: zigzag,
      depots: [{ at: [0, -200], uavs: 1 }],
      ...small,
    });
    expect(await finish()).toMatchObject({ status: 'completed', replans: 0 });
    expect(world.eventsOf('mission-confirmed').length).toBeGreaterThan(3);
    expect(world.uav(1).truth.takeOffs).toBe(1);
  });

  it('fly the same height above sea level from depots at different heights', async () => {
    const depots = [400, 430].map((elevationAmslM, i) => ({
      at: [i * 3000, -200] as [number, number],
      uavs: 1,
      elevationAmslM,
    }));
    const { world, finish } = await refereed({ depots, autopilot: 'mixed' });
    await world.until(() => world.patrol.members.every(({ activity }) => activity === 'patrolling'));
    await world.run(10);
    expect(world.vehicles.map(({ truth }) => Math.round(truth.altitudeAmslM))).toEqual([480, 480]);
    expect(await finish()).toMatchObject({ status: 'completed' });
  });

  it('go round a no-fly area, in replans too, and leave the zones inside it', async () => {
    const corners: [number, number][] = [
      [1300, -300],
      [1700, -300],
      [1700, 100],
      [1300, 100],
    ];
    const { ground } = (await refereed()).world;
    const noFlyAreas = [{ points: corners.map((corner) => ground.at(...corner)) }];
    const { world, finish, untilPatrolling } = await refereed({
      depots: [{ at: [1500, -700], uavs: 2 }],
      options: { noFlyAreas },
      settings: { geofence: true },
    });
    let intrusions = 0;
    for (const vehicle of world.vehicles) {
      vehicle.onMove((_, to) => {
        const { x, y } = ground.xy(to);
        intrusions += Number(x > 1300 && x < 1700 && y > -300 && y < 100);
      });
    }
    await untilPatrolling(1);
    world.uav(1).fail('crash');
    expect(await finish()).toMatchObject({ status: 'incomplete', replans: 1, gaps: [{ reason: 'no-fly' }] });
    expect(intrusions).toBe(0);
  });

  it('keep out of a circle that a file gives as a centre and a radius', async () => {
    const centre = (await refereed()).world.ground.at(1500, -100);
    const circle = { type: 'Point', coordinates: [centre.lon, centre.lat], extent: { radius: 300 } };
    const { noFlyAreas } = await readAreas(Buffer.from(JSON.stringify(circle)));
    // The circle lies on the line, and between the depot and the line's far end.
    const { world, finish, untilPatrolling } = await refereed({
      depots: [{ at: [900, -200], uavs: 2 }],
      options: { noFlyAreas },
    });
    let closestM = Infinity;
    for (const vehicle of world.vehicles)
      vehicle.onMove((_, to) => (closestM = Math.min(closestM, distanceM(centre, to))));
    await untilPatrolling(1);
    world.uav(1).fail('crash');
    expect(await finish()).toMatchObject({ status: 'incomplete', replans: 1, gaps: [{ reason: 'no-fly' }] });
    expect(closestM).toBeGreaterThan(300);
    expect(closestM).toBeLessThan(320);
  });
});

describe('separation', () => {
  it('keeps six vehicles of one depot apart from take-off to landing, under the ceiling', async () => {
    const { world, finish } = await refereed({
      autopilot: 'mixed',
      depots: [{ at: [1500, -600], uavs: 6 }],
      options: { everyUavFlies: true },
    });
    const closestM = { overPads: Infinity, elsewhere: Infinity };
    let highestM = 0;
    await world.until(() => {
      const aloft = world.vehicles
        .map(({ truth }) => truth)
        .filter(({ altitudeAmslM }) => altitudeAmslM > 403);
      for (const [i, a] of aloft.entries()) {
        highestM = Math.max(highestM, a.altitudeAmslM - 400);
        for (const b of aloft
          .slice(0, i)
          .filter(({ altitudeAmslM }) => Math.abs(altitudeAmslM - a.altitudeAmslM) < 5)) {
          const [here, there] = [world.ground.xy(a.position), world.ground.xy(b.position)];
          const where = world.isAtDepot(here, 60) && world.isAtDepot(there, 60) ? 'overPads' : 'elsewhere';
          closestM[where] = Math.min(closestM[where], apart(here, there));
        }
      }
      return world.patrol.endedAtMs;
    });
    expect(await finish()).toMatchObject({ status: 'completed' });
    expect(closestM.elsewhere).toBeGreaterThan(30);
    expect(closestM.overPads).toBeGreaterThan(16);
    expect(highestM).toBeLessThanOrEqual(120);
  });

  it('raises an alert when two vehicles close in', async () => {
    const depots = [0, 3000].map((east) => ({ at: [east, 0] as [number, number], uavs: 1 }));
    const { world } = await refereed({
      lines: [
        [
          [0, 0],
          [3000, 0],
        ],
      ],
      depots,
      settings: { ceilingM: 50, stallS: 3000, giveWay: false },
    });
    await world.until(() => world.member(2).activity === 'patrolling' || world.member(2).routeId);
    await world.until(() => apart(world.ground.xy(world.uav(2).truth.position), { x: 1500, y: 0 }) < 20);
    world.uav(2).fail('stuck');
    await world.until(() => world.eventsOf('proximity').length > 0, 300);
    expect(world.eventsOf('proximity')[0]).toMatchObject({
      severity: 'alert',
      text: expect.stringMatching(/memory-1 and memory-2 are closing in/),
    });
  });
});

describe('rounds', () => {
  const crew = { vehicle: () => ({ swapBatteryAfterS: 20 }), options: { heightM: 20 } };

  it('start on schedule, as many as were ordered', async () => {
    const { world, finish } = await refereed({ ...crew, settings: { repeat: { everyS: 900, rounds: 3 } } });
    expect(await finish()).toMatchObject({ status: 'completed', round: 3 });
    const startsMs = world.eventsOf('round-started').map(({ atMs }) => atMs);
    expect(startsMs.slice(1).map((atMs, i) => Math.round((atMs - startsMs[i]!) / 1000))).toEqual([900, 900]);
  });

  it('say so when the revisit interval cannot be held', async () => {
    const { world } = await refereed({
      ...crew,
      depots: [{ at: [0, -200], uavs: 1 }],
      settings: { repeat: { revisitS: 200 } },
    });
    await world.run(205);
    expect(world.eventsOf('overdue')).toMatchObject([
      { severity: 'alert', zones: [{ lastZone: world.zones.count }] },
    ]);
  });
});
