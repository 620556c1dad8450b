import type { LatLon } from './geodesy.js';

/** A longer side would bend too far from its straight line on the map. */
const LONGEST_CUT_DEG = 1;

/** A convex outline, drawn in plain latitude and longitude as a geofence is. */
export class Region {
  private readonly corners: readonly LatLon[];

  constructor(corners: readonly LatLon[]) {
    const turning = corners.reduce((sum, b, i) => sum + side(corners[0]!, corners.at(i - 1)!, b), 0);
    this.corners = turning < 0 ? corners.toReversed() : corners;
  }

  holds(point: LatLon): boolean {
    return !this.misses([point]);
  }

  /** True only if one side of the region has all these points beyond it. */
  misses(points: readonly LatLon[]): boolean {
    const { corners } = this;
    return corners.some((b, i) => points.every((point) => side(corners.at(i - 1)!, b, point) < 0));
  }

  /** An outline that encloses the same within the region, without the corners that only matter beyond it. */
  trim(outline: readonly LatLon[]): LatLon[] {
    const kept: LatLon[] = [];
    const isNeedless = (before: LatLon, corner: LatLon, after: LatLon): boolean =>
      Math.hypot(after.lat - before.lat, after.lon - before.lon) < LONGEST_CUT_DEG &&
      this.misses([before, corner, after]);
    for (const point of outline) {
      while (kept.length > 3 && isNeedless(kept.at(-2)!, kept.at(-1)!, point)) kept.pop();
      kept.push(point);
    }
    return kept;
  }
}

function side(a: LatLon, b: LatLon, point: LatLon): number {
  return (b.lon - a.lon) * (point.lat - a.lat) - (b.lat - a.lat) * (point.lon - a.lon);
}
