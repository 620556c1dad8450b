import type { Plan, PlanOptions, PlanOptionsInput } from '@picket/contracts';
import { landingCost, roundTimeS, takeOffCost } from '@picket/flight';
import type { Corridor, Depot, Landscape, Terrain } from '@picket/geo';
import { roundM } from './exact/shortfall.js';
import { fastestMps, type Fleet, fleetOf } from './fleet.js';
import { batteryWarnings, ceilingBreach, heightWarnings } from './flying/cautions.js';
import { flyRuns } from './flying/fly-runs.js';
import { flyingOf } from './flying/setting.js';
import { type FlyableRound, solveFlying } from './flying/solve-flying.js';
import { type CorridorModel, corridorModel } from './model/corridor-model.js';
import type { PlanHooks } from './model/hooks.js';
import { landscapeFor } from './model/landscape.js';
import { areaWarnings } from './model/restrictions.js';
import { type Table, tableModel } from './model/table-model.js';
import { describeZones, tourPasses, toZoneRanges } from './model/zone-ranges.js';
import { withDefaults } from './options.js';
import { report } from './report.js';
import { solveRuns } from './solve-fleet.js';
import { toursOf } from './tours.js';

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
 * gives the plan's zones. Throws InputError or RangeShortfallError; a plan for flying, the latter only if no zone fits.
 */
export function planCorridor(request: CorridorRequest): { plan: Plan; corridor: Corridor } {
  const options = withDefaults(request.options);
  const site = modelCorridor(request, options);
  const { hooks, timeWarnings } = watchTime(request);
  const fleet = fleetOf(site, options);
  const isForFlying = options.reservePercent !== undefined;
  const { round, unreachable, ...search } = (isForFlying ? solveFlying : solveBare)(
    site,
    fleet,
    options,
    hooks,
  );
  const { corridor, zones, excludedZones } = round.layout;

  const leftOut = (unreachable?.zones ?? []).flatMap((range) => tourPasses(round.layout, range));
  const flying = flyingOf(fastestMps(fleet), options);
  // Over terrain, a bare length has the way up and down in it.
  const upM = site.landscape.hasTerrain ? 0 : options.heightM;
  const result = report(site, options, {
    ...search,
    fleet,
    tours: round.flights.map(({ tour }) => tour),
    roundS: round.roundS,
    zonesM: leftOut.reduce((leftM, { zone }) => leftM - zones.lengthM(zone), site.zonesLengthM),
    overheadS: takeOffCost(flying, upM).timeS + landingCost(flying, upM).timeS,
  });
  const aboveCeiling = ceilingBreach(round, site.landscape, options);
  const { warnings, spareUavs } = result;
  warnings.push(...timeWarnings(), ...heightWarnings(options));
  if (excludedZones.length > 0)
    warnings.push(`No-fly areas keep ${describeZones(toZoneRanges(excludedZones))} from being flown.`);
  warnings.push(...areaWarnings(site, options, aboveCeiling?.highestM));
  if (!isForFlying) warnings.push(...batteryWarnings(round));
  if (options.everyUavFlies && spareUavs.length > 0)
    warnings.push(`The range leaves no tour for UAV ${spareUavs.join(', ')}, so not every UAV flies.`);
  for (const caution of [unreachable, aboveCeiling]) if (caution) warnings.push(caution.text);
  const plan = {
    corridorLengthM: roundM(site.zones.corridorLengthM),
    zoneCount: zones.count,
    zoneLengthM: zones.zoneLengthM,
    ...result,
    excludedZones,
    ...(unreachable && { unreachable }),
    ...(aboveCeiling && { aboveCeiling }),
    altitude: site.altitude,
  };
  return { plan, corridor };
}

function solveBare(site: CorridorModel, fleet: Fleet, options: PlanOptions, hooks: PlanHooks): FlyableRound {
  const byLength = solveRuns(site, fleet, options, hooks);
  return { round: flyRuns(site, options, byLength), byLength, isByLength: true };
}

/** Throws InputError or RangeShortfallError. */
export function planTable(request: TableRequest): Plan {
  const options = withDefaults(request.options);
  const model = tableModel(request.table, options);
  const { hooks, timeWarnings } = watchTime(request);
  const fleet = fleetOf(model, options);
  const byLength = solveRuns(model, fleet, options, hooks);
  const tours = toursOf(model, byLength.runs, (zone) => zone + 1);
  const sorties = tours.map(({ depot, uav, durationS }) => ({ depot, uav, timeS: durationS }));
  const roundS = roundM(roundTimeS(sorties, options.turnaroundS));
  const result = report(model, options, {
    fleet,
    tours,
    roundS,
    zonesM: model.zonesLengthM,
    byLength,
    isByLength: true,
  });
  result.warnings.push(...timeWarnings());
  return {
    corridorLengthM: roundM(model.zonesLengthM),
    zoneCount: model.zoneCount,
    zoneLengthM: model.zonesLengthM / model.zoneCount,
    ...result,
    excludedZones: [],
  };
}

function watchTime({ onProgress, outOfTime }: PlanHooks): { hooks: PlanHooks; timeWarnings: () => string[] } {
  let timedOut = false;
  return {
    hooks: { onProgress, outOfTime: outOfTime && (() => (timedOut ||= outOfTime())) },
    timeWarnings: () => (timedOut ? ['The time limit ended the search early.'] : []),
  };
}
