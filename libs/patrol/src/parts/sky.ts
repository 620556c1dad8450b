import { levelPieces, MINIMUM_M, radiusOf, type Reservation, reserve, type WayAhead } from '@picket/airspace';
import { type LatLon, overKnownGround, type Waypoint } from '@picket/geo';
import { type Member, outingOf, sortiesOf } from '../member/member.js';
import type { SkyState } from '../record/patrol-state.js';
import { layersOf } from '../record/setup.js';
import type { Scene } from '../scene/scene.js';
import type { Outbox } from './outbox.js';
import type { ReplanRequests } from './replan-queue.js';

const BLOCKED_FOR_MS = 3_600_000;
/** So that the next layer is open, if no better one is. */
const CLOSED_WITHIN_M = MINIMUM_M - 1;

export function reservationOf({ state }: Scene, member: Member): Reservation | undefined {
  return state.reservations.find(({ vehicleId }) => vehicleId === member.vehicleId);
}

/** What the patrol must remember of the site's airspace: what its vehicles have reserved, and who waits. */
export class Sky {
  private releases: number;

  constructor(
    private readonly scene: Scene,
    private readonly outbox: Outbox,
    private readonly replans: ReplanRequests,
    private readonly state: SkyState,
  ) {
    this.publish(state.reservations);
    // What ended while the server was down is released too.
    this.releases = Object.keys(state.blockedUntilMs).length > 0 ? -1 : scene.airspace.reserved.releases;
  }

  /** Whether the level legs of a path run through air that another vehicle has reserved. */
  isReserved(member: Member | undefined, path: readonly Waypoint[], withinM = CLOSED_WITHIN_M): boolean {
    const { airspace, setup } = this.scene;
    if (airspace.reserved.isEmpty) return false;
    return airspace.reserved.isEnteredBy(
      member?.vehicleId,
      levelPieces(path, radiusOf(setup.settings)),
      withinM,
    );
  }

  /** Whether a line can be flown at any height at all. */
  admits(line: readonly LatLon[]): boolean {
    const { airspace, setup, state } = this.scene;
    if (airspace.reserved.isEmpty) return true;
    return [setup.options.heightM, ...layersOf(setup, state.members)].some(
      (heightM) =>
        !this.isReserved(undefined, overKnownGround(() => setup.landscape.drape(line, heightM)) ?? []),
    );
  }

  /** Gives the members that were handed some of its zones, and planned for a sky in which it had let go of them. */
  reserve(member: Member): Member[] {
    const { scene, state } = this;
    const before = reservationOf(scene, member);
    const known = { routes: this.routesOf(member), report: scene.lastReport(member), before };
    this.publish([
      ...state.reservations.filter((other) => other !== before),
      reserve(member, known, scene.nowMs),
    ]);
    const zones = new Set(sortiesOf(member).flatMap(({ route }) => route.passes.map(({ zone }) => zone)));
    return scene.state.members.filter(
      (other) =>
        other !== member &&
        other.work.some(({ zone }) => zones.has(zone)) &&
        this.routesOf(other).some(({ points, fromPoint }) =>
          this.isReserved(other, points.slice(Math.max(0, fromPoint - 1))),
        ),
    );
  }

  release(member: Member): void {
    this.keep(({ vehicleId }) => vehicleId !== member.vehicleId);
  }

  expire(): void {
    const { scene } = this;
    this.keep((own) => own.untilMs >= scene.nowMs || scene.freshReport(own)?.airborne === true);
  }

  /** Until some airspace is released. */
  block({ vehicleId }: Member): void {
    this.state.blockedUntilMs[vehicleId] = this.scene.nowMs + BLOCKED_FOR_MS;
  }

  /** Says whether it was not waiting yet. */
  beginWait({ vehicleId }: Member): boolean {
    const isNew = !(vehicleId in this.state.givingWaySinceMs);
    if (isNew) this.state.givingWaySinceMs[vehicleId] = this.scene.nowMs;
    return isNew;
  }

  endWait({ vehicleId }: Member): void {
    if (!(vehicleId in this.state.givingWaySinceMs)) return;
    Reflect.deleteProperty(this.state.givingWaySinceMs, vehicleId);
    this.outbox.changed();
  }

  /** Also notices what other patrols have released. */
  private keep(stands: (one: Reservation) => boolean): void {
    const { scene, state } = this;
    if (!state.reservations.every(stands)) {
      this.publish(state.reservations.filter(stands));
      this.outbox.changed();
    }
    if (this.releases === scene.airspace.reserved.releases) return;
    this.releases = scene.airspace.reserved.releases;
    state.blockedUntilMs = {};
    if (Object.values(scene.state.gaps).includes('airspace')) this.replans.need('airspace is free again');
  }

  private publish(reservations: Reservation[]): void {
    this.state.reservations = reservations;
    this.scene.airspace.reserved.set(this.scene.setup.id, reservations);
  }

  private routesOf(member: Member): WayAhead[] {
    return sortiesOf(member).map((sortie) => ({
      points: sortie.route.points,
      fromPoint: sortie === outingOf(member)?.confirmed ? this.scene.watchOf(member).point : 0,
    }));
  }
}
