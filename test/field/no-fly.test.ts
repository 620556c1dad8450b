import { readFileSync } from 'node:fs';
import { planOptionsSchema, restrictionText } from '@picket/contracts';
import { exportPlan, readAreas, readCorridor } from '@picket/formats';
import { destination, distanceM, type LatLon } from '@picket/geo';
import { landscapeFor, planCorridor } from '@picket/planning';
import { expect, it } from 'vitest';

const bytesOf = (path: string) => readFileSync(new URL(`../../../shared/data/${path}`, import.meta.url));

/** The nearest that a path comes, looked for every metre. */
function closestM(centre: LatLon, path: readonly LatLon[]) {
  let leastM = Infinity;
  for (const [i, to] of path.entries()) {
    const from = path[i - 1] ?? to;
    const steps = Math.ceil(distanceM(from, to)) + 1;
    for (let step = 0; step <= steps; step++) {
      const mix = (axis: keyof LatLon) => from[axis] + ((to[axis] - from[axis]) * step) / steps;
      leastM = Math.min(leastM, distanceM(centre, { lat: mix('lat'), lon: mix('lon') }));
    }
  }
  return leastM;
}

it.each(['nofly-circle-ed318.geojson', 'nofly-circle-radius.geojson', 'nofly-ed269.json'])(
  'plans round the circle of %s',
  async (name) => {
    const { corridor } = await readCorridor(bytesOf('cases/alder-line.geojson'));
    const { noFlyAreas } = await readAreas(bytesOf(`cases/${name}`));
    const depots = [{ id: 'D1', lat: 47.102, lon: 8.201, uavs: 1 }];
    const options = planOptionsSchema.parse({ noFlyAreas });
    const { plan } = planCorridor({ corridor, depots, options });
    const landscape = landscapeFor(depots, options);
    const [map] = exportPlan({ plan, corridor, depots, options, landscape, format: 'geojson' });
    const tour = (await readCorridor(map!.bytes, { line: 'UAV 1' })).corridor.stretches[0]!;
    const leastM = closestM({ lat: 47.1078, lon: 8.2171 }, tour.points);
    expect(leastM).toBeGreaterThan(310);
    expect(leastM).toBeLessThan(315);
    expect(plan.excludedZones.length * plan.zoneLengthM).toBeGreaterThan(600);
  },
);

it.each([
  ['Example_GeoZone_Circle.json', ['Fictitious circle']],
  ['Example_GeoZone_2_Layers.json', ['LFPG-2', 'LFPG-2']],
  ['Example_Collection.json', ['LFPG-2', 'LFPG-2', 'Fictitious circle']],
])("reads every zone of EUROCONTROL's %s", async (name, names) => {
  const { noFlyAreas, notes } = await readAreas(bytesOf(`airspace/${name}`));
  expect(noFlyAreas.map((area) => area.name)).toEqual(names);
  expect(notes).toEqual([]);
  const hours =
    'daily 16:00Z to 17:00Z and Sun 10:00Z to 12:00Z from 2018-12-31 15:59Z until 2019-12-31 15:59Z';
  const all = [
    `needs authorisation, 50 m to 150 m above ground, ${hours}`,
    `needs authorisation, up to 50 m above ground, ${hours}`,
    'prohibited, 50 m to 150 m above ground, always',
  ];
  expect(noFlyAreas.map(restrictionText)).toEqual(
    names[0] === 'LFPG-2' ? all.slice(0, names.length) : all.slice(2),
  );
  if (!names.includes('Fictitious circle')) return;
  const landscape = landscapeFor([], planOptionsSchema.parse({ noFlyAreas }));
  const isOpen = (awayM: number) => (_: unknown, headingDeg: number) =>
    landscape.permits([destination({ lat: 50.122901, lon: 2.636866 }, headingDeg, awayM)]);
  expect(Array.from({ length: 360 }, isOpen(3500))).not.toContain(true);
  expect(Array.from({ length: 360 }, isOpen(3520))).not.toContain(false);
});

it.each([
  ['lines/trails.kmz', /is a network link to .* Save the linked data/],
  ['lines/stations.kml', /is a point without a radius/],
  ['lines/pylons.kml', /is an open line/],
  ['lines/shapefile.zip', /in ".*\.shp" is an open line/],
  ['missions/qgroundcontrol_sample.plan', /no area to keep out of/],
])('refuses %s as a no-fly file', async (path, message) => {
  await expect(readAreas(bytesOf(path))).rejects.toThrow(message);
});
