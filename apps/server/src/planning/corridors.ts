import { randomUUID } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import type { CorridorSummary, PageQuery } from '@picket/contracts';
import { NotFoundError } from '../common/errors.js';
import { SERVER_OPTIONS, type ServerContext } from '../common/options.js';
import type { CorridorDraft } from '../jobs/tasks/drafts.js';
import { Database } from '../storage/database.js';
import type { Corridor, Depot } from '../storage/generated/client.js';

const WITH_DEPOTS = { depots: { orderBy: { position: 'asc' } } } as const;
/** The depots are read by a second query, which must not see a later replacement than the first. */
const ONE_MOMENT = { isolationLevel: 'RepeatableRead' } as const;

function summaryOf(row: Omit<Corridor, 'line'> & { depots: Depot[] }): CorridorSummary {
  return {
    id: row.id,
    name: row.name,
    lengthM: row.lengthM,
    depots: row.depots.map(({ id, lat, lon, uavs, elevationAmslM }) => ({
      id,
      lat,
      lon,
      uavs,
      ...(elevationAmslM !== null && { elevationAmslM }),
    })),
    createdAtMs: row.createdAt.getTime(),
    updatedAtMs: row.updatedAt.getTime(),
  };
}

function depotRows({ depots }: CorridorDraft): Omit<Depot, 'corridorId'>[] {
  return depots.map(({ id, lat, lon, uavs, elevationAmslM = null }, position) => ({
    position,
    id,
    lat,
    lon,
    uavs,
    elevationAmslM,
  }));
}

@Injectable()
export class Corridors {
  constructor(
    @Inject(Database) private readonly database: Database,
    @Inject(SERVER_OPTIONS) private readonly options: ServerContext,
  ) {}

  async create(draft: CorridorDraft): Promise<CorridorSummary> {
    const now = new Date(this.options.clock.nowMs());
    const depots = { createMany: { data: depotRows(draft) } };
    const data = { ...draft, id: randomUUID(), createdAt: now, updatedAt: now, depots };
    return summaryOf(
      await this.database.prisma.corridor.create({ data, omit: { line: true }, include: WITH_DEPOTS }),
    );
  }

  replace(id: string, draft: CorridorDraft): Promise<CorridorSummary> {
    const { name, lengthM, line } = draft;
    return this.database.prisma.$transaction(async (tx) => {
      // This locks the row, so two replacements cannot mix their depots.
      const data = { name, lengthM, line, updatedAt: new Date(this.options.clock.nowMs()) };
      const { count } = await tx.corridor.updateMany({ where: { id }, data });
      if (count === 0) throw new NotFoundError('corridor', id);
      await tx.depot.deleteMany({ where: { corridorId: id } });
      await tx.depot.createMany({ data: depotRows(draft).map((row) => ({ ...row, corridorId: id })) });
      return summaryOf(
        await tx.corridor.findUniqueOrThrow({ where: { id }, omit: { line: true }, include: WITH_DEPOTS }),
      );
    });
  }

  async list({ limit, offset }: PageQuery): Promise<CorridorSummary[]> {
    const rows = await this.database.prisma.corridor.findMany({
      omit: { line: true },
      include: WITH_DEPOTS,
      orderBy: [{ createdAt: 'desc' }, { id: 'asc' }],
      take: limit,
      skip: offset,
    });
    return rows.map(summaryOf);
  }

  async get(id: string): Promise<{ summary: CorridorSummary; line: string }> {
    const row = await this.database.prisma.$transaction(
      (tx) => tx.corridor.findUnique({ where: { id }, include: WITH_DEPOTS }),
      ONE_MOMENT,
    );
    if (!row) throw new NotFoundError('corridor', id);
    return { summary: summaryOf(row), line: row.line };
  }
}
