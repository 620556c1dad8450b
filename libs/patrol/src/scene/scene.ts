import type { Position, Vehicle } from '@picket/contracts';
import { type Air, effortLeftM, usableRangeM } from '@picket/flight';
import type { Depot, LatLon } from '@picket/geo';
import { dutyOf, type Member, routeOf } from '../member/member.js';
import type { PatrolState } from '../record/patrol-state.js';
import type { PatrolSetup } from '../record/setup.js';
import { Watch } from './watch.js';

/** A report older than this is not acted on. */
const FRESH_MS = 3000;

/** What every part may read. The machine alone moves it on. */
export type Scene = Readonly<LiveScene>;

export class LiveScene {
  /** What each vehicle last reported. */
  reports: ReadonlyMap<string, Vehicle> = new Map();
  /** Silence is only counted from here: before, Picket itself was not listening. */
  listeningSinceMs: number;
  overloadedAtMs = -Infinity;
  storeFailedAtMs: number | undefined;
  private readonly memberById = new Map<string, Member>();
  private readonly watches = new Map<string, Watch>();

  constructor(
    readonly setup: PatrolSetup,
    readonly state: PatrolState,
    public nowMs: number,
  ) {
    this.listeningSinceMs = nowMs;
  }

  member(vehicleId: string): Member | undefined {
    // Members are only ever added.
    for (const member of this.memberById.size < this.state.members.length ? this.state.members : []) {
      this.memberById.set(member.vehicleId, member);
    }
    return this.memberById.get(vehicleId);
  }

  watchOf({ vehicleId }: Member): Watch {
    const watch = this.watches.get(vehicleId) ?? new Watch();
    this.watches.set(vehicleId, watch);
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

  airOf({ speedMps }: Member): Air | undefined {
    const { wind } = this.setup.options;
    // The planner refuses a UAV that is slower than the wind, but one may join later.
    return wind && { wind, speedMps: Math.max(speedMps, 1.01 * wind.speedMps) };
  }

  /** A vehicle that has stood at the depot knows best. */
  groundAmslM(depot: Depot, spot: LatLon = depot): number {
    const pad = this.state.members.find((member) => member.depot === depot.id)?.pad;
    return pad?.altitudeAmslM ?? depot.elevationAmslM ?? this.setup.landscape.groundAmslM(spot);
  }

  usableRangeM(member: Member): number {
    return usableRangeM(member.battery, this.lastReport(member), this.setup.settings);
  }

  /** From its last report to its landing; undefined if its route or position is not known. */
  flightLeftMs(member: Member, route = routeOf(member)): number | undefined {
    const position = this.positionOf(member);
    if (!route || !position) return undefined;
    return (
      (1000 * effortLeftM(route, position, this.watchOf(member).point, this.airOf(member))) / member.speedMps
    );
  }

  /** One that is short of battery flies on through a hold of the whole patrol. */
  isToldToHold(member: Member): boolean {
    return dutyOf(member, 'hold') !== undefined || (this.state.holdOrdered && !dutyOf(member, 'recharge'));
  }

  isHeardAloft(member: Member): boolean {
    return this.freshReport(member)?.airborne ?? false;
  }

  isFlown(zone: number): boolean {
    return this.state.lastFlownInRound[zone - 1] === this.state.round;
  }
}
