import { InputError } from '@picket/contracts';
import type { Wind } from '@picket/flight';
import { bearingDeg, densify, distanceM, type LatLon } from '@picket/geo';

/** A geodesic's heading hardly changes over this length. */
const STEADY_HEADING_M = 5000;

/** Metres through the air for each metre of a path, at a steady airspeed: what a bare length is in wind. */
export function airShare(path: readonly LatLon[], speedMps: number, wind: Wind): number {
  checkWind(speedMps, wind);
  const points = densify(path, STEADY_HEADING_M);
  let [groundM, airM] = [0, 0];
  for (let i = 1; i < points.length; i++) {
    const legM = distanceM(points[i - 1]!, points[i]!);
    const offNose = ((wind.fromDeg - bearingDeg(points[i - 1]!, points[i]!)) * Math.PI) / 180;
    const [headMps, crossMps] = [wind.speedMps * Math.cos(offNose), wind.speedMps * Math.sin(offNose)];
    groundM += legM;
    airM += (legM * speedMps) / (Math.sqrt(speedMps ** 2 - crossMps ** 2) - headMps);
  }
  return groundM > 0 ? airM / groundM : 1;
}

export function checkWind(speedMps: number, wind: Wind | undefined): void {
  if (wind && wind.speedMps >= speedMps) {
    throw new InputError(
      `A UAV that flies at ${speedMps} m/s cannot return against a wind of ${wind.speedMps} m/s.`,
      'wind',
    );
  }
}
