import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { distanceM, Zones } from '@picket/geo';
import { describe, expect, it } from 'vitest';
import { readPlanInput } from '../../apps/cli/src/plan/read-input.js';
import { runPlan } from '../../apps/cli/src/plan/testing/run-plan.js';
import { expectSound } from '../../libs/planning/src/testing/examples.js';
import { quadratic } from '../../libs/planning/src/testing/references.js';

const data = (path: string): string =>
  fileURLToPath(new URL(`../../../shared/data/${path}`, import.meta.url));
const optima = readFileSync(data('tables/optima.csv'), 'utf8')
  .trim()
  .split(/\r?\n/)
  .slice(1)
  .map((row) => row.split(','));

describe('picket plan', () => {
  it.each(optima)('gives both optima of %s', async (name, withSpares, everyUav) => {
    const file = data(`tables/${name}`);
    expect((await runPlan(file, '--json')).json).toMatchObject({ longestTourM: +withSpares, optimal: true });
    expect((await runPlan(file, '--json', '--every-uav-flies')).json).toMatchObject({
      longestTourM: +everyUav,
      optimal: true,
    });
  });

  it.each([
    ['P0240.geojson', 109_098.8],
    ['P7259.geojson', 184_782.7],
    ['Ouistreham_Caen.gpx', 16_132.6],
  ])('plans %s as dynamic programming over all its distances does', async (name, lengthM) => {
    const file = data(`lines/${name}`);
    const zones = new Zones(
      (await readPlanInput(file, { depot: [{ id: 'any', lat: 0, lon: 0, uavs: 1 }] })).corridor,
    );
    const places = [0.15, 0.5, 0.8]
      .map((share) => zones.start(Math.round(share * zones.count)))
      .map(({ lat, lon }) => ({ lat: lat + 0.001, lon }));
    const { json: plan } = await runPlan(
      file,
      ...places.map(({ lat, lon }) => `--depot=${lat},${lon},4`).reverse(),
      '--json',
    );

    const numbers = Array.from({ length: zones.count }, (_, i) => i + 1);
    const depots = places.map((place) => ({
      uavs: 4,
      toZone: numbers.map((zone) => distanceM(place, zones.start(zone))),
      fromZone: numbers.map((zone) => distanceM(zones.end(zone), place)),
    }));
    const best = quadratic({ zoneLengths: numbers.map((zone) => zones.lengthM(zone)), depots }, false);
    expect(plan.corridorLengthM).toBeCloseTo(lengthM, 0);
    expect(plan.longestTourM).toBeCloseTo(best.longest, 3);
    expect(plan.totalLengthM).toBeCloseTo(best.totalM, 3);
    expectSound(plan);
  });
});
