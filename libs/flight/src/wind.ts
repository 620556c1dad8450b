import { InputError, type PlanOptions } from '@picket/contracts';
import { bearingDeg, densify, distanceM, type LatLon } from '@picket/geo';

export type Wind = NonNullable<PlanOptions['wind']>;

/** A geodesic's heading hardly changes over this length. */
const STEADY_HEADING_M = 5000;
/** Keeps times finite against a wind that the aircraft cannot beat. */
const CRAWL_MPS = 0.05;

/** Autopilots hold their speed over the ground where they can, so a headwind slows them and a tailwind does not help. */
export function groundSpeedMps(speedMps: number, headingDeg: number, wind: Wind | undefined): number {
  if (!wind) return speedMps;
  const offNose = ((wind.fromDeg - headingDeg) * Math.PI) / 180;
  const [headMps, crossMps] = [wind.speedMps * Math.cos(offNose), wind.speedMps * Math.sin(offNose)];
  const madeMps = Math.sqrt(Math.max(0, speedMps ** 2 - crossMps ** 2)) - headMps;
  return Math.max(CRAWL_MPS, Math.min(speedMps, madeMps));
}

/** How many times longer a path takes than in still air. */
export function airShare(path: readonly LatLon[], speedMps: number, wind: Wind): number {
  if (wind.speedMps >= speedMps) {
    throw new InputError(
      `A UAV that flies at ${speedMps} m/s cannot return against a wind of ${wind.speedMps} m/s.`,
      'wind',
    );
  }
  const points = densify(path, STEADY_HEADING_M);
  let [groundM, airM] = [0, 0];
  for (let i = 1; i < points.length; i++) {
    const legM = distanceM(points[i - 1]!, points[i]!);
    groundM += legM;
    airM += (legM * speedMps) / groundSpeedMps(speedMps, bearingDeg(points[i - 1]!, points[i]!), wind);
  }
  return groundM > 0 ? airM / groundM : 1;
}
