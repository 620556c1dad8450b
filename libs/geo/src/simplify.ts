import { distanceToSegmentM, toCartesian } from './cartesian.js';
import type { LatLon } from './geodesy.js';

/** Douglas-Peucker degrades to quadratic time on zigzags, so it runs on windows of this many points. */
const WINDOW = 4096;

/** The points to keep so that none of the others is more than `toleranceM` from the new line. */
export function simplify<Point extends LatLon>(points: readonly Point[], toleranceM: number): Point[] {
  const solid = points.map(toCartesian);
  const kept = new Uint8Array(points.length);
  const spans: [number, number][] = [];
  for (let first = 0; first < points.length; first += WINDOW) {
    spans.push([first, Math.min(first + WINDOW, points.length - 1)]);
  }
  for (let span = spans.pop(); span; span = spans.pop()) {
    const [first, last] = span;
    kept[first] = kept[last] = 1;
    let farthest = -1;
    let farthestM = toleranceM;
    for (let i = first + 1; i < last; i++) {
      const offM = distanceToSegmentM(solid[i]!, solid[first]!, solid[last]!);
      if (offM > farthestM) [farthest, farthestM] = [i, offM];
    }
    if (farthest >= 0) spans.push([first, farthest], [farthest, last]);
  }
  return points.filter((_, i) => kept[i]);
}
