import type { PlanOptions } from '@picket/contracts';
import { limitM, type Run, runM } from '../exact/lineup.js';
import { RangeShortfallError } from '../exact/shortfall.js';
import { fastestMps, type Fleet, flyerOf } from '../fleet.js';
import type { PlanHooks } from '../model/hooks.js';
import type { Model } from '../model/model.js';
import { solveRuns } from '../solve-fleet.js';
import { Fitting } from './fitting.js';
import type { FlightCosts } from './flight-costs.js';
import type { FlownRound } from './fly-runs.js';

export function orShortfall<Result>(work: () => Result): Result | RangeShortfallError {
  try {
    return work();
  } catch (error) {
    if (error instanceof RangeShortfallError) return error;
    throw error;
  }
}

/** Every zone, on the flight model's costs and in the fewest sorties. */
export function wholeRound(
  costs: FlightCosts,
  fleet: Fleet,
  options: PlanOptions,
  hooks: PlanHooks,
): FlownRound | RangeShortfallError {
  return orShortfall(() =>
    Fitting.settle(costs, (fitting) => {
      const model = fitting.model();
      const { runs, firstCut } = solveRuns(model, fleet, options, hooks);
      return { runs: useIdleUavs(model, fleet, runs), firstCut };
    }),
  );
}

/** Gives what would be a UAV's further sortie to one that would stay home, wherever that one has the range. */
export function useIdleUavs(model: Model, fleet: Fleet, given: readonly Run[]): Run[] {
  const runs = given.filter((run) => run.firstCut < run.endCut);
  const idle = new Map(fleet.flat().map(({ uavs }) => [uavs, uavs.length]));
  const count = ({ flyer: { uavs } }: Run, change: number): void =>
    void idle.set(uavs, idle.get(uavs)! + change);
  for (const run of runs) count(run, -1);
  const topSpeedMps = fastestMps(fleet);
  for (;;) {
    const further = runs.filter((run) => idle.get(run.flyer.uavs)! < 0);
    if (further.length === 0) return runs;
    let best: { from: Run; to: Run; timeS: number } | undefined;
    for (const [depot, kinds] of fleet.entries()) {
      for (const kind of kinds.filter(({ uavs }) => idle.get(uavs)! > 0)) {
        const flyer = flyerOf(model, depot, kind, topSpeedMps, false);
        for (const from of further) {
          const to = { ...from, flyer };
          const timeS = runM(to) / flyer.speedMps;
          if (runM(to) <= limitM(flyer, Infinity) && timeS < (best?.timeS ?? Infinity))
            best = { from, to, timeS };
        }
      }
    }
    if (!best) return runs;
    count(best.from, 1);
    count(best.to, -1);
    runs[runs.indexOf(best.from)] = best.to;
  }
}
