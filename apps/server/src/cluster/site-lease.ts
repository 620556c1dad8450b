import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { type Claim, LOCK_KEY } from '../storage/database-lock.js';
import type { Prisma } from '../storage/generated/client.js';

/** An owner acts for this long after it last asked the database and was answered. */
export const LEASE_MS = 5000;
/** PostgreSQL drops the lock of an owner that has been quiet for this long, such as one that is paused. */
const EVICT_AFTER_MS = 7000;
const RENEW_EVERY_MS = 1000;

/**
 * Ownership of a site. The lock says who may be the owner; the lease stops an owner that has lost the lock
 * without knowing it from sending to vehicles; the epoch stops it from writing.
 */
export class SiteLease implements Claim {
  readonly holderName = `picket-${randomUUID()}`;
  epoch = 0;
  followsCrash = false;
  /** Resolves when this node can no longer be the owner. */
  readonly lost: Promise<void>;
  private client: pg.Client | undefined;
  private hasLock = false;
  private renewedAt = { monotonicMs: -Infinity, wallMs: -Infinity };
  private noteLost!: () => void;

  constructor(private readonly databaseUrl: string) {
    this.lost = new Promise((resolve) => (this.noteLost = resolve));
  }

  /** By both clocks: one stands still while the computer sleeps, and the other can be set back. */
  get isHeld(): boolean {
    const { monotonicMs, wallMs } = this.renewedAt;
    return this.hasLock && performance.now() - monotonicMs < LEASE_MS && Date.now() - wallMs < LEASE_MS;
  }

  /** Takes the site if it is free, and waits until its last owner, alive or not, must have stopped acting. */
  async tryAcquire(signal: AbortSignal): Promise<boolean> {
    try {
      const client = this.client ?? (await this.connect());
      const lock = await client.query<{ ours: boolean }>('SELECT pg_try_advisory_lock($1) AS ours', [
        LOCK_KEY,
      ]);
      if (!lock.rows[0]?.ours) return false;
      // A paused owner may hold the row in an open transaction.
      await client.query(
        'SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = (SELECT holder FROM site) AND pid <> pg_backend_pid()',
      );
      const before = await client.query<{ holder: string | null }>('SELECT holder FROM site');
      const taken = await client.query<{ epoch: number }>(
        `INSERT INTO site (id, epoch, holder) VALUES (1, 1, $1)
         ON CONFLICT (id) DO UPDATE SET epoch = site.epoch + 1, holder = $1, url = NULL RETURNING epoch`,
        [this.holderName],
      );
      this.epoch = taken.rows[0]!.epoch;
      this.followsCrash = Boolean(before.rows[0]?.holder);
      for (let waitedMs = 0; this.followsCrash && waitedMs < LEASE_MS; waitedMs += RENEW_EVERY_MS) {
        await sleep(RENEW_EVERY_MS, undefined, { signal });
        await client.query('SELECT 1');
      }
      this.hasLock = true;
      await this.confirm();
      void this.keepRenewing();
      return true;
    } catch (error) {
      await this.disconnect();
      throw error;
    }
  }

  /** The lock is never taken again on a new connection: someone else may have owned the site in between. */
  async confirm(): Promise<void> {
    const askedAt = { monotonicMs: performance.now(), wallMs: Date.now() };
    try {
      if (!this.hasLock) throw new Error('this node no longer owns the site');
      await this.client!.query('SELECT 1');
      if (askedAt.monotonicMs > this.renewedAt.monotonicMs) this.renewedAt = askedAt;
    } catch (error) {
      this.hasLock = false;
      this.noteLost();
      throw error;
    }
  }

  async fence(tx: Prisma.TransactionClient): Promise<void> {
    const rows = await tx.$queryRaw<unknown[]>`SELECT 1 FROM site WHERE epoch = ${this.epoch} FOR SHARE`;
    if (rows.length === 0) throw new Error('Another node owns the site now.');
  }

  /** Tells the standbys where to send their clients' requests. */
  async advertise(url: string): Promise<void> {
    await this.client?.query('UPDATE site SET url = $1 WHERE epoch = $2', [url, this.epoch]);
  }

  /** Once this node has stopped acting, so that the next owner need not wait. */
  async release(): Promise<void> {
    const hadLock = this.hasLock;
    this.hasLock = false;
    const handOver = 'UPDATE site SET holder = NULL, url = NULL WHERE epoch = $1';
    if (hadLock) await this.client?.query(handOver, [this.epoch]).catch(() => undefined);
    await this.disconnect();
  }

  private async keepRenewing(): Promise<void> {
    while (this.hasLock) {
      await sleep(RENEW_EVERY_MS, undefined, { ref: false });
      await this.confirm().catch(() => undefined);
    }
  }

  private async connect(): Promise<pg.Client> {
    const client = new pg.Client({
      connectionString: this.databaseUrl,
      application_name: this.holderName,
      connectionTimeoutMillis: LEASE_MS,
      query_timeout: EVICT_AFTER_MS,
    });
    this.client = client.on('error', () => (this.hasLock &&= (this.noteLost(), false)));
    await client.connect();
    await client.query(`SET idle_session_timeout = ${EVICT_AFTER_MS}`);
    return client;
  }

  private async disconnect(): Promise<void> {
    const { client } = this;
    this.client = undefined;
    this.hasLock = false;
    await client?.end().catch(() => undefined);
  }
}
