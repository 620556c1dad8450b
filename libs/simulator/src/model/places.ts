import type { LatLon } from '@picket/geo';
import type { Place } from './truth.js';

/** Good enough for velocities and small offsets. */
export const METRES_PER_DEGREE = 111_195;
export const RADIANS = Math.PI / 180;

export const wrapLon = (lon: number): number => lon - 360 * Math.round(lon / 360);

export function offset(place: Place, northM: number, eastM: number, upM: number): Place {
  return {
    lat: Math.max(-90, Math.min(90, place.lat + northM / METRES_PER_DEGREE)),
    lon: wrapLon(place.lon + eastM / METRES_PER_DEGREE / Math.cos(place.lat * RADIANS)),
    altitudeAmslM: place.altitudeAmslM + upM,
  };
}

export const shifted = (place: Place, headingDeg: number, lengthM: number): Place =>
  offset(place, lengthM * Math.cos(headingDeg * RADIANS), lengthM * Math.sin(headingDeg * RADIANS), 0);

export const atAltitude = ({ lat, lon }: LatLon, altitudeAmslM: number): Place => ({
  lat,
  lon,
  altitudeAmslM,
});
