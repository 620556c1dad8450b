import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '@picket/contracts';
import { messageOf } from '../common/errors.js';
import type { ClusterOptions, ServerContext } from '../common/options.js';
import { Teardown } from '../common/teardown.js';
import { within } from '../common/within.js';
import { migrate } from '../storage/migrate.js';
import type { Caretaker } from './caretaker.js';
import { handOver } from './hand-over.js';
import { SiteLease, type Standing } from './site-lease.js';
import { withStandIn } from './stand-in.js';

const ASK_EVERY_MS = 500;
const RETRY_MS = 2000;
/** After an outage, the last owner gets this long to take the site again: it alone has all of the record. */
const HEAD_START_MS = 6000;
const SLOW_ANSWER_MS = 2000;

interface Listening {
  readonly port: number | undefined;
  readonly url: string | undefined;
  readonly caretaker: Caretaker | undefined;
}

interface Term<Application> {
  readonly application: Application;
  readonly teardown: Teardown;
  readonly isOwner: boolean;
}

/**
 * One of several servers of a site. It is the owner or a standby, and starts its application afresh when that
 * changes, so that a new owner takes exactly the path of a restart and an old one keeps nothing.
 */
export class ClusterNode<Application extends Listening> {
  private term!: Term<Application>;
  private lease: SiteLease;
  private readonly closing = new AbortController();
  private readonly closed = once(this.closing.signal, 'abort');
  private following: Promise<void> | undefined;

  constructor(
    private context: ServerContext,
    private readonly cluster: ClusterOptions,
    private readonly databaseUrl: string,
    private readonly startApplication: (
      context: ServerContext,
      teardown: Teardown,
      lease?: SiteLease,
    ) => Promise<Application>,
  ) {
    this.lease = new SiteLease(databaseUrl);
  }

  get application(): Application {
    return this.term.application;
  }

  async start(): Promise<Application> {
    await migrate(this.databaseUrl).catch((error: unknown) => {
      if (error instanceof InputError) throw error;
      throw new InputError(`Cannot reach the database: ${messageOf(error)}.`, 'DATABASE_URL');
    });
    await this.begin(await this.lease.tryAcquire(this.closing.signal));
    const { http } = this.context;
    this.context = { ...this.context, http: http && { ...http, port: this.application.port! } };
    this.following = this.follow();
    return this.application;
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.following;
    try {
      await (this.term as Term<Application> | undefined)?.teardown.run();
    } finally {
      await this.lease.release();
    }
    const owed = (this.term as Term<Application> | undefined)?.application.caretaker?.takeOwed() ?? [];
    if (owed.length > 0) this.context.warn(`No patrol knows of ${owed.map(({ path }) => path).join(', ')}.`);
  }

  private async begin(isOwner: boolean): Promise<void> {
    const { context, lease, cluster } = this;
    const teardown = new Teardown();
    try {
      const node = isOwner ? { role: 'owner' as const, lease } : { role: 'standby' as const };
      const application = await this.startApplication(
        { ...context, node },
        teardown,
        isOwner ? lease : undefined,
      );
      if (isOwner && application.url) await lease.advertise(cluster.advertisedUrl ?? application.url);
      this.term = { application, teardown, isOwner };
    } catch (error) {
      await teardown.run();
      throw error;
    }
  }

  private async follow(): Promise<void> {
    const { signal } = this.closing;
    const { warn } = this.context;
    const isOpen = (): boolean => !signal.aborted;
    while (isOpen()) {
      let toOwner = await (this.term.isOwner ? this.outlastLease() : this.waitForSite());
      if (!isOpen()) return;
      warn(toOwner ? 'This node takes the site over.' : 'This node has lost the site, and stands by.');
      const former = this.application;
      await this.term.teardown.run().catch((error: unknown) => warn(messageOf(error)));
      for (; isOpen(); toOwner = false) {
        if (!toOwner) await withStandIn(this.context.http, () => this.giveUpSite());
        if (!isOpen()) return;
        try {
          await this.begin(toOwner);
          this.handOverOrdersOf(former);
          break;
        } catch (error) {
          this.context.warn(
            `This node cannot start as ${toOwner ? 'the owner' : 'a standby'}: ${messageOf(error)}`,
          );
          await this.pause(RETRY_MS);
        }
      }
    }
  }

  /** Whether the site is still this node's, once it has lost its lease and the database says what became of it. */
  private async outlastLease(): Promise<boolean> {
    const { signal } = this.closing;
    await Promise.race([this.lease.lost, this.closed]);
    let standing: Standing | undefined;
    while (!signal.aborted) {
      standing = await within(ASK_EVERY_MS, this.lease.tryRegain());
      if (standing === 'regained' || standing === 'replaced') break;
      if (this.lease.successorUrl) this.handOverOrdersOf(this.application);
      await this.pause(ASK_EVERY_MS);
    }
    if (standing !== 'regained') return false;
    this.lease.mayHaveLostRecords = !(await this.application.caretaker!.storeTheRest());
    return this.lease.isHeld || this.outlastLease();
  }

  private async waitForSite(): Promise<true> {
    const { signal } = this.closing;
    for (let wasAway = false; !signal.aborted;) {
      await this.pause(ASK_EVERY_MS);
      // That the database is away is told by the application.
      if (!(await within(SLOW_ANSWER_MS, this.lease.reach()))) wasAway = true;
      else if (wasAway) {
        wasAway = false;
        await this.pause(HEAD_START_MS);
      } else if (await this.lease.tryAcquire(signal).catch(() => false)) break;
    }
    return true;
  }

  private handOverOrdersOf({ caretaker }: Application): void {
    void handOver(caretaker?.takeOwed() ?? [], this.application.url!, this.context.warn, this.closing.signal);
  }

  private pause(durationMs: number): Promise<void> {
    return sleep(durationMs, undefined, { signal: this.closing.signal }).catch(() => undefined);
  }

  /** Resolves once the database answers, since a standby cannot start without it. */
  private async giveUpSite(): Promise<void> {
    await this.lease.release();
    this.lease = new SiteLease(this.databaseUrl);
    while (!this.closing.signal.aborted && !(await within(SLOW_ANSWER_MS, this.lease.reach())))
      await this.pause(ASK_EVERY_MS);
  }
}
