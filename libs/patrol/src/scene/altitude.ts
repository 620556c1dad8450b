import type { Position, Vehicle } from '@picket/contracts';
import { type Depot, nearDistanceM, TerrainGapError, type Waypoint } from '@picket/geo';
import { depotAt, type Site } from '../record/setup.js';

/** Pads this near one another are taken to be on one level. */
const SAME_LEVEL_M = 60;
/** A barometer or a mistaken datum is off by less. More is a wrong unit or a wrong place. */
const MAX_ERROR_M = 60;

/** Less is within what any receiver is off by, and is corrected without a word. */
export const NOTABLE_ERROR_M = 5;

export interface Footing {
  /** At its true altitude. */
  readonly pad: Waypoint;
  /** How much higher the vehicle takes itself to be than it is. Its missions are shifted by this. */
  readonly errorM: number;
}

/**
 * Holds the altitude that a vehicle on the ground reports against the height of its pad: that of a `known` one beside
 * it, or the terrain's. Gives the problem instead where it cannot be told which is wrong.
 */
export function footingOf(site: Site, standing: Waypoint, known: readonly Waypoint[]): Footing | string {
  const { landscape, options } = site;
  const { lat, lon, altitudeAmslM: reportedM } = standing;
  const differs = (fromM: number, what: string): string =>
    `it reports ${Math.round(reportedM)} m above sea level, ${Math.round(Math.abs(reportedM - fromM))} m ${reportedM > fromM ? 'above' : 'below'} ${what} (${Math.round(fromM)} m)`;
  const beside = known.find((pad) => nearDistanceM(pad, standing) <= SAME_LEVEL_M);
  let groundM: number;
  try {
    groundM = landscape.groundAmslM(standing);
  } catch (error) {
    if (error instanceof TerrainGapError) return error.message;
    throw error;
  }
  const statedM = depotAt(site, standing)?.elevationAmslM;
  if (!landscape.hasTerrain && Math.abs(reportedM - (statedM ?? reportedM)) > MAX_ERROR_M)
    return differs(statedM!, "its depot's stated height");

  const padM = landscape.hasTerrain ? groundM : (beside?.altitudeAmslM ?? reportedM);
  // A terrain file may be what is wrong, until a vehicle on that spot has agreed with it.
  const limitM = beside ? MAX_ERROR_M : Math.min(MAX_ERROR_M, options.heightM / 2);
  if (Math.abs(reportedM - padM) > limitM) return differs(padM, 'the ground that the plan assumes');
  // Without terrain the ground is the highest depot, and lower ones are rightly below it.
  if (padM - groundM > options.heightM / 2) return differs(groundM, 'the ground that the plan assumes');
  const errorM = Math.round(reportedM - padM);
  return { pad: { lat, lon, altitudeAmslM: reportedM - errorM }, errorM };
}

export function errorText({ pad, errorM }: Footing): string {
  const [padM, side] = [Math.round(pad.altitudeAmslM), errorM > 0 ? 'high' : 'low'];
  return `it reports ${padM + errorM} m above sea level on a pad at ${padM} m; its missions allow for reading ${Math.abs(errorM)} m too ${side}`;
}

/** Without terrain: the height of each depot, as stated or as most of the vehicles on it report. */
export function depotLevels(depots: readonly Depot[], standing: readonly Position[]): Waypoint[] {
  return depots.flatMap((depot) => {
    const altitudesM = standing
      .flatMap((position) => (nearDistanceM(position, depot) <= SAME_LEVEL_M ? position.altitudeAmslM : []))
      .sort((a, b) => a - b);
    const altitudeAmslM = depot.elevationAmslM ?? altitudesM[altitudesM.length >> 1];
    return altitudeAmslM === undefined ? [] : { lat: depot.lat, lon: depot.lon, altitudeAmslM };
  });
}

/** The level that all fly from without terrain: that of the highest depot or pad. */
export function highestGroundM(
  site: Pick<Site, 'depots' | 'settings'>,
  standing: readonly Position[],
): number {
  const levels = depotLevels(site.depots, standing);
  const apart = standing.filter(
    (position) =>
      depotAt(site, position) && !levels.some((level) => nearDistanceM(level, position) <= SAME_LEVEL_M),
  );
  const knownM = [...levels, ...apart].map(({ altitudeAmslM }) => altitudeAmslM);
  return knownM.length > 0 ? Math.round(Math.max(...knownM) * 10) / 10 : 0;
}

export function standingPositions(reports: readonly Vehicle[]): Position[] {
  return reports.flatMap(({ position, hasFix, armed }) => (position && hasFix && !armed ? position : []));
}

export function corrected(position: Position, errorM = 0): Position {
  return errorM === 0 ? position : { ...position, altitudeAmslM: position.altitudeAmslM - errorM };
}
