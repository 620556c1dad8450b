import { TrafficPicture } from '@picket/airspace';
import { type CrewedTraffic, InputError, type Sighting, type TrafficSource } from '@picket/contracts';
import { type Clock, type Link, SbsReader } from '@picket/mavlink';

const SILENT_MS = 20_000;
/** The picture is put together no more often than this, however many patrols and clients look. */
const VIEW_LASTS_MS = 400;
const NO_SOURCE: CrewedTraffic = { status: 'none', sources: [], aircraft: [], unplaced: 0 };

/** The site's one picture of crewed traffic, and how far its sources can be trusted. */
export class TrafficWatch {
  private readonly picture = new TrafficPicture();
  private readonly readers = new Map<Link, SbsReader>();
  /** By the URL of a feed or a link. */
  private readonly heardAtMs = new Map<string, number>();
  private last = { atMs: -Infinity, view: NO_SOURCE };

  constructor(
    private readonly clock: Clock,
    private readonly feeds: readonly Link[] = [],
  ) {
    const twice = feeds.find(({ name }, i) => feeds.findIndex((feed) => feed.name === name) < i);
    if (twice) throw new InputError(`The traffic feed ${twice.url} is given twice.`, '--traffic');
  }

  async open(): Promise<void> {
    for (const feed of this.feeds) {
      const reader = new SbsReader();
      this.readers.set(feed, reader);
      await feed.open((bytes) => reader.read(bytes).forEach((sighting) => this.hear(sighting, feed.url)));
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.feeds.map((feed) => feed.close()));
  }

  hear(sighting: Sighting, url: string): void {
    const nowMs = this.clock.nowMs();
    this.heardAtMs.set(url, nowMs);
    this.picture.hear(sighting, url, nowMs);
  }

  /** The same object for a moment, and for as long as there is no source. */
  view(): CrewedTraffic {
    if (this.feeds.length + this.heardAtMs.size === 0) return NO_SOURCE;
    const atMs = this.clock.nowMs();
    if (atMs - this.last.atMs < VIEW_LASTS_MS) return this.last.view;
    const feeds = this.feeds.map((feed) => this.sourceOf(feed.url, atMs, feed));
    const linkUrls = [...this.heardAtMs.keys()].filter((url) => !feeds.some((feed) => feed.url === url));
    const sources = [...feeds, ...linkUrls.map((url) => this.sourceOf(url, atMs))];
    const isLive = ({ state }: TrafficSource): boolean => state === 'live';
    const status = !sources.some(isLive) ? 'blind' : feeds.every(isLive) ? 'live' : 'partial';
    this.last = { atMs, view: { status, sources, ...this.picture.look(atMs) } };
    return this.last.view;
  }

  private sourceOf(url: string, nowMs: number, feed?: Link): TrafficSource {
    const heardAtMs = this.heardAtMs.get(url);
    const source = { url, kind: feed ? 'feed' : 'link', heardAtMs } as const;
    const name = feed ? `The traffic feed ${url}` : `The link ${url}`;
    if (feed?.fault !== undefined)
      return { ...source, state: 'down', problem: `${name} is down: ${feed.fault}.` };
    if (nowMs - (heardAtMs ?? -Infinity) <= SILENT_MS) return { ...source, state: 'live' };
    const what =
      feed && this.readers.get(feed)?.unreadableLines
        ? 'sends something other than SBS lines, which are usually on port 30003'
        : `reports no aircraft${heardAtMs === undefined ? ' yet' : ' any more'}: the sky may be empty, or the receiver dead`;
    return { ...source, state: 'silent', problem: `${name} ${what}.` };
  }
}
