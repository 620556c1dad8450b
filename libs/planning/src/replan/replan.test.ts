import { destination, distanceM, flatLandscape, Zones } from '@picket/geo';
import { describe, expect, test } from 'vitest';
import { replan } from './index.js';
import { brokenRules, heldZones } from './testing/rules.js';

/** Kilometres east along the equator, and north of it. */
const at = (eastKm, northKm = 0) =>
  destination(destination({ lat: 0, lon: 0 }, 90, eastKm * 1000), 0, northKm * 1000);
const span = (first, last) => Array.from({ length: last - first + 1 }, (_, i) => first + i);
const forward = (first, last) => span(first, last).map((zone) => ({ zone, reversed: false }));
const zonesOf = ({ passes }) => passes.map(({ zone }) => zone).sort((a, b) => a - b);

/** Zone n runs from kilometre n - 1 to n. */
const line = (km, landscape = flatLandscape()) => ({
  zones: new Zones({ name: 'line', stretches: [{ points: [at(0), at(km)] }] }, 1000),
  landscape,
});
const flying = (start, home, current = [], more = {}) => ({
  start,
  home,
  current,
  airborne: true,
  readyInS: 0,
  rangeM: Infinity,
  speedMps: 10,
  ...more,
});
const spare = (home, more = {}) => flying(home, home, [], { airborne: false, ...more });

function solve(setting, openZones, fleet, minGainS = 0) {
  const problem = {
    openZones,
    vehicles: fleet.map((vehicle, i) => ({ id: `uav-${i + 1}`, ...vehicle })),
    minGainS,
    seed: 1,
  };
  const result = replan(problem, setting);
  expect(brokenRules(problem, setting, result)).toEqual([]);
  return result;
}

describe('sharing the work', () => {
  test('zones are flown backwards when that is the way home, as one run', () => {
    const { routes, finishS, lowerBoundS } = solve(line(20), span(1, 20), [flying(at(20), at(0))]);
    expect(routes[0].passes).toEqual(span(1, 20).map((n) => ({ zone: 21 - n, reversed: true })));
    expect(finishS).toBeCloseTo(2000, 3);
    expect(lowerBoundS).toBeCloseTo(2000, 1);
  });

  test('neighbours shift their boundaries in a cascade', () => {
    // Each can take 10 km out and back; the first zones are only reached if all four move down.
    const fleet = [6, 16, 26, 36].map((km) =>
      flying(at(km), at(km), forward(km - 1, km + 4), { rangeM: 20_001 }),
    );
    const { routes, unassignedZones } = solve(line(40), span(1, 40), fleet);
    expect(unassignedZones).toEqual([]);
    expect(routes.map(zonesOf)).toEqual([span(1, 10), span(11, 20), span(21, 30), span(31, 40)]);
  });

  test('a fleet on the ground is given the balanced plan', () => {
    const depots = [10, 30, 50, 70, 90].flatMap((km) => [spare(at(km)), spare(at(km))]);
    expect(solve(line(100), span(1, 100), depots).finishS).toBeCloseTo(2000, 2);
  });

  test('a vehicle with a way round to make is not sent where it only seems near', () => {
    const detour = (from, to) => distanceM(from, to) + (from.lat > 0.001 !== to.lat > 0.001 ? 50_000 : 0);
    const setting = line(20, { ...flatLandscape(), transitLengthM: detour });
    const { routes } = solve(setting, span(1, 20), [spare(at(10, 1)), spare(at(10, -8))]);
    expect(routes.map(zonesOf)).toEqual([[], span(1, 20)]);
  });

  test('the landscape is asked about few legs when nothing is in the way', () => {
    let asked = 0;
    const setting = line(60, {
      ...flatLandscape(),
      transitLengthM: (from, to) => (asked++, distanceM(from, to)),
    });
    const vehicles = span(1, 8).map((n) => ({ id: `uav-${n}`, ...spare(at(7 * n, 2)) }));
    replan({ openZones: span(1, 60), vehicles, minGainS: 0, seed: 1 }, setting);
    expect(asked).toBeLessThan(300);
  });
});

describe('leaving missions alone', () => {
  test.each([10, 30])('a spare takes off only for more than minGainS (%i zones)', (km) => {
    // Alone, the first needs 200 s a kilometre; the spare at the far end halves that.
    const fleet = [flying(at(0), at(0), forward(1, km)), spare(at(km))];
    const changes = (minGainS) =>
      solve(line(km), span(1, km), fleet, minGainS).routes.map(({ changed }) => changed);
    expect(changes(100 * km + 1)).toEqual([false, false]);
    expect(changes(100 * km - 1)).toEqual([true, true]);
  });

  test('one change that is nearly as good as two is not made if it gains too little itself', () => {
    // Left alone, the first is home after 3000 s. Turned round it needs 1800 s, and with the spare's help 1000 s.
    const fleet = [flying(at(12), at(6), forward(1, 12)), spare(at(0))];
    const finishS = (minGainS) => Math.round(solve(line(12), span(1, 12), fleet, minGainS).finishS);
    expect([700, 900, 1300, 2100].map(finishS)).toEqual([1000, 1800, 1000, 3000]);
  });

  test('in a large fleet, a small loss changes one mission', () => {
    const fleet = span(0, 19).map((n) =>
      flying(at(10 * n), at(10 * n + 10), forward(10 * n + 1, 10 * n + 10)),
    );
    fleet[7].current = forward(71, 78);
    const { routes } = solve(line(200), span(1, 200), fleet, 10);
    expect(routes.filter(({ changed }) => changed).map(({ vehicleId }) => vehicleId)).toEqual(['uav-8']);
  });

  test('dropping zones that are no longer open is no change', () => {
    const [route] = solve(line(5), [2, 4, 5], [flying(at(0), at(5), forward(1, 5))]).routes;
    expect(zonesOf(route)).toEqual([2, 4, 5]);
    expect(route.changed).toBe(false);
  });
});

describe('short range', () => {
  test('a mission that no longer fits is cut', () => {
    const result = solve(line(10), span(1, 10), [flying(at(0), at(0), forward(1, 10), { rangeM: 8500 })]);
    expect(result.routes[0].changed).toBe(true);
    expect(result.unassignedZones).toEqual(span(5, 10));
  });

  test('a vehicle that cannot get home gets no passes, even on its way', () => {
    const result = solve(line(10), span(1, 10), [flying(at(0), at(10), forward(1, 10), { rangeM: 9000 })]);
    expect(result.routes[0]).toMatchObject({ passes: [], changed: true });
    expect(result.finishS).toBeCloseTo(1000, 3);
  });

  test.each([12, 30])('at equal cover the zones that are hardest to reach go first (%i zones)', (km) => {
    // From 200 km off the line, every run of three zones takes about as long, and four are too many.
    const result = solve(line(km), span(1, km), [spare(at(km / 2, 200), { rangeM: 403_950 })]);
    expect([span(1, 3), span(km - 2, km)]).toContainEqual(zonesOf(result.routes[0]));
  });

  test('sortie after sortie flies every zone within reach', () => {
    const setting = line(40);
    const fleet = [spare(at(20, 6), { rangeM: 32_000 }), spare(at(20, 6), { rangeM: 20_000 })];
    let open = span(1, 40);
    for (let result; !result || heldZones(result).length > 0; open = result.unassignedZones) {
      result = solve(setting, open, fleet);
    }
    expect(open).toEqual([...span(1, 6), ...span(35, 40)]);
  });
});

describe('edges', () => {
  test('with no zones those in the air fly home, and with no vehicles nothing is assigned', () => {
    const home = solve(line(5), [], [flying(at(3), at(0), forward(4, 5)), spare(at(0), { readyInS: 900 })]);
    expect(home.finishS).toBeCloseTo(300, 3);
    expect(solve(line(5), [3, 1, 3], [])).toEqual({
      routes: [],
      unassignedZones: [1, 3],
      finishS: 0,
      lowerBoundS: 0,
    });
  });

  test('a large fleet gets a balanced answer with no time at all', () => {
    const fleet = span(0, 199).map((n) => spare(at(10 * n + 5)));
    const result = solve({ ...line(2000), outOfTime: () => true }, span(1, 2000), fleet);
    expect(result.unassignedZones).toEqual([]);
    expect(result.finishS).toBeCloseTo(2000, 2);
  });

  test.each([
    ['openZones', [6], {}, 0],
    ['openZones', [1.5], {}, 0],
    ['minGainS', [1], {}, NaN],
    ['vehicles.0.speedMps', [1], { speedMps: 0 }, 0],
    ['vehicles.0.rangeM', [1], { rangeM: NaN }, 0],
    ['vehicles.0.readyInS', [1], { readyInS: Infinity }, 0],
    ['vehicles.0.start', [1], { start: { lat: NaN, lon: 0 } }, 0],
  ])('bad %s is refused by name', (field, openZones, fault, minGainS) => {
    expect(() => solve(line(5), openZones, [spare(at(0), fault)], minGainS)).toThrow(
      expect.objectContaining({ name: 'InputError', field }),
    );
  });
});
