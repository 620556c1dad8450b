import { Airspace, type Reservation } from '@picket/airspace';
import { FRESH_MS, type Vehicle } from '@picket/contracts';
import type { PatrolState } from '@picket/patrol';

/** A vehicle of no patrol that has been unheard for this long is not looked out for. */
const FORGOTTEN_MS = 600_000;
/** Stands for the patrols that have ended. */
const NO_PATROL = '';

/** The site's one airspace, and what no patrol looks after in it. */
export class SiteSky {
  readonly airspace = new Airspace();
  /** Of vehicles that were still unaccounted for when their patrol ended. */
  private reservations: Reservation[] = [];

  inherit({ patrolId, reservations }: PatrolState): void {
    this.airspace.reserved.set(patrolId, []);
    this.keep([...this.reservations, ...reservations]);
  }

  /** `free` are the vehicles of no patrol. */
  watch(free: readonly Vehicle[], isInPatrol: (vehicleId: string) => boolean, nowMs: number): void {
    const { airspace } = this;
    const down = new Set<string>();
    for (const report of free) {
      const { id, position, airborne, armed, heardAtMs } = report;
      if (position && airborne && (nowMs - heardAtMs < FORGOTTEN_MS || airspace.reserved.has(id)))
        airspace.file(airspace.strays.flyerOf(report, position, nowMs), nowMs);
      else airspace.withdraw(id);
      if (armed || nowMs - heardAtMs > FRESH_MS) continue;
      down.add(id);
      if (position) airspace.pads.park(id, position);
    }
    // One that is in a patrol again has been on the ground.
    const stands = ({ vehicleId, untilMs }: Reservation): boolean =>
      untilMs > nowMs && !down.has(vehicleId) && !isInPatrol(vehicleId);
    if (!this.reservations.every(stands)) this.keep(this.reservations.filter(stands));
  }

  private keep(reservations: Reservation[]): void {
    this.reservations = reservations;
    this.airspace.reserved.set(NO_PATROL, reservations);
  }
}
