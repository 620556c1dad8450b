import { MAX_SORTIES, planOptionsSchema } from '@picket/contracts';
import { airframeOf, flyWork, plannableRangeM, takeOffCost } from '@picket/flight';
import { Zones } from '@picket/geo';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  answerQuestion,
  landscapeFor,
  planCorridor,
  planTable,
  RangeShortfallError,
  tourPasses,
} from '../index.js';
import { depotAt, expectSound, line, shortfallOf } from '../testing/examples.js';

const FLYING = { reservePercent: 15, maxSorties: MAX_SORTIES, turnaroundS: 60 };

/** Each tour's cost, from the flight model and the plan's own words alone. */
function costsOf({ plan, corridor }, depots, given) {
  const options = planOptionsSchema.parse(given);
  const [zones, landscape] = [new Zones(corridor, plan.zoneLengthM), landscapeFor(depots, options)];
  const flying = { airframe: airframeOf(options.speedMps, options), wind: options.wind };
  return plan.tours.map((tour) => {
    const pad = { ...depots.find(({ id }) => id === tour.depot), altitudeAmslM: 0 };
    const passes = tourPasses(plan, tour);
    return flyWork(flying, { zones, landscape, passes, pad, heightM: 50, transitM: tour.transitM });
  });
}

const zonesIn = (ranges) =>
  ranges.flatMap((range) => tourPasses({ excludedZones: [] }, range).map(({ zone }) => zone));

function hills(heightM: (column: number) => number) {
  const heightsAmslM = new Float32Array(21 * 401).map((_, i) => heightM(i % 401));
  const layout = {
    northLat: 47.002,
    westLon: 7.99,
    latStepDeg: 0.0002,
    lonStepDeg: 0.0002,
    rows: 21,
    columns: 401,
  };
  return { grids: [{ name: 'hills.tif', ...layout, heightsAmslM }] };
}

describe('the times of a plan', () => {
  it("are the flight model's, on a layer for each UAV, launched in turn", () => {
    const depots = [depotAt('d1', 1500, 400, 3)];
    const options = { everyUavFlies: true };
    const planned = planCorridor({ corridor: line([0, 0], [2000, 0], [2000, 900]), depots, options });
    const { tours, roundS } = planned.plan;
    expect(tours.map(({ durationS, rangeUsedM }) => [durationS, rangeUsedM])).toEqual(
      costsOf(planned, depots, options).map(({ timeS, rangeM }) => [
        expect.closeTo(timeS),
        expect.closeTo(rangeM),
      ]),
    );
    const inTurn = tours.toSorted((a, b) => b.lengthM - a.lengthM);
    expect(inTurn.map(({ transitM }) => transitM)).toEqual([60, 70, 80]);
    const launchS = takeOffCost({ airframe: airframeOf(10, planOptionsSchema.parse({})) }, 25).timeS;
    expect(roundS).toBeCloseTo(Math.max(...inTurn.map(({ durationS }, rank) => rank * launchS + durationS)));
  });

  it('are the same when there are too many zones to trace', () => {
    const request = { corridor: line([0, 0], [9000, 0], [9000, 3000]), depots: [depotAt('d1', 0, 400, 1)] };
    const timeS = (zoneLengthM) => planCorridor({ ...request, options: { zoneLengthM } }).plan.roundS;
    expect(timeS(0.5) / timeS(100)).toBeCloseTo(1, 2);
  });
});

describe('a plan for flying', () => {
  const spot = fc.tuple(fc.integer({ min: -20, max: 20 }), fc.integer({ min: -20, max: 20 }));
  const site = fc.record({
    corners: fc.uniqueArray(spot, { minLength: 2, maxLength: 5, selector: String }),
    isRing: fc.boolean(),
    bases: fc.array(fc.tuple(spot, fc.integer({ min: 1, max: 6 })), { minLength: 1, maxLength: 3 }),
    rangeM: fc.integer({ min: 30, max: 140 }).map((hundreds) => 100 * hundreds),
    maxSorties: fc.constantFrom(1, 2, MAX_SORTIES),
    everyUavFlies: fc.boolean(),
    wind: fc.constantFrom(undefined, { speedMps: 5, fromDeg: 250 }),
  });

  it('fits every tour to its battery, and names the rest with the range that would do', () => {
    const seen = new Set<string>();
    fc.assert(
      fc.property(site, ({ corners, isRing, bases, ...given }) => {
        const points = (isRing ? [...corners, corners[0]] : corners).map(([x, y]) => [100 * x, 100 * y]);
        const depots = bases.map(([[x, y], uavs], i) => depotAt(`d${i}`, 100 * x + 13, 100 * y + 7, uavs));
        const corridor = line(...points);
        const options = { ...FLYING, ...given, zoneLengthM: new Zones(corridor).corridorLengthM / 24 };
        const withMore = (moreM) =>
          planCorridor({ corridor, depots, options: { ...options, rangeM: given.rangeM + moreM } });
        let shortfallM;
        try {
          const planned = withMore(0);
          const { tours, unreachable, sorties, lowerBound, objective } = planned.plan;
          for (const { rangeM } of costsOf(planned, depots, options))
            expect(rangeM).toBeLessThanOrEqual(plannableRangeM(given.rangeM, 15) + 1e-5);
          expectSound({ ...planned.plan, excludedZones: zonesIn(unreachable?.zones ?? []) });
          expect(zonesIn([...tours, ...(unreachable?.zones ?? [])]).length).toBe(24);
          expect(sorties).toBeLessThanOrEqual(given.maxSorties);
          seen.add(unreachable ? 'part' : objective);
          expect(lowerBound).toBeLessThanOrEqual(planned.plan[objective]);
          const homeOf = (uav) =>
            planned.plan.depots.find((depot) => uav >= depot.firstUav && uav < depot.firstUav + depot.uavs)
              .id;
          const offers = planned.plan.spareUavs.flatMap((uav) =>
            tours
              .filter(({ sortie }) => sortie > 1)
              .map((tour) => ({ ...tour, depot: homeOf(uav), transitM: 100 })),
          );
          for (const { rangeM } of costsOf(
            { ...planned, plan: { ...planned.plan, tours: offers } },
            depots,
            options,
          ))
            expect(rangeM, 'a UAV that stays home').toBeGreaterThan(plannableRangeM(given.rangeM, 15));
          shortfallM = unreachable?.shortfallM;
        } catch (error) {
          if (!(error instanceof RangeShortfallError)) throw error;
          seen.add('nothing');
          ({ shortfallM } = error);
        }
        if (shortfallM) expect(withMore(shortfallM).plan.unreachable).toBeUndefined();
      }),
      { seed: 12, numRuns: 40 },
    );
    expect([...seen].sort()).toEqual(['longestFlightS', 'longestTourM', 'nothing', 'part', 'roundS']);
  });

  const corridor = line([-3000, 0], [3000, 0]);

  it('keeps the proven tours where they fit, and a bare plan warns where they do not', () => {
    const request = { corridor, depots: [depotAt('d1', 0, 500, 2)] };
    const bare = planCorridor({ ...request, options: { rangeM: 7000 } }).plan;
    expect(bare.warnings.join()).toMatch(/2 of 2 tours leave less than 15 %.*flat in the air/);
    const { plan } = planCorridor({ ...request, options: { ...FLYING, rangeM: 12_000 } });
    expect(plan).toMatchObject({ tours: bare.tours, optimal: true, objective: 'longestTourM' });
  });

  it('holds the part that is in reach', () => {
    const options = { ...FLYING, rangeM: 7000, zoneLengthM: 500 };
    const { plan } = planCorridor({ corridor, depots: [depotAt('d1', 0, 0, 1)], options });
    expect(plan.sorties).toBe(2);
    expect(zonesIn(plan.unreachable.zones)).toEqual([1, 2, 11, 12]);
    expect(plan.unreachable.text).toMatch(/too short for zones 1-2, 11-12.*reserve of 15 %.*nearer depot/);
    expect(plan.warnings).toContain(plan.unreachable.text);
  });

  it('flies zones that the order of the depots would keep from their turn', () => {
    const hairpin = line([0, 0], [10_000, 0], [10_000, 1000], [0, 1000]);
    const depots = [depotAt('d1', 0, 0, 2), depotAt('d2', 10_000, 500, 2)];
    const options = { ...FLYING, zoneLengthM: 1000, rangeM: 18_000 };
    expectSound(planCorridor({ corridor: hairpin, depots, options }).plan);
  });

  it('gives less ground to the UAV that has the hills', () => {
    const terrain = hills((column) => 400 + (column > 200 ? 60 * Math.sin((column - 200) / 6) : 0));
    const request = {
      corridor: line([0, 0], [4600, 0]),
      depots: [depotAt('w', 0, 0, 1), depotAt('e', 4600, 0, 1)],
    };
    const [bare, flying] = [{}, FLYING].map((options) => planCorridor({ ...request, terrain, options }).plan);
    expect(flying.roundS).toBeLessThan(0.9 * bare.roundS);
    expect(flying).toMatchObject({ objective: 'longestFlightS', optimal: false });
    expect(flying.aboveCeiling).toBeUndefined();
  });

  it('of a table keeps the reserve out of its range', () => {
    const table = { zoneLengths: [900], depots: [{ id: 'd1', uavs: 1, toZone: [400], fromZone: [700] }] };
    const plan = (rangeM) => planTable({ table, options: { rangeM, reservePercent: 20 } });
    expect(plan(2500).longestTourM).toBe(2000);
    expect(shortfallOf(() => plan(2400)).shortfallM).toBeCloseTo(100);
  });
});

describe('heights', () => {
  const request = { corridor: line([0, 0], [4000, 0]), depots: [depotAt('d1', 0, 0, 1)] };

  it('that a cliff puts above the ceiling are named with their zones', () => {
    // The foot of the cliff lies 2,280 m along the line.
    const terrain = hills((column) => (column > 200 ? 700 : 400));
    const { aboveCeiling } = planCorridor({ ...request, terrain, options: { zoneLengthM: 100 } }).plan;
    expect(zonesIn(aboveCeiling.zones)).toEqual([22, 23]);
    expect(aboveCeiling.highestM).toBeGreaterThan(300);
    expect(aboveCeiling.text).toContain('over zones 22-23 and on the way of UAV 1');
  });

  it('above 120 m get a warning, whatever the ceiling', () => {
    const { plan } = planCorridor({ ...request, options: { heightM: 150, ceilingM: 300 } });
    expect([plan.aboveCeiling, plan.warnings.at(-1)]).toEqual([
      undefined,
      expect.stringContaining('above 120 m'),
    ]);
  });

  it('of a depot that cannot be a roof are refused with both figures', () => {
    const at = (elevationAmslM) =>
      planCorridor({
        ...request,
        terrain: hills(() => 400),
        depots: [{ ...request.depots[0], elevationAmslM }],
      });
    expect(() => at(1312)).toThrow(/1312 m.*400 m.*feet/);
    expect(() => at(40)).toThrow(/40 m.*400 m/);
    expect(at(440).plan.warnings).toEqual([expect.stringContaining('roof')]);
  });

  it('below sea level are said to be taken for water', () => {
    const { plan } = planCorridor({ ...request, terrain: hills((column) => 100 - column) });
    expect(plan.warnings).toEqual([expect.stringContaining('taken for water')]);
  });
});

describe('the fewest UAVs', () => {
  it('for flying keep a revisit interval, also when they may fall short of their speed', () => {
    const corridor = line(...Array.from({ length: 8 }, (_, i) => [i % 2 ? 2500 : -2500, 30 * i]));
    const options = { speedMps: 15, reservePercent: 15, turnaroundS: 100 };
    for (const revisitS of [1000, 1200, 1450]) {
      const request = { corridor, depots: [depotAt('d1', 0, 0, 0)], options };
      const { longestFlightS } = answerQuestion({ question: 'fewest-uavs', revisitS }, request);
      expect(longestFlightS + 100).toBeLessThanOrEqual(revisitS);
    }
  });

  it('for flying can fly the round on one charge each, and a bare answer says how many that is', () => {
    const corridor = line(...Array.from({ length: 16 }, (_, i) => [i % 2 ? 900 : -900, 30 * i]));
    const depots = [depotAt('d1', 0, 0, 0)];
    const ask = (options) => answerQuestion({ question: 'fewest-uavs' }, { corridor, depots, options });
    const [bare, { uavs }] = [ask({ rangeM: 9000 }), ask({ rangeM: 9000, reservePercent: 15 })];
    expect(uavs).toBeGreaterThan(bare.uavs);
    expect(bare.warnings.at(-1)).toContain(`takes ${uavs} (d1: ${uavs})`);
    const sortiesOf = (count) =>
      planCorridor({
        corridor,
        depots: [{ ...depots[0], uavs: count }],
        options: { ...FLYING, rangeM: 9000 },
      }).plan.sorties;
    expect([sortiesOf(uavs), sortiesOf(uavs - 1)]).toEqual([1, 2]);
  });
});
