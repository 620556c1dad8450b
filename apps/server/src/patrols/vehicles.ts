import { Inject, Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import type { Vehicle } from '@picket/contracts';
import { Supervisor } from '@picket/supervisor';
import { messageOf, NotFoundError } from '../common/errors.js';
import { SERVER_OPTIONS, type ServerContext } from '../common/options.js';
import { within } from '../common/within.js';
import { Database, inUtc } from '../storage/database.js';

const STORE_EVERY_MS = 15_000;
const MAX_AT_ONCE = 500;
const CLOSE_WITHIN_MS = 2000;

/** Keeps each vehicle's last report, so that a lost one can still be looked for after a restart. */
@Injectable()
export class Vehicles implements OnModuleInit, OnModuleDestroy {
  private readonly storedAtMs = new Map<string, number>();
  private timer: NodeJS.Timeout | undefined;
  private storing: Promise<void> | undefined;

  constructor(
    @Inject(Supervisor) private readonly supervisor: Supervisor,
    @Inject(Database) private readonly database: Database,
    @Inject(SERVER_OPTIONS) private readonly options: ServerContext,
  ) {}

  heard(id: string): Vehicle | undefined {
    return this.supervisor.vehicles().find((vehicle) => vehicle.id === id);
  }

  async lastKnown(id: string): Promise<Vehicle> {
    const vehicle =
      this.heard(id) ?? (await this.database.prisma.vehicle.findUnique({ where: { id } }))?.report;
    if (!vehicle) throw new NotFoundError('vehicle', id);
    return vehicle as Vehicle;
  }

  onModuleInit(): void {
    this.timer = setInterval(() => {
      this.storing ??= this.store().finally(() => (this.storing = undefined));
    }, STORE_EVERY_MS);
  }

  async onModuleDestroy(): Promise<void> {
    clearInterval(this.timer);
    await within(
      CLOSE_WITHIN_MS,
      Promise.resolve(this.storing).then(() => this.store()),
    );
  }

  private async store(): Promise<void> {
    const due = this.supervisor
      .vehicles()
      .filter(({ id, heardAtMs }) => this.storedAtMs.get(id) !== heardAtMs);
    if (due.length === 0 || !this.database.isUp) return;
    // The least lately stored first, and only so many, or a large fleet would stall the event loop.
    due
      .sort((a, b) => (this.storedAtMs.get(a.id) ?? 0) - (this.storedAtMs.get(b.id) ?? 0))
      .splice(MAX_AT_ONCE);
    const columns = [
      due.map(({ id }) => id),
      due.map(({ heardAtMs }) => inUtc(heardAtMs)),
      due.map((vehicle) => JSON.stringify(vehicle)),
    ];
    try {
      await this.database.transact(async (tx) => {
        await tx.query(
          `INSERT INTO vehicles (id, "heardAt", report) SELECT * FROM unnest($1::text[], $2::timestamp[], $3::json[])
          ON CONFLICT (id) DO UPDATE SET "heardAt" = excluded."heardAt", report = excluded.report`,
          columns,
        );
      });
      for (const { id, heardAtMs } of due) this.storedAtMs.set(id, heardAtMs);
    } catch (error) {
      if (await this.database.check()) this.options.warn(`The vehicles were not stored: ${messageOf(error)}`);
    }
  }
}
