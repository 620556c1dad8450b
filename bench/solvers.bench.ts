import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { planTableSchema } from '@picket/contracts';
import { planTable } from '@picket/planning';
import { integerProgram } from './planning/integer-program.js';
import { target, timed } from './planning/measure.js';

interface Highs {
  solve(program: string, options: object): { Status: string; ObjectiveValue: number };
}

const TABLES = ['one-depot-120', 'three-depots-60', 'remote-depot-200', 'arbitrary-250', 'five-depots-300'];
const HIGHS_LIMIT_S = 120;

const highs = await (createRequire(import.meta.url)('highs') as () => Promise<Highs>)();
const options = { everyUavFlies: true };

const results = TABLES.map((name) => {
  const file = new URL(`../libs/planning/src/fixtures/${name}.json`, import.meta.url);
  const table = planTableSchema.parse(JSON.parse(readFileSync(file, 'utf8')));
  const program = integerProgram(table);
  return {
    name,
    exact: timed(() => planTable({ table, options }).longestTourM, 15, 200),
    genetic: timed(() => planTable({ table, options: { ...options, solver: 'genetic' } }).longestTourM),
    mixed: timed(() => highs.solve(program, { mip_rel_gap: 0, time_limit: HIGHS_LIMIT_S })),
  };
});

console.log("The longest tour under the paper's rule, and CPU time");
console.table(
  Object.fromEntries(
    results.map(({ name, exact, genetic, mixed }) => [
      name,
      {
        'exact m': exact.result,
        'exact ms': +exact.ms.toFixed(3),
        'genetic m': genetic.result,
        'genetic ms': Math.round(genetic.ms),
        'HiGHS m': Math.round(mixed.result.ObjectiveValue),
        'HiGHS ms': Math.round(mixed.ms),
        'HiGHS status': mixed.result.Status,
      },
    ]),
  ),
);

const { exact, genetic, mixed } = results.at(-1)!;
const [overGenetic, overHighs] = [Math.round(genetic.ms / exact.ms), Math.round(mixed.ms / exact.ms)];
target(
  'the exact solver is never worse',
  results.every(
    (row) => row.exact.result <= Math.min(row.genetic.result, Math.round(row.mixed.result.ObjectiveValue)),
  ),
);
target(
  `five-depots-300: ${overGenetic} times as fast as the genetic solver (10,000 wanted)`,
  overGenetic >= 10_000,
);
target(`five-depots-300: ${overHighs} times as fast as HiGHS (5,000 wanted)`, overHighs >= 5000);
