import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { planOptionsSchema } from '@picket/contracts';
import { flownLengthM, simplify, Zones } from '@picket/geo';
import { answerQuestion, landscapeFor, planCorridor, tourPasses } from '@picket/planning';
import geographiclib from 'geographiclib-geodesic';
import { describe, expect, it } from 'vitest';
import { runPlan } from '../../apps/cli/src/plan/testing/run-plan.js';
import { loadTerrain, readCorridor } from '@picket/formats';

const data = (path: string): string =>
  fileURLToPath(new URL(`../../../shared/data/${path}`, import.meta.url));
const tile = readFileSync(data('terrain/N44W072.hgt'));

/** Straight from the file, sharing nothing with the product. */
function groundAmslM(lat: number, lon: number): number {
  const [row, column] = [(45 - lat) * 1200, (lon + 72) * 1200];
  let sumM = 0;
  for (const r of [Math.floor(row), Math.floor(row) + 1]) {
    for (const c of [Math.floor(column), Math.floor(column) + 1]) {
      sumM += tile.readInt16BE(2 * (1201 * r + c)) * (1 - Math.abs(row - r)) * (1 - Math.abs(column - c));
    }
  }
  return sumM;
}

function heightsEvery30M(waypoints): number[] {
  return waypoints.slice(1).flatMap((to, i) => {
    const from = waypoints[i];
    const leg = geographiclib.Geodesic.WGS84.InverseLine(from.lat, from.lon, to.lat, to.lon);
    return Array.from({ length: Math.ceil(leg.s13 / 30) }, (_, step) => {
      const { lat2, lon2 } = leg.Position(30 * step);
      return (
        from.altitudeAmslM +
        ((to.altitudeAmslM - from.altitudeAmslM) * 30 * step) / leg.s13 -
        groundAmslM(lat2, lon2)
      );
    });
  });
}

const pipeline = JSON.parse(
  readFileSync(data('lines/P0242.geojson'), 'utf8'),
).features[0].geometry.coordinates[0].map(([lon, lat]) => ({ lat, lon }));
const leaves = pipeline.findIndex(({ lon }) => lon > -71);
const [last, beyond] = pipeline.slice(leaves - 1);
const edge = {
  lat: last.lat + ((beyond.lat - last.lat) * (-71.001 - last.lon)) / (beyond.lon - last.lon),
  lon: -71.001,
};
const corridor = { name: 'P0242', stretches: [{ points: [...pipeline.slice(0, leaves), edge] }] };
// The last depot lies behind the Presidential Range, so its transits cross high ground.
const depots = [
  { id: 'north', lat: 44.85, lon: -71.5, uavs: 2 },
  { id: 'middle', lat: 44.6, lon: -71.51, uavs: 2 },
  { id: 'south', lat: 44.26, lon: -71.44, uavs: 2 },
];

async function flights(given = {}) {
  const options = planOptionsSchema.parse({ heightM: 60, zoneLengthM: 1000, everyUavFlies: true, ...given });
  const terrain = await loadTerrain(data('terrain'), [...depots, ...corridor.stretches[0].points]);
  const landscape = landscapeFor(depots, options, terrain);
  const { plan } = planCorridor({ corridor, depots, options, landscape });
  const zones = new Zones(corridor, plan.zoneLengthM);
  return plan.tours.map((tour) => {
    const depot = depots.find(({ id }) => id === tour.depot);
    const line = simplify(
      tourPasses(plan, tour).flatMap(({ zone }) => zones.path(zone)),
      5,
    );
    const path = [...landscape.transit(depot, line[0]), ...line, ...landscape.transit(line.at(-1), depot)];
    return { tour, depot, waypoints: landscape.drape(path, options.heightM) };
  });
}

describe('P0242 over N44W072', () => {
  it('keeps its clearance along every leg, transit too, and is as long as planned', async () => {
    for (const { tour, depot, waypoints } of await flights()) {
      const heightsM = heightsEvery30M(waypoints);
      expect(heightsM.length).toBeGreaterThan(tour.lengthM / 32);
      expect(Math.min(...heightsM)).toBeGreaterThanOrEqual(60);
      const verticalM =
        waypoints[0].altitudeAmslM + waypoints.at(-1).altitudeAmslM - 2 * groundAmslM(depot.lat, depot.lon);
      expect(Math.abs((flownLengthM(waypoints) + verticalM) / tour.lengthM - 1)).toBeLessThan(0.005);
    }
  });

  it('keeps within the tolerance too', async () => {
    const heightsM = (await flights({ zoneLengthM: 4000 })).flatMap(({ waypoints }) =>
      heightsEvery30M(waypoints),
    );
    expect(Math.min(...heightsM)).toBeGreaterThanOrEqual(60);
    expect(Math.max(...heightsM)).toBeLessThanOrEqual(75);
  });

  it('names the tiles that the whole pipeline lacks', async () => {
    const run = await runPlan(
      data('lines/P0242.geojson'),
      '--all-lines',
      '--depot',
      '44.6,-71.5,2',
      '--terrain',
      data('terrain'),
    );
    expect(run).toMatchObject({ status: 2, stderr: expect.stringMatching(/N44W071.*N43W071.*N42W072/) });
  });
});

describe('mountain-line.geojson on a range of 60 km', async () => {
  const { corridor: line } = await readCorridor(readFileSync(data('lines/mountain-line.geojson')), {});
  const terrain = await loadTerrain(data('terrain'), line.stretches[0].points);
  const options = { rangeM: 60_000, reservePercent: 15, maxSorties: 100 };
  const depotsAt = (...spots) => spots.map(([lat, lon, uavs], i) => ({ id: `d${i + 1}`, lat, lon, uavs }));

  it('names the zones that the reserve puts out of reach, and fits the rest', () => {
    const bases = depotsAt([44.75, -71.62, 3], [44.6, -71.45, 2], [44.47, -71.18, 3]);
    const { plan } = planCorridor({ corridor: line, depots: bases, terrain, options });
    expect(plan.unreachable.zones).toEqual([{ firstZone: 1, lastZone: plan.tours[0].firstZone - 1 }]);
    expect(Math.max(...plan.tours.map(({ rangeUsedM }) => rangeUsedM))).toBeLessThan(0.85 * 60_000);
    expect(plan.gapPercent).toBeLessThan(300);
  });

  it('is planned whole and under the ceiling for the fewest UAVs', () => {
    const bases = depotsAt(
      [44.891, -71.546, 0],
      [44.655, -71.558, 0],
      [44.64, -71.278, 0],
      [44.418, -71.21, 0],
    );
    const request = { corridor: line, terrain, options };
    const { spread } = answerQuestion({ question: 'fewest-uavs' }, { ...request, depots: bases });
    const fleet = bases.map((depot, i) => ({ ...depot, uavs: spread[i].uavs }));
    expect(planCorridor({ ...request, depots: fleet }).plan).toMatchObject({ sorties: 1, warnings: [] });
  });
});
