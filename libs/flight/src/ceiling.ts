import { between, type Landscape, type LatLon, nearDistanceM, type Zones } from '@picket/geo';
import type { Route } from './route.js';

export interface CeilingBreach {
  /** Above the ground. */
  readonly highestM: number;
  /** The zones that are flown too high, in rising order. */
  readonly zones: readonly number[];
  readonly inTransit: boolean;
}

const STEP_M = 10;
/** Altitudes are rounded, and a flight at the ceiling is not above it. */
const ROUNDING_M = 0.05;

/**
 * Where a route is above a ceiling; undefined if nowhere. Without terrain, the ground is taken to be no higher than
 * the route's pad.
 */
export function aboveCeiling(
  route: Route,
  { zones, landscape }: { readonly zones: Zones; readonly landscape: Landscape },
  ceilingM: number,
): CeilingBreach | undefined {
  const { points, passes, pad } = route;
  const high = new Set<number>();
  let [highestM, inTransit, firstPass] = [-Infinity, false, 0];
  const levelAmslM = landscape.hasTerrain
    ? undefined
    : Math.min(pad.altitudeAmslM, landscape.groundAmslM(pad));
  for (let leg = 1; leg < points.length; leg++) {
    const [from, to] = [points[leg - 1]!, points[leg]!];
    const steps = levelAmslM === undefined ? Math.max(1, Math.ceil(nearDistanceM(from, to) / STEP_M)) : 1;
    const spots: LatLon[] = [];
    for (let step = 0; step <= steps; step++) {
      const share = step / steps;
      const spot = between(from, to, share);
      const altitudeAmslM = from.altitudeAmslM + (to.altitudeAmslM - from.altitudeAmslM) * share;
      const heightM = altitudeAmslM - (levelAmslM ?? landscape.groundAmslM(spot));
      if (heightM <= ceilingM + ROUNDING_M) continue;
      highestM = Math.max(highestM, heightM);
      spots.push(spot);
    }
    if (spots.length === 0) continue;
    inTransit ||= !to.overZones;
    if (!to.overZones) continue;

    while ((passes[firstPass]?.lastPoint ?? Infinity) < leg) firstPass++;
    const under: number[] = [];
    for (let i = firstPass; (passes[i]?.firstPoint ?? Infinity) < leg; i++) under.push(passes[i]!.zone);
    for (const zone of levelAmslM === undefined ? nearestZones(zones, under, spots) : under) high.add(zone);
  }
  return highestM > ceilingM ? { highestM, zones: [...high].sort((a, b) => a - b), inTransit } : undefined;
}

/** One leg may pass over many zones. */
function nearestZones(zones: Zones, numbers: readonly number[], spots: readonly LatLon[]): number[] {
  if (numbers.length <= 1) return [...numbers];
  const middles = numbers.map((zone) => zones.pointAt(zone, zones.lengthM(zone) / 2));
  return spots.map((spot) => {
    const awayM = middles.map((middle) => nearDistanceM(middle, spot));
    return numbers[awayM.indexOf(Math.min(...awayM))]!;
  });
}
