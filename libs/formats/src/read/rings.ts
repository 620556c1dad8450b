import type { LatLon } from '@picket/geo';

// Degrees serve as a plane here: these questions are about which side a point is on, not how far.

/** Positive when `point` is to the left of the line from `a` to `b`. */
function side(a: LatLon, b: LatLon, point: LatLon): number {
  return eastOf(a, b) * (point.lat - a.lat) - (b.lat - a.lat) * eastOf(a, point);
}

function eastOf(from: LatLon, to: LatLon): number {
  const degrees = to.lon - from.lon;
  return Math.abs(degrees) > 180 ? degrees - 360 * Math.sign(degrees) : degrees;
}

export function encloses(ring: readonly LatLon[], point: LatLon): boolean {
  let winding = 0;
  for (const [i, b] of ring.entries()) {
    const a = ring.at(i - 1)!;
    if (a.lat <= point.lat && b.lat > point.lat && side(a, b, point) > 0) winding++;
    if (a.lat > point.lat && b.lat <= point.lat && side(a, b, point) < 0) winding--;
  }
  return winding !== 0;
}

export function crossesItself(ring: readonly LatLon[]): boolean {
  return ring.some((b, i) => {
    const a = ring.at(i - 1)!;
    for (let j = i + 2; j < ring.length; j++) {
      const [c, d] = [ring[j - 1]!, ring[j]!];
      if (side(a, b, c) * side(a, b, d) < 0 && side(c, d, a) * side(c, d, b) < 0) return true;
    }
    return false;
  });
}
