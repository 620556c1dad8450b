import type { Coverage, Gap, Order, PatrolEvent, Revision, Vehicle } from '@picket/contracts';
import type { ReplanProblem } from '@picket/planning';
import type { Air } from './route/route.js';
import type { PatrolSetup } from './setup.js';
import type { MemberState, PatrolState } from './state.js';
import { Watch } from './watch/watch.js';
import { ZoneMarks } from './watch/zone-marks.js';

export type NewEvent = Omit<PatrolEvent, 'sequence' | 'patrolId'>;

export interface IssuedOrder {
  readonly id: number;
  readonly vehicleId: string;
  readonly order: Order;
}

/** What follows from one input. A launch must not be sent before the state and the records are stored. */
export interface Effects {
  stateChanged: boolean;
  readonly events: NewEvent[];
  readonly coverage: Coverage[];
  readonly revisions: Revision[];
  readonly endedRounds: { round: number; gaps: Gap[] }[];
  readonly orders: IssuedOrder[];
  /** Vehicles whose running order must stop at once. */
  readonly abandoned: string[];
  replan?: { readonly id: number; readonly problem: ReplanProblem };
}

export function noEffects(): Effects {
  return {
    stateChanged: false,
    events: [],
    coverage: [],
    revisions: [],
    endedRounds: [],
    orders: [],
    abandoned: [],
  };
}

/** A report older than this is not acted on. */
const FRESH_MS = 3000;

/** What the parts of the patrol machine share while it handles an input. */
export class Context {
  effects = noEffects();
  /** What each vehicle last reported. */
  reports: ReadonlyMap<string, Vehicle> = new Map();
  /** Silence is only counted from here: before, Picket itself was not listening. */
  listeningSinceMs: number;
  readonly marks: ZoneMarks;
  /** The replan being worked out. Clearing this makes its result void. */
  pendingReplan: { id: number; cause: string; inHand: Map<string, MemberState['work']> } | undefined;
  replanFailures = 0;
  overloadedAtMs = -Infinity;
  storeFailedAtMs: number | undefined;
  private readonly memberById = new Map<string, MemberState>();
  private readonly watches = new Map<string, Watch>();

  constructor(
    readonly setup: PatrolSetup,
    readonly state: PatrolState,
    public nowMs: number,
  ) {
    this.listeningSinceMs = nowMs;
    this.marks = new ZoneMarks(setup.zones, setup.settings.coverageToleranceM);
  }

  member(vehicleId: string): MemberState | undefined {
    // Members are only ever added.
    for (const member of this.memberById.size < this.state.members.length ? this.state.members : []) {
      this.memberById.set(member.vehicleId, member);
    }
    return this.memberById.get(vehicleId);
  }

  watchOf({ vehicleId }: MemberState): Watch {
    const watch = this.watches.get(vehicleId) ?? new Watch();
    this.watches.set(vehicleId, watch);
    return watch;
  }

  freshReport(vehicleId: string): Vehicle | undefined {
    const report = this.reports.get(vehicleId);
    return report && this.nowMs - report.heardAtMs <= FRESH_MS ? report : undefined;
  }

  airOf({ speedMps }: MemberState): Air | undefined {
    const { wind } = this.setup.options;
    // The planner refuses a UAV that is slower than the wind, but one may join later.
    return wind && { wind, speedMps: Math.max(speedMps, 1.01 * wind.speedMps) };
  }

  isFlown(zone: number): boolean {
    return this.state.lastFlownInRound[zone - 1] === this.state.round;
  }

  nextId(): number {
    return ++this.state.lastId;
  }

  changed(): void {
    this.effects.stateChanged = true;
  }

  tell(
    kind: NewEvent['kind'],
    severity: NewEvent['severity'],
    text: string,
    details: Omit<NewEvent, 'kind' | 'severity' | 'text' | 'atMs'> = {},
  ): void {
    this.effects.events.push({ atMs: this.nowMs, kind, severity, text, ...details });
    this.changed();
  }

  issue(member: MemberState, order: Order): void {
    member.order = { id: this.nextId(), kind: order.kind };
    this.effects.orders.push({ id: member.order.id, vehicleId: member.vehicleId, order });
    this.changed();
  }

  abandonOrder(member: MemberState): void {
    if (!member.order) return;
    member.order = undefined;
    this.effects.abandoned.push(member.vehicleId);
    this.changed();
  }

  /** Asks for a replan. One that is being worked out, or waits for approval, rests on facts that no longer hold. */
  needReplan(cause: string): void {
    const voided = this.pendingReplan?.cause ?? this.state.proposal?.revision.cause;
    this.pendingReplan = this.state.proposal = undefined;
    const causes = new Set(
      [voided, this.state.replanCause, cause].flatMap((text) => text?.split('; ') ?? []),
    );
    this.state.replanCause = [...causes].slice(0, 5).join('; ');
    this.changed();
  }
}
