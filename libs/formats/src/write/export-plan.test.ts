import { planOptionsSchema } from '@picket/contracts';
import {
  type Corridor,
  type Depot,
  distanceM,
  distanceToSegmentM,
  flatLandscape,
  pathLengthM,
  toCartesian,
} from '@picket/geo';
import { autopilotNamed } from '@picket/mavlink';
import { landscapeFor, planCorridor } from '@picket/planning';
import { unzipSync } from 'fflate';
import { SaxesParser } from 'saxes';
import { describe, expect, it } from 'vitest';
import { decodeText, exportPlan, readDepots, writePlanFile, writeWaypointsFile, zipFiles } from '../index.js';
import { parseWaypointsFile, simpleItemOf, toMissionItem } from '../read/mission-files.js';
import { readDrawing } from '../read/read-drawing.js';
import { at, geoJson, line, pointsOf, read } from '../testing/files.js';

const CORRIDOR = { name: 'Main line', stretches: [{ points: [at(0), at(3000, 400), at(6000)] }] };
const DEPOTS = [
  { id: 'west', ...at(500, -300), uavs: 1 },
  { id: 'east', ...at(5500, -300), uavs: 1 },
];

function planned(given: Corridor = CORRIDOR, depots: Depot[] = DEPOTS, settings = {}) {
  const options = planOptionsSchema.parse(settings);
  return {
    ...planCorridor({ corridor: given, depots, options }),
    depots,
    options,
    landscape: landscapeFor(depots, options),
  };
}

const itemsIn = {
  plan: (text: string) =>
    JSON.parse(text).mission.items.map((item: unknown) => toMissionItem(simpleItemOf(item, ''))),
  waypoints: (text: string) => parseWaypointsFile(text).items.map(toMissionItem),
};
const placedItems = (bytes: Uint8Array) =>
  itemsIn.plan(decodeText(bytes)).filter(({ frame }: any) => frame !== 2);

describe.each(['px4', 'ardupilot'] as const)('missions for %s', (autopilot) => {
  it.each(['amsl', 'home'] as const)('read back to the items of an upload, above %s', (datum) => {
    const points = [at(0), at(-900), { lat: -33.1234567, lon: -179.7654321 }].map((point, i) => ({
      ...point,
      altitudeM: 50.25 + i,
      overZones: i === 1,
    }));
    const mission = autopilotNamed(autopilot).layOut({
      datum,
      takeOff: true,
      points,
      landingAltitudeM: 3,
      speedMps: 12.5,
      cameraSpacingM: 40,
    });
    const file = { items: mission.items.slice(mission.firstItem), home: at(0), autopilot, speedMps: 12.5 };
    const expected = file.items.map((item) => ({
      ...item,
      frame: item.frame === 2 ? 2 : datum === 'amsl' ? 0 : 3,
    }));
    expect(itemsIn.plan(writePlanFile(file))).toEqual(expected);
    expect(itemsIn.waypoints(writeWaypointsFile(file))).toEqual(expected);
  });

  it.each(['plan', 'waypoints'] as const)(
    'fly each tour from its depot and land there, as .%s',
    async (format) => {
      const request = planned();
      const files = exportPlan({ ...request, format, autopilot });
      expect(files.map(({ fileName }) => fileName)).toEqual(
        [1, 2].map((uav) => `main-line-uav-${uav}.${format}`),
      );
      for (const [i, { bytes }] of files.entries()) {
        const [items, path] = [itemsIn[format](decodeText(bytes)), await pointsOf(bytes)];
        expect([items[0].command, items.at(-1).command]).toEqual([22, 21]);
        expect(Math.abs(pathLengthM(path) - request.plan.tours[i]!.lengthM)).toBeLessThan(5);
        expect(distanceM(path.at(-1)!, DEPOTS[i]!)).toBeLessThan(0.02);
      }
    },
  );
});

it('gives the missions of one depot their own pads, layers and launch times', () => {
  const request = planned(CORRIDOR, [{ ...DEPOTS[0]!, uavs: 3 }], { everyUavFlies: true });
  const files = exportPlan({ ...request, format: 'plan' });
  const missions = files.map(({ bytes }) => placedItems(bytes));
  const pads = missions.map((items) => ({ lat: items.at(-1).x / 1e7, lon: items.at(-1).y / 1e7 }));
  for (const [i, pad] of pads.entries()) expect(distanceM(pad, pads.at(i - 1)!)).toBeGreaterThan(16);
  expect(missions.map(([{ z }]) => z).sort()).toEqual([60, 70, 80]);
  const timesS = files.map(({ launch }) => Number(/ at (\d+) s, from /.exec(launch!)![1]));
  expect(Math.min(...timesS)).toBe(0);
  expect(Math.max(...timesS)).toBeGreaterThan(20);
  const sheet = decodeText(exportPlan({ ...request, format: 'txt' })[0]!.bytes);
  expect(sheet.trim().split('\n').sort()).toEqual(files.map(({ launch }) => launch));
});

describe('altitudes', () => {
  const altitudes = (request: any) =>
    exportPlan({ ...request, format: 'plan' }).map(({ bytes }) => {
      const items = placedItems(bytes);
      return {
        frames: [...new Set(items.map(({ frame }: any) => frame))],
        cruise: [...new Set(items.slice(0, -1).map(({ z }: any) => z))],
        land: items.at(-1).z,
      };
    });
  const ABOVE_HOME = { frames: [3], cruise: [60, 50], land: 0 };

  it('are above home where the ground is unknown', () => {
    expect(altitudes({ ...planned(), landscape: flatLandscape(700) })).toEqual([ABOVE_HOME, ABOVE_HOME]);
  });

  it('are one height above the sea from depots at different heights', () => {
    const depots = DEPOTS.map((depot, i) => ({ ...depot, elevationAmslM: 600 + 40 * i }));
    expect(altitudes(planned(CORRIDOR, depots))).toEqual(
      [600, 640].map((land) => ({ frames: [0], cruise: [700, 690], land })),
    );
  });

  it("do not borrow another depot's elevation", () => {
    expect(altitudes(planned(CORRIDOR, [{ ...DEPOTS[0]!, elevationAmslM: 600 }, DEPOTS[1]!]))[1]).toEqual(
      ABOVE_HOME,
    );
  });

  it('are those of the layers in a plan for flying', () => {
    const request = planned(CORRIDOR, [{ ...DEPOTS[0]!, uavs: 2 }], {
      reservePercent: 15,
      everyUavFlies: true,
    });
    expect(altitudes(request).map(({ cruise }) => cruise)).toEqual([
      [70, 50],
      [60, 50],
    ]);
  });

  it("begin above a depot's roof", () => {
    const depots = [{ ...DEPOTS[0]!, elevationAmslM: 440 }];
    const { lat, lon } = depots[0]!;
    const layout = { northLat: lat + 1, westLon: lon - 1, latStepDeg: 2, lonStepDeg: 2, rows: 2, columns: 2 };
    const terrain = { grids: [{ name: 'plain', ...layout, heightsAmslM: new Float32Array(4).fill(400) }] };
    const request = planned(CORRIDOR, depots, { heightM: 30 });
    const [{ cruise, land }] = altitudes({
      ...request,
      landscape: landscapeFor(depots, request.options, terrain),
    });
    expect([cruise[0], Math.min(...cruise), land]).toEqual([475, 435, 440]);
  });

  it('are drawn in KML only where they are known above the sea', () => {
    const kml = (depots) => decodeText(exportPlan({ ...planned(CORRIDOR, depots), format: 'kml' })[0]!.bytes);
    expect(kml(DEPOTS)).not.toContain('altitudeMode');
    expect(kml(DEPOTS)).toContain('It flies level, 50 m above its depot');
    expect(kml([{ ...DEPOTS[0]!, elevationAmslM: 600 }])).toMatch(/absolute<.*,650\.0 /);
  });

  it('follow terrain', () => {
    const request = planned();
    const landscape = { ...flatLandscape(1200), hasTerrain: true };
    expect(altitudes({ ...request, landscape })[0]).toEqual({
      frames: [0],
      cruise: [1260, 1250],
      land: 1200,
    });
  });
});

describe('maps', () => {
  const NAME = `</name><script>"a" & 'b'</script>]]>`;
  const AREA = [at(2900, 200), at(3100, 200), at(3100, 600), at(2900, 600)];
  const request = planned({ ...CORRIDOR, name: `${NAME}\x07` }, [{ ...DEPOTS[0]!, id: NAME, uavs: 3 }], {
    noFlyAreas: [{ name: NAME, points: AREA }],
  });

  it.each(['geojson', 'kml'] as const)('hold the tours, depots and areas in %s', async (format) => {
    const { bytes } = exportPlan({ ...request, format })[0]!;
    expect((await readDepots(bytes, { uavs: 1 })).depots).toMatchObject([{ id: NAME, uavs: 3 }]);
    expect(
      Math.abs(pathLengthM(await pointsOf(bytes, { line: 'UAV 2' })) - request.plan.tours[1]!.lengthM),
    ).toBeLessThan(5);
    expect(distanceM((await readDrawing(bytes, 'areas')).polygons[0]!.outline[0]!, AREA[0]!)).toBeLessThan(
      0.02,
    );
  });

  it.each(['kml', 'svg'] as const)("keep users' text as text in %s", (format) => {
    const { bytes, fileName } = exportPlan({ ...request, format })[0]!;
    const [elements, texts]: string[][] = [[], []];
    const parser = new SaxesParser();
    parser.on('opentag', ({ name }) => elements!.push(name));
    parser.on('text', (text) => texts!.push(text));
    parser.write(decodeText(bytes)).close();
    expect(elements).not.toContain('script');
    expect(texts!.join()).toContain(NAME);
    expect(fileName).toBe(`name-script-a-b-script.${format}`);
  });

  it('cut GeoJSON at the antimeridian, and draw across it in SVG', async () => {
    const points = [
      { lat: -17, lon: 179.98 },
      { lat: -17.01, lon: -179.98 },
    ];
    const across = planned({ name: 'Fiji', stretches: [{ points }] }, [{ id: 'd', ...points[0]!, uavs: 1 }]);
    const { features } = JSON.parse(decodeText(exportPlan({ ...across, format: 'geojson' })[0]!.bytes));
    expect(features[0].geometry.coordinates).toEqual([
      [
        [179.98, -17],
        [180, -17.005],
      ],
      [
        [-180, -17.005],
        [-179.98, -17.01],
      ],
    ]);
    expect(decodeText(exportPlan({ ...across, format: 'svg' })[0]!.bytes)).toContain('North is up · 500 m');
  });
});

it('turns a 220 km pipeline into flyable tours with no gap', async () => {
  const pipeline = Array.from({ length: 2201 }, (_, i) => at(i * 100, 300 * Math.sin(i / 9)));
  const depots = [20, 65, 110, 155, 200].map((km) => ({ id: `km ${km}`, ...at(km * 1000, 800), uavs: 4 }));
  const request = planned((await read(geoJson(line(pipeline)))).corridor, depots, { rangeM: 60_000 });
  const files = exportPlan({ ...request, format: 'waypoints' });
  const paths = await Promise.all(files.map(({ bytes }) => pointsOf(bytes)));

  expect(Math.max(...paths.map(pathLengthM))).toBeLessThanOrEqual(60_000);
  expect(Math.max(...paths.map((path) => path.length))).toBeLessThan(500);
  const legs = paths
    .map((path) => path.map(toCartesian))
    .flatMap((path) => path.slice(1).map((to, i) => [path[i]!, to] as const));
  const missed = pipeline
    .map(toCartesian)
    .filter((point) => !legs.some(([from, to]) => distanceToSegmentM(point, from, to) <= 5.5));
  expect(missed).toEqual([]);
  expect(Object.keys(unzipSync(zipFiles(files, 'all').bytes))).toEqual(files.map(({ fileName }) => fileName));
});
