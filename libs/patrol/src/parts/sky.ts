import {
  Airspace,
  type Reservation,
  reserve,
  reservedTraffic,
  RightOfWay,
  type Traffic,
} from '@picket/airspace';
import { lossOf, type Member, outingOf, sortiesOf } from '../member/member.js';
import type { SkyState } from '../record/patrol-state.js';
import { layersOf } from '../record/setup.js';
import type { Scene } from '../scene/scene.js';
import type { Outbox } from './outbox.js';
import type { ReplanRequests } from './replan-queue.js';

const BLOCKED_FOR_MS = 3_600_000;

export function reservationOf({ state }: Scene, member: Member): Reservation | undefined {
  return state.reservations.find(({ vehicleId }) => vehicleId === member.vehicleId);
}

/** The patrol's airspace: what is reserved, and who waits. */
export class Sky {
  readonly rightOfWay: RightOfWay;

  constructor(
    private readonly scene: Scene,
    private readonly outbox: Outbox,
    private readonly replans: ReplanRequests,
    private readonly state: SkyState,
  ) {
    this.rightOfWay = new RightOfWay(state.givingWaySinceMs, scene.setup.settings);
  }

  /** The airspace as one vehicle must see it: everyone's routes but its own. */
  airspaceFor(member?: Member): Airspace {
    const { setup, state } = this.scene;
    const reserved = [...state.reservations, ...state.inheritedReservations]
      .filter(({ vehicleId }) => vehicleId !== member?.vehicleId)
      .flatMap(reservedTraffic);
    const active = state.members.flatMap((other) =>
      other === member || lossOf(other) ? [] : this.routesOf(other),
    );
    return new Airspace(
      setup.options.heightM,
      layersOf(setup, state.members),
      setup.settings,
      reserved,
      active,
    );
  }

  /** Gives the members that were handed some of its zones, and planned for a sky in which it had let go of them. */
  reserve(member: Member): Member[] {
    const { scene, state } = this;
    const before = reservationOf(scene, member);
    const known = { routes: this.routesOf(member), report: scene.lastReport(member), before };
    state.reservations = [
      ...state.reservations.filter((other) => other !== before),
      reserve(member, known, scene.nowMs),
    ];
    const zones = new Set(sortiesOf(member).flatMap(({ route }) => route.passes.map(({ zone }) => zone)));
    return scene.state.members.filter((other) => {
      if (other === member || !other.work.some(({ zone }) => zones.has(zone))) return false;
      const airspace = this.airspaceFor(other);
      return this.routesOf(other).some((route) => airspace.isEnteredBy(route));
    });
  }

  release(member: Member): void {
    this.keep('reservations', ({ vehicleId }) => vehicleId !== member.vehicleId);
  }

  expire(): void {
    const { scene } = this;
    this.keep(
      'reservations',
      (own) => own.untilMs >= scene.nowMs || scene.freshReport(own)?.airborne === true,
    );
    this.keep(
      'inheritedReservations',
      (old) => old.untilMs >= scene.nowMs && scene.freshReport(old)?.armed !== false,
    );
  }

  /** Until some airspace is released. */
  block({ vehicleId }: Member): void {
    this.state.blockedUntilMs[vehicleId] = this.scene.nowMs + BLOCKED_FOR_MS;
  }

  private keep(list: 'reservations' | 'inheritedReservations', stands: (one: Reservation) => boolean): void {
    if (this.state[list].every(stands)) return;
    this.state[list] = this.state[list].filter(stands);
    this.state.blockedUntilMs = {};
    if (Object.values(this.scene.state.gaps).includes('airspace'))
      this.replans.need('airspace is free again');
    this.outbox.changed();
  }

  private routesOf(member: Member): Traffic[] {
    return sortiesOf(member).map((sortie) => ({
      points: sortie.route.points,
      fromPoint: sortie === outingOf(member)?.confirmed ? this.scene.watchOf(member).point : 0,
    }));
  }
}
