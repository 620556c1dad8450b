import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '@picket/contracts';
import pg from 'pg';
import { within } from '../common/within.js';
import { Connections } from './connections.js';

/** "PICK" */
export const LOCK_KEY = 0x5049434b;
const ANSWER_WITHIN_MS = 5000;
const GOODBYE_MS = 1000;
/** A server that was just killed holds the lock until PostgreSQL notices. */
const LOCK_TRIES = 20;

/** So that PostgreSQL frees the lock within seconds when this machine loses power, not after the system's two hours. */
const KEEPALIVES =
  'SET tcp_keepalives_idle = 5; SET tcp_keepalives_interval = 2; SET tcp_keepalives_count = 3; SET tcp_user_timeout = 11000';

export class DatabaseTakenError extends InputError {}

/** What entitles a server to write to the database. */
export interface Claim {
  /** Names the server's connections. */
  readonly holderName: string;
  /** Resolves if the database answers and the claim stands. */
  confirm(): Promise<void>;
  /** Throws, within a transaction, if another server has taken over. */
  fence?(tx: pg.ClientBase): Promise<void>;
  release(): Promise<void>;
}

/** The one connection that shows that this server, and no other, writes to the database. */
export class DatabaseLock implements Claim {
  readonly holderName = `picket-${randomUUID()}`;
  private readonly connections = new Connections();
  private client: pg.Client | undefined;

  constructor(private readonly databaseUrl: string) {}

  /** Resolves if the database answers and the lock is ours, taking it again if the connection was lost. */
  async confirm(): Promise<void> {
    try {
      if (this.client) await this.client.query('SELECT 1');
      else await this.take();
    } catch (error) {
      this.client = undefined;
      this.connections.cut();
      throw error;
    }
  }

  async release(): Promise<void> {
    const { client } = this;
    this.client = undefined;
    if (client) await within(GOODBYE_MS, client.end());
    this.connections.cut();
  }

  private async take(): Promise<void> {
    const client = new pg.Client({
      connectionString: this.databaseUrl,
      application_name: `${this.holderName}-lock`,
      stream: this.connections.stream,
      connectionTimeoutMillis: ANSWER_WITHIN_MS,
      query_timeout: ANSWER_WITHIN_MS,
    });
    this.client = client.on('error', () => undefined);
    await client.connect();
    await client.query(KEEPALIVES);
    // After a network fault, PostgreSQL may still be keeping our earlier connection.
    await client.query(
      'SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = $1 AND pid <> pg_backend_pid()',
      [`${this.holderName}-lock`],
    );
    for (let tries = 0; tries < LOCK_TRIES; tries++) {
      const { rows } = await client.query<{ ours: boolean }>('SELECT pg_try_advisory_lock($1) AS ours', [
        LOCK_KEY,
      ]);
      if (rows[0]?.ours) return;
      await sleep(100);
    }
    const others = await client.query(
      `SELECT FROM pg_locks JOIN pg_stat_activity USING (pid)
       WHERE locktype = 'advisory' AND objid = $1 AND granted AND datname = current_database() AND application_name <> $2`,
      [LOCK_KEY, `${this.holderName}-lock`],
    );
    if (others.rowCount === 0) throw new Error('an earlier connection still holds its lock');
    throw new DatabaseTakenError('Another Picket server is using this database.', 'DATABASE_URL');
  }
}
