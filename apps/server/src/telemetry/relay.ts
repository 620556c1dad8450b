import type { PatrolEvent } from '@picket/contracts';
import { createAdapter } from '@socket.io/redis-adapter';
import { Redis } from 'ioredis';
import type { Server } from 'socket.io';
import { messageOf } from '../common/errors.js';
import type { Lease } from '../common/options.js';
import type { EventLog } from './event-log.js';
import type { Changes, Feed, FeedListener, Whole } from './feed.js';
import { Mirror } from './mirror.js';

/** What the owner tells the standbys at each tick. */
interface Bulletin {
  readonly epoch: number;
  readonly url: string | undefined;
  readonly number: number;
  readonly changes: Changes;
  readonly events: readonly PatrolEvent[];
  /** When a standby has asked for it; `changes` are in it already. */
  readonly whole?: Whole & { readonly lastSequence: number; readonly alerts: PatrolEvent[] };
}

const OWNER_QUIET_MS = 3000;
const ASK_EVERY_MS = 500;
/** When Redis is this far behind, bulletins are dropped; a standby notices the gap and asks for the whole. */
const MAX_UNSENT_BYTES = 32 * 2 ** 20;

/** Joins a node's socket.io server to the others' through Redis. Flying never depends on it. */
export class Relay {
  private readonly clients: [Redis, Redis];

  constructor(
    private readonly server: Server,
    redisUrl: string,
    site: string,
    warn: (text: string) => void,
  ) {
    const publisher = new Redis(redisUrl, { enableOfflineQueue: false, maxRetriesPerRequest: 0 });
    const subscriber = new Redis(redisUrl, { maxRetriesPerRequest: null });
    this.clients = [publisher, subscriber];
    let isAway = false;
    subscriber.on('ready', () => (isAway = false));
    for (const client of this.clients) {
      client.on('error', (error) => {
        if (!isAway)
          warn(`Redis is away (${messageOf(error)}). Standbys have no telemetry for their clients.`);
        isAway = true;
      });
    }
    // The adapter awaits none of its calls, so a refusal would end the process.
    const heedless = (client: Redis): Redis =>
      new Proxy(client, {
        get(target, name) {
          const member: unknown = Reflect.get(target, name);
          if (!/^(p?(un)?subscribe|publish)$/.test(String(name))) return member;
          return (...args: unknown[]) =>
            (member as (...given: unknown[]) => Promise<unknown>).apply(target, args).catch(() => undefined);
        },
      });
    server.adapter(createAdapter(heedless(publisher), heedless(subscriber), { key: `picket:${site}` }));
  }

  /** For the owner's feed. */
  publisher(lease: Lease, log: EventLog): (changes: Changes, whole: () => Whole) => void {
    let [number, sequence, isWholeWanted] = [0, log.lastSequence, true];
    this.server.on('want-whole', () => (isWholeWanted = true));
    this.server.on('bulletin', ({ epoch, url }: Bulletin) => lease.hearOwner(epoch, url));
    return (changes, whole) => {
      const events = log.remembered({ afterSequence: sequence, limit: Infinity });
      const { lastSequence, openAlerts: alerts } = log;
      const all = isWholeWanted || !events ? { ...whole(), lastSequence, alerts } : undefined;
      const bulletin: Bulletin = {
        epoch: lease.epoch,
        url: lease.url,
        number: ++number,
        changes,
        events: events ?? [],
        whole: all,
      };
      [sequence, isWholeWanted] = [lastSequence, false];
      const [publisher] = this.clients;
      const isOpen = publisher.status === 'ready' && publisher.stream.writableLength < MAX_UNSENT_BYTES;
      if (isOpen) this.server.serverSideEmit('bulletin', bulletin);
    };
  }

  /** A standby's feed. */
  feed(log: EventLog): Feed {
    let mirror: Mirror | undefined;
    let last = { epoch: 0, number: 0, atMs: 0 };
    let timer: NodeJS.Timeout | undefined;
    const start = (hub: FeedListener): void => {
      const lose = (): void => {
        if (mirror) hub.onBreak();
        mirror = undefined;
      };
      this.server.on('bulletin', ({ epoch, number, changes, events, whole }: Bulletin) => {
        if (epoch < last.epoch && mirror) return;
        if (epoch !== last.epoch || number !== last.number + 1) lose();
        last = { epoch, number, atMs: performance.now() };
        if (mirror) {
          mirror.apply(changes);
          log.follow(events, changes.acknowledged);
        } else if (whole) {
          mirror = new Mirror(whole);
          log.restart(whole.lastSequence, whole.alerts);
        } else return;
        hub.onChanges(changes);
      });
      timer = setInterval(() => {
        if (performance.now() - last.atMs > OWNER_QUIET_MS) lose();
        if (!mirror) this.server.serverSideEmit('want-whole');
      }, ASK_EVERY_MS);
    };
    return { whole: () => mirror?.whole(), start, stop: () => clearInterval(timer) };
  }

  close(): void {
    for (const client of this.clients) client.disconnect();
  }
}
