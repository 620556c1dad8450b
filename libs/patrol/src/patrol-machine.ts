import type { Airspace } from '@picket/airspace';
import {
  type CrewedTraffic,
  hasEnded,
  type OrderResult,
  type Patrol,
  type PatrolCommand,
  type Position,
  type ReturnCheck,
  type RouteView,
  type Vehicle,
  type ZoneStates,
} from '@picket/contracts';
import type { Replan } from '@picket/planning';
import { isFlying, isGrounded, isHeld, lossOf, type Member } from './member/member.js';
import { admit, obey } from './operator/commands.js';
import { checkReturn } from './operator/check-return.js';
import { deliverCalls, notHolding } from './operator/orders.js';
import { patrolView, routeViews } from './operator/views.js';
import type { Effects, NewEvent } from './parts/outbox.js';
import { assemble, type Parts, type Touching } from './parts/parts.js';
import type { Recruit } from './parts/roster.js';
import { reservationOf } from './parts/sky.js';
import { type PatrolState, STATE_FORMAT, type StoredPatrol } from './record/patrol-state.js';
import type { PatrolSetup } from './record/setup.js';
import { noticeNewCapacity, requestReplan, takeReplan, takeReplanFailure } from './rounds/replanning.js';
import { RoundKeeper, startRound } from './rounds/rounds.js';
import { corrected } from './scene/altitude.js';
import { LiveScene } from './scene/scene.js';
import { LookOut } from './steering/crewed.js';
import { callOffLaunches, steerAll } from './steering/steering.js';
import { noteArrivals, settleRightOfWay, warnOfEncounters } from './steering/traffic.js';
import { AreaKeeper } from './supervision/area-keeper.js';
import { creditPosition } from './supervision/coverage.js';
import { takeOrderResult } from './supervision/order-results.js';
import { supervise } from './supervision/supervision.js';

type Reports = ReadonlyMap<string, Vehicle>;

export type PatrolInput =
  /** Twice a second. `freeVehicles` are in no patrol. */
  | {
      readonly type: 'tick';
      readonly reports: Reports;
      readonly freeVehicles?: readonly Vehicle[];
      readonly traffic?: CrewedTraffic;
      readonly isOverloaded?: boolean;
    }
  /** Takes the tick's place once the patrol has ended, with the reports of those that `mayBeAloft` names. */
  | { readonly type: 'aftercare'; readonly reports: Reports }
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
  readonly leftOut?: readonly string[];
  /** Heard at the dispatch of a fleet that was whole. If one of them joins later, the plan stands. */
  readonly spares?: readonly string[];
}

const AFTER_THE_END: readonly PatrolInput['type'][] = ['command', 'aftercare', 'position', 'order-result'];
/** A longer wait between ticks means that Picket itself was away. */
const OWN_ABSENCE_MS = 3000;
/** The state is stored at least this often, so that a restart can tell how long it was down. */
const SAVE_EVERY_MS = 30_000;

/**
 * A patrol as a deterministic machine: the same inputs at the same times give the same state and effects.
 * It changes its state in place, since copying it for every position would cost more than all the rest.
 */
export class PatrolMachine {
  private readonly scene: LiveScene;
  private readonly parts: Touching<keyof Parts>;
  private readonly rounds: RoundKeeper;
  private readonly areas: AreaKeeper;
  private readonly lookOut: LookOut;
  private readonly encountersAtMs = new Map<string, number>();
  private spares: readonly string[] = [];
  private lastView: Patrol | undefined;
  private lastMoving: string | undefined;

  private constructor(
    setup: PatrolSetup,
    private readonly stored: StoredPatrol,
    airspace: Airspace,
    private lastTickMs: number,
  ) {
    this.scene = new LiveScene(setup, stored, airspace, lastTickMs);
    this.parts = assemble(this.scene, stored);
    this.rounds = new RoundKeeper(this.parts);
    this.areas = new AreaKeeper(this.parts);
    this.lookOut = new LookOut(this.parts);
  }

  static dispatch(setup: PatrolSetup, dispatch: Dispatch, airspace: Airspace, nowMs: number): PatrolMachine {
    const machine = new PatrolMachine(setup, firstState(setup, dispatch, nowMs), airspace, nowMs);
    const { roster, outbox } = machine.parts;
    for (const recruit of dispatch.recruits) roster.enlist(recruit);
    machine.scene.hear(dispatch.reports);
    machine.spares = dispatch.spares ?? [];
    const { length } = dispatch.recruits;
    outbox.tell('dispatched', 'info', `Dispatched with ${length} ${length === 1 ? 'vehicle' : 'vehicles'}.`);
    startRound(machine.parts);
    machine.parts.closures.keepTime();
    machine.areas.tend();
    return machine;
  }

  /** Nothing in the stored state is acted on until each vehicle has been heard and asked. */
  static restore(setup: PatrolSetup, state: StoredPatrol, airspace: Airspace, nowMs: number): PatrolMachine {
    const machine = new PatrolMachine(setup, state, airspace, nowMs);
    const { roster, outbox } = machine.parts;
    for (const member of state.members) {
      roster.closeOrder(member);
      roster.move(member, 'doubted');
    }
    const downS = Math.max(0, Math.round((nowMs - state.savedAtMs) / 1000));
    outbox.tell('restarted', 'warning', `Picket has restarted, ${downS} s after it last stored this patrol.`);
    machine.passTime(downS);
    machine.parts.closures.keepTime();
    return machine;
  }

  get state(): PatrolState {
    return this.stored;
  }

  /** The same object until something may have changed. */
  view(): Patrol {
    return (this.lastView ??= patrolView(this.scene));
  }

  routes(): RouteView[] {
    return routeViews(this.scene);
  }

  zoneStates(): ZoneStates {
    const { lastFlownAtMs, lastFlownInRound } = this.state;
    return { lastFlownAtMs: [...lastFlownAtMs], lastFlownInRound: [...lastFlownInRound] };
  }

  /** What a member's own return would meet from where it is. */
  checkReturn(report: Vehicle | undefined, nowMs: number): ReturnCheck {
    return checkReturn(this.scene, report, nowMs);
  }

  /** The vehicles that are in hold, and not on the operator's word. */
  heldByPicket(): string[] {
    const held = this.state.members.filter((member) => isHeld(member) && !lossOf(member));
    return held.flatMap((member) => (this.scene.isToldToHold(member) ? [] : member.vehicleId));
  }

  /** The vehicles that are not known to have landed, for as long as their batteries could keep them up. */
  mayBeAloft(): string[] {
    const { scene } = this;
    const isAwaited = (member: Member): boolean =>
      !lossOf(member) ||
      (reservationOf(scene, member)?.untilMs ?? 0) > scene.nowMs ||
      scene.isHeardAloft(member);
    return this.state.members.flatMap((member) =>
      !isGrounded(member) && isAwaited(member) ? member.vehicleId : [],
    );
  }

  /** The state as it is to be stored. A replan that is being worked out would be lost, so it counts as still due. */
  save(): string {
    const { stored, parts } = this;
    stored.savedAtMs = this.scene.nowMs;
    return JSON.stringify({ ...stored, replanCause: stored.replanCause ?? parts.replanQueue.pending?.cause });
  }

  /** What has followed from the inputs since this was last called. */
  takeEffects(): Effects | undefined {
    const effects = this.parts.outbox.take();
    if (effects) this.lastView = undefined;
    return effects;
  }

  /** Throws a ConflictError for a command that cannot be obeyed. */
  apply(input: PatrolInput, nowMs: number): void {
    const { scene, parts, state } = this;
    scene.nowMs = nowMs;
    if (input.type !== 'position') this.lastView = undefined;
    if ('reports' in input) scene.hear(input.reports);
    if (hasEnded(state.status) && !AFTER_THE_END.includes(input.type)) return;
    switch (input.type) {
      case 'aftercare':
        return this.lookAfter();
      case 'tick':
        if (input.isOverloaded) scene.overloadedAtMs = nowMs;
        return this.tick(input.freeVehicles ?? [], input.traffic);
      case 'position': {
        const member = scene.member(input.vehicleId);
        return member && creditPosition(parts, member, corrected(input.position, member.errorM));
      }
      case 'order-result': {
        const member = state.members.find(({ order }) => order?.id === input.orderId);
        return member && takeOrderResult(parts, member, input.result);
      }
      case 'replan':
        return takeReplan(parts, input.replanId, input.replan);
      case 'replan-failed':
        return takeReplanFailure(parts, input.replanId);
      case 'command':
        obey(parts, input.command);
        this.areas.tend();
        if (!hasEnded(state.status)) this.lookOut.look();
        deliverCalls(parts);
        return steerAll(parts);
      case 'store':
        return this.noteStore(input.fault);
      case 'note':
        return parts.outbox.tell('storage', input.severity, input.text);
    }
  }

  private tick(freeVehicles: readonly Vehicle[], traffic: CrewedTraffic | undefined): void {
    const { scene, parts } = this;
    const { state, setup, nowMs } = scene;
    if (nowMs - this.lastTickMs > OWN_ABSENCE_MS) scene.listeningSinceMs = nowMs;
    this.passTime((nowMs - this.lastTickMs) / 1000);
    this.noteOutage((nowMs - (scene.storeFailedAtMs ?? nowMs)) / 1000);
    this.lastTickMs = nowMs;
    if (nowMs - state.savedAtMs >= SAVE_EVERY_MS) parts.outbox.changed();

    parts.closures.keepTime();
    for (const member of state.members) supervise(parts, member);
    this.areas.tend();
    if (setup.settings.admitNewVehicles && state.status !== 'recalling') {
      for (const report of freeVehicles)
        if (nowMs - report.heardAtMs < OWN_ABSENCE_MS) admit(parts, report, this.spares.includes(report.id));
    }
    parts.sky.expire();
    noticeNewCapacity(parts);
    this.rounds.tend();
    if (hasEnded(state.status)) return;
    this.areas.tendZones();
    requestReplan(parts);
    noteArrivals(parts);
    this.lookOut.look(traffic);
    settleRightOfWay(parts);
    deliverCalls(parts);
    steerAll(parts);
    warnOfEncounters(parts, this.encountersAtMs);
    // Who holds is read from the reports, and clients learn of it by a commit.
    const moving = state.holdOrdered ? notHolding(scene).join() : undefined;
    if (moving !== this.lastMoving) parts.outbox.changed();
    this.lastMoving = moving;
  }

  /** Nothing is said of one that is never heard again, or only on the ground. */
  private lookAfter(): void {
    const { scene, parts } = this;
    for (const member of this.state.members.filter((one) => scene.lastReport(one))) {
      const watch = scene.watchOf(member);
      watch.isLookedAfter ||= scene.isHeardAloft(member);
      if (!watch.isLookedAfter) continue;
      if (watch.isNews('aftercare', true))
        parts.outbox.tellOf(
          member,
          'command',
          'alert',
          'is heard in the air after the end of its patrol, which still looks after it',
        );
      supervise(parts, member);
    }
    const heard = this.state.members.filter(
      (one) => scene.watchOf(one).isLookedAfter && scene.isHeardAloft(one),
    );
    noteArrivals(parts);
    settleRightOfWay(parts, heard);
    deliverCalls(parts);
    steerAll(parts);
    warnOfEncounters(parts, this.encountersAtMs);
  }

  private passTime(seconds: number): void {
    for (const member of this.state.members)
      if (isFlying(member)) member.battery.aloftM += seconds * member.speedMps;
    this.noteOutage(seconds);
  }

  private noteStore(fault: string | undefined): void {
    const { scene, parts } = this;
    const failedS = Math.round((scene.nowMs - (scene.storeFailedAtMs ?? scene.nowMs)) / 1000);
    scene.storeFailedAtMs = fault === undefined ? undefined : scene.nowMs;
    if (fault === undefined)
      return parts.outbox.tell(
        'storage',
        'info',
        `Storage works again after ${failedS} s, and no event was lost.`,
      );
    const text = `Picket cannot store this patrol (${fault}). Vehicles in the air are still supervised and commanded, but nothing takes off.`;
    parts.outbox.tell('storage', 'alert', text);
    callOffLaunches(parts);
  }

  /** After a long outage nobody expects a take-off, and someone may be standing over a vehicle. */
  private noteOutage(outageS: number): void {
    const { scene, outbox, mandate } = this.parts;
    if (outageS <= scene.setup.settings.maxDowntimeS || mandate.launchesSuspended) return;
    mandate.launchesSuspended = true;
    const text = `Picket could not act for ${Math.round(outageS)} s. Nothing takes off until the patrol is resumed.`;
    outbox.tell('held', 'alert', text);
    callOffLaunches(this.parts);
  }
}

function firstState(setup: PatrolSetup, dispatch: Dispatch, nowMs: number): StoredPatrol {
  const { count } = setup.zones;
  return {
    format: STATE_FORMAT,
    patrolId: setup.id,
    startedAtMs: nowMs,
    savedAtMs: nowMs,
    groundAmslM: dispatch.groundAmslM,
    leftOut: dispatch.leftOut ?? [],
    status: 'active',
    holdOrdered: false,
    launchesSuspended: false,
    members: [],
    reservations: [],
    givingWaySinceMs: {},
    blockedUntilMs: {},
    round: 0,
    roundOpen: false,
    roundStartedAtMs: nowMs,
    roundDurationMs: setup.plan.roundS * 1000,
    hadGaps: false,
    lastFlownAtMs: new Array<null>(count).fill(null),
    lastFlownInRound: new Array<number>(count).fill(0),
    gaps: {},
    misses: {},
    waitingTours: [],
    outOfReach: [],
    replans: 0,
    revision: 0,
    lastId: 0,
  };
}
