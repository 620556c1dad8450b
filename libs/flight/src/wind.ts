import type { PlanOptions } from '@picket/contracts';

export type Wind = NonNullable<PlanOptions['wind']>;

/** Keeps times finite against a wind that the aircraft cannot beat. */
const CRAWL_MPS = 0.05;

/** Autopilots hold their speed over the ground where they can, so a headwind slows them and a tailwind does not help. */
export function groundSpeedMps(speedMps: number, headingDeg: number, wind: Wind | undefined): number {
  if (!wind) return speedMps;
  const offNose = ((wind.fromDeg - headingDeg) * Math.PI) / 180;
  const headMps = wind.speedMps * Math.cos(offNose);
  const crossMps = wind.speedMps * Math.sin(offNose);
  const madeMps = Math.sqrt(Math.max(0, speedMps ** 2 - crossMps ** 2)) - headMps;
  return Math.max(CRAWL_MPS, Math.min(speedMps, madeMps));
}
