import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { within } from '../common/within.js';
import { Connections } from '../storage/connections.js';
import { type Claim, LOCK_KEY } from '../storage/database-lock.js';

/** An owner acts for this long after it last asked the database and was answered. */
export const LEASE_MS = 5000;
/** PostgreSQL drops the lock of an owner that has been quiet for this long, such as one that is paused. */
const EVICT_AFTER_MS = 7000;
const RENEW_EVERY_MS = 1000;
const WATCH_EVERY_MS = 100;
/** How long an operator's order waits to learn whether another node has the site. */
const PATIENCE_MS = 200;
const GOODBYE_MS = 1000;
const SUCCESSOR_QUIET_MS = 3000;

/** What an owner that has lost its lease finds out. */
export type Standing = 'regained' | 'replaced' | 'unknown';

/**
 * Ownership of a site. The lock says who may be the owner; the lease stops an owner that has lost the lock
 * without knowing it from sending to vehicles; the epoch stops it from writing.
 */
export class SiteLease implements Claim {
  readonly holderName = `picket-${randomUUID()}`;
  epoch = 0;
  url: string | undefined;
  mayHaveLostRecords = false;
  /** Resolves when the lease has run out or the lock is gone. Regaining the site gives a new one. */
  lost!: Promise<void>;
  private readonly connections = new Connections();
  private client: pg.Client | undefined;
  private backendPid = 0;
  private hasLock = false;
  private isReplaced = false;
  private renewedAt = { monotonicMs: -Infinity, wallMs: -Infinity };
  private noteLost: (() => void) | undefined;
  private isSpeakingForOperator = false;
  private successor = { url: '', heardAtMs: -Infinity };
  private asking: Promise<Standing> | undefined;
  private watch: NodeJS.Timeout | undefined;
  private lastWatchedMs = 0;
  private wokeAtMs = -Infinity;

  constructor(private readonly databaseUrl: string) {}

  get maySend(): boolean {
    return this.isHeld || (this.isSpeakingForOperator && performance.now() - this.lastWatchedMs < LEASE_MS);
  }

  /** Of a later owner, for as long as it is heard. */
  get successorUrl(): string | undefined {
    return performance.now() - this.successor.heardAtMs < SUCCESSOR_QUIET_MS ? this.successor.url : undefined;
  }

  /** By both clocks: one stands still while the computer sleeps, and the other can be set back. */
  get isHeld(): boolean {
    const { monotonicMs, wallMs } = this.renewedAt;
    return this.hasLock && performance.now() - monotonicMs < LEASE_MS && Date.now() - wallMs < LEASE_MS;
  }

  hearOwner(epoch: number, url: string | undefined): void {
    if (epoch <= this.epoch || !url) return;
    this.successor = { url, heardAtMs: performance.now() };
    this.isSpeakingForOperator = false;
  }

  /** Whether the database answers. */
  async reach(): Promise<boolean> {
    try {
      await (this.client ?? (await this.connect())).query('SELECT 1');
      return true;
    } catch {
      this.disconnect();
      return false;
    }
  }

  /** Takes the site if it is free, and waits until its last owner, alive or not, must have stopped acting. */
  async tryAcquire(signal: AbortSignal): Promise<boolean> {
    try {
      const client = this.client ?? (await this.connect());
      if (!(await tryLock(client))) return false;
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
      const wasHandedOver = !before.rows[0]?.holder;
      this.mayHaveLostRecords = !wasHandedOver;
      for (let waitedMs = 0; !wasHandedOver && waitedMs < LEASE_MS; waitedMs += RENEW_EVERY_MS) {
        await sleep(RENEW_EVERY_MS, undefined, { signal });
        await client.query('SELECT 1');
      }
      await this.hold();
      this.lastWatchedMs = performance.now();
      this.watch ??= setInterval(() => this.look(), WATCH_EVERY_MS).unref();
      return true;
    } catch (error) {
      this.disconnect();
      throw error;
    }
  }

  /** After the lease was lost: takes the site again, at once, if no other node has had it since. */
  tryRegain(): Promise<Standing> {
    if (this.isHeld) return Promise.resolve('regained');
    if (this.isReplaced) return Promise.resolve('replaced');
    return (this.asking ??= this.regain()
      .catch(() => 'unknown' as const)
      .finally(() => (this.asking = undefined)));
  }

  /** Without the lease, lets frames out from now on, unless the database says that another node has the site. */
  async speakForOperator(): Promise<boolean> {
    this.look();
    if (this.isSpeakingForOperator) return true;
    // After a pause it is this node that was away, and the database is given time to say so.
    const patienceMs = Math.max(PATIENCE_MS, this.wokeAtMs + LEASE_MS - performance.now());
    if ((await within(patienceMs, this.tryRegain())) === 'replaced' || this.successorUrl) return false;
    this.isSpeakingForOperator = !this.isHeld;
    return true;
  }

  async confirm(): Promise<void> {
    const { client } = this;
    const askedAt = { monotonicMs: performance.now(), wallMs: Date.now() };
    try {
      if (!this.hasLock) throw new Error('this node has lost its hold on the site');
      await client!.query('SELECT 1');
      if (askedAt.monotonicMs > this.renewedAt.monotonicMs) this.renewedAt = askedAt;
    } catch (error) {
      if (this.hasLock && client === this.client) this.disconnect();
      throw error;
    }
  }

  async fence(tx: pg.ClientBase): Promise<void> {
    const { rows } = await tx.query('SELECT 1 FROM site WHERE epoch = $1 FOR SHARE', [this.epoch]);
    if (rows.length === 0) throw new Error('Another node owns the site now.');
  }

  /** Tells the standbys where to send their clients' requests. */
  async advertise(url: string): Promise<void> {
    this.url = url;
    await this.client?.query('UPDATE site SET url = $1 WHERE epoch = $2', [url, this.epoch]);
  }

  /** Once this node has stopped acting, so that the next owner need not wait. */
  async release(): Promise<void> {
    const { client, hasLock } = this;
    [this.hasLock, this.isSpeakingForOperator, this.noteLost] = [false, false, undefined];
    clearInterval(this.watch);
    const handOver = 'UPDATE site SET holder = NULL, url = NULL WHERE epoch = $1';
    if (client) {
      const goodbye = async (): Promise<void> => {
        if (hasLock) await client.query(handOver, [this.epoch]);
        await client.end();
      };
      await within(GOODBYE_MS, goodbye()).catch(() => undefined);
    }
    this.disconnect();
  }

  private async regain(): Promise<Standing> {
    const formerPid = this.backendPid;
    this.disconnect();
    const client = await this.connect();
    // After a network fault, PostgreSQL may still be keeping our earlier connection, and the lock with it.
    await client.query(
      'SELECT pg_terminate_backend(pid, 1000) FROM pg_stat_activity WHERE pid = $1 AND application_name = $2 AND pid <> pg_backend_pid()',
      [formerPid, this.holderName],
    );
    const isFree = await tryLock(client);
    const { rowCount } = await client.query('SELECT FROM site WHERE epoch = $1', [this.epoch]);
    if (!isFree && rowCount === 1) return 'unknown';
    if (rowCount === 0) {
      [this.isReplaced, this.isSpeakingForOperator] = [true, false];
      this.disconnect();
      return 'replaced';
    }
    await this.hold();
    this.isSpeakingForOperator = false;
    return 'regained';
  }

  private async hold(): Promise<void> {
    const client = this.client!;
    const { rows } = await client.query<{ pid: number }>('SELECT pg_backend_pid() AS pid');
    [this.backendPid, this.hasLock] = [rows[0]!.pid, true];
    await this.confirm();
    this.lost = new Promise((resolve) => (this.noteLost = resolve));
    void this.keepRenewing(client);
  }

  private async keepRenewing(client: pg.Client): Promise<void> {
    while (this.hasLock && this.client === client) {
      await sleep(RENEW_EVERY_MS, undefined, { ref: false });
      await this.confirm().catch(() => undefined);
    }
  }

  private look(): void {
    const nowMs = performance.now();
    if (nowMs - this.lastWatchedMs >= LEASE_MS) [this.wokeAtMs, this.isSpeakingForOperator] = [nowMs, false];
    this.lastWatchedMs = nowMs;
    if (this.hasLock && !this.isHeld && !this.asking) this.disconnect();
  }

  private async connect(): Promise<pg.Client> {
    const client = new pg.Client({
      connectionString: this.databaseUrl,
      application_name: this.holderName,
      stream: this.connections.stream,
      connectionTimeoutMillis: LEASE_MS,
      query_timeout: EVICT_AFTER_MS,
    });
    this.client = client.on('error', () => this.client === client && this.disconnect());
    await client.connect();
    await client.query(`SET idle_session_timeout = ${EVICT_AFTER_MS}`);
    return client;
  }

  private disconnect(): void {
    [this.client, this.hasLock] = [undefined, false];
    this.connections.cut();
    this.noteLost?.();
  }
}

async function tryLock(client: pg.Client): Promise<boolean> {
  const { rows } = await client.query<{ ours: boolean }>('SELECT pg_try_advisory_lock($1) AS ours', [
    LOCK_KEY,
  ]);
  return rows[0]!.ours;
}
