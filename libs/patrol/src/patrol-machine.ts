import {
  hasEnded,
  type OrderResult,
  type Patrol,
  type PatrolCommand,
  type Position,
  type RouteView,
  type Vehicle,
  type ZoneStates,
} from '@picket/contracts';
import type { Replan } from '@picket/planning';
import { admit, obey } from './commands.js';
import { Context, type Effects, type NewEvent, noEffects } from './context.js';
import { creditPosition } from './coverage.js';
import { noteArrivals } from './depot-traffic.js';
import { newMember, type Recruit } from './membership.js';
import { takeOrderResult } from './order-results.js';
import { noticeNewCapacity, requestReplan, takeReplan, takeReplanFailure } from './replanning.js';
import { expireReservations } from './reservations.js';
import { settleRightOfWay } from './right-of-way.js';
import { RoundKeeper, startRound } from './rounds.js';
import type { PatrolSetup } from './setup.js';
import { type PatrolState, STATE_FORMAT } from './state.js';
import { callOffLaunches, steerAll } from './steering.js';
import { supervise } from './supervision.js';
import { patrolView, routeViews } from './views.js';
import { findEncounters } from './watch/proximity.js';

type Reports = ReadonlyMap<string, Vehicle>;

export type PatrolInput =
  /** Twice a second. `freeVehicles` are in no patrol. */
  | {
      readonly type: 'tick';
      readonly reports: Reports;
      readonly freeVehicles?: readonly Vehicle[];
      readonly isOverloaded?: boolean;
    }
  | { readonly type: 'position'; readonly vehicleId: string; readonly position: Position }
  | {
      readonly type: 'order-result';
      readonly orderId: number;
      readonly result: OrderResult;
      readonly reports: Reports;
    }
  | { readonly type: 'replan'; readonly replanId: number; readonly replan: Replan }
  /** The store has failed, or takes commits again. */
  | { readonly type: 'store'; readonly fault: string | undefined }
  | { readonly type: 'note'; readonly severity: NewEvent['severity']; readonly text: string }
  | { readonly type: 'replan-failed'; readonly replanId: number }
  | { readonly type: 'command'; readonly command: PatrolCommand; readonly reports: Reports };

export interface Dispatch {
  readonly recruits: readonly Recruit[];
  readonly reports: Reports;
  readonly groundAmslM: number;
  readonly inheritedReservations: PatrolState['inheritedReservations'];
}

/** A longer wait between ticks means that Picket itself was away. */
const OWN_ABSENCE_MS = 3000;
/** The state is stored at least this often, so that a restart can tell how long it was down. */
const SAVE_EVERY_MS = 30_000;
const ENCOUNTER_ENDS_MS = 10_000;
const CLEAR_OF_GROUND_M = 3;

/**
 * A patrol as a deterministic machine: the same inputs at the same times give the same state and effects.
 * It changes its state in place, since copying it for every position would cost more than all the rest.
 */
export class PatrolMachine {
  private readonly rounds: RoundKeeper;
  private readonly encountersAtMs = new Map<string, number>();
  private lastTickMs: number;
  private lastView: Patrol | undefined;

  private constructor(private readonly context: Context) {
    this.rounds = new RoundKeeper(context);
    this.lastTickMs = context.nowMs;
  }

  static dispatch(setup: PatrolSetup, dispatch: Dispatch, nowMs: number): PatrolMachine {
    const context = new Context(setup, firstState(setup, dispatch, nowMs), nowMs);
    context.reports = dispatch.reports;
    const { length } = dispatch.recruits;
    context.tell('dispatched', 'info', `Dispatched with ${length} ${length === 1 ? 'vehicle' : 'vehicles'}.`);
    startRound(context);
    return new PatrolMachine(context);
  }

  /** Nothing in the stored state is acted on until each vehicle has been heard and asked. */
  static restore(setup: PatrolSetup, state: PatrolState, nowMs: number): PatrolMachine {
    const context = new Context(setup, state, nowMs);
    for (const member of state.members) {
      member.order = undefined;
      member.unsure = !member.lost;
    }
    const downS = Math.max(0, Math.round((nowMs - state.savedAtMs) / 1000));
    context.tell(
      'restarted',
      'warning',
      `Picket has restarted, ${downS} s after it last stored this patrol.`,
    );
    countTimeAloft(context, downS);
    noteOutage(context, downS);
    return new PatrolMachine(context);
  }

  get state(): Readonly<PatrolState> {
    return this.context.state;
  }

  /** The same object until something may have changed. */
  view(): Patrol {
    return (this.lastView ??= patrolView(this.context));
  }

  routes(): RouteView[] {
    return routeViews(this.context);
  }

  zoneStates(): ZoneStates {
    const { lastFlownAtMs, lastFlownInRound } = this.context.state;
    return { lastFlownAtMs: [...lastFlownAtMs], lastFlownInRound: [...lastFlownInRound] };
  }

  /** The state as it is to be stored. A replan that is being worked out would be lost, so it counts as still due. */
  save(): string {
    const { state, pendingReplan, nowMs } = this.context;
    state.savedAtMs = nowMs;
    return JSON.stringify({ ...state, replanCause: state.replanCause ?? pendingReplan?.cause });
  }

  /** What has followed from the inputs since this was last called. */
  takeEffects(): Effects | undefined {
    const { effects } = this.context;
    if (!effects.stateChanged) return undefined;
    this.lastView = undefined;
    this.context.effects = noEffects();
    return effects;
  }

  /** Throws a ConflictError for a command that cannot be obeyed. */
  apply(input: PatrolInput, nowMs: number): void {
    const { context } = this;
    context.nowMs = nowMs;
    if (input.type !== 'position') this.lastView = undefined;
    if ('reports' in input) context.reports = input.reports;
    if (hasEnded(context.state.status) && input.type !== 'command') return;
    switch (input.type) {
      case 'tick':
        if (input.isOverloaded) context.overloadedAtMs = nowMs;
        return this.tick(input.freeVehicles ?? []);
      case 'position': {
        const member = context.member(input.vehicleId);
        return member && creditPosition(context, member, input.position);
      }
      case 'order-result': {
        const member = context.state.members.find(({ order }) => order?.id === input.orderId);
        return member && takeOrderResult(context, member, member.order!.kind, input.result);
      }
      case 'replan':
        return takeReplan(context, input.replanId, input.replan);
      case 'replan-failed':
        return takeReplanFailure(context, input.replanId);
      case 'command':
        obey(context, input.command);
        return steerAll(context);
      case 'store':
        return noteStore(context, input.fault);
      case 'note':
        return context.tell('storage', input.severity, input.text);
    }
  }

  private tick(freeVehicles: readonly Vehicle[]): void {
    const { context } = this;
    const { state, setup, nowMs } = context;
    if (nowMs - this.lastTickMs > OWN_ABSENCE_MS) context.listeningSinceMs = nowMs;
    countTimeAloft(context, (nowMs - this.lastTickMs) / 1000);
    noteOutage(context, (nowMs - this.lastTickMs) / 1000);
    noteOutage(context, (nowMs - (context.storeFailedAtMs ?? nowMs)) / 1000);
    this.lastTickMs = nowMs;
    if (nowMs - state.savedAtMs >= SAVE_EVERY_MS) context.changed();

    for (const member of state.members) supervise(context, member);
    if (setup.settings.admitNewVehicles && state.status !== 'recalling') {
      for (const report of freeVehicles)
        if (nowMs - report.heardAtMs < OWN_ABSENCE_MS) admit(context, report);
    }
    expireReservations(context);
    noticeNewCapacity(context);
    this.rounds.tend();
    if (hasEnded(state.status)) return;
    requestReplan(context);
    noteArrivals(context);
    settleRightOfWay(context);
    steerAll(context);
    this.warnOfEncounters();
  }

  private warnOfEncounters(): void {
    const { context, encountersAtMs } = this;
    const positions = new Map<string, Position>();
    for (const { vehicleId } of context.state.members) {
      const { airborne, position } = context.freshReport(vehicleId) ?? {};
      if (airborne && position && position.aboveHomeM > CLEAR_OF_GROUND_M) positions.set(vehicleId, position);
    }
    for (const [pair, atMs] of encountersAtMs)
      if (context.nowMs - atMs > ENCOUNTER_ENDS_MS) encountersAtMs.delete(pair);
    for (const { vehicleIds, apartM, heightApartM } of findEncounters(positions, context.setup.settings)) {
      const pair = vehicleIds.join(' and ');
      if (!encountersAtMs.has(pair)) {
        const text = `${pair} are closing in: ${Math.round(apartM)} m apart, ${Math.round(heightApartM)} m in height.`;
        context.tell('proximity', 'alert', text, { vehicleId: vehicleIds[0] });
      }
      encountersAtMs.set(pair, context.nowMs);
    }
  }
}

function firstState(setup: PatrolSetup, dispatch: Dispatch, nowMs: number): PatrolState {
  const { count } = setup.zones;
  return {
    format: STATE_FORMAT,
    patrolId: setup.id,
    startedAtMs: nowMs,
    savedAtMs: nowMs,
    groundAmslM: dispatch.groundAmslM,
    status: 'active',
    launchesSuspended: false,
    members: dispatch.recruits.map((recruit) => newMember(setup, recruit, nowMs)),
    inheritedReservations: dispatch.inheritedReservations,
    round: 0,
    roundOpen: false,
    roundStartedAtMs: nowMs,
    roundDurationMs: setup.plan.roundS * 1000,
    hadGaps: false,
    lastFlownAtMs: new Array<null>(count).fill(null),
    lastFlownInRound: new Array<number>(count).fill(0),
    gaps: {},
    misses: {},
    replans: 0,
    revision: 0,
    lastId: 0,
  };
}

function countTimeAloft({ state }: Context, seconds: number): void {
  for (const member of state.members) if (member.phase === 'flying') member.aloftS += seconds;
}

function noteStore(context: Context, fault: string | undefined): void {
  const failedS = Math.round((context.nowMs - (context.storeFailedAtMs ?? context.nowMs)) / 1000);
  context.storeFailedAtMs = fault === undefined ? undefined : context.nowMs;
  if (fault === undefined)
    return context.tell('storage', 'info', `Storage works again after ${failedS} s, and no event was lost.`);
  const text = `Picket cannot store this patrol (${fault}). Vehicles in the air are still supervised and commanded, but nothing takes off.`;
  context.tell('storage', 'alert', text);
  callOffLaunches(context);
}

/** After a long outage nobody expects a take-off, and someone may be standing over a vehicle. */
function noteOutage(context: Context, outageS: number): void {
  if (outageS <= context.setup.settings.maxDowntimeS || context.state.launchesSuspended) return;
  context.state.launchesSuspended = true;
  const text = `Picket could not act for ${Math.round(outageS)} s. Nothing takes off until the patrol is resumed.`;
  context.tell('held', 'alert', text);
  callOffLaunches(context);
}
