import type { LatLon } from '@picket/geo';

export type LngLat = [lon: number, lat: number];

/** Web Mercator ends here. */
const MAX_LAT = 85.05;

/** With the longitude moved by whole turns to lie nearest `nearLon`, so that nothing jumps at the antimeridian. */
export function lngLat({ lat, lon }: LatLon, nearLon = lon): LngLat {
  return [lon + 360 * Math.round((nearLon - lon) / 360), Math.max(-MAX_LAT, Math.min(MAX_LAT, lat))];
}

export function unwrapped(points: readonly LatLon[]): LngLat[] {
  const line: LngLat[] = [];
  for (const point of points) line.push(lngLat(point, line.at(-1)?.[0]));
  return line;
}

/** To about ten centimetres, and within the longitudes that the API takes. */
export function latLon([lon = 0, lat = 0]: readonly number[]): LatLon {
  return { lat: Number(lat.toFixed(6)), lon: Number((lon - 360 * Math.round(lon / 360)).toFixed(6)) };
}

export function boundsOf(points: readonly LatLon[]): [LngLat, LngLat] | undefined {
  const [first, ...rest] = unwrapped(points);
  if (!first) return undefined;
  let [[west, south], [east, north]] = [first, first];
  for (const [lon, lat] of rest) {
    [west, east] = [Math.min(west, lon), Math.max(east, lon)];
    [south, north] = [Math.min(south, lat), Math.max(north, lat)];
  }
  return [
    [west, south],
    [east, north],
  ];
}
