import geographiclib from 'geographiclib-geodesic';

const { Geodesic, GeodesicLine } = geographiclib;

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

/** `distanceM` and `bearingDeg` for the work of one. */
export function courseOf(from: LatLon, to: LatLon): { lengthM: number; headingDeg: number } {
  const wanted = Geodesic.DISTANCE | Geodesic.AZIMUTH;
  const { s12, azi1 } = Geodesic.WGS84.Inverse(from.lat, from.lon, to.lat, to.lon, wanted);
  return { lengthM: s12!, headingDeg: (azi1! + 360) % 360 };
}

export function destination(from: LatLon, headingDeg: number, lengthM: number): LatLon {
  const reached = Geodesic.WGS84.Direct(from.lat, from.lon, headingDeg, lengthM);
  return { lat: reached.lat2!, lon: reached.lon2! };
}

/** `destination` for any number of lengths, at half the cost of each. */
export function rayFrom(from: LatLon, headingDeg: number): (lengthM: number) => LatLon {
  const line = new GeodesicLine.GeodesicLine(Geodesic.WGS84, from.lat, from.lon, headingDeg);
  return (lengthM) => {
    const reached = line.Position(lengthM);
    return { lat: reached.lat2!, lon: reached.lon2! };
  };
}

/** The point `lengthM` along the geodesic from `from` to `to`. */
export function towards(from: LatLon, to: LatLon, lengthM: number): LatLon {
  return destination(from, bearingDeg(from, to), lengthM);
}

/** Linear in degrees, which over 2 km is within centimetres of the geodesic outside the polar regions. */
export function between(from: LatLon, to: LatLon, share: number): LatLon {
  return {
    lat: from.lat + (to.lat - from.lat) * share,
    lon: wrapDeg(from.lon + wrapDeg(to.lon - from.lon) * share),
  };
}

/** To between -180 and 180. */
export function wrapDeg(degrees: number): number {
  return Math.abs(degrees) < 179 ? degrees : degrees - 360 * Math.round(degrees / 360);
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
    if (atMostM(from, to) > maxLegM) {
      const { lengthM, headingDeg } = courseOf(from, to);
      const pieces = Math.ceil(lengthM / maxLegM);
      const ray = rayFrom(from, headingDeg);
      for (let piece = 1; piece < pieces; piece++) dense.push(ray((lengthM * piece) / pieces));
    }
    dense.push(to);
  }
  return dense;
}

/** At the poles, where the earth is flattest. */
const LONGEST_DEGREE_M = 111_700;

/** No less than the distance, and far quicker to find. */
function atMostM(from: LatLon, to: LatLon): number {
  const widest = from.lat * to.lat > 0 ? Math.min(Math.abs(from.lat), Math.abs(to.lat)) : 0;
  const [northDeg, eastDeg] = [to.lat - from.lat, (to.lon - from.lon) * Math.cos((widest * Math.PI) / 180)];
  return LONGEST_DEGREE_M * Math.sqrt(northDeg * northDeg + eastDeg * eastDeg);
}
