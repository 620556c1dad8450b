import type {
  ClientToServerEvents,
  PatrolEvent,
  ServerToClientEvents,
  Snapshot,
  Subscription,
} from '@picket/contracts';
import type { Clock } from '@picket/mavlink';
import type { Server, Socket } from 'socket.io';
import type { EventLog } from './event-log.js';
import type { Changes, Feed, FeedListener } from './feed.js';
import { Selection } from './subscription.js';

const EVENTS_PER_TICK = 500;

export type Client = Socket<ClientToServerEvents, ServerToClientEvents>;

interface Follower {
  selection: Selection;
  needsSnapshot: boolean;
  /** The last event that it was sent; undefined until its first snapshot, if it named none. */
  sequence: number | undefined;
  isCatchingUp: boolean;
}

/**
 * The clients of one node. A client is sent nothing while its last tick is still on the way, so a stalled one
 * holds one tick's worth of memory, delays no other, and gets a snapshot when it reads again.
 */
export class Followers implements FeedListener {
  private readonly followers = new Map<Client, Follower>();
  private tick = 0;

  constructor(
    private readonly server: Server<ClientToServerEvents, ServerToClientEvents>,
    private readonly feed: Feed,
    private readonly events: EventLog,
    private readonly clock: Clock,
  ) {}

  get hasClients(): boolean {
    return this.followers.size > 0;
  }

  get clients(): Client[] {
    return [...this.followers.keys()];
  }

  add(client: Client, afterSequence?: number, subscription?: Subscription): void {
    const follower = {
      selection: new Selection(subscription),
      needsSnapshot: true,
      sequence: afterSequence,
      isCatchingUp: false,
    };
    this.followers.set(client, follower);
    const snapshot = this.snapshot();
    if (!snapshot) return;
    client.emit('snapshot', follower.selection.narrow(snapshot));
    this.noteSnapshot(follower);
  }

  remove(client: Client): void {
    this.followers.delete(client);
  }

  resync(client: Client, subscription?: Subscription): void {
    const follower = this.followers.get(client);
    if (!follower) return;
    follower.needsSnapshot = true;
    if (subscription) follower.selection = new Selection(subscription);
  }

  /** Closing the transport, unlike disconnecting, has the client show that it is cut off and try again. */
  onBreak(): void {
    for (const client of this.followers.keys()) client.conn.close();
  }

  onChanges(changes: Changes): void {
    const batch = { tick: ++this.tick, ...changes };
    const groups = new Map<string, { follower: Follower; ids: string[] }>();
    const ready: [Client, Follower][] = [];
    for (const [client, follower] of this.followers) {
      if (!client.conn.transport.writable) {
        follower.needsSnapshot = true;
        continue;
      }
      const key = `${Number(follower.needsSnapshot)}${follower.selection.key}`;
      const group = groups.get(key) ?? { follower, ids: [] };
      group.ids.push(client.id);
      groups.set(key, group);
      ready.push([client, follower]);
    }
    let snapshot: Snapshot | undefined;
    for (const { follower, ids } of groups.values()) {
      // One emit encodes once for the whole group.
      const to = this.server.local.to(ids);
      if (follower.needsSnapshot)
        to.emit('snapshot', follower.selection.narrow((snapshot ??= this.snapshot()!)));
      else to.volatile.emit('batch', follower.selection.narrow(batch));
    }
    for (const [client, follower] of ready) {
      if (follower.needsSnapshot) this.noteSnapshot(follower);
      this.sendEvents(client, follower);
    }
  }

  private snapshot(): Snapshot | undefined {
    const whole = this.feed.whole();
    const { lastSequence, openAlerts: alerts } = this.events;
    return whole && { tick: this.tick, nowMs: this.clock.nowMs(), lastSequence, alerts, ...whole };
  }

  private noteSnapshot(follower: Follower): void {
    follower.needsSnapshot = false;
    // A client that is ahead of us last saw another database.
    follower.sequence = Math.min(follower.sequence ?? Infinity, this.events.lastSequence);
  }

  private sendEvents(client: Client, follower: Follower): void {
    if (follower.isCatchingUp) return;
    const send = (events: PatrolEvent[]): void => {
      if (events.length === 0) return;
      follower.sequence = events.at(-1)!.sequence;
      client.emit('events', events);
    };
    const page = { afterSequence: follower.sequence!, limit: EVENTS_PER_TICK };
    const remembered = this.events.remembered(page);
    if (remembered) return send(remembered);
    follower.isCatchingUp = true;
    // While the database is away the client waits, and the next tick asks again.
    void this.events
      .stored(page)
      .then(send, () => undefined)
      .finally(() => (follower.isCatchingUp = false));
  }
}
