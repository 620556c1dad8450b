import {
  destination,
  distanceToSegmentM,
  type Landscape,
  type LatLon,
  nearDistanceM,
  TerrainGapError,
  toCartesian,
  type Waypoint,
  type Zones,
} from '@picket/geo';

/** Clear of the wires, the pipe or the fence. */
const OFF_THE_LINE_M = 40;
const OFF_NO_FLY_M = 30;
/** Farther ground may be flatter, but a battery that has failed once is not to be trusted for long. */
const RADII_M = [0, 50, 100, 150, 225, 300, 400, 500];
const HEADINGS = 16;
const SLOPE_OVER_M = 15;
const GENTLE_SLOPE = 0.15;
/** A slope of 1 % is worth this much farther a flight. */
const METRES_PER_PERCENT = 100;

/** Places near a point to land on, the flattest first: on land, and clear of the line and of no-fly areas. */
export function landingSites(near: LatLon, zones: Zones, landscape: Landscape, radiiM = RADII_M): Waypoint[] {
  const here = toCartesian(near);
  const line = zones.corridor.stretches.flatMap(({ points }) => {
    const solid = points.map(toCartesian);
    const legs = solid.slice(1).map((to, i) => [solid[i]!, to] as const);
    return legs.filter(([from, to]) => distanceToSegmentM(here, from, to) < radiiM.at(-1)! + OFF_THE_LINE_M);
  });
  const spots = radiiM.flatMap((radiusM) =>
    Array.from({ length: radiusM === 0 ? 1 : HEADINGS }, (_, i) =>
      destination(near, (360 * i) / HEADINGS, radiusM),
    ),
  );
  return spots
    .filter((spot) => landscape.permits([spot], OFF_NO_FLY_M, true))
    .filter((spot) =>
      line.every(([from, to]) => distanceToSegmentM(toCartesian(spot), from, to) >= OFF_THE_LINE_M),
    )
    .flatMap((spot) => {
      const slope = slopeAt(spot, landscape);
      return slope === undefined
        ? []
        : { spot, score: 100 * slope * METRES_PER_PERCENT + nearDistanceM(near, spot) };
    })
    .sort((a, b) => a.score - b.score)
    .map(({ spot }) => ({ ...spot, altitudeAmslM: landscape.groundAmslM(spot) }));
}

/** Whether a vehicle may as well land on this spot as look for a better one. */
export function isFitToLandOn(spot: LatLon, zones: Zones, landscape: Landscape): boolean {
  return landingSites(spot, zones, landscape, [0]).length > 0 && slopeAt(spot, landscape)! <= GENTLE_SLOPE;
}

/** Undefined where the ground is unknown. Terrain files show seas and lakes as dead level, so that comes last. */
function slopeAt(spot: LatLon, landscape: Landscape): number | undefined {
  if (!landscape.hasTerrain) return 0;
  try {
    const groundM = landscape.groundAmslM(spot);
    const risesM = [0, 90, 180, 270].map((headingDeg) =>
      Math.abs(landscape.groundAmslM(destination(spot, headingDeg, SLOPE_OVER_M)) - groundM),
    );
    const slope =
      Math.hypot(Math.max(risesM[0]!, risesM[2]!), Math.max(risesM[1]!, risesM[3]!)) / SLOPE_OVER_M;
    return slope < 1e-9 ? 1 : slope;
  } catch (error) {
    if (error instanceof TerrainGapError) return undefined;
    throw error;
  }
}
