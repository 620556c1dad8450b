import type { Vehicle } from '@picket/contracts';
import { type Battery, chargePercent, type RoutePoint } from '@picket/flight';
import type { Traffic } from './airspace.js';

/** A slow vehicle stays up longer than its range at cruise speed says. */
const ENDURANCE_MARGIN = 1.5;
const UNKNOWN_ENDURANCE_MS = 2 * 3_600_000;

/** Where a vehicle that is out of Picket's hands may still be flying. */
export interface Reservation {
  readonly vehicleId: string;
  readonly untilMs: number;
  readonly ways: readonly (readonly RoutePoint[])[];
}

/** Adds every route that the vehicle may be flying to what it had reserved, until its battery must be empty. */
export function reserve(
  { vehicleId, battery, speedMps }: { vehicleId: string; battery: Battery; speedMps: number },
  known: { routes: readonly Traffic[]; report: Vehicle | undefined; before: Reservation | undefined },
  nowMs: number,
): Reservation {
  const { routes, report, before } = known;
  const ways = routes.map(({ points, fromPoint }): RoutePoint[] => {
    const ahead = points.slice(Math.max(0, fromPoint - 1));
    if (fromPoint > 0 || !points[0] || !report?.position) return ahead;
    return [{ ...points[0], lat: report.position.lat, lon: report.position.lon }, ...ahead];
  });
  const bestM = Math.max(battery.fullRangeM ?? 0, battery.measuredRangeM ?? 0);
  const leftMs = ((bestM * chargePercent(battery, report)) / 100 / speedMps) * 1000;
  const untilMs = Math.round(nowMs + (bestM === 0 ? UNKNOWN_ENDURANCE_MS : leftMs * ENDURANCE_MARGIN));
  return { vehicleId, untilMs, ways: [...(before?.ways ?? []), ...ways].slice(-6) };
}

export function reservedTraffic({ ways }: Reservation): Traffic[] {
  return ways.map((points) => ({ points, fromPoint: 0 }));
}
