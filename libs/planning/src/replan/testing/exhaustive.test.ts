import { expect, test } from 'vitest';
import { randomCase } from './cases.js';
import { exhaustive } from './exhaustive.js';
import { coverM, finishOfS, routeLengthM } from './rules.js';

/** Every way to leave each zone out, or to put it anywhere in any route in either direction. */
function* everyPlan(zones, plan) {
  if (zones.length === 0) return yield plan;
  const [zone, ...rest] = zones;
  yield* everyPlan(rest, plan);
  for (const [vehicle, passes] of plan.entries()) {
    for (let place = 0; place <= passes.length; place++) {
      for (const reversed of [false, true]) {
        yield* everyPlan(rest, plan.with(vehicle, passes.toSpliced(place, 0, { zone, reversed })));
      }
    }
  }
}

test.each([0, 1, 3, 5, 6, 7])('the exhaustive search agrees with brute force (seed %i)', (seed) => {
  const { problem, setting } = randomCase(seed, {
    vehicles: 2 + (seed % 2),
    openZones: 4 - (seed % 2),
    range: seed < 5 ? 'tight' : 'loose',
    shape: seed % 3 ? 'broken' : 'hairpin',
  });
  const { vehicles, openZones } = problem;
  let best = { coverM: -1, finishS: Infinity };
  for (const plan of everyPlan(
    openZones,
    vehicles.map(() => []),
  )) {
    const tooLong = (vehicle, i) =>
      plan[i].length > 0 && routeLengthM(vehicle, plan[i], setting) > vehicle.rangeM;
    if (vehicles.some(tooLong)) continue;
    const planM = coverM(
      plan.flat().map(({ zone }) => zone),
      setting,
    );
    const finishS = Math.max(...vehicles.map((vehicle, i) => finishOfS(vehicle, plan[i], setting)));
    if (planM > best.coverM + 1e-3 || (planM > best.coverM - 1e-3 && finishS < best.finishS)) {
      best = { coverM: planM, finishS };
    }
  }
  const optimum = exhaustive(problem, setting);
  expect(optimum.coverM).toBeCloseTo(best.coverM, 2);
  expect(optimum.finishS).toBeCloseTo(best.finishS, 6);
});
