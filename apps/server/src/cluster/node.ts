import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '@picket/contracts';
import { messageOf } from '../common/errors.js';
import type { ClusterOptions, ServerContext } from '../common/options.js';
import { inTransaction, migrate } from '../storage/migrate.js';
import { Teardown } from '../common/teardown.js';
import { SiteLease } from './site-lease.js';
import { withStandIn } from './stand-in.js';

const ASK_EVERY_MS = 500;
const RETRY_MS = 2000;

const answers = (databaseUrl: string): Promise<boolean> =>
  inTransaction(databaseUrl, () => Promise.resolve(true)).catch(() => false);

interface Listening {
  readonly port: number | undefined;
  readonly url: string | undefined;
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
    const closed = once(signal, 'abort');
    const isOpen = (): boolean => !signal.aborted;
    while (isOpen()) {
      if (this.term.isOwner) await Promise.race([this.lease.lost, closed]);
      else await this.waitForSite();
      if (!isOpen()) return;
      let toOwner = !this.term.isOwner;
      this.context.warn(
        toOwner ? 'This node takes the site over.' : 'This node has lost the site, and stands by.',
      );
      await this.term.teardown.run().catch((error: unknown) => this.context.warn(messageOf(error)));
      for (; isOpen(); toOwner = false) {
        if (!toOwner) await withStandIn(this.context.http, () => this.giveUpSite());
        if (!isOpen()) return;
        try {
          await this.begin(toOwner);
          break;
        } catch (error) {
          this.context.warn(
            `This node cannot start as ${toOwner ? 'the owner' : 'a standby'}: ${messageOf(error)}`,
          );
          await sleep(RETRY_MS, undefined, { signal }).catch(() => undefined);
        }
      }
    }
  }

  private async waitForSite(): Promise<void> {
    const { signal } = this.closing;
    while (!signal.aborted) {
      // That the database is away is told by the application.
      const isOurs = await sleep(ASK_EVERY_MS, undefined, { signal })
        .then(() => this.lease.tryAcquire(signal))
        .catch(() => false);
      if (isOurs) return;
    }
  }

  /** Resolves once the database answers, since a standby cannot start without it. */
  private async giveUpSite(): Promise<void> {
    const { signal } = this.closing;
    await this.lease.release();
    this.lease = new SiteLease(this.databaseUrl);
    while (!signal.aborted && !(await answers(this.databaseUrl)))
      await sleep(ASK_EVERY_MS, undefined, { signal }).catch(() => undefined);
  }
}
