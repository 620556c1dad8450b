import type { Plan, PlanOptions, PlanOptionsInput } from '@picket/contracts';
import { type Corridor, type Depot, type Landscape, type Terrain, Zones } from '@picket/geo';
import { leastFlying } from './exact/least-flying.js';
import { type Run, TOLERANCE_M, worstScore } from './exact/lineup.js';
import { fastestMps, type Fleet, fleetOf } from './fleet.js';
import { solveGenetically } from './genetic/nested.js';
import type { PlanHooks } from './model/hooks.js';
import { type CorridorModel, corridorModel } from './model/corridor-model.js';
import { landscapeFor } from './model/landscape.js';
import { countUavs, type Model } from './model/model.js';
import { rotateRing } from './model/ring.js';
import { type Table, tableModel } from './model/table-model.js';
import { withDefaults } from './options.js';
import { reserveWarnings } from './reserve.js';
import { roundM } from './exact/shortfall.js';
import { type FleetSolution, solveFleet } from './solve-fleet.js';
import { steepnessWarnings } from './steepness.js';
import { roundTimeS, toursOf } from './tours.js';
import { describeZones, toZoneRanges } from './model/zone-ranges.js';

export interface CorridorRequest extends PlanHooks {
  readonly corridor: Corridor;
  /** In any order; UAVs are numbered through them as given. */
  readonly depots: readonly Depot[];
  readonly options?: PlanOptionsInput;
  readonly terrain?: Terrain;
  /** Stands in for `landscapeFor(depots, options, terrain)`, so it must hold the options' no-fly areas. */
  readonly landscape?: Landscape;
}

export interface TableRequest extends PlanHooks {
  readonly table: Table;
  readonly options?: PlanOptionsInput;
}

export function modelCorridor(request: CorridorRequest, options: PlanOptions): CorridorModel {
  const landscape = request.landscape ?? landscapeFor(request.depots, options, request.terrain);
  // A zone length that is asked for cuts the user's own zones too.
  const { zonesGiven, ...uncut } = request.corridor;
  const corridor = zonesGiven && options.zoneLengthM !== undefined ? uncut : request.corridor;
  return corridorModel({ ...request, corridor, landscape }, options, request);
}

/**
 * The returned corridor is the one to fly: a ring begins at its best cut. `new Zones(corridor, plan.zoneLengthM)`
 * gives the plan's zones. Throws InputError or RangeShortfallError.
 */
export function planCorridor(request: CorridorRequest): { plan: Plan; corridor: Corridor } {
  const options = withDefaults(request.options);
  const model = modelCorridor(request, options);
  const { zones } = model;
  const outcome = solve(model, options, request);

  const { firstCut } = outcome.solution.span;
  const firstZone = model.closed ? model.zoneNumber(firstCut) : 1;
  const renumber = (zone: number): number => ((zone - firstZone + zones.count) % zones.count) + 1;
  const excludedZones = model.excludedZones.map(renumber).sort((a, b) => a - b);
  const result = report(model, options, outcome, (zone) =>
    renumber(model.zoneNumber(zone % model.zoneCount)),
  );
  if (excludedZones.length > 0) {
    result.warnings.push(`No-fly areas keep ${describeZones(toZoneRanges(excludedZones))} from being flown.`);
  }
  const plan = {
    corridorLengthM: roundM(zones.corridorLengthM),
    zoneCount: zones.count,
    // The true length cuts a turned ring into the same zones however its own length rounds.
    zoneLengthM: firstZone === 1 ? zones.zoneLengthM : zones.corridorLengthM / zones.count,
    ...result,
    excludedZones,
    altitude: model.altitude,
  };
  plan.warnings.push(...reserveWarnings(plan, options));
  const corridor = rotateRing(zones, firstZone);
  if (model.landscape.hasTerrain) {
    const flown = {
      zones: new Zones(corridor, plan.zoneLengthM),
      depots: request.depots,
      landscape: model.landscape,
    };
    plan.warnings.push(...steepnessWarnings(plan, flown, options));
  }
  return { plan, corridor };
}

/** Throws InputError or RangeShortfallError. */
export function planTable(request: TableRequest): Plan {
  const options = withDefaults(request.options);
  const model = tableModel(request.table, options);
  return {
    corridorLengthM: roundM(model.zonesLengthM),
    zoneCount: model.zoneCount,
    zoneLengthM: model.zonesLengthM / model.zoneCount,
    ...report(model, options, solve(model, options, request), (zone) => zone + 1),
    excludedZones: [],
  };
}

interface Outcome {
  readonly fleet: Fleet;
  readonly solution: FleetSolution;
  readonly runs: readonly Run[];
  readonly timedOut: boolean;
}

function solve(model: Model, options: PlanOptions, { onProgress, outOfTime }: PlanHooks): Outcome {
  let timedOut = false;
  const hooks = { onProgress, outOfTime: outOfTime && (() => (timedOut ||= outOfTime())) };
  const fleet = fleetOf(model, options);
  const solution = solveFleet(model, fleet, options, hooks);
  const runs =
    options.solver === 'genetic'
      ? solveGenetically(model, solution, options.seed, hooks)
      : leastFlying(solution);
  return { fleet, solution, runs, timedOut };
}

type Report = Omit<Plan, 'corridorLengthM' | 'zoneCount' | 'zoneLengthM' | 'excludedZones'>;

function report(
  model: Model,
  options: PlanOptions,
  outcome: Outcome,
  numberOf: (zone: number) => number,
): Report {
  const { fleet, solution, runs } = outcome;
  const tours = toursOf(model, runs, numberOf);
  const most = (field: 'lengthM' | 'durationS' | 'sortie'): number =>
    tours.reduce((top, tour) => Math.max(top, tour[field]), 0);
  const figures = {
    longestTourM: most('lengthM'),
    longestFlightS: most('durationS'),
    roundS: roundTimeS(tours, options.turnaroundS),
  };

  const topSpeedMps = fastestMps(fleet);
  const alike = model.windMps === 0 && runs.every((run) => run.flyer.pace === 1);
  const objective = solution.sorties > 1 ? 'roundS' : alike ? 'longestTourM' : 'longestFlightS';
  const optimal = solution.sorties === 1 && worstScore(runs) <= solution.lowerBound + 2 * TOLERANCE_M;
  const flightBoundS = solution.lowerBound / topSpeedMps;
  const bounds = {
    longestTourM: solution.lowerBound,
    longestFlightS: flightBoundS,
    roundS: Math.max(flightBoundS, solution.sharedWorkS),
  };
  const value = figures[objective];
  const lowerBound = optimal ? value : Math.min(value, roundM(bounds[objective]));

  const flying = new Set(tours.map((tour) => tour.uav));
  return {
    ...figures,
    totalLengthM: roundM(tours.reduce((sumM, tour) => sumM + tour.lengthM, 0)),
    sorties: most('sortie'),
    objective,
    optimal,
    lowerBound,
    gapPercent: lowerBound > 0 ? (100 * (value - lowerBound)) / lowerBound : 0,
    solver: options.solver,
    tours,
    spareUavs: Array.from({ length: countUavs(model.depots) }, (_, i) => i + 1).filter(
      (uav) => !flying.has(uav),
    ),
    depots: [...model.depots],
    warnings: [...model.warnings, ...(outcome.timedOut ? ['The time limit ended the search early.'] : [])],
  };
}
