import { isInFailsafe } from '@picket/contracts';
import type { Waypoint } from '@picket/geo';
import {
  courseOf,
  hasOffers,
  isFlying,
  isGrounded,
  isHeld,
  lossOf,
  type Member,
  outingOf,
  routeOf,
  sortiesOf,
} from '../member/member.js';
import type { Touching } from '../parts/parts.js';
import { isLocated, type Located } from '../scene/diagnosis.js';
import { type PassingArea, shutZones } from '../scene/passing-areas.js';
import { failsafeHazard } from '../scene/route-hazards.js';
import { homeOf, ownRouteHomeM } from '../scene/way-home.js';
import { MAX_TELLINGS } from '../steering/telling.js';
import { findHome, isComingIn, waitOutside } from './shut-out.js';

type Keeping = Touching<'outbox' | 'roster' | 'ledger' | 'fleet' | 'replans' | 'closures'>;

/** What was last made sure of for one member. */
interface Review {
  readonly stamp: string;
  readonly pad: Waypoint;
  readonly padClosing: { readonly area: PassingArea; readonly atMs: number } | undefined;
}

/** Nearer than this to an area on its route, a vehicle does not fly on while its new mission is made and sent. */
const STOP_WITHIN_S = 15;
/** Before its pad closes: the time that the shortest useful flight takes, and that for a queue to land. */
const SHORTEST_FLIGHT_S = 420;
const QUEUE_S = 120;
const WAY_HOME_MARGIN = 1.25;

/** Keeps zones and vehicles out of the areas that are closed for now. It costs nothing in a patrol that has none. */
export class AreaKeeper {
  private zonesStamp = '';
  private known: readonly PassingArea[] = [];
  /** By sortie: the areas that have closed across it since it was made. */
  private barred = new Map<number, PassingArea[]>();
  private readonly reviews = new Map<string, Review>();

  constructor(private readonly parts: Keeping) {}

  private get stamp(): string {
    return `${this.parts.closures.edition} ${this.parts.scene.state.round}`;
  }

  tend(): void {
    const { scene, closures } = this.parts;
    if (closures.edition === 0) return;
    if (this.known !== closures.inForce) this.markSorties();
    this.tendZones();
    for (const member of scene.state.members) {
      const report = scene.freshReport(member);
      const located = report && isLocated(report) ? report : undefined;
      if (located && !('believed' in member.state)) this.tendInHand(member, located);
      if (located) this.stopInTime(member, located);
      waitOutside(this.parts, member, located, this.areaAhead(member) !== undefined);
      this.warn(member);
    }
  }

  /** Makes the zones that are shut a gap, and has those flown that no longer are. */
  tendZones(): void {
    const { scene, closures, ledger, roster } = this.parts;
    const { state, setup } = scene;
    if (closures.edition === 0 || this.zonesStamp === this.stamp || !state.roundOpen) return;
    this.zonesStamp = this.stamp;
    const pads = state.members.map(({ vehicleId, pad }) => state.shutOut?.[vehicleId]?.pad ?? pad);
    const shut = scene.closed ? shutZones(setup, setup.landscape, [...setup.depots, ...pads]) : [];
    for (const member of ledger.shut(shut)) roster.move(member, 'workChanged');
    for (const { depot, vehicleId, work } of scene.closed ? state.waitingTours : []) {
      const { pad } = scene.member(vehicleId)!;
      if (!this.reaches(pad, work)) ledger.releaseTours(depot, `a closed area shuts ${depot} off`);
    }
  }

  private reaches(pad: Waypoint, work: Member['work']): boolean {
    const { landscape, zones } = this.parts.scene.setup;
    return (
      landscape.permits([pad], 0, true) && work.every((pass) => landscape.transit(pad, zones.entry(pass)))
    );
  }

  private markSorties(): void {
    const { scene, closures } = this.parts;
    const added = closures.inForce.filter((area) => !this.known.includes(area));
    this.known = closures.inForce;
    const [before, marginM] = [this.barred, scene.setup.options.noFlyMarginM / 2];
    this.barred = new Map();
    for (const member of scene.state.members) {
      const { position, flightPoint } = scene.lastReport(member) ?? {};
      const point = (hasOffers(member) ? undefined : flightPoint) ?? scene.watchOf(member).point;
      for (const sortie of isComingIn(scene, member) ? [] : sortiesOf(member)) {
        const { points, pad } = sortie.route;
        const ahead = points.slice(
          sortie === outingOf(member)?.confirmed ? Math.min(point, points.length - 1) : 0,
        );
        const path = position ? [position, ...ahead] : ahead;
        const areas = this.known.filter((area) =>
          added.includes(area)
            ? area.covers(pad) || area.bars(path, marginM)
            : before.get(sortie.id)?.includes(area),
        );
        if (areas.length > 0) this.barred.set(sortie.id, areas);
      }
    }
  }

  /** The closed area that a mission on board leads into. */
  private areaAhead(member: Member): PassingArea | undefined {
    for (const { id } of sortiesOf(member)) if (this.barred.has(id)) return this.barred.get(id)![0];
    return undefined;
  }

  private tendInHand(member: Member, report: Located): void {
    const { scene, outbox, ledger, fleet, replans } = this.parts;
    const area = this.barred.get(sortiesOf(member).at(-1)?.id ?? -1)?.[0];
    // Without work, its launch is called off.
    if (area && member.order?.kind === 'launch') ledger.takeAway(member, `"${area.name}" has closed`);
    if (!isGrounded(member) && !isFlying(member)) return;
    const last = this.reviews.get(member.vehicleId);
    if (last?.stamp !== this.stamp || last.pad !== member.pad) this.review(member, report);
    this.callIn(member, report);
    const isRerouting = scene.watchOf(member).mustReroute && courseOf(member) === 'rerouting';
    if (!area || isRerouting || isComingIn(scene, member)) return;
    const what = area.bars([report.position])
      ? `is in "${area.name}", and leaves it`
      : `is routed clear of "${area.name}"`;
    fleet.sendAnotherWay(member);
    if (!scene.watchOf(member).isNews('rerouted', `${this.stamp} ${area.key}`)) return;
    outbox.tellOf(member, 'area-closed', 'warning', what);
    // Its zones beyond the area may now be nearer to another vehicle.
    if (member.work.length > 0) replans.need(`"${area.name}" has closed`);
  }

  private review(member: Member, report: Located): void {
    const { scene, closures, outbox, ledger, roster } = this.parts;
    if (isFlying(member)) findHome(this.parts, member, report);
    const { pad, vehicleId } = member;
    if (scene.closed && !this.reaches(pad, member.work)) {
      ledger.takeAway(member, `a closed area shuts ${vehicleId} off from its zones`);
      roster.move(member, 'workChanged');
    }
    const [padClosing] = closures.coming
      .filter(({ area }) => area.covers(pad))
      .sort((a, b) => a.atMs - b.atMs);
    const watch = scene.watchOf(member);
    watch.isCalledIn &&= padClosing?.atMs === this.reviews.get(vehicleId)?.padClosing?.atMs;
    this.reviews.set(vehicleId, { stamp: this.stamp, pad, padClosing });

    // A mission that is going to be replaced is judged when the new one is on board.
    const route = isFlying(member) && !this.areaAhead(member) ? routeOf(member) : undefined;
    if (!route || isComingIn(scene, member)) return;
    const rest = { ...route, points: route.points.slice(Math.max(0, watch.point - 1)) };
    const hazard = failsafeHazard(scene.setup, rest, homeOf(member, report, report.position), report);
    if (watch.isNews('return', hazard !== undefined) && hazard)
      outbox.tellOf(member, 'unsafe-return', 'alert', hazard);
  }

  /** A vehicle whose pad is going to close is down before that, and stays there. */
  private callIn(member: Member, { position }: Located): void {
    const { scene, outbox, ledger, roster, replans } = this.parts;
    const [watch, closing] = [scene.watchOf(member), this.reviews.get(member.vehicleId)!.padClosing];
    if (!closing || watch.isCalledIn) return;
    const neededS = isGrounded(member)
      ? SHORTEST_FLIGHT_S
      : (WAY_HOME_MARGIN * ownRouteHomeM(scene, member, position)) / member.speedMps + QUEUE_S;
    if (scene.nowMs + neededS * 1000 < closing.atMs) return;
    watch.isCalledIn = true;
    const cause = `"${closing.area.name}" is about to close over its pad`;
    outbox.tellOf(
      member,
      'area-closed',
      'warning',
      `${isGrounded(member) ? 'stays down' : 'comes home'}, as ${cause}`,
    );
    if (replans.isDrafted) replans.need(`${member.vehicleId} is called in`);
    ledger.takeAway(member, `${member.vehicleId} is called in`);
    roster.move(member, 'workChanged');
  }

  /** Like the operator's hold, this waits for no upload, nor for Picket to be sure of the vehicle. */
  private stopInTime(member: Member, report: Located): void {
    const { scene, roster } = this.parts;
    const { order, state } = member;
    if (!this.areaAhead(member) || !isFlying(member) || order?.kind === 'hold') return;
    if ((lossOf(member) && state.name !== 'silent') || member.failures >= MAX_TELLINGS) return;
    const isGoingOn = order !== undefined && this.barred.has(sortiesOf(member).at(-1)!.id);
    const isMoving =
      'believed' in state
        ? report.mode === 'mission'
        : ['mission', 'hold'].includes(report.mode) && (!isHeld(member) || isGoingOn);
    const isClimbingOut =
      routeOf(member)?.takeOff && (report.flightPoint ?? scene.watchOf(member).point) === 0;
    if (!isMoving || !report.airborne || isInFailsafe(report) || isClimbingOut || isComingIn(scene, member))
      return;
    if (!this.known.some((area) => area.bars([report.position], STOP_WITHIN_S * member.speedMps))) return;
    if (order?.kind === 'divert') roster.move(member, 'workChanged');
    roster.move(member, 'held');
    roster.issue(member, { kind: 'hold', byOperator: false });
  }

  private warn(member: Member): void {
    const { scene, outbox } = this.parts;
    const danger = isGrounded(member) ? undefined : this.dangerTo(member);
    if (scene.watchOf(member).isNews('closed', danger) && danger)
      outbox.tellOf(member, 'area-closed', 'alert', danger);
  }

  /** Of a vehicle that Picket cannot take out of an area, or keep from it, in words that follow its name. */
  private dangerTo(member: Member): string | undefined {
    const { scene } = this.parts;
    const [report, loss] = [scene.lastReport(member), lossOf(member)];
    if (!loss && !scene.isToldToHold(member)) return undefined;
    const position = report?.position;
    const around = position && this.known.find((area) => area.bars([position]));
    if (!loss) return around && `is held in "${around.name}". Resume, to have it leave`;
    const isHeard = scene.freshReport(member) !== undefined;
    if (loss.kind === 'crash' || (isHeard && !report!.airborne)) return undefined;
    const mode = isHeard ? report!.mode : undefined;
    const ahead = mode === undefined || mode === 'mission' ? this.areaAhead(member) : undefined;
    const home = position && (mode === undefined || mode === 'return') && homeOf(member, report, position);
    const across = home
      ? this.known.find((area) => area.covers(home) || area.bars([position, home]))
      : undefined;
    const where =
      (around && `${isHeard ? 'is' : 'was last'} in "${around.name}"`) ??
      (ahead && `has a mission that leads into "${ahead.name}"`) ??
      (across && `would enter "${across.name}" on its own return`);
    if (!where || (isHeard && member.state.name === 'silent')) return undefined;
    return isHeard
      ? `${where}, and Picket does not steer it. Take it over, or have it join`
      : `${where}, and is not heard. Warn whoever is there`;
  }
}
