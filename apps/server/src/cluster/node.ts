import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '@picket/contracts';
import { fenced } from '@picket/mavlink';
import { messageOf } from '../errors.js';
import type { ClusterOptions, ServerContext } from '../options.js';
import { type Application, startApplication } from '../start-application.js';
import { inTransaction, migrate } from '../storage/migrate.js';
import { Teardown } from '../teardown.js';
import { SiteLease } from './site-lease.js';
import { withStandIn } from './stand-in.js';

const ASK_EVERY_MS = 500;
const RETRY_MS = 2000;

const answers = (databaseUrl: string): Promise<boolean> =>
  inTransaction(databaseUrl, () => Promise.resolve(true)).catch(() => false);

interface Term {
  readonly application: Application;
  readonly teardown: Teardown;
  readonly isOwner: boolean;
}

/**
 * One of several servers of a site. It is the owner or a standby, and starts its application afresh when that
 * changes, so that a new owner takes exactly the path of a restart and an old one keeps nothing.
 */
export class ClusterNode implements Application {
  private term!: Term;
  private lease: SiteLease;
  private readonly closing = new AbortController();
  private following: Promise<void> | undefined;

  constructor(
    private context: ServerContext,
    private readonly cluster: ClusterOptions,
    private readonly databaseUrl: string,
  ) {
    this.lease = new SiteLease(databaseUrl);
  }

  get modules(): Application['modules'] {
    return this.term.application.modules;
  }

  get port(): number | undefined {
    return this.term.application.port;
  }

  get url(): string | undefined {
    return this.term.application.url;
  }

  async start(): Promise<void> {
    await migrate(this.databaseUrl).catch((error: unknown) => {
      if (error instanceof InputError) throw error;
      throw new InputError(`Cannot reach the database: ${messageOf(error)}.`, 'DATABASE_URL');
    });
    await this.begin(await this.lease.tryAcquire(this.closing.signal));
    const { http } = this.context;
    this.context = { ...this.context, http: http && { ...http, port: this.port! } };
    this.following = this.follow();
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.following;
    try {
      await (this.term as Term | undefined)?.teardown.run();
    } finally {
      await this.lease.release();
    }
  }

  private async begin(isOwner: boolean): Promise<void> {
    const { context, lease, cluster } = this;
    const teardown = new Teardown();
    const fence = (links: ServerContext['links'] = []): ServerContext['links'] =>
      isOwner ? links.map((link) => fenced(link, () => lease.isHeld)) : [];
    try {
      const node = isOwner ? { role: 'owner' as const, lease } : { role: 'standby' as const };
      const own = { ...context, node, links: fence(context.links), forwardTo: fence(context.forwardTo) };
      const application = await startApplication(own, this.databaseUrl, teardown);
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
