import fc from 'fast-check';
import { expect, it } from 'vitest';
import { planCorridor, RangeShortfallError } from '../index.js';
import { depotAt, line } from '../testing/examples.js';

const spot = fc.tuple(fc.integer({ min: -20, max: 20 }), fc.integer({ min: -20, max: 20 }));
const site = fc.record({
  corners: fc.uniqueArray(spot, { minLength: 2, maxLength: 4, selector: String }),
  bases: fc.array(fc.tuple(spot, fc.integer({ min: 2, max: 5 })), { minLength: 1, maxLength: 2 }),
  rangeM: fc.integer({ min: 2000, max: 6000 }),
  firstHasMoreM: fc.constantFrom(0, 777),
  maxSorties: fc.constantFrom(1, 2),
  wind: fc.constantFrom(undefined, { speedMps: 5, fromDeg: 250 }),
});
type Site = typeof site extends fc.Arbitrary<infer Value> ? Value : never;

/** Here the search for tours that fit succeeds with one range and fails with 20 m more. */
const FICKLE: Site = {
  corners: [
    [12, 19],
    [11, 8],
    [14, 18],
    [-6, 0],
  ],
  bases: [
    [[-20, 1], 3],
    [[-2, -20], 4],
  ],
  rangeM: 2300,
  firstHasMoreM: 0,
  maxSorties: 1,
  wind: { speedMps: 5, fromDeg: 250 },
};

function shortfallM({ corners, bases, firstHasMoreM, ...given }: Site, moreM: number): number {
  const corridor = line(...corners.map(([x, y]): [number, number] => [100 * x, 100 * y]));
  const depots = bases.map(([[x, y], uavs], i) => depotAt(`d${i}`, 100 * x + 13, 100 * y + 7, uavs));
  const rangeM = given.rangeM + moreM;
  const vehicles = [{ uav: 1, rangeM: rangeM + firstHasMoreM }];
  const options = { ...given, rangeM, vehicles, reservePercent: 15, zoneLengthM: 150 };
  try {
    return planCorridor({ corridor, depots, options }).plan.unreachable?.shortfallM ?? 0;
  } catch (error) {
    if (error instanceof RangeShortfallError) return error.shortfallM;
    throw error;
  }
}

it('fits the whole round in the range that it has promised, and in any more', () => {
  fc.assert(
    fc.property(site, fc.integer({ min: 1, max: 150 }), (given, beyondM) => {
      const promisedM = shortfallM(given, 0);
      fc.pre(promisedM > 0);
      expect([0, beyondM].map((moreM) => shortfallM(given, promisedM + moreM))).toEqual([0, 0]);
      // What is still lacking on the way there adds up to the same promise.
      const partM = 10 * Math.floor(promisedM / 20);
      expect([0, promisedM - partM]).toContain(shortfallM(given, partM));
    }),
    { seed: 3, numRuns: 15, examples: [[FICKLE, 20]] },
  );
});
