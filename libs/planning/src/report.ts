import type { Plan, PlanOptions, Tour } from '@picket/contracts';
import { TOLERANCE_M, worstScore } from './exact/lineup.js';
import { roundM } from './exact/shortfall.js';
import { fastestMps, type Fleet, sumOver } from './fleet.js';
import { countUavs, type Model } from './model/model.js';
import type { Solved } from './solve-fleet.js';

export interface Outcome {
  readonly fleet: Fleet;
  readonly tours: Tour[];
  readonly roundS: number;
  /** The ground length of the zones that are flown. */
  readonly zonesM: number;
  /** The search by bare length, if it found a plan. */
  readonly byLength: Solved | undefined;
  /** Whether the tours are the ones that it found. */
  readonly isByLength: boolean;
  /** With the flight model: what every flight takes beyond its bare length. Absent for a table. */
  readonly overheadS?: number;
}

type Report = Omit<Plan, 'corridorLengthM' | 'zoneCount' | 'zoneLengthM' | 'excludedZones'>;

export function report(model: Model, options: PlanOptions, outcome: Outcome): Report {
  const { tours, roundS } = outcome;
  const figures = { longestTourM: 0, longestFlightS: 0, roundS };
  let sorties = 0;
  for (const { lengthM, durationS, sortie } of tours) {
    figures.longestTourM = Math.max(figures.longestTourM, lengthM);
    figures.longestFlightS = Math.max(figures.longestFlightS, durationS);
    sorties = Math.max(sorties, sortie);
  }
  const { objective, isProven, bound } = proofOf(model, outcome, sorties);
  const value = figures[objective];
  const lowerBound = isProven ? value : Math.min(value, roundM(bound));

  const flying = new Set(tours.map((tour) => tour.uav));
  const spareUavs: number[] = [];
  for (let uav = 1, count = countUavs(model.depots); uav <= count; uav++)
    if (!flying.has(uav)) spareUavs.push(uav);
  return {
    longestTourM: figures.longestTourM,
    longestFlightS: figures.longestFlightS,
    roundS,
    totalLengthM: roundM(tours.reduce((sumM, tour) => sumM + tour.lengthM, 0)),
    sorties,
    objective,
    optimal: isProven,
    lowerBound,
    gapPercent: lowerBound > 0 ? (100 * (value - lowerBound)) / lowerBound : 0,
    solver: options.solver,
    tours,
    spareUavs,
    depots: [...model.depots],
    warnings: [...model.warnings],
  };
}

/** The solver proves things of bare lengths. Of the flight model's times, that gives only a bound. */
function proofOf(
  model: Model,
  { fleet, tours, zonesM, byLength, isByLength, overheadS }: Outcome,
  sorties: number,
): { objective: Plan['objective']; isProven: boolean; bound: number } {
  const boundM = byLength && byLength.sorties >= sorties ? byLength.lowerBound : 0;
  const topSpeedMps = fastestMps(fleet);
  const fleetMps = sumOver(fleet, ({ speedMps }) => speedMps + model.windMps);
  // The zones alone, shared by the whole fleet with the wind behind it.
  const sharedS = zonesM / fleetMps;
  const flightS = Math.max(boundM / topSpeedMps, sharedS / sorties) + (overheadS ?? 0);
  if (sorties > 1 || (isByLength && byLength!.sorties > 1)) {
    const bound = Math.max(flightS, sharedS);
    return { objective: 'roundS', isProven: false, bound };
  }
  const isLeast = isByLength && worstScore(byLength!.runs) <= boundM + 2 * TOLERANCE_M;
  if (isByLength && model.windMps === 0 && byLength!.runs.every((run) => run.flyer.pace === 1))
    return { objective: 'longestTourM', isProven: isLeast, bound: boundM };
  const isOnlyPlan = byLength !== undefined && tours.length === countUavs(model.depots) && tours.length === 1;
  const isProven = overheadS === undefined ? isLeast : isOnlyPlan && !model.closed;
  return { objective: 'longestFlightS', isProven, bound: flightS };
}
