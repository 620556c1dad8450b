import { InputError, type Plan, type PlanOptions } from '@picket/contracts';
import {
  createLandscape,
  type Depot,
  depotHeightProblem,
  type Landscape,
  type Terrain,
  type Zones,
} from '@picket/geo';
import { skyOf } from '../options.js';
import { describeZones, toZoneRanges } from './zone-ranges.js';

/**
 * The landscape that a plan's options describe. Without terrain, the ground is level, at `levelAmslM` or else with
 * the highest depot.
 */
export function landscapeFor(
  depots: readonly Depot[],
  options: PlanOptions,
  terrain?: Terrain,
  levelAmslM?: number,
): Landscape {
  const elevationsM = knownElevationsM(depots);
  return createLandscape({
    noFlyAreas: options.noFlyAreas,
    noFlyMarginM: options.noFlyMarginM,
    noFlyReadWithin: options.noFlyReadWithin,
    flightTime: options.flightTime,
    heightM: options.heightM,
    terrain,
    depots,
    dryBelowSea: options.dryBelowSea,
    groundAmslM: levelAmslM ?? (elevationsM.length > 0 ? Math.max(...elevationsM) : 0),
    toleranceM: options.heightToleranceM,
    ceilingM: skyOf(options).ceilingM,
  });
}

/** Less than this between two heights is within what surveys and GPS disagree by. */
const NOTABLE_M = 5;

/** Throws InputError for a depot's height that the terrain rules out. */
export function describeAltitude(
  zones: Zones,
  depots: readonly Depot[],
  landscape: Landscape,
  { heightM, dryBelowSea }: PlanOptions,
): { altitude: Plan['altitude']; warnings: string[] } {
  if (landscape.hasTerrain) {
    const warnings = depots.flatMap((depot) => depotWarnings(depot, landscape, heightM));
    if (!dryBelowSea) warnings.push(...seaWarnings(zones, landscape));
    return { altitude: { reference: 'terrain', heightM }, warnings };
  }
  const elevationsM = knownElevationsM(depots);
  const [lowestM, highestM] = [Math.min(...elevationsM), Math.max(...elevationsM)];
  const cruise = elevationsM.length === depots.length ? { cruiseAmslM: highestM + heightM } : {};
  const warnings = [
    `No terrain data: UAVs fly level, ${heightM} m above the highest depot, whatever the ground does on the way.`,
  ];
  if (highestM - lowestM > NOTABLE_M) {
    warnings.push(
      `The depots differ in height by ${Math.round(highestM - lowestM)} m, so UAVs from the lowest fly ${Math.round(highestM - lowestM + heightM)} m above their take-off.`,
    );
  }
  return { altitude: { reference: 'highestDepot', heightM, ...cruise }, warnings };
}

function depotWarnings(depot: Depot, landscape: Landscape, heightM: number): string[] {
  const statedM = depot.elevationAmslM;
  const surveyedM = landscape.surveyedAmslM?.(depot) ?? landscape.groundAmslM(depot);
  const problem = depotHeightProblem(depot, surveyedM);
  if (problem) throw new InputError(problem, 'depots');
  if (statedM === undefined || Math.abs(statedM - surveyedM) <= Math.max(NOTABLE_M, heightM / 2)) return [];
  const taken =
    statedM > surveyedM ? 'It is taken to stand on a roof or a deck' : 'Flights keep above the terrain';
  return [
    `Depot "${depot.id}" is given as ${statedM} m above sea level, but the terrain there is at ${Math.round(surveyedM)} m. ${taken}. Check the datum of both.`,
  ];
}

function seaWarnings(zones: Zones, landscape: Landscape): string[] {
  const sunken: number[] = [];
  let isDry = false;
  for (let zone = 1; zone <= zones.count; zone++) {
    const middle = zones.pointAt(zone, zones.lengthM(zone) / 2);
    if (!((landscape.surveyedAmslM?.(middle) ?? 0) < -NOTABLE_M)) continue;
    sunken.push(zone);
    isDry ||= landscape.groundAmslM(middle) < -NOTABLE_M;
  }
  if (sunken.length === 0) return [];
  const taken = isDry
    ? 'A depot is too, so it is taken for dry land, and UAVs follow it down. If it is water, state the height of that depot.'
    : 'It is taken for water. If it is dry land, say so with --dry-below-sea.';
  return [`The terrain of ${describeZones(toZoneRanges(sunken))} is below sea level. ${taken}`];
}

function knownElevationsM(depots: readonly Depot[]): number[] {
  return depots.flatMap((depot) => depot.elevationAmslM ?? []);
}
