import { InputError, type PlanOptions } from '@picket/contracts';
import { leastFlying } from './exact/least-flying.js';
import { fleetLineup, type Lineup, type Run } from './exact/lineup.js';
import { leastCount, minimise, searchesAll, withinRange } from './exact/minimise.js';
import { fastestMps, type Fleet, idealFleet, squadsOf, sumOver } from './fleet.js';
import { solveGenetically } from './genetic/nested.js';
import type { PlanHooks } from './model/hooks.js';
import type { Model } from './model/model.js';
import { refusal } from './exact/shortfall.js';

export interface Solved {
  /** In corridor order. A ring's begin at `firstCut`. */
  readonly runs: readonly Run[];
  readonly firstCut: number;
  /** What the search has proven about the least worst score. */
  readonly lowerBound: number;
  readonly sorties: number;
}

/** The lineup with the fewest sorties that is within range, or failing that, the one with the most. */
export function sortieLineup(
  model: Model,
  fleet: Fleet,
  options: PlanOptions,
): { lineup: Lineup; sorties: number } {
  const uavCount = sumOver(fleet, () => 1);
  if (options.everyUavFlies && uavCount > model.zoneCount) {
    throw new InputError(
      `Every UAV is to fly, but there are ${uavCount} UAVs and only ${model.zoneCount} zones to fly. Choose shorter zones, or let some stay home.`,
      'everyUavFlies',
    );
  }
  const lineupOf = (sorties: number): Lineup =>
    fleetLineup(squadsOf(model, fleet, options.everyUavFlies, sorties));
  const most = Math.min(options.maxSorties, model.zoneCount);
  const sorties = most === 1 ? 1 : (leastCount(most, (count) => withinRange(model, lineupOf(count))) ?? most);
  return { lineup: lineupOf(sorties), sorties };
}

/** The least longest flight, in the fewest sorties. Throws when there is no plan. */
export function solveRuns(model: Model, fleet: Fleet, options: PlanOptions, hooks: PlanHooks): Solved {
  const { lineup, sorties } = sortieLineup(model, fleet, options);
  const solution = minimise(model, lineup, hooks);
  if (!solution) throw refusal(model, lineup, hooks);
  let { lowerBound } = solution;
  if (fleet.some((kinds) => kinds.length > 1) && !searchesAll(model, lineup)) {
    const ideal = squadsOf(model, idealFleet(fleet, model.windMps > 0), options.everyUavFlies, sorties);
    lowerBound = Math.max(lowerBound, minimise(model, fleetLineup(ideal), hooks)?.lowerBound ?? 0);
  }
  // The zones alone, shared by the whole fleet with the wind behind it.
  const sharedWorkS = model.zonesLengthM / sumOver(fleet, (kind) => kind.speedMps + model.windMps);
  lowerBound = Math.max(lowerBound, (sharedWorkS / sorties) * fastestMps(fleet));
  const runs =
    options.solver === 'genetic'
      ? solveGenetically(model, solution, options.seed, hooks)
      : leastFlying(solution);
  return { runs, firstCut: solution.span.firstCut, lowerBound, sorties };
}
