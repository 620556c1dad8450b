import { MAX_NO_FLY_POINTS } from '@picket/contracts';
import { fenceAround } from '@picket/flight';
import { type LatLon, Region } from '@picket/geo';
import type { Drawing } from '../read/drawing.js';
import { radiusOf } from '../read/radius.js';
import { counted } from '../words.js';

/** Room for the ways round the areas, beyond the corridor and its depots. */
const REACH_M = 3000;
/** A long side of an area bends on the map, and a vehicle keeps a margin from it. */
const BEYOND_M = 1000;
const CORNERS_OF_CIRCLE = 32;
const SHORTEST_DEGREE_M = 110_000;

/** Of a file with more corners than a plan can hold, keeps what is near. Gives the outline that is then fully known. */
export function keepNearby(drawing: Drawing, near: readonly LatLon[]): LatLon[] | undefined {
  const { polygons, lines, points } = drawing;
  const corners = [...polygons.map(({ outline }) => outline), ...lines.map((line) => line.points)].reduce(
    (count, ring) => count + ring.length - 1,
    CORNERS_OF_CIRCLE * points.length,
  );
  if (corners <= MAX_NO_FLY_POINTS || near.length === 0) return undefined;
  const [known, outer] = [fenceAround(near, REACH_M), fenceAround(near, REACH_M + BEYOND_M)];
  if (!known || !outer) return undefined;
  const region = new Region(outer);
  const countShapes = (): number => polygons.length + lines.length + points.length;
  const before = countShapes();

  retain(polygons, ({ outline, holes }) => [outline, ...holes].some((ring) => !region.misses(ring)));
  retain(lines, (line) => !region.misses(line.points));
  retain(points, ({ at, origin }) => {
    const radius = radiusOf(origin?.properties ?? {});
    // A radius that cannot be read may reach here from anywhere.
    if (radius && 'fault' in radius) return true;
    return !region.misses(squareAround(at, radius?.radiusM ?? 0));
  });
  retain(drawing.faults, ({ at = [] }) => at.length === 0 || !region.misses(at));
  for (const [i, polygon] of polygons.entries()) {
    // With its rings, an outline must stay whole, to tell which of them are holes.
    if (polygon.holes.length === 0) polygons[i] = { ...polygon, outline: region.trim(polygon.outline) };
  }
  drawing.note(
    `Read the ${countShapes().toLocaleString('en')} of ${counted(before, 'shape')} that lie within ${(REACH_M + BEYOND_M) / 1000} km of the corridor and its depots. Flights keep within ${REACH_M / 1000} km.`,
  );
  return known;
}

function retain<Item>(items: Item[], isKept: (item: Item) => boolean): void {
  for (const item of items.splice(0)) if (isKept(item)) items.push(item);
}

function squareAround({ lat, lon }: LatLon, radiusM: number): LatLon[] {
  const northDeg = (1.01 * radiusM) / SHORTEST_DEGREE_M;
  const eastDeg = northDeg / Math.cos((Math.min(89.99, Math.abs(lat) + northDeg) * Math.PI) / 180);
  return [-northDeg, northDeg].flatMap((up) =>
    [-eastDeg, eastDeg].map((on) => ({ lat: lat + up, lon: lon + on })),
  );
}
