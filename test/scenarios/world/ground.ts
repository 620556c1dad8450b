import { destination, type LatLon } from '@picket/geo';

export interface Xy {
  x: number;
  y: number;
}

/** Metres east and north of an origin. The referee measures with this, not with the code that it judges. */
export class Ground {
  private readonly northPerDeg: number;

  constructor(readonly origin: LatLon) {
    this.northPerDeg = 1000 / (destination(origin, 0, 1000).lat - origin.lat);
  }

  private eastPerDeg(lat: number) {
    const radians = (lat * Math.PI) / 180;
    return (111_319.49 * Math.cos(radians)) / Math.sqrt(1 - 0.00669438 * Math.sin(radians) ** 2);
  }

  xy({ lat, lon }: LatLon): Xy {
    const eastDeg = ((lon - this.origin.lon + 540) % 360) - 180;
    return { x: eastDeg * this.eastPerDeg(lat), y: (lat - this.origin.lat) * this.northPerDeg };
  }

  at(x: number, y: number): LatLon {
    const lat = this.origin.lat + y / this.northPerDeg;
    return { lat, lon: ((this.origin.lon + x / this.eastPerDeg(lat) + 540) % 360) - 180 };
  }
}

export const apart = (a: Xy, b: Xy) => Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);

export function offSegment(p: Xy, a: Xy, b: Xy) {
  const [dx, dy] = [b.x - a.x, b.y - a.y];
  const t = Math.max(0, Math.min(1, ((p.x - a.x) * dx + (p.y - a.y) * dy) / (dx * dx + dy * dy || 1)));
  return Math.sqrt((p.x - a.x - t * dx) ** 2 + (p.y - a.y - t * dy) ** 2);
}

export function betweenSegments(a: Xy, b: Xy, c: Xy, d: Xy) {
  const side = (p: Xy, q: Xy, r: Xy) => Math.sign((q.x - p.x) * (r.y - p.y) - (q.y - p.y) * (r.x - p.x));
  if (side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0) return 0;
  return Math.min(offSegment(a, c, d), offSegment(b, c, d), offSegment(c, a, b), offSegment(d, a, b));
}
