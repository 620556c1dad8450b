import { InputError } from '@picket/contracts';
import { seededRandom } from '@picket/geo';
import { type Flyer, type Run, runM, score, TOLERANCE_M, zonesOf } from '../exact/lineup.js';
import type { Solution } from '../exact/minimise.js';
import type { PlanHooks } from '../model/hooks.js';
import type { Model } from '../model/model.js';
import { shortfallError } from '../exact/shortfall.js';
import { type Candidate, type Counts, type Evolution, evolve } from './evolve.js';

/** A tour beyond its range scores above this, and one with no way scores twice as much. */
const OUT_OF_RANGE = 1e12;

/**
 * The paper's method: an outer search shares the zones among the depots, and scores each candidate by an inner
 * search for every depot. From the exact solution it takes only the order of the UAVs and a ring's first cut.
 */
export function solveGenetically(model: Model, exact: Solution, seed: number, hooks: PlanHooks): Run[] {
  const flyers = exact.runs.map((run) => run.flyer);
  const depots = model.depots
    .map((_, depot) => flyers.filter((flyer) => flyer.depot === depot))
    .filter((own) => own.length > 0);
  const inner: Evolution = { random: seededRandom(seed), outOfTime: hooks.outOfTime };
  const outer: Evolution = {
    ...inner,
    onGeneration: (share) => hooks.onProgress?.({ stage: 'evolving', share }),
  };

  const best = evolve(
    {
      zoneCount: model.zoneCount,
      least: depots.map((own) => own.filter((flyer) => flyer.mustFly).length),
      weights: depots.map((own) => own.reduce((sum, flyer) => sum + flyer.speedMps, 0)),
      judge(counts, costs): Counts[] {
        let cut = exact.span.firstCut;
        return depots.map((own, depot) => {
          const split = splitDepot(own, cut, counts[depot]!, depots.length === 1 ? outer : inner);
          cut += counts[depot]!;
          costs[depot] = split.worst;
          return split.counts;
        });
      },
    },
    outer,
  );

  let cut = exact.span.firstCut;
  const runs = best.detail
    .flatMap((counts) => [...counts])
    .map((count, i) => ({ flyer: flyers[i]!, firstCut: cut, endCut: (cut += count) }));
  if (best.worst >= OUT_OF_RANGE) throw failure(model, runs);
  return runs;
}

function splitDepot(
  flyers: readonly Flyer[],
  firstCut: number,
  zoneCount: number,
  evolution: Evolution,
): Candidate<undefined> {
  return evolve(
    {
      zoneCount,
      least: flyers.map((flyer) => (flyer.mustFly ? 1 : 0)),
      weights: flyers.map((flyer) => flyer.speedMps),
      judge(counts, costs): undefined {
        for (let i = 0, cut = firstCut; i < counts.length; cut += counts[i++]!) {
          if (counts[i] === 0) continue;
          const flyer = flyers[i]!;
          const tourM = flyer.costs.out(cut) + flyer.costs.back(cut + counts[i]! - 1);
          const fits = tourM < Infinity && tourM <= flyer.rangeM + TOLERANCE_M;
          costs[i] = fits
            ? score(flyer, tourM)
            : OUT_OF_RANGE + (tourM < Infinity ? tourM - flyer.rangeM : OUT_OF_RANGE);
        }
      },
    },
    evolution,
  );
}

function failure(model: Model, runs: readonly Run[]): Error {
  const advice = 'The genetic solver found no plan that can be flown; the exact solver does.';
  if (runs.some((run) => runM(run) === Infinity)) return new InputError(advice, 'solver');
  const over = runs.filter((run) => runM(run) > run.flyer.rangeM + TOLERANCE_M);
  const zones = over.flatMap(zonesOf);
  return shortfallError(model, Math.max(...over.map((run) => runM(run) - run.flyer.rangeM)), zones, advice);
}
