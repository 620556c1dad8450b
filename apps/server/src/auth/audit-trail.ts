import { join } from 'node:path';
import { Inject, Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import type { AuditEntry, AuditQuery } from '@picket/contracts';
import type { Response } from 'express';
import { messageOf } from '../common/errors.js';
import { SERVER_OPTIONS, type ServerContext } from '../common/options.js';
import { within } from '../common/within.js';
import { Database } from '../storage/database.js';
import { Disk } from '../storage/disk.js';
import { AUDIT_JOURNAL, Journal } from '../storage/journal.js';
import { newAuditEntry, storeAuditEntry } from './audit-entries.js';
import type { CalledRequest } from './caller.js';

const DRAIN_EVERY_MS = 1000;
/** No request waits longer than this for a slow disk. */
const PATIENCE_MS = 500;
const CLOSE_WITHIN_MS = 2000;
const MAX_TEXT_CHARS = 500;

/** Who asked for what. An entry goes to a journal before its command runs, and from there to the database. */
@Injectable()
export class AuditTrail implements OnModuleInit, OnModuleDestroy {
  private readonly journal: Journal<AuditEntry>;
  private readonly unstored = new Map<string, AuditEntry>();
  private lastAppend = Promise.resolve(true);
  private draining: Promise<void> | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    @Inject(SERVER_OPTIONS) private readonly options: ServerContext,
    @Inject(Database) private readonly database: Database,
    @Inject(Disk) private readonly disk: Disk,
  ) {
    this.journal = new Journal(disk, join(options.dataDir, AUDIT_JOURNAL));
  }

  async onModuleInit(): Promise<void> {
    for await (const entry of this.journal.read()) this.unstored.set(entry.id, entry);
    this.timer = setInterval(() => void this.drainIfPossible(), DRAIN_EVERY_MS);
  }

  async onModuleDestroy(): Promise<void> {
    clearInterval(this.timer);
    await within(CLOSE_WITHIN_MS, this.drainIfPossible());
    if ((await this.lastAppend) || this.unstored.size === 0) return;
    this.options.warn(`Up to ${this.unstored.size} entries of the audit trail are lost.`);
  }

  /** Notes a request now, and its answer when that has been sent. */
  async follow(request: CalledRequest, response: Response, input?: unknown): Promise<void> {
    const entry = newAuditEntry({
      by: request.caller!.name,
      address: request.socket.remoteAddress,
      forwardedFor: request.get('x-forwarded-for')?.slice(-MAX_TEXT_CHARS),
      action: `${request.method} ${request.path.slice(0, MAX_TEXT_CHARS)}`,
      input,
    });
    response.once('close', () => {
      const status = response.headersSent ? response.statusCode : undefined;
      void this.keep({ ...entry, status, made: response.get('location') });
      const { by, address, action } = entry;
      this.options.log?.info(
        { topic: 'audit', by, address, status },
        `${by}: ${action} (${status ?? 'no answer'})`,
      );
    });
    await within(PATIENCE_MS, this.keep(entry));
  }

  async list({ by, limit, offset }: AuditQuery): Promise<AuditEntry[]> {
    await this.draining;
    await this.drain();
    const rows = await this.database.prisma.auditEntry.findMany({
      where: { by },
      orderBy: [{ at: 'desc' }, { id: 'desc' }],
      take: limit,
      skip: offset,
    });
    return rows.map(({ body }) => body as AuditEntry);
  }

  /** If the journal does not take it, it goes from memory to the database all the same. */
  private keep(entry: AuditEntry): Promise<boolean> {
    this.unstored.set(entry.id, entry);
    return (this.lastAppend = this.journal.append(entry).then(
      () => true,
      (error: unknown) => {
        if (!this.disk.hasFailed)
          this.options.warn(`The audit journal cannot be written: ${messageOf(error)}`);
        return false;
      },
    ));
  }

  private async drainIfPossible(): Promise<void> {
    // What the database does not take stays in the journal.
    if (this.unstored.size > 0 && this.database.isUp) await this.drain().catch(() => undefined);
  }

  private drain(): Promise<void> {
    return (this.draining ??= this.storeAll().finally(() => (this.draining = undefined)));
  }

  private async storeAll(): Promise<void> {
    for (const entry of [...this.unstored.values()]) {
      await storeAuditEntry(this.database.prisma, entry).catch(async (error: unknown) => {
        if (!(await this.database.check())) throw error;
        // Input that the database will not take must not hold up every later entry.
        await storeAuditEntry(this.database.prisma, { ...entry, input: JSON.stringify(entry.input) });
      });
      if (this.unstored.get(entry.id) === entry) this.unstored.delete(entry.id);
    }
    if (this.unstored.size === 0) await this.journal.clear();
  }
}
