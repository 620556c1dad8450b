import type { LatLon } from '@picket/geo';

/** Well within what boards hold: 64 vertices on PX4, about 70 on ArduPilot. */
const SIDES = 16;
const METRES_PER_DEGREE = 110_500;

/**
 * A convex polygon that clears every point by `marginM`, so that any straight transit between them stays inside.
 * It is drawn in plain latitude and longitude, as autopilots read it; undefined across the antimeridian or a pole.
 */
export function fenceAround(points: readonly LatLon[], marginM: number): LatLon[] | undefined {
  const farthestLat = points.reduce((most, { lat }) => Math.max(most, Math.abs(lat)), 0);
  const lonScale = Math.cos((farthestLat * Math.PI) / 180);
  const sides = Array.from({ length: SIDES }, (_, side) => {
    const angle = (2 * Math.PI * side) / SIDES;
    const [east, north] = [Math.cos(angle), Math.sin(angle)];
    const reach = points.reduce(
      (most, { lat, lon }) => Math.max(most, east * lon * lonScale + north * lat),
      -Infinity,
    );
    return { east, north, reach: reach + marginM / METRES_PER_DEGREE };
  });
  const fence = sides.map((a, side) => {
    const b = sides[(side + 1) % SIDES]!;
    const determinant = a.east * b.north - a.north * b.east;
    return {
      lat: (a.east * b.reach - a.reach * b.east) / determinant,
      lon: (a.reach * b.north - a.north * b.reach) / determinant / lonScale,
    };
  });
  const lons = fence.map(({ lon }) => lon);
  const isDrawable = fence.every(({ lat, lon }) => Math.abs(lat) < 90 && Math.abs(lon) < 180);
  return isDrawable && Math.max(...lons) - Math.min(...lons) < 180 ? fence : undefined;
}
