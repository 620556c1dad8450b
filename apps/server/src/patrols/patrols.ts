import { createHash, randomUUID } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import {
  ConflictError,
  type dispatchRequestSchema,
  hasEnded,
  InputError,
  type Patrol,
  type PatrolCommand,
  patrolSettingsSchema,
  patrolStatusSchema,
  type Preflight,
  type preflightRequestSchema,
} from '@picket/contracts';
import { Supervisor } from '@picket/supervisor';
import type { z } from 'zod';
import { messageOf } from '../common/errors.js';
import { SERVER_OPTIONS, type ServerContext } from '../common/options.js';
import { Plans } from '../planning/plans.js';
import { CommitStore } from '../storage/commit-store.js';
import { Database } from '../storage/database.js';
import { StorageWatch } from '../telemetry/storage-watch.js';
import { PatrolRecords } from './patrol-records.js';

export type Dispatch = z.output<typeof dispatchRequestSchema>;

export interface Dispatched {
  readonly patrol: Patrol;
  /** False if an earlier request made it. */
  readonly isNew: boolean;
}

/** A vehicle of a patrol that ended longer ago than this cannot still be in the air. */
const LONGEST_RESERVATION_MS = 24 * 3_600_000;

const hash = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 32);

/** Starts and commands patrols. */
@Injectable()
export class Patrols {
  private readonly dispatching = new Map<string, Promise<unknown>>();

  constructor(
    @Inject(Supervisor) private readonly supervisor: Supervisor,
    @Inject(Plans) private readonly plans: Plans,
    @Inject(PatrolRecords) private readonly records: PatrolRecords,
    @Inject(CommitStore) private readonly store: CommitStore,
    @Inject(Database) private readonly database: Database,
    @Inject(StorageWatch) private readonly storage: StorageWatch,
    @Inject(SERVER_OPTIONS) private readonly options: ServerContext,
  ) {}

  /** Hands the supervisor every patrol that was under way when the server last stopped. */
  async restore(): Promise<void> {
    const rows = await this.database.prisma.patrol.findMany({
      where: { status: { in: patrolStatusSchema.options.filter((status) => !hasEnded(status)) } },
      orderBy: { startedAt: 'asc' },
    });
    if (rows[0] && this.options.refuseUnended) {
      throw new InputError(
        `The patrol ${rows[0].id} in this data folder has not ended. Carry on with it, or recall it, with "picket serve".`,
        'dataDir',
      );
    }
    for (const { id, planId, view, state, commitNumber } of rows) {
      const settings = patrolSettingsSchema.parse((view as Patrol).settings);
      const brief = await this.plans.brief(planId, settings).catch((error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        throw new InputError(`The patrol ${id} cannot carry on. ${messageOf(error)}`, error.field);
      });
      this.supervisor.restore(brief, state, commitNumber);
    }
    const endedAt = { gt: new Date(this.options.clock.nowMs() - LONGEST_RESERVATION_MS) };
    const ended = await this.database.prisma.patrol.findMany({ where: { endedAt }, select: { state: true } });
    for (const { state } of ended) this.supervisor.remember(state);
  }

  async preflight({
    planId,
    settings,
    vehicleIds,
  }: z.output<typeof preflightRequestSchema>): Promise<Preflight> {
    return this.supervisor.preflight(await this.plans.brief(planId, settings), vehicleIds);
  }

  /** The patrol's id follows from the key, so the patrols table itself remembers which keys were used. */
  async dispatch(request: Dispatch, idempotencyKey?: string): Promise<Dispatched> {
    const id = request.id ?? (idempotencyKey === undefined ? randomUUID() : hash(idempotencyKey));
    while (this.dispatching.has(id)) await this.dispatching.get(id);
    const dispatched = this.dispatchOnce(id, request).finally(() => this.dispatching.delete(id));
    this.dispatching.set(
      id,
      dispatched.catch(() => undefined),
    );
    return dispatched;
  }

  async command(id: string, command: PatrolCommand): Promise<Patrol> {
    if (this.supervisor.patrol(id)) return this.supervisor.command(id, command);
    throw new ConflictError(`The patrol has ended: it is ${(await this.records.get(id)).status}.`);
  }

  private async dispatchOnce(id: string, request: Dispatch): Promise<Dispatched> {
    const { planId, settings, vehicleIds, allowShortFleet } = request;
    const requestHash = hash(JSON.stringify([planId, settings, vehicleIds?.toSorted(), allowShortFleet]));
    this.storage.refuseDispatchIfFailing();
    await this.store.caughtUp();
    const earlier = await this.database.prisma.patrol.findUnique({
      where: { id },
      select: { requestHash: true },
    });
    if (earlier?.requestHash === requestHash) return { patrol: await this.records.get(id), isNew: false };
    if (earlier) throw new ConflictError('That id or Idempotency-Key was used for a different dispatch.');

    const brief = await this.plans.brief(planId, settings);
    const patrol = await this.store.dispatching(id, requestHash, () =>
      this.supervisor.dispatch(id, brief, { vehicleIds, allowShortFleet }),
    );
    return { patrol, isNew: true };
  }
}
