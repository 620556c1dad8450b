import type { LatLon } from './geodesy.js';

export const DAY_MS = 86_400_000;

const RADIANS = Math.PI / 180;
/** Noon of 1 January 2000, in days since 1970. */
const EPOCH_DAY = 10_957.5;
/** How high the sun's centre stands, with refraction, and whether that is before noon or after. */
const EVENTS = {
  dawn: { elevationDeg: -6, side: -1 },
  sunrise: { elevationDeg: -0.833, side: -1 },
  sunset: { elevationDeg: -0.833, side: 1 },
  dusk: { elevationDeg: -6, side: 1 },
};

export type SunEvent = keyof typeof EVENTS;

/** `day` counts local days since 1970. Undefined in polar day or night. */
export function sunEventMs(event: SunEvent, day: number, { lat, lon }: LatLon): number | undefined {
  const { elevationDeg, side } = EVENTS[event];
  const meanNoon = day + 0.5 - lon / 360;
  let at = meanNoon;
  // The sun moves on between noon and the event, so its place is taken again for that time.
  for (let pass = 0; pass < 2; pass++) {
    const { declination, lateDays } = sunAt(at - EPOCH_DAY);
    const cosine =
      (Math.sin(elevationDeg * RADIANS) - Math.sin(lat * RADIANS) * Math.sin(declination)) /
      (Math.cos(lat * RADIANS) * Math.cos(declination));
    if (!(Math.abs(cosine) <= 1)) return undefined;
    at = meanNoon + lateDays + (side * Math.acos(cosine)) / (2 * Math.PI);
  }
  return Math.round(at * DAY_MS);
}

/** `lateDays` is how far the true sun is behind the mean one. */
function sunAt(days: number): { declination: number; lateDays: number } {
  const anomaly = (357.529 + 0.98560028 * days) * RADIANS;
  const meanLongitude = (280.459 + 0.98564736 * days) * RADIANS;
  const longitude = meanLongitude + (1.915 * Math.sin(anomaly) + 0.02 * Math.sin(2 * anomaly)) * RADIANS;
  const tilt = 23.436 * RADIANS;
  const ahead = Math.atan2(Math.cos(tilt) * Math.sin(longitude), Math.cos(longitude)) - meanLongitude;
  return {
    declination: Math.asin(Math.sin(tilt) * Math.sin(longitude)),
    lateDays: Math.atan2(Math.sin(ahead), Math.cos(ahead)) / (2 * Math.PI),
  };
}
