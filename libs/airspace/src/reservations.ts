import type { Vehicle } from '@picket/contracts';
import { type Battery, chargePercent, type RoutePoint } from '@picket/flight';
import type { Waypoint } from '@picket/geo';
import { cellsOf, Grid } from './grid.js';
import { LEAST_RADIUS_M } from './minimum.js';
import { cut, type Piece, spotOf, touches } from './piece.js';

/** A slow vehicle stays up longer than its range at cruise speed says. */
const ENDURANCE_MARGIN = 1.5;
const UNKNOWN_ENDURANCE_MS = 2 * 3_600_000;

/** Where a vehicle that is out of Picket's hands may still be flying. */
export interface Reservation {
  readonly vehicleId: string;
  readonly untilMs: number;
  readonly ways: readonly (readonly RoutePoint[])[];
}

/** A vehicle's way, from the point that it is heading for. */
export interface WayAhead {
  readonly points: readonly RoutePoint[];
  readonly fromPoint: number;
}

/** Adds every route that the vehicle may be flying to what it had reserved, until its battery must be empty. */
export function reserve(
  { vehicleId, battery, speedMps }: { vehicleId: string; battery: Battery; speedMps: number },
  known: { routes: readonly WayAhead[]; report: Vehicle | undefined; before: Reservation | undefined },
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

/** The legs of a path that keep to one layer, in true altitudes. */
export function levelPieces(path: readonly (Waypoint & { heightM?: number })[], radiusM: number): Piece[] {
  return path
    .slice(1)
    .flatMap((to, i) => (to.heightM === path[i]!.heightM ? cut(spotOf(path[i]!), spotOf(to), radiusM) : []));
}

/** The site's reservations. Climbs and descents are left out, or one lost vehicle would close its depot for hours. */
export class ReservedAir {
  /** Rises whenever some air is released. */
  releases = 0;
  private readonly byOwner = new Map<string, readonly Reservation[]>();
  private readonly grid = new Grid<Reservation>();
  private readonly pieces = new Map<Reservation, Piece[]>();

  get isEmpty(): boolean {
    return this.pieces.size === 0;
  }

  has(vehicleId: string): boolean {
    for (const reservation of this.pieces.keys()) if (reservation.vehicleId === vehicleId) return true;
    return false;
  }

  /** Replaces those of one patrol. */
  set(owner: string, reservations: readonly Reservation[]): void {
    const before = this.byOwner.get(owner) ?? [];
    for (const old of before.filter((one) => !reservations.includes(one))) {
      this.grid.set(old);
      this.pieces.delete(old);
      if (!reservations.some(({ vehicleId }) => vehicleId === old.vehicleId)) this.releases++;
    }
    for (const fresh of reservations.filter((one) => !this.pieces.has(one))) {
      const pieces = fresh.ways.flatMap((way) => levelPieces(way, LEAST_RADIUS_M));
      this.pieces.set(fresh, pieces);
      this.grid.set(fresh, cellsOf(pieces));
    }
    if (reservations.length > 0) this.byOwner.set(owner, reservations);
    else this.byOwner.delete(owner);
  }

  /** Whether some pieces come within `verticalM` of what another vehicle has reserved. */
  isEnteredBy(vehicleId: string | undefined, pieces: readonly Piece[], verticalM: number): boolean {
    return [...this.grid.near(cellsOf(pieces))].some(
      (other) => other.vehicleId !== vehicleId && touches(pieces, this.pieces.get(other)!, verticalM),
    );
  }
}
