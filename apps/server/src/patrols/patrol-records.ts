import { Inject, Injectable } from '@nestjs/common';
import {
  type Coverage,
  type Gap,
  hasEnded,
  type PageQuery,
  type Patrol,
  type PatrolEvent,
  patrolSettingsSchema,
  type PatrolSummary,
  patrolSummarySchema,
  type Revision,
  type RouteView,
  type ZoneStates,
} from '@picket/contracts';
import { Supervisor } from '@picket/supervisor';
import { NotFoundError } from '../common/errors.js';
import type { ReportSource } from '../jobs/tasks/build-report.js';
import { CommitStore } from '../storage/commit-store.js';
import { Database } from '../storage/database.js';
import type { Coverage as CoverageRow, PrismaClient } from '../storage/generated/client.js';

function coverageOf({ round, zone, vehicleId, at }: CoverageRow): Coverage {
  return { round, zone, vehicleId, atMs: at.getTime() };
}

/** What is known of patrols: from the supervisor while they run, and from the database for the rest. */
@Injectable()
export class PatrolRecords {
  constructor(
    @Inject(Supervisor) private readonly supervisor: Supervisor,
    @Inject(CommitStore) private readonly store: CommitStore,
    @Inject(Database) private readonly database: Database,
  ) {}

  async list({ limit, offset }: PageQuery): Promise<PatrolSummary[]> {
    const { patrol } = await this.stored();
    const rows = await patrol.findMany({
      select: { id: true, view: true, plan: { select: { corridorName: true } } },
      orderBy: [{ startedAt: 'desc' }, { id: 'asc' }],
      take: limit,
      skip: offset,
    });
    return Promise.all(
      rows.map(async ({ id, view, plan }) => {
        const patrol = (await this.running(id)) ?? storedPatrol(view);
        return patrolSummarySchema.parse({ ...patrol, ...plan });
      }),
    );
  }

  async get(id: string): Promise<Patrol> {
    return (await this.running(id)) ?? storedPatrol(await this.column(id, 'view'));
  }

  async zones(id: string): Promise<ZoneStates> {
    return this.supervisor.zoneStates(id) ?? ((await this.column(id, 'zones')) as ZoneStates);
  }

  async routes(id: string): Promise<RouteView[]> {
    await this.get(id);
    return this.supervisor.patrol(id) ? this.supervisor.routes(id) : [];
  }

  async revisions(patrolId: string): Promise<Revision[]> {
    await this.get(patrolId);
    const { revision } = await this.stored();
    const rows = await revision.findMany({ where: { patrolId }, orderBy: { number: 'asc' } });
    return rows.map(({ body }) => body as Revision);
  }

  async coverage(patrolId: string, round: number | undefined): Promise<Coverage[]> {
    const patrol = await this.get(patrolId);
    const { coverage } = await this.stored();
    const where = { patrolId, round: round ?? patrol.round };
    return (await coverage.findMany({ where, orderBy: { zone: 'asc' } })).map(coverageOf);
  }

  async reportSource(id: string): Promise<ReportSource> {
    const { patrol } = await this.stored();
    const row = await patrol.findUnique({
      where: { id },
      select: {
        view: true,
        plan: { select: { line: true, result: true } },
        rounds: true,
        coverage: true,
        events: { where: { severity: { not: 'info' } }, orderBy: { sequence: 'asc' } },
      },
    });
    if (!row) throw new NotFoundError('patrol', id);
    return {
      patrol: storedPatrol(row.view),
      line: row.plan.line,
      zoneLengthM: (row.plan.result as { zoneLengthM: number }).zoneLengthM,
      endedRounds: row.rounds.map(({ number, gaps }) => ({ round: number, gaps: gaps as Gap[] })),
      coverage: row.coverage.map(coverageOf),
      incidents: row.events.map(({ body }) => body as PatrolEvent),
    };
  }

  /** An ending is shown once it is stored, so that no crash can take it back, unless storage has failed. */
  private async running(id: string): Promise<Patrol | undefined> {
    const patrol = this.supervisor.patrol(id);
    if (patrol && hasEnded(patrol.status) && this.supervisor.storeFault === undefined)
      await this.supervisor.caughtUp().catch(() => undefined);
    return patrol;
  }

  private async column(id: string, name: 'view' | 'zones'): Promise<unknown> {
    const { patrol } = await this.stored();
    const row = await patrol.findUnique({ where: { id }, select: { [name]: true } });
    if (!row) throw new NotFoundError('patrol', id);
    return row[name];
  }

  /** An answer from a database that lags behind the supervisor or the journal would be wrong, so there is none. */
  private async stored(): Promise<PrismaClient> {
    await this.supervisor.caughtUp();
    await this.store.caughtUp();
    return this.database.prisma;
  }
}

/** A setting that is newer than the patrol has its default. */
function storedPatrol(view: unknown): Patrol {
  const patrol = view as Patrol;
  return { ...patrol, settings: patrolSettingsSchema.parse(patrol.settings) };
}
