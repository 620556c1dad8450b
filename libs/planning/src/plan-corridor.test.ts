import { planOptionsSchema } from '@picket/contracts';
import { bearingDeg, distanceM, flownLengthM, Zones } from '@picket/geo';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { landscapeFor, planCorridor, tourPasses } from './index.js';
import { at, box, depotAt, expectSound, line, shortfallOf } from './testing/examples.js';
import { exhaustive } from './testing/references.js';

const spot = fc
  .tuple(fc.integer({ min: -30, max: 30 }), fc.integer({ min: -30, max: 30 }))
  .map(([x, y]) => [100 * x, 100 * y] as [number, number]);
const corners = fc.uniqueArray(spot, { minLength: 3, maxLength: 7, selector: String });
const someDepots = fc
  .array(fc.tuple(spot, fc.integer({ min: 1, max: 2 })), { minLength: 1, maxLength: 2 })
  .map((depots) => depots.map(([[x, y], uavs], i) => depotAt(`d${i + 1}`, x + 13, y + 7, uavs)));

/** Each leg is a zone. With `skip`, every third leg is left out, as a gap. */
function legsAsZones(points: [number, number][], skip = false) {
  const stretches = points
    .slice(1)
    .flatMap((to, i) => (skip && i % 3 === 1 ? [] : line(points[i], to).stretches));
  return { name: 'Test', stretches, zonesGiven: true };
}

/** Exhaustive search over straight zones, with the depots in the given order. */
function best(stretches, depots, mustFly, costOf = distanceM) {
  const uavs = depots.flatMap((depot) => {
    const tourM = (first, last) => {
      const way = [depot, ...stretches.slice(first, last + 1).flatMap((stretch) => stretch.points), depot];
      return way.slice(1).reduce((sum, to, i) => sum + costOf(way[i], to), 0);
    };
    return Array(depot.uavs).fill({ tourM, mustFly });
  });
  return exhaustive(uavs, stretches.length);
}

const inPlanOrder = (plan, depots) => plan.depots.map(({ id }) => depots.find((depot) => depot.id === id));
const count = (depots) => depots.reduce((sum, depot) => sum + depot.uavs, 0);

describe('a corridor', () => {
  it("keeps the user's own zones, unless a zone length is asked for", () => {
    const request = {
      corridor: legsAsZones([
        [0, 0],
        [1000, 0],
        [3000, 0],
      ]),
      depots: [depotAt('d1', 0, 100, 1)],
    };
    expect(planCorridor(request).plan.zoneCount).toBe(2);
    const { plan, corridor } = planCorridor({ ...request, options: { zoneLengthM: 500 } });
    expect([plan.zoneCount, corridor.zonesGiven]).toEqual([6, undefined]);
  });

  it('is planned as exhaustive search would, gaps included', () => {
    fc.assert(
      fc.property(corners, someDepots, fc.boolean(), fc.boolean(), (points, depots, gaps, everyUavFlies) => {
        const corridor = legsAsZones(points, gaps);
        fc.pre(!everyUavFlies || count(depots) <= corridor.stretches.length);
        const { plan } = planCorridor({ corridor, depots, options: { everyUavFlies } });
        const { longest, totalM } = best(corridor.stretches, inPlanOrder(plan, depots), everyUavFlies);
        expect(plan.longestTourM).toBeCloseTo(longest, 4);
        expect(plan.totalLengthM).toBeCloseTo(totalM, 4);
        expect(plan.optimal).toBe(true);
        expectSound(plan);
      }),
      { seed: 9, numRuns: 120 },
    );
  });

  it('puts depots in its own order, and numbers UAVs in the order given', () => {
    const corridor = line([0, 0], [20_000, 0]);
    const depots = [
      depotAt('east', 17_000, 500, 1),
      depotAt('before', -900, 0, 1),
      depotAt('middle', 9000, -500, 2),
      depotAt('far before', -2000, 0, 0),
    ];
    const { plan } = planCorridor({ corridor, depots });
    expect(plan.depots.map(({ id }) => id)).toEqual(['far before', 'before', 'middle', 'east']);
    expect(plan.tours.map(({ uav }) => uav)).toEqual([2, 3, 4, 1]);
    const withoutUav = ({ tours }) => tours.map((tour) => ({ ...tour, uav: 0 }));
    expect(withoutUav(planCorridor({ corridor, depots: depots.toReversed() }).plan)).toEqual(
      withoutUav(plan),
    );
  });

  it('sends one UAV where rounding is all that more would gain', () => {
    const { plan } = planCorridor({ corridor: line([0, 0], [7000, 7000]), depots: [depotAt('d1', 0, 0, 4)] });
    expect(plan.spareUavs).toEqual([2, 3, 4]);
  });

  it('accepts its own longest tour as the range, and names only the zones out of reach', () => {
    const request = { corridor: line([0, 0], [10_000, 0]), depots: [depotAt('d1', 0, 0, 3)] };
    const rangeM = planCorridor(request).plan.longestTourM;
    expect(planCorridor({ ...request, options: { rangeM } }).plan.longestTourM).toBe(rangeM);
    const error = shortfallOf(() =>
      planCorridor({ ...request, options: { rangeM: 15_000, zoneLengthM: 1000 } }),
    );
    expect(error).toMatchObject({ shortfallM: 5000, zones: [{ firstZone: 8, lastZone: 10 }] });
  });

  it('says when it is the order of the depots that puts zones out of range', () => {
    const corridor = line([0, 0], [10_000, 0], [10_000, 1000], [0, 1000]);
    const depots = [depotAt('d1', 0, 0, 30), depotAt('d2', 10_000, 500, 30)];
    const error = shortfallOf(() =>
      planCorridor({ corridor, depots, options: { zoneLengthM: 1000, rangeM: 15_000 } }),
    );
    expect(error.message).toContain('too short for zones 19-21. Depots take their zones in corridor order');
  });

  it('keeps the optimum when it has too many zones to weigh every tie', () => {
    const corridor = line([0, 0], [30_000, 9000], [60_000, 0]);
    const depots = [depotAt('d1', 10_000, 0, 20), depotAt('d2', 45_000, 20_000, 20)];
    const { plan } = planCorridor({ corridor, depots, options: { zoneLengthM: 5 } });
    const coarse = planCorridor({
      corridor,
      depots,
      options: { zoneLengthM: plan.corridorLengthM / (plan.zoneCount / 4) },
    }).plan;
    expectSound(plan);
    expect(plan.optimal).toBe(true);
    expect(plan.longestTourM).toBeLessThanOrEqual(coarse.longestTourM + 1e-5);
  });
});

describe('a ring', () => {
  it('begins at the best of all cuts, with the depots in any rotation', () => {
    const turns = (items) => items.map((_, i) => [...items.slice(i), ...items.slice(0, i)]);
    fc.assert(
      fc.property(corners, someDepots, fc.boolean(), (points, depots, everyUavFlies) => {
        const ring = legsAsZones([...points.slice(0, 5), points[0]]);
        fc.pre(!everyUavFlies || count(depots) <= ring.stretches.length);
        const { plan, corridor } = planCorridor({ corridor: ring, depots, options: { everyUavFlies } });
        const all = turns(ring.stretches).flatMap((turned) =>
          turns(depots).map((order) => best(turned, order, everyUavFlies).longest),
        );
        expect(plan.longestTourM).toBeCloseTo(Math.min(...all), 4);
        expect(best(corridor.stretches, inPlanOrder(plan, depots), everyUavFlies).longest).toBeCloseTo(
          plan.longestTourM,
          4,
        );
        expect(plan.optimal).toBe(true);
        expectSound(plan);
      }),
      { seed: 10, numRuns: 40 },
    );
  });

  it('has a true lower bound when not every cut is tried', () => {
    const request = {
      corridor: line([0, 0], [4000, 0], [4000, 3000], [0, 0]),
      depots: [depotAt('d1', 3000, -900, 3)],
    };
    for (const options of [{}, { wind: { speedMps: 3, fromDeg: 0 } }]) {
      const best = planCorridor({ ...request, options }).plan;
      let polls = 30;
      const { plan } = planCorridor({ ...request, options, outOfTime: () => polls-- < 0 });
      expect([best.optimal, plan.optimal]).toEqual([!options.wind, false]);
      expect(plan.lowerBound).toBeLessThanOrEqual(best.lowerBound);
      expect(plan.lowerBound).toBeGreaterThan(0.7 * best.lowerBound);
    }
  });

  it('is returned turned, so that its zones are those of the plan', () => {
    const square = line([0, 0], [2000, 0], [2000, 2000], [0, 2000], [0, 0]);
    const depots = [depotAt('d1', 2000, 1300, 1)];
    const options = { zoneLengthM: 100, noFlyAreas: [box(520, -50, 580, 50)] };
    const { plan, corridor } = planCorridor({ corridor: square, depots, options });
    const zones = new Zones(corridor, plan.zoneLengthM);
    expect([zones.count, zones.corridorLengthM]).toEqual([80, expect.closeTo(plan.corridorLengthM, 4)]);
    expect(distanceM(zones.start(1), depots[0])).toBeLessThan(1);
    expect(plan.excludedZones.map((zone) => Math.round(distanceM(zones.start(zone), at(500, 0))))).toEqual([
      0,
    ]);
    expectSound(plan);
  });
});

describe('wind', () => {
  it('slows a flight into it, and uses up range', () => {
    const request = { corridor: line([0, 0], [0, 6000]), depots: [depotAt('d1', 0, 0, 1)] };
    const fly = (fromDeg, rangeM?) =>
      planCorridor({ ...request, options: { wind: { speedMps: 6, fromDeg }, rangeM } }).plan;
    const calmS = planCorridor(request).plan.longestFlightS;
    expect(fly(0)).toMatchObject({ objective: 'longestFlightS', longestTourM: 12_000, optimal: true });
    expect(fly(0).longestFlightS - calmS).toBeCloseTo(6000 / 4 - 6000 / 10, -1.5);
    expect(fly(90).longestFlightS - calmS).toBeCloseTo(12_000 / 8 - 12_000 / 10, -1.5);
    expect(shortfallOf(() => fly(0, 18_000)).shortfallM).toBeCloseTo(10 * (6000 / 4 + 6000 / 16) - 18_000);
    expect(shortfallOf(() => fly(90, 14_000)).shortfallM).toBeCloseTo(1000);
    expect(() => planCorridor({ ...request, options: { wind: { speedMps: 10, fromDeg: 0 } } })).toThrow(
      'cannot return',
    );
  });

  it('is planned as exhaustive search would', () => {
    fc.assert(
      fc.property(corners, someDepots, fc.nat(359), (points, depots, fromDeg) => {
        const corridor = legsAsZones(points, true);
        const { plan } = planCorridor({ corridor, depots, options: { wind: { speedMps: 5, fromDeg } } });
        const timeS = (from, to) => {
          const tailMps = -5 * Math.cos(((bearingDeg(from, to) - fromDeg) * Math.PI) / 180);
          return distanceM(from, to) / (tailMps + Math.sqrt(tailMps ** 2 + 100 - 25));
        };
        const toursS = plan.tours.map(({ depot, firstZone, lastZone }) => {
          const alone = { ...depots.find(({ id }) => id === depot), uavs: 1 };
          return best(corridor.stretches.slice(firstZone - 1, lastZone), [alone], true, timeS).longest;
        });
        const leastS = best(corridor.stretches, inPlanOrder(plan, depots), false, timeS).longest;
        expect(Math.max(...toursS) / leastS).toBeCloseTo(1, 3);
      }),
      { seed: 11, numRuns: 40 },
    );
  });
});

describe('no-fly areas', () => {
  const corridor = line([0, 0], [5000, 0]);

  it('take their zones out of the plan, and lengthen tours by the way round', () => {
    const depots = [depotAt('d1', 500, 2000, 2)];
    const options = planOptionsSchema.parse({
      zoneLengthM: 500,
      noFlyAreas: [box(2100, -400, 2900, 900), box(0, 900, 1500, 1100)],
    });
    const { plan } = planCorridor({ corridor, depots, options });
    expect(plan.excludedZones).toEqual([5, 6]);
    expect(plan.warnings.join()).toContain('zones 5-6');
    expectSound(plan);
    const zones = new Zones(corridor, 500);
    const open = [1, 2, 3, 4, 7, 8, 9, 10].map((zone) => ({ points: zones.path(zone) }));
    expect(plan.longestTourM).toBeCloseTo(
      best(open, depots, false, landscapeFor(depots, options).transitLengthM).longest,
      4,
    );
  });

  it('leave out a zone that they surround, and refuse a depot inside one', () => {
    const walls = [
      box(1100, -500, 1200, 500),
      box(3800, -500, 3900, 500),
      box(1100, 400, 3900, 500),
      box(1100, -500, 3900, -400),
    ];
    const options = { zoneLengthM: 1000, noFlyAreas: walls };
    expect(planCorridor({ corridor, depots: [depotAt('d1', 0, 0, 1)], options }).plan.excludedZones).toEqual([
      2, 3, 4,
    ]);
    expect(() => planCorridor({ corridor, depots: [depotAt('d1', 1150, 0, 1)], options })).toThrow(
      '"d1" is inside',
    );
  });
});

describe('altitude', () => {
  const corridor = line([0, 0], [6000, 0]);
  /** A ridge from north to south, 300 m high, over the middle of the corridor. */
  const ridge = (voidAt?: number) => {
    const heightsAmslM = new Float32Array(101 * 101).map(
      (_, i) => 400 + Math.max(0, 300 - 15 * Math.abs((i % 101) - 50)),
    );
    if (voidAt) heightsAmslM[voidAt] = NaN;
    return {
      grids: [
        {
          name: 'ridge.tif',
          northLat: 47.05,
          westLon: 7.99,
          latStepDeg: 0.001,
          lonStepDeg: 0.001,
          rows: 101,
          columns: 101,
          heightsAmslM,
        },
      ],
    };
  };

  it('is the same above sea level from depots at different heights, with a warning', () => {
    const depots = [
      { ...depotAt('low', 0, 0, 1), elevationAmslM: 400 },
      { ...depotAt('high', 6000, 0, 1), elevationAmslM: 520 },
    ];
    const { plan } = planCorridor({ corridor, depots });
    expect(plan.altitude).toEqual({ reference: 'highestDepot', heightM: 50, cruiseAmslM: 570 });
    expect(plan.warnings).toEqual([
      expect.stringContaining('No terrain data'),
      expect.stringContaining('differ in height by 120 m'),
      plan.aboveCeiling.text,
    ]);
    expect(plan.aboveCeiling).toMatchObject({ highestM: 170, zones: [{ firstZone: 1, lastZone: 60 }] });
    const waypoints = landscapeFor(depots, planOptionsSchema.parse({})).drape(depots, 50);
    expect(new Set(waypoints.map((waypoint) => waypoint.altitudeAmslM))).toEqual(new Set([570]));
  });

  it('counts in the length of a tour over terrain, take-off and landing too', () => {
    const depots = [depotAt('d1', 0, 1000, 1)];
    const { plan } = planCorridor({ corridor, depots, terrain: ridge(), options: { zoneLengthM: 500 } });
    const zones = new Zones(corridor, 500);
    const path = [
      depots[0],
      ...tourPasses(plan, plan.tours[0]).flatMap(({ zone }) => zones.path(zone)),
      depots[0],
    ];
    const flight = landscapeFor(depots, planOptionsSchema.parse({}), ridge()).drape(path, 50);
    const flownM = flownLengthM(flight) + flight[0].altitudeAmslM + flight.at(-1).altitudeAmslM - 800;
    expect(plan.altitude.reference).toBe('terrain');
    expect(plan.warnings).toEqual([]);
    expect(Math.abs(plan.longestTourM - flownM)).toBeLessThan(30);
    expect(plan.longestTourM).toBeGreaterThan(planCorridor({ corridor, depots }).plan.longestTourM + 200);
  });

  it('stops at a void under the corridor, and does without transits over one', () => {
    const depots = [depotAt('d1', 3000, 3000, 2)];
    expect(() => planCorridor({ corridor, depots, terrain: ridge(50 * 101 + 30) })).toThrow(
      'ridge.tif has a void',
    );
    const { plan } = planCorridor({ corridor, depots, terrain: ridge(36 * 101 + 49) });
    expect(plan.warnings).toContain('Some transits were not considered, because ridge.tif has a void.');
    const cut = new Zones(corridor, plan.zoneLengthM).end(plan.tours[0].lastZone);
    expect(
      landscapeFor(depots, planOptionsSchema.parse({}), ridge(36 * 101 + 49)).transitLengthM(cut, depots[0]),
    ).toBeLessThan(4000);
    expect(() => planCorridor({ corridor, depots, terrain: ridge(36 * 101 + 29) })).toThrow(
      'ridge.tif has a void',
    );
  });
});
