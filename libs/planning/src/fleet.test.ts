import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { planTable } from './index.js';
import { expectSound, fixture, shortfallOf, tables, uavCount, withUavs } from './testing/examples.js';
import { everyPlan, exhaustive, joins, permutations, tableTourM, tableUavs } from './testing/references.js';

const abilities = fc.array(
  fc.record({ speedMps: fc.constantFrom(7, 10, 23), rangeM: fc.constantFrom(45, 70, 1000) }),
  { minLength: 6, maxLength: 6 },
);

describe('UAVs that differ', () => {
  it('get the least longest flight over every order at each depot, or the true shortfall', () => {
    fc.assert(
      fc.property(
        tables({ zones: 5, depots: 2, uavs: 3 }),
        abilities,
        fc.boolean(),
        (table, kinds, mustFly) => {
          const zoneCount = table.zoneLengths.length;
          fc.pre(uavCount(table) <= (mustFly ? zoneCount : 5));
          const vehicles = kinds.slice(0, uavCount(table)).map((kind, i) => ({ uav: i + 1, ...kind }));
          const queue = [...vehicles];
          const orders = joins(
            table.depots.map(({ uavs }, depot) =>
              permutations(
                queue
                  .splice(0, uavs)
                  .map((vehicle) => ({ ...vehicle, mustFly, tourM: tableTourM(table, depot) })),
              ),
            ),
          );
          const bestS = Math.min(...orders.map((order) => exhaustive(order, zoneCount).longest));
          const work = () => planTable({ table, options: { vehicles, everyUavFlies: mustFly } });

          if (bestS === Infinity) {
            const excesses = orders.flatMap((order) =>
              [
                ...everyPlan(
                  order.map((uav) => ({ ...uav, rangeM: Infinity })),
                  zoneCount,
                ),
              ].map((tours) => Math.max(...tours.map((tourM, i) => (tourM ?? 0) - order[i].rangeM))),
            );
            return void expect(shortfallOf(work).shortfallM).toBe(Math.min(...excesses));
          }
          const plan = work();
          expect(plan.longestFlightS).toBeCloseTo(bestS, 5);
          expect(plan.optimal).toBe(true);
          expectSound(plan);
          for (const { uav, lengthM, durationS } of plan.tours) {
            expect(lengthM).toBeLessThanOrEqual(vehicles[uav - 1].rangeM);
            expect(durationS).toBeCloseTo(lengthM / vehicles[uav - 1].speedMps, 5);
          }
        },
      ),
      { seed: 3, numRuns: 400 },
    );
  });

  it('get a lower bound, not a claim, when there are too many orders to try', () => {
    const table = withUavs(JSON.parse(fixture('one-depot-120.json')), [20]);
    const vehicles = Array.from({ length: 20 }, (_, i) => ({ uav: i + 1, speedMps: 10 + i / 4 }));
    const plan = planTable({ table, options: { vehicles } });
    expectSound(plan);
    expect(plan).toMatchObject({ objective: 'longestFlightS', optimal: false });
    expect(plan.lowerBound).toBeCloseTo(planTable({ table, options: { speedMps: 14.75 } }).longestFlightS, 4);
    expect(plan.longestFlightS).toBeLessThan(planTable({ table }).longestFlightS);
  });
});

describe('several sorties', () => {
  it('are as few as exhaustive search needs, with the shortest longest tour for that number', () => {
    let several = 0;
    fc.assert(
      fc.property(
        tables({ zones: 7, depots: 2, uavs: 1 }),
        fc.integer({ min: 50, max: 80 }),
        (table, rangeM) => {
          const longestWith = [1, 2, 3].map((sorties) => {
            const repeated = withUavs(
              table,
              table.depots.map((depot) => depot.uavs * sorties),
            );
            return exhaustive(tableUavs(repeated), table.zoneLengths.length).longest;
          });
          const sorties = longestWith.findIndex((longest) => longest <= rangeM) + 1;
          const work = () => planTable({ table, options: { rangeM, maxSorties: 3 } });
          if (sorties === 0) return void expect(shortfallOf(work).shortfallM).toBe(longestWith[2] - rangeM);
          expect(work()).toMatchObject({
            sorties,
            longestTourM: longestWith[sorties - 1],
            optimal: sorties === 1,
          });
          expectSound(work());
          if (sorties > 1) several++;
        },
      ),
      { seed: 4, numRuns: 400 },
    );
    expect(several).toBeGreaterThan(20);
  });

  it('pair long tours with short ones, and count the turnaround', () => {
    const depot = { id: 'd1', uavs: 2, toZone: [0, 0, 0, 0], fromZone: [0, 0, 0, 0] };
    const table = { zoneLengths: [1000, 900, 800, 700], depots: [depot] };
    const plan = planTable({
      table,
      options: { rangeM: 1000, maxSorties: 5, turnaroundS: 60, everyUavFlies: true },
    });
    expect(plan.tours.map(({ uav, sortie }) => [uav, sortie])).toEqual([
      [1, 1],
      [2, 1],
      [2, 2],
      [1, 2],
    ]);
    expect(plan).toMatchObject({ objective: 'roundS', roundS: 230, lowerBound: 170, sorties: 2 });
  });
});
