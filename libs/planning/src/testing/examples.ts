import { readFileSync } from 'node:fs';
import { destination } from '@picket/geo';
import fc from 'fast-check';
import { expect } from 'vitest';
import { RangeShortfallError, tourPasses } from '../index.js';

export function fixture(name: string): string {
  return readFileSync(new URL(`../fixtures/${name}`, import.meta.url), 'utf8');
}

export const uavCount = (table): number => table.depots.reduce((count, depot) => count + depot.uavs, 0);

/** Small numbers, so that ties and zeros are common. They obey no triangle inequality. */
export function tables({ zones = 7, depots = 3, uavs = 2 } = {}) {
  return fc
    .integer({ min: 1, max: zones })
    .chain((count) => {
      const row = (max: number) => fc.array(fc.nat(max), { minLength: count, maxLength: count });
      const depot = fc.record({ uavs: fc.nat(uavs), toZone: row(40), fromZone: row(40) });
      return fc.record({
        zoneLengths: row(20),
        depots: fc.array(depot, { minLength: 1, maxLength: depots }),
      });
    })
    .map((table) => ({ ...table, depots: table.depots.map((depot, i) => ({ id: `d${i + 1}`, ...depot })) }))
    .filter((table) => uavCount(table) > 0);
}

export function withUavs(table, counts: number[]) {
  return { ...table, depots: table.depots.map((depot, i) => ({ ...depot, uavs: counts[i] })) };
}

const ORIGIN = { lat: 47, lon: 8 };

/** A point this many metres east and north of a fixed place. */
export function at(eastM: number, northM: number) {
  return destination(ORIGIN, (Math.atan2(eastM, northM) * 180) / Math.PI, Math.hypot(eastM, northM));
}

export function line(...points: [number, number][]) {
  return { name: 'Test', stretches: [{ points: points.map(([eastM, northM]) => at(eastM, northM)) }] };
}

export function depotAt(id: string, eastM: number, northM: number, uavs: number) {
  return { id, ...at(eastM, northM), uavs };
}

export function box(westM: number, southM: number, eastM: number, northM: number) {
  return { points: [at(westM, southM), at(eastM, southM), at(eastM, northM), at(westM, northM)] };
}

export function shortfallOf(work: () => unknown): RangeShortfallError {
  try {
    work();
  } catch (error) {
    if (error instanceof RangeShortfallError) return error;
    throw error;
  }
  throw new Error('The plan was not refused.');
}

/** Each zone is flown once or excluded, in order, by UAVs of the right depots, each sortie once. */
export function expectSound(plan): void {
  const flown = plan.tours.flatMap((tour) => tourPasses(plan, tour).map((pass) => pass.zone));
  const wanted = Array.from({ length: plan.zoneCount }, (_, i) => i + 1).filter(
    (zone) => !plan.excludedZones.includes(zone),
  );
  expect(flown).toEqual(wanted);
  const homeOf = (uav) =>
    plan.depots.find(({ firstUav, uavs }) => uav >= firstUav && uav < firstUav + uavs).id;
  expect(plan.tours.map((tour) => homeOf(tour.uav))).toEqual(plan.tours.map((tour) => tour.depot));
  expect(new Set(plan.tours.map((tour) => `${tour.uav}/${tour.sortie}`)).size).toBe(plan.tours.length);
}
