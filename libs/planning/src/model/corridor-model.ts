import { InputError, type Plan, type PlanOptions } from '@picket/contracts';
import { plannableRangeM } from '@picket/flight';
import { type Corridor, type Depot, distanceM, type Landscape, Zones } from '@picket/geo';
import type { PlanHooks } from './hooks.js';
import { chainOf, MetricCosts } from './costs.js';
import { corridorOrder } from './depot-order.js';
import { describeAltitude } from './landscape.js';
import { type Model, numberUavs } from './model.js';
import { refuseClosedDepots, refuseUnread } from './restrictions.js';
import { isRing } from './ring.js';
import { Survey, type SurveyInput } from './survey.js';

/** Limits on zones times depots, where every transit has to be measured. */
const MAX_SURVEYED = 200_000;
const MAX_SURVEYED_OVER_TERRAIN = 50_000;

export interface CorridorModel extends Model {
  readonly zones: Zones;
  readonly landscape: Landscape;
  /** Where `depots` stand. */
  readonly places: readonly Depot[];
  readonly altitude: Plan['altitude'];
}

export function corridorModel(
  place: { corridor: Corridor; depots: readonly Depot[]; landscape: Landscape },
  options: PlanOptions,
  hooks: PlanHooks,
): CorridorModel {
  const { corridor, landscape } = place;
  const numbered = numberUavs(place.depots);
  const zones = new Zones(corridor, options.zoneLengthM);
  const surveyed =
    Boolean(landscape.hasTerrain) || Boolean(landscape.hasNoFlyAreas) || options.wind !== undefined;
  if (surveyed) checkSurveySize(zones.count, place.depots.length, landscape);

  refuseUnread(corridor, place.depots, options);
  const order = corridorOrder(corridor, place.depots);
  const depots = order.map((index) => place.depots[index]!);
  const excludedZones = landscape.hasNoFlyAreas ? findExcluded(zones, depots, landscape, options) : [];
  const excluded = new Set(excludedZones);
  const flyable = new Int32Array(zones.count - excluded.size);
  for (let zone = 1, i = 0; zone <= zones.count; zone++)
    if (excluded.size === 0 || !excluded.has(zone)) flyable[i++] = zone;
  const closed = isRing(zones);
  const { altitude, warnings } = describeAltitude(zones, depots, landscape, options);
  const input = { zones, flyable, laps: closed ? 2 : 1, depots, landscape, options };
  const survey = surveyed ? new Survey(input, hooks) : undefined;
  const terrainGaps = [...(survey?.terrainGaps.values() ?? [])];

  for (const { gap } of terrainGaps) warnings.push(`Some transits were not considered, because ${gap}.`);
  return {
    zones,
    landscape,
    places: depots,
    zoneNumber: (zone) => flyable[zone]!,
    excludedZones,
    altitude,
    zoneCount: flyable.length,
    zonesLengthM: excludedZones.reduce((leftM, zone) => leftM - zones.lengthM(zone), zones.corridorLengthM),
    closed,
    depots: order.map((index) => numbered[index]!),
    windMps: options.wind?.speedMps ?? 0,
    usableShare: usableShareOf(options),
    costs: survey ? (depot, speedMps) => survey.costs(depot, speedMps) : straightCosts(input),
    obstacle: terrainGaps[0],
    warnings,
  };
}

export function usableShareOf({ reservePercent }: PlanOptions): number {
  return reservePercent === undefined ? 1 : plannableRangeM(1, reservePercent);
}

function straightCosts({ zones, depots, laps }: SurveyInput): Model['costs'] {
  const numberOf = (zone: number): number => (zone % zones.count) + 1;
  const chain = chainOf(
    zones.count * laps,
    (zone) => zones.lengthM(numberOf(zone)),
    (zone) =>
      zone === zones.count ? distanceM(zones.end(zone), zones.start(1)) : zones.gapBeforeM(numberOf(zone)),
  );
  // Within a stretch, a zone begins where the one before it ends, so one distance serves both.
  const follows = (zone: number): boolean =>
    numberOf(zone) > 1 && chain.startM[zone] === chain.endM[zone - 1];
  const costs = depots.map((depot) => {
    const tours: MetricCosts = new MetricCosts(
      chain,
      (zone) =>
        follows(zone)
          ? tours.back(zone - 1) - chain.endM[zone - 1]!
          : distanceM(depot, zones.start(numberOf(zone))),
      (zone) => distanceM(zones.end(numberOf(zone)), depot),
    );
    return tours;
  });
  return (depot) => costs[depot]!;
}

function checkSurveySize(zoneCount: number, depotCount: number, landscape: Landscape): void {
  const limit = landscape.hasTerrain ? MAX_SURVEYED_OVER_TERRAIN : MAX_SURVEYED;
  if (zoneCount * depotCount <= limit) return;
  throw new InputError(
    `With ${landscape.hasTerrain ? 'terrain' : 'wind or no-fly areas'}, zones times depots may be at most ${limit}, not ${zoneCount} x ${depotCount}. Choose longer zones.`,
    'zoneLengthM',
  );
}

function findExcluded(
  zones: Zones,
  depots: readonly Depot[],
  landscape: Landscape,
  options: PlanOptions,
): number[] {
  refuseClosedDepots(depots, landscape, options);
  const excluded: number[] = [];
  for (let zone = 1; zone <= zones.count; zone++) {
    const path = zones.path(zone);
    const flyable =
      landscape.permits(path, options.noFlyMarginM) &&
      depots.some((depot) => landscape.transit(depot, path[0]!));
    if (!flyable) excluded.push(zone);
  }
  if (excluded.length === zones.count) {
    throw new InputError('Every zone is in a no-fly area, or shut off by one.', 'noFlyAreas');
  }
  return excluded;
}
