import { InputError } from '@picket/contracts';
import { PrismaPg } from '@prisma/adapter-pg';
import { messageOf } from '../errors.js';
import { DatabaseLock } from './database-lock.js';
import { type Prisma, PrismaClient } from './generated/client.js';
import { migrate } from './migrate.js';

const CHECK_EVERY_MS = 1000;

/** Prisma's types admit no readonly arrays or undefined fields, which JSON takes as they are. */
export function asJson(document: object): Prisma.InputJsonValue {
  return document;
}

export class Database {
  readonly prisma: PrismaClient;
  /** As of the last check. */
  isUp = true;
  private readonly lock: DatabaseLock;
  private checking: Promise<boolean> | undefined;
  private timer: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(
    readonly url: string,
    private readonly warn: (text: string) => void,
  ) {
    this.lock = new DatabaseLock(url);
    const pool = { connectionString: url, max: 8, connectionTimeoutMillis: 10_000, query_timeout: 60_000 };
    this.prisma = new PrismaClient({
      adapter: new PrismaPg({ ...pool, allowExitOnIdle: true }, { onPoolError: () => undefined }),
      transactionOptions: { maxWait: 10_000, timeout: 60_000 },
    });
  }

  async open(): Promise<void> {
    await this.lock.confirm().catch((error: unknown) => {
      if (error instanceof InputError) throw error;
      throw new InputError(`Cannot reach the database: ${messageOf(error)}.`, 'DATABASE_URL');
    });
    await migrate(this.url);
    this.timer = setInterval(() => void this.check(), CHECK_EVERY_MS);
  }

  /** Whether the database answers now, and is still this server's alone. */
  check(): Promise<boolean> {
    if (this.closed) return Promise.resolve(false);
    this.checking ??= this.lock.confirm().then(
      () => this.note(true, 'The database is back.'),
      (error: unknown) =>
        this.note(false, `The database is away (${messageOf(error)}). Supervision goes on.`),
    );
    return this.checking;
  }

  async close(): Promise<void> {
    this.closed = true;
    clearInterval(this.timer);
    await this.checking;
    await Promise.all([this.prisma.$disconnect(), this.lock.release()]);
  }

  private note(isUp: boolean, news: string): boolean {
    this.checking = undefined;
    if (isUp !== this.isUp) this.warn(news);
    return (this.isUp = isUp);
  }
}
