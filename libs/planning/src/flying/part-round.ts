import type { PlanOptions } from '@picket/contracts';
import type { Run } from '../exact/lineup.js';
import { RangeShortfallError } from '../exact/shortfall.js';
import { type Fleet, squadsOf } from '../fleet.js';
import type { PlanHooks } from '../model/hooks.js';
import { solveRuns } from '../solve-fleet.js';
import { Fitting } from './fitting.js';
import type { FlightCosts } from './flight-costs.js';
import type { FlownRound } from './fly-runs.js';
import { mostZones } from './most-zones.js';
import { orShortfall, useIdleUavs } from './whole-round.js';

/** A ring is tried from this many cuts. */
const RING_CUTS = 12;

/** As many zones as fit; perhaps none. No tour passes over a zone that is left out. */
export function partRound(
  costs: FlightCosts,
  fleet: Fleet,
  options: PlanOptions,
  hooks: PlanHooks,
): FlownRound {
  const { zoneCount, closed } = costs.site;
  const kinds = fleet.flat();
  const barrierM = 1 + Math.max(0, ...kinds.map(({ rangeM }) => rangeM).filter(Number.isFinite));
  const uavCount = kinds.reduce((sum, { uavs }) => sum + uavs.length, 0);
  const lapFrom = (cut: number): number[] => Array.from({ length: zoneCount }, (_, i) => cut + i);

  return Fitting.settle(costs, (fitting) => {
    const mostOf = (zones: readonly number[], sorties: number): number[] => {
      const squads = squadsOf(fitting.part(zones, barrierM), fleet, false, sorties).flat();
      return mostZones(zones.length, squads).map((i) => zones[i]!);
    };
    const cuts = closed ? RING_CUTS : 1;
    const start = Array.from({ length: cuts }, (_, i) => Math.floor((i * zoneCount) / cuts))
      .map((firstCut) => ({ firstCut, zones: mostOf(lapFrom(firstCut), options.maxSorties) }))
      .reduce((best, other) => (other.zones.length > best.zones.length ? other : best));

    const runs: Run[] = [];
    let [zones, left, maxSorties] = [start.zones, lapFrom(start.firstCut), options.maxSorties];
    // Zones that the depots' order kept from their turn get a turn of their own, in later sorties.
    while (zones.length > 0) {
      const part = fitting.part(zones, barrierM);
      const solve = (everyUavFlies: boolean): ReturnType<typeof solveRuns> =>
        solveRuns(part, fleet, { ...options, maxSorties, everyUavFlies }, hooks);
      const mayAllFly = options.everyUavFlies && runs.length === 0 && uavCount <= zones.length;
      const withAll = mayAllFly ? orShortfall(() => solve(true)) : undefined;
      const solved = !withAll || withAll instanceof RangeShortfallError ? solve(false) : withAll;
      for (const { flyer, firstCut, endCut } of solved.runs)
        if (firstCut < endCut)
          runs.push({ flyer, firstCut: zones[firstCut]!, endCut: zones[endCut - 1]! + 1 });
      const taken = new Set(zones);
      left = left.filter((zone) => !taken.has(zone));
      maxSorties -= solved.sorties;
      zones = left.length > 0 && maxSorties > 0 ? mostOf(left, maxSorties) : [];
    }
    runs.sort((a, b) => a.firstCut - b.firstCut);
    return { runs: useIdleUavs(fitting.model(), fleet, runs), firstCut: start.firstCut };
  });
}
