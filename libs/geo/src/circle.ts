import { destination, type LatLon } from './geodesy.js';

/** They stand 0.5 % of the radius beyond the circle. More would crowd a vehicle's fence. */
const CORNERS = 32;
/** Covers the rounding of coordinates in files and missions. */
const SPARE_M = 0.05;

/** A polygon whose sides touch the circle from outside, so that none of the circle is left open. */
export function polygonAround(centre: LatLon, radiusM: number): LatLon[] {
  const cornerM = (radiusM + SPARE_M) / Math.cos(Math.PI / CORNERS);
  return Array.from({ length: CORNERS }, (_, i) => destination(centre, (360 * i) / CORNERS, cornerM));
}
