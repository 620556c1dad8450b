import { InputError, type PlanOptions } from '@picket/contracts';
import { fleetLineup, type Lineup } from './exact/lineup.js';
import { leastCount, minimise, type Solution, withinRange } from './exact/minimise.js';
import { fastestMps, type Fleet, idealFleet, squadsOf } from './fleet.js';
import type { PlanHooks } from './hooks.js';
import type { Model } from './model/model.js';
import { refusal } from './shortfall.js';

export interface FleetSolution extends Solution {
  readonly sorties: number;
}

/** The lineup with the fewest sorties that is within range, or failing that, the one with the most. */
export function sortieLineup(
  model: Model,
  fleet: Fleet,
  options: PlanOptions,
): { lineup: Lineup; sorties: number } {
  const uavCount = fleet.flat().reduce((count, kind) => count + kind.uavs.length, 0);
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
export function solveFleet(
  model: Model,
  fleet: Fleet,
  options: PlanOptions,
  hooks: PlanHooks,
): FleetSolution {
  const { lineup, sorties } = sortieLineup(model, fleet, options);
  const solution = minimise(model, lineup, hooks);
  if (!solution) throw refusal(model, lineup, hooks);
  let { lowerBound } = solution;
  if (!lineup.complete) {
    const ideal = squadsOf(model, idealFleet(fleet, model.windMps > 0), options.everyUavFlies, sorties);
    lowerBound = minimise(model, fleetLineup(ideal), hooks)?.lowerBound ?? 0;
  }
  lowerBound = Math.max(lowerBound, (sharedWorkS(model, fleet) / sorties) * fastestMps(fleet));
  return { ...solution, lowerBound, sorties };
}

/** How long the zones alone take when the whole fleet shares them, with the wind behind it. */
export function sharedWorkS(model: Model, fleet: Fleet): number {
  const fleetMps = fleet
    .flat()
    .reduce((sum, kind) => sum + kind.uavs.length * (kind.speedMps + model.windMps), 0);
  return model.zonesLengthM / fleetMps;
}
