import type { LatLon } from './geodesy.js';

/**
 * A point of the ellipsoid in Earth-centred metres. Straight lines between such points are a quick stand-in
 * for geodesics (1 mm short over 10 km), with no special case at the poles or the antimeridian.
 */
export interface Cartesian {
  readonly x: number;
  readonly y: number;
  readonly z: number;
}

const EQUATORIAL_RADIUS_M = 6_378_137;
const ECCENTRICITY_SQUARED = 6.69437999014e-3;
const RADIANS = Math.PI / 180;

export function toCartesian({ lat, lon }: LatLon): Cartesian {
  const sinLat = Math.sin(lat * RADIANS);
  const normalM = EQUATORIAL_RADIUS_M / Math.sqrt(1 - ECCENTRICITY_SQUARED * sinLat * sinLat);
  const fromAxisM = normalM * Math.cos(lat * RADIANS);
  return {
    x: fromAxisM * Math.cos(lon * RADIANS),
    y: fromAxisM * Math.sin(lon * RADIANS),
    z: normalM * (1 - ECCENTRICITY_SQUARED) * sinLat,
  };
}

/** Exact on the ellipsoid, and close for the points of a short chord. */
export function toLatLon({ x, y, z }: Cartesian): LatLon {
  return {
    lat: Math.atan2(z, (1 - ECCENTRICITY_SQUARED) * Math.sqrt(x * x + y * y)) / RADIANS,
    lon: Math.atan2(y, x) / RADIANS,
  };
}

export function chordM(a: Cartesian, b: Cartesian): number {
  return Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2 + (a.z - b.z) ** 2);
}

/** A quick distance for points up to some tens of kilometres apart. */
export function nearDistanceM(a: LatLon, b: LatLon): number {
  return chordM(toCartesian(a), toCartesian(b));
}

export function interpolate(a: Cartesian, b: Cartesian, share: number): Cartesian {
  return { x: a.x + (b.x - a.x) * share, y: a.y + (b.y - a.y) * share, z: a.z + (b.z - a.z) * share };
}

/** Where the segment comes closest to the point: 0 at `a`, 1 at `b`. */
export function closestShare(point: Cartesian, a: Cartesian, b: Cartesian): number {
  const dx = b.x - a.x;
  const dy = b.y - a.y;
  const dz = b.z - a.z;
  const lengthSquared = dx * dx + dy * dy + dz * dz;
  if (lengthSquared === 0) return 0;
  const share = ((point.x - a.x) * dx + (point.y - a.y) * dy + (point.z - a.z) * dz) / lengthSquared;
  return Math.min(1, Math.max(0, share));
}

export function distanceToSegmentM(point: Cartesian, a: Cartesian, b: Cartesian): number {
  return chordM(point, interpolate(a, b, closestShare(point, a, b)));
}

export function distanceBetweenSegmentsM(a: Cartesian, b: Cartesian, c: Cartesian, d: Cartesian): number {
  const atEndsM = Math.min(
    distanceToSegmentM(a, c, d),
    distanceToSegmentM(b, c, d),
    distanceToSegmentM(c, a, b),
    distanceToSegmentM(d, a, b),
  );
  const [u, v, w] = [minus(b, a), minus(d, c), minus(a, c)];
  const determinant = dot(u, u) * dot(v, v) - dot(u, v) ** 2;
  if (determinant <= 0) return atEndsM;
  const share = (dot(u, v) * dot(v, w) - dot(v, v) * dot(u, w)) / determinant;
  if (share <= 0 || share >= 1) return atEndsM;
  return Math.min(atEndsM, distanceToSegmentM(interpolate(a, b, share), c, d));
}

function minus(a: Cartesian, b: Cartesian): Cartesian {
  return { x: a.x - b.x, y: a.y - b.y, z: a.z - b.z };
}

function dot(a: Cartesian, b: Cartesian): number {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}
