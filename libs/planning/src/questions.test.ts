import { planAnswerSchema } from '@picket/contracts';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { answerQuestion, planCorridor } from './index.js';
import { depotAt, line, shortfallOf, tables, withUavs } from './testing/examples.js';
import { exhaustive, spreads, tableUavs } from './testing/references.js';

const small = tables({ zones: 5 });
const ask = (question, request): any => planAnswerSchema.parse(answerQuestion(question, request));
const longestWith = (table, counts, mustFly = false) =>
  exhaustive(tableUavs(withUavs(table, counts), mustFly), table.zoneLengths.length).longest;
const bestOf = (table, uavs, mustFly = false) =>
  Math.min(...spreads(uavs, table.depots.length).map((counts) => longestWith(table, counts, mustFly)));

describe('planning questions', () => {
  it('best-spread and fleet-curve match a search over every spread', () => {
    fc.assert(
      fc.property(small, fc.integer({ min: 1, max: 4 }), fc.boolean(), (table, uavs, everyUavFlies) => {
        fc.pre(!everyUavFlies || uavs <= table.zoneLengths.length);
        const request = { table, options: { everyUavFlies } };
        const { fleets } = ask({ question: 'fleet-curve', uavs }, request);
        expect(ask({ question: 'best-spread', uavs }, request)).toMatchObject(fleets[uavs - 1]);
        fleets.forEach(({ spread, longestTourM, optimal }, i) => {
          const counts = spread.map((depot) => depot.uavs);
          expect([longestTourM, optimal]).toEqual([bestOf(table, i + 1, everyUavFlies), true]);
          expect(counts.reduce((a, b) => a + b)).toBe(i + 1);
          expect(longestWith(table, counts, everyUavFlies)).toBe(longestTourM);
        });
      }),
      { seed: 5, numRuns: 150 },
    );
  });

  it('fewest-uavs matches it for a range, and for the revisit interval that allows the same tours', () => {
    fc.assert(
      fc.property(small, fc.integer({ min: 20, max: 70 }), (table, rangeM) => {
        const uavs = [1, 2, 3, 4, 5].find((count) => bestOf(table, count) <= rangeM);
        const byRange = () => ask({ question: 'fewest-uavs' }, { table, options: { rangeM } });
        if (!uavs) return void expect(shortfallOf(byRange).shortfallM).toBe(bestOf(table, 5) - rangeM);
        expect(byRange()).toMatchObject({ uavs, completes: true, optimal: true });
        const options = { speedMps: 2, turnaroundS: 100 };
        expect(ask({ question: 'fewest-uavs', revisitS: 100 + rangeM / 2 }, { table, options }).uavs).toBe(
          uavs,
        );
      }),
      { seed: 6, numRuns: 150 },
    );
  });

  it('losses match exhaustive search without each UAV', () => {
    fc.assert(
      fc.property(small, fc.integer({ min: 30, max: 100 }), (table, rangeM) => {
        const all = tableUavs(table);
        const expected = all.map((_, i) => {
          const { longest } = exhaustive(all.toSpliced(i, 1), table.zoneLengths.length);
          const shortfallM = longest === Infinity ? null : Math.max(0, longest - rangeM);
          return {
            uav: i + 1,
            completes: longest <= rangeM,
            shortfallM,
            longestTourM: longest <= rangeM ? longest : null,
          };
        });
        expect(ask({ question: 'losses' }, { table, options: { rangeM } }).losses).toMatchObject(expected);
      }),
      { seed: 7, numRuns: 150 },
    );
  });

  it('are answered for a corridor whose depots have no UAVs yet', () => {
    const corridor = line([0, 0], [30_000, 0]);
    const depots = [depotAt('east', 25_000, 0, 0), depotAt('west', 5000, 0, 0)];
    const answer = ask({ question: 'fewest-uavs' }, { corridor, depots, options: { rangeM: 21_000 } });
    expect(answer.spread).toEqual([
      { depot: 'west', uavs: 2 },
      { depot: 'east', uavs: 2 },
    ]);
    const staffed = depots.map((depot) => ({ ...depot, uavs: 2 }));
    expect(planCorridor({ corridor, depots: staffed }).plan.longestTourM).toBe(answer.longestTourM);
  });

  it('say what they lack', () => {
    const request = { corridor: line([0, 0], [1000, 0]), depots: [depotAt('d1', 0, 0, 0)] };
    expect(() => ask({ question: 'fewest-uavs' }, request)).toThrow('a range or a revisit interval');
    expect(() => ask({ question: 'fewest-uavs', revisitS: 200 }, request)).toThrow('turnaround of 300 s');
    expect(() => ask({ question: 'best-spread' }, request)).toThrow('from 1 to 1000 UAVs, not 0');
  });
});
