import {
  hasEnded,
  type Order,
  type OrderResult,
  type Position,
  UnavailableError,
  type Vehicle,
} from '@picket/contracts';
import { type Clock, sleep, type Station } from '@picket/mavlink';
import type { Effects, IssuedOrder, PatrolInput, PatrolMachine } from '@picket/patrol';
import type { Committer, CommitQueue, PreparedCommit } from './commit-queue.js';
import type { PatrolBrief, PatrolCommit, Replanner, SupervisorListener } from './ports.js';

export interface RunnerServices {
  readonly clock: Clock;
  readonly station: Station;
  readonly queue: CommitQueue;
  readonly replanner: Replanner;
  readonly listener: SupervisorListener;
}

const REPLAN_RETRY_MS = 2000;
/** The operator's hold, return and land wait no longer than this for the store. */
const OPERATOR_PATIENCE_MS = 300;

const isModeOrder = (order: Order): boolean => 'byOperator' in order;

const isMereProgress = ({ orders, events, revisions, endedRounds }: Effects): boolean =>
  orders.length + events.length + revisions.length + endedRounds.length === 0;

/** Feeds one patrol machine, stores what it decides, and then has the gateway act on it. */
export class PatrolRunner implements Committer {
  private unstored: Effects[] = [];
  private awaitingStore: ((isStored: boolean) => void)[] = [];
  private readonly positions: Extract<PatrolInput, { type: 'position' }>[] = [];
  private readonly leftOut: ReadonlySet<string>;
  private stopped = false;

  constructor(
    readonly id: string,
    readonly machine: PatrolMachine,
    private readonly brief: PatrolBrief,
    private readonly services: RunnerServices,
    private lastCommitNumber: number,
  ) {
    this.leftOut = new Set(machine.state.leftOut);
  }

  get isStored(): boolean {
    return this.unstored.length === 0 && !this.services.queue.holds(this.id);
  }

  /** Those of some vehicles of no patrol that may join this one unasked. */
  admissible(free: readonly Vehicle[]): Vehicle[] {
    const admits = this.brief.settings.admitNewVehicles && !hasEnded(this.machine.state.status);
    return admits ? free.filter(({ id }) => !this.leftOut.has(id)) : [];
  }

  /** What the members' vehicles, and any others named, report now. */
  reports(...others: string[]): Map<string, Vehicle> {
    const reports = new Map<string, Vehicle>();
    for (const id of [...this.machine.state.members.map((member) => member.vehicleId), ...others]) {
      const vehicle = this.services.station.vehicles.get(id);
      if (vehicle) reports.set(id, vehicle.report());
    }
    return reports;
  }

  /** Positions wait for the patrol's next input, as a large fleet's cost far less when they are taken together. */
  hear(vehicleId: string, position: Position): void {
    if (!this.stopped) this.positions.push({ type: 'position', vehicleId, position });
  }

  apply(input: PatrolInput): void {
    if (this.stopped) throw new UnavailableError('The server is stopping, and did not take the command.');
    try {
      const nowMs = this.services.clock.nowMs();
      for (const position of this.positions.splice(0)) this.machine.apply(position, nowMs);
      this.machine.apply(input, nowMs);
    } finally {
      this.collect(input.type === 'command');
    }
  }

  /** For inputs that nobody waits on: a fault in one must not end the supervision of the rest. */
  applySafely(input: PatrolInput): void {
    if (this.stopped) return;
    try {
      this.apply(input);
    } catch (error) {
      this.services.listener.onFault?.(error, `supervising patrol ${this.id}`);
    }
  }

  collect(isOperators = false): void {
    const effects = this.machine.takeEffects();
    if (!effects) return;
    for (const id of effects.abandoned)
      this.services.station.vehicles.get(id)?.abandon('the order was called off');
    if (effects.replan) void this.replan(effects.replan);
    this.unstored.push(effects);
    if (isMereProgress(effects) && !isOperators) this.services.queue.addProgress(this);
    else this.services.queue.add(this);
    if (isOperators)
      this.services.clock.after(OPERATOR_PATIENCE_MS, () => this.release(effects, isModeOrder));
  }

  /** Says whether everything decided so far is stored, once it is or the store has failed. */
  stored(): Promise<boolean> {
    if (this.isStored) return Promise.resolve(true);
    this.services.queue.add(this);
    return new Promise((resolve) => this.awaitingStore.push(resolve));
  }

  get isStopped(): boolean {
    return this.stopped;
  }

  stop(): void {
    this.stopped = true;
  }

  prepare(nextSequence: () => number): PreparedCommit {
    const { machine, unstored, awaitingStore } = this;
    [this.unstored, this.awaitingStore] = [[], []];
    const commit: PatrolCommit = {
      number: ++this.lastCommitNumber,
      patrol: machine.view(),
      zones: machine.zoneStates(),
      state: machine.save(),
      events: unstored.flatMap(({ events }) =>
        events.map((event) => ({ sequence: nextSequence(), patrolId: this.id, ...event })),
      ),
      coverage: unstored.flatMap(({ coverage }) => coverage),
      revisions: unstored.flatMap(({ revisions }) => revisions),
      endedRounds: unstored.flatMap(({ endedRounds }) => endedRounds),
    };
    const settle = (isStored: boolean): void => {
      // Nothing takes off unstored: the patrol calls such a launch off when it learns that the store has failed.
      for (const effects of unstored) this.release(effects, ({ kind }) => isStored || kind !== 'launch');
      for (const resolve of awaitingStore) resolve(isStored);
    };
    return { commit, settle };
  }

  private release({ orders }: Effects, mayGo: (order: Order) => boolean): void {
    for (const issued of orders.splice(0)) {
      if (mayGo(issued.order)) void this.send(issued);
      else orders.push(issued);
    }
  }

  private async send({ id, vehicleId, order }: IssuedOrder): Promise<void> {
    // The patrol may have thought better of it while it was being stored.
    if (this.stopped || !this.machine.state.members.some((member) => member.order?.id === id)) return;
    let result: OrderResult = { ok: false, kind: 'no-answer', reason: 'the vehicle has not been heard' };
    try {
      result = (await this.services.station.vehicles.get(vehicleId)?.execute(order)) ?? result;
    } catch (error) {
      this.services.listener.onFault?.(error, `sending ${vehicleId} the order to ${order.kind}`);
      result = { ok: false, kind: 'no-answer', reason: `a fault in Picket (${String(error)})` };
    }
    this.applySafely({ type: 'order-result', orderId: id, result, reports: this.reports() });
  }

  private async replan({ id, problem }: NonNullable<Effects['replan']>): Promise<void> {
    const { replanner, listener, clock } = this.services;
    try {
      const { groundAmslM } = this.machine.state;
      const replan = await replanner.replan({ patrolId: this.id, brief: this.brief, groundAmslM, problem });
      this.applySafely({ type: 'replan', replanId: id, replan });
    } catch (error) {
      if (this.stopped) return;
      listener.onFault?.(error, `replanning patrol ${this.id}`);
      await sleep(clock, REPLAN_RETRY_MS);
      this.applySafely({ type: 'replan-failed', replanId: id });
    }
  }
}
