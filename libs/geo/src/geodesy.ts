import geographiclib from 'geographiclib-geodesic';

const { Geodesic } = geographiclib;

/** Degrees on WGS84. */
export interface LatLon {
  readonly lat: number;
  readonly lon: number;
}

export function distanceM(from: LatLon, to: LatLon): number {
  return Geodesic.WGS84.Inverse(from.lat, from.lon, to.lat, to.lon, Geodesic.DISTANCE).s12!;
}

/** Clockwise from north, at `from`. */
export function bearingDeg(from: LatLon, to: LatLon): number {
  return (Geodesic.WGS84.Inverse(from.lat, from.lon, to.lat, to.lon, Geodesic.AZIMUTH).azi1! + 360) % 360;
}

export function destination(from: LatLon, headingDeg: number, lengthM: number): LatLon {
  const reached = Geodesic.WGS84.Direct(from.lat, from.lon, headingDeg, lengthM);
  return { lat: reached.lat2!, lon: reached.lon2! };
}

/** The point `lengthM` along the geodesic from `from` to `to`. */
export function towards(from: LatLon, to: LatLon, lengthM: number): LatLon {
  return destination(from, bearingDeg(from, to), lengthM);
}

export function pathLengthM(points: readonly LatLon[]): number {
  let lengthM = 0;
  for (let i = 1; i < points.length; i++) lengthM += distanceM(points[i - 1]!, points[i]!);
  return lengthM;
}

/** Adds points on the geodesics so that no leg is longer than `maxLegM`. */
export function densify(points: readonly LatLon[], maxLegM: number): LatLon[] {
  const dense = points.slice(0, 1);
  for (let i = 1; i < points.length; i++) {
    const [from, to] = [points[i - 1]!, points[i]!];
    const legM = distanceM(from, to);
    const pieces = Math.ceil(legM / maxLegM);
    const headingDeg = pieces > 1 ? bearingDeg(from, to) : 0;
    for (let piece = 1; piece < pieces; piece++)
      dense.push(destination(from, headingDeg, (legM * piece) / pieces));
    dense.push(to);
  }
  return dense;
}
