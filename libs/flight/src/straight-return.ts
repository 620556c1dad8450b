import {
  between,
  densify,
  destination,
  type Landscape,
  type LatLon,
  nearDistanceM,
  TerrainGapError,
  type Waypoint,
} from '@picket/geo';

/** An autopilot's own return: up to `aboveHomeM` if it is lower, and then a level, straight line. */
export interface StraightReturn {
  readonly home: Waypoint;
  readonly aboveHomeM: number;
}

export interface Limits {
  readonly landscape: Landscape;
  readonly ceilingM: number;
}

/** Terrain files know nothing of trees and towers, but a return that is refused ends in a landing among them. */
const CLEARANCE_M = 12;
const NO_FLY_MARGIN_M = 5;
const GROUND_STEP_M = 20;
/** A route is tried from points this far apart, or from this many. */
const ROUTE_STEP_M = 30;
const MAX_ROUTE_POINTS = 300;
/** Turns of this much spread points evenly. */
const GOLDEN_ANGLE_DEG = 137.5;

export interface Hazard {
  /** Words that follow "would". */
  readonly text: string;
  /** It would hit the ground or enter a no-fly area, and not only come near or fly high. */
  readonly isGrave: boolean;
}

/** The altitudes at which a straight line may be flown, or why there are none. */
type Band = { lowestAmslM: number; highestAmslM: number; summitAtM: number } | Hazard;

/** With neither terrain nor no-fly areas, there is nothing known for a return to meet. */
export function isOpenGround({ hasTerrain, hasNoFlyAreas }: Landscape): boolean {
  return !hasTerrain && !hasNoFlyAreas;
}

export function returnAltitudeAmslM(from: Waypoint, { home, aboveHomeM }: StraightReturn): number {
  return Math.max(from.altitudeAmslM, home.altitudeAmslM + aboveHomeM);
}

/** What the return from a point would do; undefined if it is clear. */
export function straightReturnHazard(
  from: Waypoint,
  way: StraightReturn,
  limits: Limits,
): Hazard | undefined {
  const band = bandOf(from, way.home, limits, NO_FLY_MARGIN_M);
  if ('text' in band) return band;
  const altitudeM = returnAltitudeAmslM(from, way);
  if (altitudeM < band.lowestAmslM) {
    const [overM, at] = [Math.round(altitudeM - band.lowestAmslM + CLEARANCE_M), Math.round(band.summitAtM)];
    return overM < 0
      ? { isGrave: true, text: `hit the ground, which ${at} m on rises ${-overM} m above it` }
      : { isGrave: false, text: `pass only ${overM} m above the ground, ${at} m on` };
  }
  if (altitudeM <= band.highestAmslM) return undefined;
  const heightM = Math.round(altitudeM - band.highestAmslM + limits.ceilingM);
  return {
    isGrave: false,
    text: `fly ${heightM} m above the ground, over the ceiling of ${limits.ceilingM} m`,
  };
}

/** The points of a route from which its returns are tried. */
export function departuresOf(points: readonly Waypoint[]): Waypoint[] {
  const legsM = points.slice(1).map((to, i) => nearDistanceM(points[i]!, to));
  const stepM = Math.max(ROUTE_STEP_M, legsM.reduce((sum, legM) => sum + legM, 0) / MAX_ROUTE_POINTS);
  return legsM.flatMap((_, i) => {
    const [from, to] = [points[i]!, points[i + 1]!];
    const line = densify([from, to], stepM);
    const upM = (to.altitudeAmslM - from.altitudeAmslM) / (line.length - 1);
    return line
      .slice(1)
      .map(({ lat, lon }, k) => ({ lat, lon, altitudeAmslM: from.altitudeAmslM + upM * (k + 1) }));
  });
}

/**
 * Places within `strayM` of these to which a fault or a pilot may take a vehicle, at the altitude that it had. Those
 * under the ground or above the ceiling are left out, since no return could mend that.
 */
export function straysOf(departures: readonly Waypoint[], strayM: number, limits: Limits): Waypoint[] {
  const { landscape, ceilingM } = limits;
  if (!landscape.hasTerrain) return [];
  const count = departures.length > 0 ? Math.max(departures.length, MAX_ROUTE_POINTS) : 0;
  return Array.from({ length: count }, (_, i) => {
    const from = departures[i % departures.length]!;
    const awayM = strayM * Math.sqrt((i * Math.SQRT2) % 1);
    return { ...destination(from, i * GOLDEN_ANGLE_DEG, awayM), altitudeAmslM: from.altitudeAmslM };
  }).filter((stray) => {
    const heightM = stray.altitudeAmslM - landscape.surveyedAmslM!(stray);
    return heightM > CLEARANCE_M && heightM < ceilingM;
  });
}

/** The return altitudes that are clear from all of these points, and `marginM` from no-fly areas; undefined if none is. */
export function clearAboveHomeM(
  departures: readonly Waypoint[],
  home: Waypoint,
  limits: Limits,
  marginM = ROUTE_STEP_M / 2,
): { least: number; most: number } | undefined {
  let [least, most] = [0, Infinity];
  for (const from of departures) {
    const band = bandOf(from, home, limits, marginM);
    if ('text' in band || from.altitudeAmslM > band.highestAmslM) return undefined;
    if (from.altitudeAmslM < band.lowestAmslM) least = Math.max(least, band.lowestAmslM - home.altitudeAmslM);
    most = Math.min(most, band.highestAmslM - home.altitudeAmslM);
  }
  [least, most] = [Math.ceil(least), Math.floor(most)];
  return least <= most ? { least, most } : undefined;
}

function bandOf(from: LatLon, home: Waypoint, { landscape, ceilingM }: Limits, marginM: number): Band {
  // Over hills, a level line may come lower than any route.
  const keepsClear = (byM: number): boolean =>
    landscape.permits([from, home], byM, landscape.hasTerrain) && landscape.permits([home], 0, true);
  if (!keepsClear(0)) return { isGrave: true, text: 'cross a no-fly area' };
  if (!keepsClear(marginM)) return { isGrave: false, text: 'graze a no-fly area' };
  // Without terrain, all that is known of the ground is where it took off.
  if (!landscape.hasTerrain)
    return { lowestAmslM: -Infinity, highestAmslM: home.altitudeAmslM + ceilingM, summitAtM: 0 };
  const lengthM = nearDistanceM(from, home);
  const steps = Math.max(1, Math.ceil(lengthM / GROUND_STEP_M));
  let [summitM, valleyM, summitAtM] = [-Infinity, Infinity, 0];
  try {
    for (let step = 0; step <= steps; step++) {
      const share = step / steps;
      const groundM = landscape.groundAmslM(between(from, home, share));
      if (groundM > summitM) [summitM, summitAtM] = [groundM, lengthM * share];
      valleyM = Math.min(valleyM, groundM);
    }
  } catch (error) {
    if (error instanceof TerrainGapError) return { isGrave: false, text: 'cross ground of unknown height' };
    throw error;
  }
  return { lowestAmslM: summitM + CLEARANCE_M, highestAmslM: valleyM + ceilingM, summitAtM };
}
