import type { Airspace } from '@picket/airspace';
import { FRESH_MS, type Position, type Vehicle } from '@picket/contracts';
import {
  airframeOf,
  type Cost,
  costLeft,
  type Route,
  type Flying,
  usableRangeM,
  type Wind,
  type WindGauge,
} from '@picket/flight';
import type { Closed, Depot, Landscape, LatLon } from '@picket/geo';
import { dutyOf, type Member, routeOf } from '../member/member.js';
import type { PatrolState } from '../record/patrol-state.js';
import type { PatrolSetup } from '../record/setup.js';
import { corrected } from './altitude.js';
import { Watch } from './watch.js';

/** What every part may read. The machine alone moves it on. */
export type Scene = Readonly<LiveScene>;

export class LiveScene {
  /** What each vehicle last reported, with the members' altitudes corrected. */
  reports: ReadonlyMap<string, Vehicle> = new Map();
  /** As stated, or as a vehicle last found it in this round. It is what one on the ground can expect. */
  wind: Wind | undefined;
  /** Silence is only counted from here: before, Picket itself was not listening. */
  listeningSinceMs: number;
  overloadedAtMs = -Infinity;
  storeFailedAtMs: number | undefined;
  /** Its landscape has the areas that are closed for now, which that of `dispatched` has not. */
  setup: PatrolSetup;
  closed: Closed | undefined;
  private firstInGale: WindGauge | undefined;
  private readonly memberById = new Map<string, Member>();
  private readonly watches = new Map<string, Watch>();

  constructor(
    readonly dispatched: PatrolSetup,
    readonly state: PatrolState,
    /** The whole site's. */
    readonly airspace: Airspace,
    public nowMs: number,
  ) {
    this.listeningSinceMs = nowMs;
    this.setup = dispatched;
    this.wind = dispatched.options.wind;
  }

  hear(reports: ReadonlyMap<string, Vehicle>): void {
    let mended: Map<string, Vehicle> | undefined;
    for (const { vehicleId, errorM } of this.state.members) {
      const report = errorM === 0 ? undefined : reports.get(vehicleId);
      if (!report?.position) continue;
      mended ??= new Map(reports);
      mended.set(vehicleId, { ...report, position: corrected(report.position, errorM) });
    }
    this.reports = mended ?? reports;
  }

  resurvey(landscape: Landscape, closed: Closed | undefined): void {
    [this.setup, this.closed] = [{ ...this.dispatched, landscape }, closed];
    for (const watch of this.watches.values()) watch.wayHome = undefined;
  }

  takeWind(wind: Wind | undefined): void {
    this.wind = wind;
  }

  /** Each flight has a gauge of its own. */
  isSecondToFindGale(gauge: WindGauge): boolean {
    return (this.firstInGale ??= gauge) !== gauge;
  }

  member(vehicleId: string): Member | undefined {
    // Members are only ever added.
    for (const member of this.memberById.size < this.state.members.length ? this.state.members : []) {
      this.memberById.set(member.vehicleId, member);
    }
    return this.memberById.get(vehicleId);
  }

  watchOf({ vehicleId, battery }: Member): Watch {
    let watch = this.watches.get(vehicleId);
    if (!watch) this.watches.set(vehicleId, (watch = new Watch(battery)));
    return watch;
  }

  lastReport({ vehicleId }: Member): Vehicle | undefined {
    return this.reports.get(vehicleId);
  }

  freshReport({ vehicleId }: Pick<Member, 'vehicleId'>): Vehicle | undefined {
    const report = this.reports.get(vehicleId);
    return report && this.nowMs - report.heardAtMs <= FRESH_MS ? report : undefined;
  }

  positionOf(member: Member): Position | undefined {
    return this.lastReport(member)?.position;
  }

  /** The same object for as long as the vehicle's parameters and its wind are the same. */
  flyingOf(member: Member): Flying {
    const [watch, report] = [this.watchOf(member), this.lastReport(member)];
    const wind = watch.windGauge ? watch.windGauge.wind : this.wind;
    if (
      !watch.flying ||
      watch.flying.wind !== wind ||
      watch.flyingBy !== (report?.handling ?? report?.autopilot)
    ) {
      watch.flying = { airframe: airframeOf(member.speedMps, this.setup.options, report), wind };
      watch.flyingBy = report?.handling ?? report?.autopilot;
    }
    return watch.flying;
  }

  /** Without terrain, a vehicle that has stood at the depot knows best. */
  groundAmslM(depot: Depot, spot: LatLon = depot): number {
    const { landscape } = this.setup;
    if (landscape.hasTerrain) return landscape.groundAmslM(spot);
    const pad = this.state.members.find((member) => member.depot === depot.id)?.pad;
    return pad?.altitudeAmslM ?? depot.elevationAmslM ?? landscape.groundAmslM(spot);
  }

  usableRangeM(member: Member): number {
    return usableRangeM(member.battery, this.lastReport(member), this.setup.settings);
  }

  /** From its last report to its landing; undefined if its route or position is not known. */
  flightLeftMs(member: Member, route = routeOf(member)): number | undefined {
    const position = this.positionOf(member);
    if (!route || !position) return undefined;
    return 1000 * this.costLeft(member, route, position).timeS;
  }

  /** Of the route that it flies. Several ask at every tick. */
  costLeft(member: Member, route: Route, position: Position): Cost {
    const watch = this.watchOf(member);
    const { point, left } = watch;
    const flying = this.flyingOf(member);
    if (left?.position !== position || left.route !== route || left.point !== point || left.flying !== flying)
      watch.left = { position, route, point, flying, cost: costLeft(flying, route, position, point) };
    return watch.left!.cost;
  }

  /** One that is short of battery flies on through a hold of the whole patrol. */
  isToldToHold(member: Member): boolean {
    return dutyOf(member, 'hold') !== undefined || (this.state.holdOrdered && !dutyOf(member, 'recharge'));
  }

  /** On the operator's word, or for another vehicle. */
  mustHold(member: Member): boolean {
    return this.mustStand(member) || member.vehicleId in this.state.givingWaySinceMs;
  }

  /** Whatever Picket's other vehicles do: for the operator, a crewed aircraft or a closed area, in the air or on its pad. */
  mustStand(member: Member): boolean {
    const { yielding, waitsOutside } = this.watchOf(member);
    return (
      this.isToldToHold(member) || yielding?.does === 'hold' || (waitsOutside && yielding?.does !== 'move')
    );
  }

  isHeardAloft(member: Member): boolean {
    return this.freshReport(member)?.airborne ?? false;
  }

  isFlown(zone: number): boolean {
    return this.state.lastFlownInRound[zone - 1] === this.state.round;
  }
}
