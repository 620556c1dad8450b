import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { loadTerrain, readCorridor } from '@picket/formats';
import type { LatLon } from '@picket/geo';
import { answerQuestion } from '@picket/planning';
import { describe, expect, it } from 'vitest';
import { fly } from '../scenarios/outcomes/fly.js';
import { Ground } from '../scenarios/world/ground.js';
import type { WorldSpec } from '../scenarios/world/world.js';

type Site = [lat: number, lon: number, uavs: number];

const dataPath = (path: string) => fileURLToPath(new URL(`../../../shared/data/${path}`, import.meta.url));

const { corridor } = await readCorridor(await readFile(dataPath('lines/mountain-line.geojson')));
const pipeline = corridor.stretches[0]!.points;
const terrain = await loadTerrain(dataPath('terrain'), [
  { lat: 44.2, lon: -71.7 },
  { lat: 44.999, lon: -71.05 },
]);

/** In the White Mountains, with the defaults of `picket fly`. */
function inMountains(line: readonly LatLon[], sites: Site[], rangeM: number): WorldSpec {
  const ground = new Ground(line[0]!);
  const metres = (point: LatLon): [number, number] => [ground.xy(point).x, ground.xy(point).y];
  return {
    origin: ground.origin,
    lines: [line.map(metres)],
    depots: sites.map(([lat, lon, uavs]) => ({ at: metres({ lat, lon }), uavs })),
    terrain,
    rangeM,
    options: { zoneLengthM: undefined },
    settings: { turnaroundS: 60, waitForVehiclesS: 900 },
  };
}

describe.each(['px4', 'ardupilot'] as const)(
  '%s, with Mount Washington between the line and its depot',
  (autopilot) => {
    const line = [44.268, 44.272].map((lat) => ({ lat, lon: -71.315 }));
    const spec = { ...inMountains(line, [[44.27, -71.285, 1]], 40_000), autopilot };

    it('flies over the summit and back between floor and ceiling', async () => {
      expect(await fly(spec)).toMatchObject({ patrol: { status: 'completed' }, excused: [] });
    });

    it.each(['stuck', 'link', 'failsafe'])(
      'comes down whole after the failure "%s" behind it',
      async (kind) => {
        const { world, excused } = await fly(spec, [`1:${kind}@50`]);
        expect(world.uav(1).truth).toMatchObject({ takeOffs: 1, airborne: false, wrecked: false });
        expect(excused.filter((excuse) => !excuse.startsWith('landing site'))).toEqual([]);
      },
    );
  },
);

describe('a real pipeline through the mountains', () => {
  const RANGE_M = 60_000;

  it('names the zones that three depots cannot reach before it arms, and flies the rest as planned', async () => {
    const sites: Site[] = [
      [44.75, -71.62, 3],
      [44.6, -71.45, 2],
      [44.47, -71.18, 3],
    ];
    const { world, patrol, excused } = await fly(inMountains(pipeline, sites, RANGE_M));
    const [{ zones } = {}] = world.cautions('out-of-reach');
    expect(zones).toMatchObject([{ firstZone: 1 }]);
    expect({ patrol, excused }).toMatchObject({
      patrol: { status: 'incomplete', replans: 0, gaps: [{ reason: 'range', zones }] },
      excused: [],
    });
  });

  const places = [
    [44.88, -71.555],
    [44.68, -71.57],
    [44.635, -71.34],
    [44.47, -71.18],
  ] as const;
  const depots = places.map(([lat, lon], i) => ({ id: `d${i + 1}`, lat, lon, uavs: 1 }));
  const fewest = () => {
    const options = { rangeM: RANGE_M, reservePercent: 15 };
    const answer = answerQuestion({ question: 'fewest-uavs' }, { corridor, depots, terrain, options });
    if (answer.question !== 'fewest-uavs') throw new Error(`The answer is to ${answer.question}.`);
    return depots.map(({ id, lat, lon }): Site => [
      lat,
      lon,
      answer.spread.find(({ depot }) => depot === id)!.uavs,
    ]);
  };

  it('is flown whole, between floor and ceiling and with no replan, by the fewest UAVs', async () => {
    const { world, patrol, excused } = await fly({
      ...inMountains(pipeline, fewest(), RANGE_M),
      autopilot: 'mixed',
    });
    expect({ patrol, excused }).toMatchObject({ patrol: { status: 'completed', replans: 0 }, excused: [] });
    expect(patrol!.zonesCovered).toBe(world.zones.count);
    expect(world.vehicles.map(({ truth }) => truth.takeOffs)).toEqual(world.vehicles.map(() => 1));
  });

  it('is flown whole with two spares, through a crash and a stalled vehicle', async () => {
    const sites = fewest().map(([lat, lon, uavs], i): Site => [lat, lon, uavs + Number(i === 0 || i === 3)]);
    const { world, patrol, excused } = await fly(
      { ...inMountains(pipeline, sites, RANGE_M), autopilot: 'mixed' },
      [],
      (own) => {
        const { tours } = own.brief.plan;
        own.uav(tours[0]!.uav).failAt('crash', 0.4);
        own.uav(tours.at(-1)!.uav).failAt('stuck', 0.5);
      },
    );
    expect(patrol).toMatchObject({ status: 'completed', zonesCovered: world.zones.count });
    const { tours } = world.brief.plan;
    const dropouts = world
      .eventsOf('dropout')
      .map(({ vehicleId, dropout }) => `${vehicleId} ${dropout!.kind}`);
    expect(new Set(dropouts)).toEqual(
      new Set([`memory-${tours[0]!.uav} crash`, `memory-${tours.at(-1)!.uav} stalled`]),
    );
    expect(excused.filter((excuse) => !excuse.startsWith('landing site'))).toEqual(['crash: injected crash']);
  });
});
