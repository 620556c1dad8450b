import { type OrderResult, UnavailableError, type Vehicle } from '@picket/contracts';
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

/** Feeds one patrol machine, stores what it decides, and only then has the gateway act on it. */
export class PatrolRunner implements Committer {
  private unstored: Effects[] = [];
  private awaitingStore: { resolve: () => void; reject: (error: Error) => void }[] = [];
  private commitsUnderWay = 0;
  private stopped = false;

  constructor(
    readonly id: string,
    readonly machine: PatrolMachine,
    private readonly brief: PatrolBrief,
    private readonly services: RunnerServices,
    private lastCommitNumber: number,
  ) {}

  get isStored(): boolean {
    return this.unstored.length === 0 && this.commitsUnderWay === 0;
  }

  get admitsNewVehicles(): boolean {
    return this.brief.settings.admitNewVehicles;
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

  apply(input: PatrolInput): void {
    if (this.stopped) throw new UnavailableError('The server is stopping, and did not take the command.');
    try {
      this.machine.apply(input, this.services.clock.nowMs());
    } finally {
      this.collect();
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

  collect(): void {
    const effects = this.machine.takeEffects();
    if (!effects) return;
    for (const id of effects.abandoned)
      this.services.station.vehicles.get(id)?.abandon('the order was called off');
    if (effects.replan) void this.replan(effects.replan);
    this.unstored.push(effects);
    this.services.queue.add(this);
  }

  /** Resolves once everything decided so far is stored. */
  stored(): Promise<void> {
    if (this.isStored) return Promise.resolve();
    this.services.queue.add(this);
    return new Promise((resolve, reject) => this.awaitingStore.push({ resolve, reject }));
  }

  stop(): void {
    this.stopped = true;
  }

  prepare(nextSequence: () => number): PreparedCommit {
    const { machine, unstored, awaitingStore } = this;
    [this.unstored, this.awaitingStore] = [[], []];
    this.commitsUnderWay++;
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
    const preparedAtMs = this.services.clock.nowMs();
    const refuse = (why: string): void => {
      for (const { reject } of awaitingStore)
        reject(new UnavailableError(`The server is stopping, and ${why}.`));
    };
    const stored = (): void => {
      this.commitsUnderWay--;
      if (this.stopped)
        return refuse('has stored the command but not sent it. The next server carries it out');
      this.applySafely({ type: 'stored', tookMs: this.services.clock.nowMs() - preparedAtMs });
      for (const order of unstored.flatMap(({ orders }) => orders)) void this.send(order);
      for (const { resolve } of awaitingStore) resolve();
    };
    return { commit, stored, givenUp: () => refuse('could not store the command') };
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
