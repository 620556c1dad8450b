import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { planTable } from '../index.js';
import { expectSound, fixture, tables, uavCount } from '../testing/examples.js';

const table = (name: string) => JSON.parse(fixture(`${name}.json`));
const genetic = { solver: 'genetic' } as const;

describe('the genetic solver', () => {
  it.each([
    ['one-depot-11', true, 12_376],
    ['one-depot-120', true, 126_259],
    ['one-zone-each-6', false, 3590],
  ])('comes within a hundredth of the optimum of %s', (name, everyUavFlies, optimumM) => {
    const plan = planTable({ table: table(name), options: { ...genetic, everyUavFlies } });
    expect(plan).toMatchObject({ solver: 'genetic', lowerBound: optimumM });
    expect(plan.gapPercent).toBeLessThan(1);
  });

  it('repeats itself for a seed, and reports progress', () => {
    const stages = new Set();
    const run = (seed: number) =>
      planTable({
        table: table('one-depot-120'),
        options: { ...genetic, seed },
        onProgress: ({ stage }) => stages.add(stage),
      }).tours;
    expect(run(7)).toEqual(run(7));
    expect(new Set([1, 2, 3, 4, 5].map((seed) => JSON.stringify(run(seed)))).size).toBeGreaterThan(1);
    expect(stages).toContain('evolving');
  });

  it('stops in time with a sound plan and its true gap', () => {
    fc.assert(
      fc.property(
        tables({ zones: 12, uavs: 3 }),
        fc.boolean(),
        fc.integer({ min: 60, max: 3000 }),
        (table, everyUavFlies, polls) => {
          fc.pre(!everyUavFlies || uavCount(table) <= table.zoneLengths.length);
          const optimumM = planTable({ table, options: { everyUavFlies } }).longestTourM;
          const plan = planTable({
            table,
            options: { ...genetic, everyUavFlies },
            outOfTime: () => polls-- < 0,
          });
          expectSound(plan);
          if (everyUavFlies) expect(plan.spareUavs).toEqual([]);
          expect(plan.lowerBound).toBeCloseTo(optimumM, 5);
          expect(plan.optimal).toBe(plan.longestTourM === optimumM);
        },
      ),
      { seed: 8, numRuns: 100 },
    );
  });

  it('never returns a tour beyond the range', () => {
    let polls = 40;
    const options = { ...genetic, rangeM: 69_966 };
    expect(() =>
      planTable({ table: table('five-depots-300'), options, outOfTime: () => polls-- < 0 }),
    ).toThrow('the exact solver does');
  });
});
