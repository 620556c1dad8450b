import { InputError } from '@picket/contracts';
import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';
import { messageOf } from '../common/errors.js';
import type { ServerContext } from '../common/options.js';
import { within } from '../common/within.js';
import { Connections } from './connections.js';
import { type Claim, DatabaseLock, DatabaseTakenError } from './database-lock.js';
import { type Prisma, PrismaClient } from './generated/client.js';
import { migrate } from './migrate.js';

const CHECK_EVERY_MS = 1000;
const ANSWER_WITHIN_MS = 5000;
const CLOSE_WITHIN_MS = 2000;

/** A connection's fault reaches whoever is using it, as the failure of a query. */
const ignore = (): void => undefined;

/** Prisma's types admit no readonly arrays or undefined fields, which JSON takes as they are. */
export function asJson(document: object): Prisma.InputJsonValue {
  return document;
}

/** For plain SQL. The columns have no time zone, and pg would write a Date in the local one. */
export function inUtc(atMs: number): string {
  return new Date(atMs).toISOString();
}

export class Database {
  readonly prisma: PrismaClient;
  /** As of the last check. */
  isUp = true;
  /** The same on every node that uses this database, whatever address it reaches it by. */
  identity = '';
  readonly lock: Claim | undefined;
  /** Called if another server took the database while this one was cut off from it. */
  onTaken: (() => void) | undefined;
  private readonly connections = new Connections();
  private readonly pool: pg.Pool;
  private checking: Promise<boolean> | undefined;
  private timer: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(
    readonly url: string,
    private readonly warn: (text: string) => void,
    private readonly node?: ServerContext['node'],
    lease?: Claim,
  ) {
    this.lock = node ? lease : new DatabaseLock(url);
    this.pool = new pg.Pool({
      connectionString: url,
      application_name: this.lock?.holderName,
      stream: this.connections.stream,
      max: 8,
      connectionTimeoutMillis: 10_000,
      query_timeout: 60_000,
      allowExitOnIdle: true,
    }).on('error', ignore);
    this.prisma = new PrismaClient({
      adapter: new PrismaPg(this.pool),
      transactionOptions: { maxWait: 10_000, timeout: 60_000 },
    });
  }

  async open(): Promise<void> {
    await this.confirm().catch((error: unknown) => {
      if (error instanceof InputError) throw error;
      throw new InputError(`Cannot reach the database: ${messageOf(error)}.`, 'DATABASE_URL');
    });
    await migrate(this.url);
    const [first] = await this.prisma.$queryRaw<
      { id: string }[]
    >`SELECT min(id) AS id FROM _prisma_migrations WHERE migration_name LIKE '%_initial'`;
    this.identity = first?.id ?? '';
    this.timer = setInterval(() => void this.check(), CHECK_EVERY_MS);
  }

  /** In plain SQL, for what is written many times a second. Prisma makes several copies of each large value. */
  async transact(work: (tx: pg.ClientBase) => Promise<void>): Promise<void> {
    const client = (await this.pool.connect()).on('error', ignore);
    let isDone = false;
    try {
      await client.query('BEGIN');
      await work(client);
      await client.query('COMMIT');
      isDone = true;
    } finally {
      if (isDone) client.off('error', ignore);
      // Closing the connection undoes what is left open.
      client.release(!isDone);
    }
  }

  /** Whether the database answers now, and is still this server's alone. */
  check(): Promise<boolean> {
    if (this.closed) return Promise.resolve(false);
    this.checking ??= this.confirm().then(
      () => this.note(true, 'The database is back.'),
      (error: unknown) => {
        if (error instanceof DatabaseTakenError) return this.giveUp();
        return this.note(
          false,
          `The database is away (${messageOf(error)}).${this.node ? '' : ' Supervision goes on.'}`,
        );
      },
    );
    return this.checking;
  }

  async close(): Promise<void> {
    this.closed = true;
    clearInterval(this.timer);
    // A node gives its lease up itself, once all of it has stopped.
    await Promise.all([
      within(
        CLOSE_WITHIN_MS,
        this.prisma.$disconnect().then(() => this.pool.end()),
      ),
      this.node ? undefined : this.lock?.release(),
    ]);
    this.connections.cut();
  }

  private async confirm(): Promise<void> {
    if (this.lock) return this.lock.confirm();
    if (!(await within(ANSWER_WITHIN_MS, this.prisma.$queryRaw`SELECT 1`)))
      throw new Error('it does not answer');
  }

  private giveUp(): false {
    this.closed = true;
    this.isUp = false;
    this.warn('Another Picket server has taken this database, so this one stops commanding.');
    this.onTaken?.();
    return false;
  }

  private note(isUp: boolean, news: string): boolean {
    this.checking = undefined;
    if (this.closed) return false;
    if (isUp !== this.isUp) this.warn(news);
    if (!isUp) this.connections.cut();
    return (this.isUp = isUp);
  }
}
