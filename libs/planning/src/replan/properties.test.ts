import { seededRandom } from '@picket/geo';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { replan } from './index.js';
import { afterLoss, randomCase } from './testing/cases.js';
import { exhaustive } from './testing/exhaustive.js';
import { brokenRules, coverM, finishOfS, heldZones, routeLengthM } from './testing/rules.js';

const holds = (arbitrary, numRuns, check) => fc.assert(fc.property(arbitrary, check), { seed: 1, numRuns });

const cases = (mostVehicles, mostZones, fixed = {}, make = randomCase) =>
  fc
    .record({
      seed: fc.nat(),
      vehicles: fc.integer({ min: 1, max: mostVehicles }),
      openZones: fc.integer({ min: 0, max: mostZones - 1 }).map((fewer) => mostZones - fewer),
      obstructed: fc.boolean(),
      minGainS: fc.constantFrom(0, 30),
    })
    .map(({ seed, ...options }) => make(seed, { ...options, ...fixed }));

test('keeps the hard rules', () => {
  holds(cases(8, 40), 120, ({ problem, setting }) => {
    expect(brokenRules(problem, setting, replan(problem, setting))).toEqual([]);
  });
});

test('keeps the hard rules whenever time runs out', () => {
  holds(fc.tuple(cases(30, 90), fc.nat(30)), 60, ([{ problem, setting }, polls]) => {
    const result = replan(problem, { ...setting, outOfTime: () => polls-- <= 0 });
    expect(brokenRules(problem, setting, result)).toEqual([]);
  });
});

test('keeps the hard rules when missions overlap, repeat zones, hold closed ones or no longer fit', () => {
  holds(cases(5, 20), 100, ({ problem, setting }) => {
    const random = seededRandom(problem.seed);
    const anyPass = () => ({
      zone: 1 + Math.floor(random() * setting.zones.count),
      reversed: random() < 0.5,
    });
    const vehicles = problem.vehicles.map((vehicle) => ({
      ...vehicle,
      current: [...vehicle.current, ...Array.from({ length: random() * 4 }, anyPass)],
      rangeM: random() < 0.4 ? 8000 * random() - 500 : vehicle.rangeM,
    }));
    const messy = { ...problem, vehicles, openZones: problem.openZones.filter(() => random() < 0.8) };
    expect(brokenRules(messy, setting, replan(messy, setting))).toEqual([]);
  });
});

test('matches exhaustive search on few zones, and its lower bound is never above the optimum', () => {
  holds(cases(4, 8), 100, ({ problem, setting }) => {
    const result = replan(problem, setting);
    const optimum = exhaustive(problem, setting);
    const held = heldZones(result);
    const shortestM = Math.min(...problem.openZones.map((zone) => setting.zones.lengthM(zone)));
    expect(result.lowerBoundS).toBeLessThanOrEqual(optimum.finishOfS(held) + 1e-6);
    expect(coverM(held, setting)).toBeGreaterThanOrEqual(optimum.coverM - 0.05 * shortestM);
    if (result.finishS === Infinity) return;
    const slipS = result.unassignedZones.length > 0 ? 0.02 * optimum.finishS : 0;
    expect(result.finishS).toBeLessThanOrEqual(optimum.finishS + Math.max(problem.minGainS, slipS) + 0.05);
  });
});

test('comes within 5 % of exhaustive search where it has to search', () => {
  holds(
    cases(3, 13, { openZones: 13, minGainS: 0, obstructed: false, range: 'loose' }),
    8,
    ({ problem, setting }) => {
      const result = replan(problem, setting);
      const optimum = exhaustive(problem, setting);
      expect(coverM(heldZones(result), setting)).toBeCloseTo(optimum.coverM, 2);
      expect(result.finishS).toBeLessThanOrEqual(1.05 * optimum.finishS);
      expect(result.lowerBoundS).toBeLessThanOrEqual(optimum.finishS + 1e-6);
    },
  );
});

test('gives the same answer for the same seed, whatever was asked before', () => {
  holds(cases(6, 30), 30, ({ problem, setting }) => {
    const first = replan(problem, setting);
    replan({ ...problem, seed: problem.seed + 1, openZones: problem.openZones.slice(1) }, setting);
    expect(replan(structuredClone(problem), setting)).toEqual(first);
  });
});

test('changes nothing unless that covers more or gains more than minGainS', () => {
  holds(cases(6, 30, { obstructed: false, minGainS: 20 }), 120, ({ problem, setting }) => {
    const rough = replan(problem, { ...setting, effort: 0 });
    const vehicles = problem.vehicles.map((vehicle, i) => ({ ...vehicle, current: rough.routes[i].passes }));
    const again = replan({ ...problem, vehicles, seed: problem.seed + 1 }, setting);
    const leftAlone = again.routes.every(({ changed }) => !changed);
    const coversMore = coverM(heldZones(again), setting) > coverM(heldZones(rough), setting) + 1e-3;
    expect(leftAlone || coversMore || again.finishS < rough.finishS - 20).toBe(true);
  });
});

test('on few zones, no answer within minGainS of the best changes fewer missions', () => {
  const options = { obstructed: false, range: 'loose', minGainS: 30 };
  holds(cases(4, 7, options, afterLoss), 60, ({ problem, setting }) => {
    const { routes, unassignedZones } = replan(problem, setting);
    fc.pre(unassignedZones.length === 0);
    const limitS = exhaustive(problem, setting).finishS + 30 - 0.05;
    const possible = (kept) => {
      const fits = (vehicle) =>
        finishOfS(vehicle, vehicle.current, setting) <= limitS &&
        routeLengthM(vehicle, vehicle.current, setting) <= vehicle.rangeM;
      const taken = kept.flatMap(({ current }) => current.map(({ zone }) => zone));
      const openZones = problem.openZones.filter((zone) => !taken.includes(zone));
      const vehicles = problem.vehicles.filter((vehicle) => !kept.includes(vehicle));
      return (
        kept.every(fits) &&
        exhaustive({ ...problem, openZones, vehicles }, setting).finishOfS(openZones) <= limitS
      );
    };
    const choices = problem.vehicles.reduce(
      (sets, vehicle) => sets.flatMap((set) => [set, [...set, vehicle]]),
      [[]],
    );
    const mostKept = Math.max(...choices.filter(possible).map((kept) => kept.length));
    expect(routes.filter(({ changed }) => !changed).length).toBeGreaterThanOrEqual(mostKept);
  });
});
