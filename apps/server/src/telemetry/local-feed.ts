import { type Batch, hasEnded, TICK_MS } from '@picket/contracts';
import type { Clock } from '@picket/mavlink';
import type { PatrolCommit } from '@picket/supervisor';
import type { EventLog } from './event-log.js';
import type { Changes, Feed, FeedListener, Whole } from './feed.js';
import { Picture } from './picture.js';
import type { StorageWatch } from './storage-watch.js';
import type { Supervision } from './supervision.js';

/** A beat that is nearer than this is left out, so that clients have time to read each tick. */
const LEAST_GAP_MS = 50;

/** The picture of this node's own supervisor. It is only kept up while someone is looking. */
export class LocalFeed implements Feed {
  private picture: Picture | undefined;
  private readonly endings: PatrolCommit[] = [];
  private readonly acknowledged: Batch['acknowledged'] = [];
  private timer: NodeJS.Timeout | undefined;

  /** With `share`, other nodes are looking all the time. */
  constructor(
    private readonly supervision: Supervision,
    events: EventLog,
    private readonly storage: StorageWatch,
    private readonly clock: Clock,
    private readonly share?: (changes: Changes, whole: () => Whole) => void,
  ) {
    supervision.commits.subscribe((commit) => hasEnded(commit.patrol.status) && this.endings.push(commit));
    events.acknowledgements.subscribe((acknowledgement) => this.acknowledged.push(acknowledgement));
  }

  whole(): Whole {
    return { ...this.keptPicture().whole(), storage: this.storage.trouble };
  }

  start(hub: FeedListener): void {
    // Ticks keep to their beat. After a stall, what has queued up in the sockets need not wait a whole tick more.
    const waitMs = TICK_MS - ((performance.now() + LEAST_GAP_MS) % TICK_MS) + LEAST_GAP_MS;
    this.timer = setTimeout(() => {
      this.start(hub);
      this.tick(hub);
    }, waitMs);
  }

  stop(): void {
    clearTimeout(this.timer);
  }

  private tick(hub: FeedListener): void {
    const [endings, acknowledged] = [this.endings.splice(0), this.acknowledged.splice(0)];
    if (!hub.hasClients && !this.share) {
      this.picture = undefined;
      return;
    }
    const changes = {
      nowMs: this.clock.nowMs(),
      acknowledged,
      storage: this.storage.trouble,
      ...this.keptPicture().advance(endings),
    };
    hub.onChanges(changes);
    this.share?.(changes, () => this.whole());
  }

  private keptPicture(): Picture {
    if (!this.picture) {
      this.picture = new Picture(this.supervision.supervisor);
      this.picture.advance(this.endings.splice(0));
    }
    return this.picture;
  }
}
