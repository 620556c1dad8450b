import { airframeOf } from '@picket/flight';
import { createLandscape, destination, flatLandscape, Zones } from '@picket/geo';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { replan } from './index.js';
import { randomCase, smallCase } from './testing/cases.js';
import { bestShares } from './testing/exhaustive.js';
import { brokenFlightRules, flown, trueCost, trueFinishesS, zonesThatFit } from './testing/flown.js';
import { coverM, heldZones } from './testing/rules.js';

const holds = (arbitrary, numRuns, check) => fc.assert(fc.property(arbitrary, check), { seed: 1, numRuns });
const weathers = fc.record({ wind: fc.boolean(), mountains: fc.boolean(), noFlyArea: fc.boolean() });
const cases = fc
  .record({
    seed: fc.nat(),
    vehicles: fc.integer({ min: 1, max: 5 }),
    openZones: fc.integer({ min: 1, max: 18 }),
    minGainS: fc.constantFrom(0, 30),
    weather: weathers,
  })
  .map(({ seed, weather, ...options }) => flown(randomCase(seed, options), weather));

test('every changed route fits, no zone that plainly fits is left, and doing nothing is never better', () => {
  holds(cases, 40, (given) => {
    const result = replan(given.problem, given.setting);
    expect(brokenFlightRules(given, result)).toEqual([]);
    expect(zonesThatFit(given, result, 0.05)).toEqual([]);
  });
});

test('routes fit whenever time runs out', () => {
  holds(fc.tuple(cases, fc.nat(10)), 20, ([given, polls]) => {
    const result = replan(given.problem, { ...given.setting, outOfTime: () => polls-- <= 0 });
    expect(brokenFlightRules(given, result)).toEqual([]);
  });
});

test('comes close to trying every route, and its bound holds', () => {
  holds(fc.tuple(fc.nat(), weathers), 15, ([seed, weather]) => {
    const given = flown(smallCase(seed, { openZones: 3 }), weather);
    const result = replan(given.problem, given.setting);
    const best = bestShares(given.problem, given.setting, trueFinishesS(given));
    expect(coverM(heldZones(result), given.setting)).toBeGreaterThan(0.98 * best.coverM - 1);
    expect(result.finishS).toBeLessThanOrEqual(1.05 * best.finishOfS(heldZones(result)));
    expect(result.lowerBoundS).toBeLessThanOrEqual(best.finishOfS(heldZones(result)));
  });
});

const WEST = { lat: 47, lon: 8 };
const east = (metres) => destination(WEST, 90, metres);
const zones = new Zones({ name: 'line', stretches: [{ points: [WEST, east(4000)] }] }, 200);
const forwards = (first, last) =>
  Array.from({ length: last - first + 1 }, (_, i) => ({ zone: first + i, reversed: false }));

function aloft(id, start, home, more = {}) {
  const flight = {
    airframe: airframeOf(12, { maxClimbMps: 2.5, maxDescentMps: 1.5 }),
    pad: { ...home, altitudeAmslM: 0 },
    airborneAt: { ...start, altitudeAmslM: 60 },
    transitM: 60,
    inHand: [],
    skipM: 0,
  };
  return {
    id,
    start,
    home,
    airborne: true,
    readyInS: 0,
    rangeM: Infinity,
    speedMps: 12,
    current: [],
    flight,
    ...more,
  };
}

function onTheLine(vehicles, { wind = undefined, landscape = flatLandscape() } = {}) {
  const openZones = forwards(1, zones.count).map(({ zone }) => zone);
  const flight = { heightM: 50, toleranceM: 2, wind };
  return { problem: { openZones, vehicles, minGainS: 0, seed: 1, flight }, setting: { zones, landscape } };
}

test('the vehicle that must fight its way home gets fewer zones', () => {
  const vehicles = [aloft('upwind', east(1000), WEST), aloft('downwind', east(3000), east(4000))];
  const counts = (wind) => {
    const { problem, setting } = onTheLine(vehicles, { wind });
    return replan(problem, setting).routes.map(({ passes }) => passes.length);
  };
  expect(counts(undefined)).toEqual([10, 10]);
  expect(counts({ speedMps: 9, fromDeg: 270 })[0]).toBeLessThan(10);
});

test('takes all that its charge allows, to the metre', () => {
  const vehicle = aloft('one', WEST, WEST);
  const weather = { wind: { speedMps: 6, fromDeg: 270 } };
  const needM = Math.min(
    ...[forwards(1, 15), forwards(1, 15).map(({ zone }) => ({ zone: 16 - zone, reversed: true }))].map(
      (passes) => trueCost(onTheLine([], weather), vehicle, passes).rangeM,
    ),
  );
  const held = (rangeM) => {
    const { problem, setting } = onTheLine([{ ...vehicle, rangeM }], weather);
    return heldZones(replan(problem, setting)).length;
  };
  expect([held(needM), held(needM - 1)]).toEqual([15, 14]);
});

test.each([
  ['beyond its range', { rangeM: 100 }, flatLandscape()],
  [
    'from where the model finds no way',
    {},
    createLandscape({
      noFlyAreas: [{ points: [0, 120, 240].map((deg) => destination(east(-500), deg, 100)) }],
    }),
  ],
])('a mission is left alone although it is %s', (_, more, landscape) => {
  const vehicle = aloft('one', east(-500), WEST, { current: forwards(1, 20), ...more });
  const { problem, setting } = onTheLine([vehicle], { landscape });
  expect(replan(problem, setting)).toMatchObject({ routes: [{ changed: false }], unassignedZones: [] });
});

test('gives out no zone over unknown ground', () => {
  const steps = { latStepDeg: 0.001, lonStepDeg: 0.001, rows: 21, columns: 38 };
  const grid = {
    name: 'west',
    northLat: 47.01,
    westLon: 7.99,
    ...steps,
    heightsAmslM: new Float32Array(21 * 38),
  };
  const landscape = createLandscape({ terrain: { grids: [grid] } });
  const { problem, setting } = onTheLine([aloft('one', WEST, WEST)], { landscape });
  expect(replan(problem, setting).unassignedZones).toEqual(forwards(11, 20).map(({ zone }) => zone));
});

test('refuses a vehicle without a flight in a problem with one', () => {
  const { problem, setting } = onTheLine([aloft('one', WEST, WEST, { flight: undefined })]);
  expect(() => replan(problem, setting)).toThrow('Vehicle one needs a flight');
});
