import { readdirSync, readFileSync } from 'node:fs';
import {
  checkDepots,
  type CorridorOptions,
  decodeText,
  readCorridor,
  readDepots,
  writePlanFile,
  writeWaypointsFile,
} from '@picket/formats';
import { corridorLengthM } from '@picket/geo';
import { describe, expect, it } from 'vitest';
import {
  parseWaypointsFile,
  simpleItemOf,
  toMissionItem,
} from '../../libs/formats/src/read/mission-files.js';

const DATA = new URL('../../../shared/data/', import.meta.url);
const bytesOf = (path: string) => readFileSync(new URL(path, DATA));
const read = (name: string, options?: CorridorOptions) => readCorridor(bytesOf(`lines/${name}`), options);
const linesOf = async (name: string) => (await read(name).catch((error) => error)).lines;

describe('public corridor files', () => {
  it.each<[string, CorridorOptions, number]>([
    ['P0240.geojson', {}, 109_098.8],
    ['P7259.geojson', {}, 184_782.7],
    ['P0135.geojson', { allLines: true }, 1_297_152.6],
    ['P0242.geojson', { line: 'line 1' }, 357_000],
    ['P0242.geojson', { line: 'line 2' }, 67_312],
    ['P0242.geojson', { allLines: true }, 424_312],
    ['pylons.kml', { allLines: true }, 3320.8],
    ['Ouistreham_Caen.gpx', {}, 16_132.6],
    ['shapes.txt', { line: 'cal_sf_gil' }, 123_606.4],
    ['shapefile.zip', { allLines: true }, 109_981.4],
    ['ne_110m_rivers_lake_centerlines.json', { line: 'Danube' }, 2_265_182],
  ])('%s with %j is %d m long', async (name, options, lengthM) => {
    const { corridor } = await read(name, options);
    expect(Math.abs(corridorLengthM(corridor) / lengthM - 1)).toBeLessThan(0.001);
    if (!options.allLines) expect(corridor.stretches).toHaveLength(1);
  });

  it('keeps every vertex', async () => {
    expect((await read('P0240.geojson')).corridor.stretches[0]!.points).toHaveLength(2057);
  });

  it.each([
    ['P0135.geojson', 4],
    ['P0242.geojson', 2],
    ['pylons.kml', 3],
    ['cta.kml', 8],
    ['shapes.txt', 8],
    ['ne_110m_rivers_lake_centerlines.json', 13],
  ])('%s asks which of %d lines', async (name, count) => {
    expect(await linesOf(name)).toHaveLength(count);
  });

  it('gives each line that it lists', async () => {
    for (const file of ['cta.kml', 'shapefile.zip']) {
      for (const { name, lengthM } of (await linesOf(file)).slice(0, 10)) {
        expect(corridorLengthM((await read(file, { line: name })).corridor)).toBeCloseTo(lengthM, 0);
      }
    }
  });

  it('says that trails.kmz is only a link', async () => {
    await expect(read('trails.kmz')).rejects.toThrow(/network link.*not followed/);
  });

  it('finds two depots beside the pylons', async () => {
    const { depots } = await readDepots(bytesOf('lines/stations.kml'), { uavs: 1 });
    expect(depots.map(({ id }) => id)).toEqual(['B1', 'B2']);
    expect(checkDepots((await read('pylons.kml', { allLines: true })).corridor, depots)).toEqual([]);
  });
});

describe('missions saved by other ground stations', () => {
  const names = readdirSync(new URL('missions/', DATA));

  it.each([
    ['13_P_Wiris_video.waypoints', 25],
    ['ATLAS_TEST1_CW.plan', 9],
    ['Oran_CCW_2.plan', 7],
    ['qgroundcontrol_sample.plan', 4],
  ])('%s is a line of %d places', async (name, count) => {
    const { corridor } = await readCorridor(bytesOf(`missions/${name}`));
    expect(corridor.stretches.map(({ points }) => points.length)).toEqual([count]);
  });

  it.each(names.filter((name) => name.endsWith('.plan')))(
    '%s is written again with the same structure',
    (name) => {
      const real = JSON.parse(decodeText(bytesOf(`missions/${name}`)));
      const itemsOf = (plan: any) =>
        plan.mission.items.map((item: unknown) => toMissionItem(simpleItemOf(item, name)));
      const [lat, lon, altitudeAmslM] = real.mission.plannedHomePosition;
      const ours = JSON.parse(
        writePlanFile({
          items: itemsOf(real),
          home: { lat, lon, altitudeAmslM },
          autopilot: 'px4',
          speedMps: 5,
        }),
      );
      // Keys, their order and types. Null stands for a number, and older plans lack the one key.
      const structure = (plan: unknown) =>
        JSON.stringify(plan, (key, value) => {
          if (key === 'globalPlanAltitudeMode') return undefined;
          if (/^(version|fileType|type|doJumpId|firmwareType)$/.test(key)) return value;
          return value === null ? 'number' : typeof value === 'object' ? value : typeof value;
        });
      expect(structure(ours)).toBe(structure(real));
      expect(itemsOf(ours)).toEqual(itemsOf(real));
    },
  );

  it('writes the rows of a waypoints file again byte for byte', () => {
    const real = decodeText(bytesOf('missions/13_P_Wiris_video.waypoints'));
    const { home, items } = parseWaypointsFile(real);
    const [lat, lon, altitudeAmslM] = home!.params.slice(4) as [number, number, number];
    const ours = writeWaypointsFile({
      items: items.map(toMissionItem),
      home: { lat, lon, altitudeAmslM },
      autopilot: 'ardupilot',
      speedMps: 5,
    });
    // Mission Planner writes the home row with fewer decimals.
    expect(ours.split('\n').toSpliced(1, 1)).toEqual(real.split('\n').toSpliced(1, 1));
    expect(parseWaypointsFile(ours).home).toEqual(home);
  });
});
