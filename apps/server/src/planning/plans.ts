import { randomUUID } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import type {
  CorridorSummary,
  PatrolSettings,
  Plan,
  PlanOptions,
  PlansQuery,
  StoredPlan,
} from '@picket/contracts';
import type { Corridor } from '@picket/geo';
import type { PatrolBrief } from '@picket/supervisor';
import { NotFoundError } from '../common/errors.js';
import { SERVER_OPTIONS, type ServerContext } from '../common/options.js';
import { type Asker, Jobs } from '../jobs/jobs.js';
import { type PlanDraft, terrainUnder } from '../jobs/tasks/drafts.js';
import { asJson, Database } from '../storage/database.js';
import type { Plan as PlanRow } from '../storage/generated/client.js';
import { Corridors } from './corridors.js';

function viewOf(row: Omit<PlanRow, 'line'>): StoredPlan {
  return {
    id: row.id,
    corridorId: row.corridorId,
    corridorName: row.corridorName,
    createdAtMs: row.createdAt.getTime(),
    depots: row.depots as StoredPlan['depots'],
    options: row.options as PlanOptions,
    plan: row.result as Plan,
  };
}

@Injectable()
export class Plans {
  constructor(
    @Inject(Database) private readonly database: Database,
    @Inject(Corridors) private readonly corridors: Corridors,
    @Inject(Jobs) private readonly jobs: Jobs,
    @Inject(SERVER_OPTIONS) private readonly options: ServerContext,
  ) {}

  async create(corridorId: string, options: PlanOptions, asker: Asker): Promise<StoredPlan> {
    const { summary, line } = await this.corridors.get(corridorId);
    const problem = { line, depots: summary.depots, options, terrainFolder: this.options.terrainFolder };
    return this.store(summary, await this.jobs.run('plans.create', problem, asker));
  }

  async store(corridor: CorridorSummary, draft: PlanDraft): Promise<StoredPlan> {
    const data = {
      id: randomUUID(),
      corridorId: corridor.id,
      corridorName: corridor.name,
      line: draft.line,
      depots: asJson(draft.depots),
      options: asJson(draft.options),
      result: asJson(draft.plan),
      terrainFolder: draft.terrainFolder,
      createdAt: new Date(this.options.clock.nowMs()),
    };
    return viewOf(await this.database.prisma.plan.create({ data, omit: { line: true } }));
  }

  async list({ limit, offset, corridorId }: PlansQuery): Promise<StoredPlan[]> {
    const rows = await this.database.prisma.plan.findMany({
      where: { corridorId },
      omit: { line: true },
      orderBy: [{ createdAt: 'desc' }, { id: 'asc' }],
      take: limit,
      skip: offset,
    });
    return rows.map(viewOf);
  }

  async get(id: string): Promise<StoredPlan> {
    const row = await this.database.prisma.plan.findUnique({ where: { id }, omit: { line: true } });
    if (!row) throw new NotFoundError('plan', id);
    return viewOf(row);
  }

  async draft(id: string): Promise<PlanDraft> {
    const row = await this.database.prisma.plan.findUnique({ where: { id } });
    if (!row) throw new NotFoundError('plan', id);
    const { depots, options, plan } = viewOf(row);
    // A plan made over terrain is only ever flown over terrain; the folder may have moved since.
    const terrainFolder =
      row.terrainFolder === null ? undefined : (this.options.terrainFolder ?? row.terrainFolder);
    return { line: row.line, depots, options, plan, terrainFolder };
  }

  async brief(planId: string, settings: PatrolSettings): Promise<PatrolBrief> {
    const { line, depots, options, plan, terrainFolder } = await this.draft(planId);
    const corridor = JSON.parse(line) as Corridor;
    const terrain = await terrainUnder(corridor, depots, terrainFolder);
    return { planId, corridor, depots, options, plan, settings, terrain };
  }
}
