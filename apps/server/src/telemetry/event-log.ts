import { Inject, Injectable, type OnModuleInit } from '@nestjs/common';
import type { Batch, EventsQuery, PatrolEvent } from '@picket/contracts';
import { Subject } from 'rxjs';
import { NotFoundError } from '../common/errors.js';
import { SERVER_OPTIONS, type ServerContext } from '../common/options.js';
import { CommitStore } from '../storage/commit-store.js';
import { Database } from '../storage/database.js';
import type { Event } from '../storage/generated/client.js';
import { LAST_EVENT_SEQUENCE, Supervision } from './supervision.js';

const RECENT_EVENTS = 5000;
const OPEN_ALERTS = 500;

function eventOf({ body, acknowledgedAt }: Event): PatrolEvent {
  return { ...(body as PatrolEvent), ...(acknowledgedAt && { acknowledgedAtMs: acknowledgedAt.getTime() }) };
}

/** The server's stored events in order. The latest are in memory, so the stream goes on while the database is away. */
@Injectable()
export class EventLog implements OnModuleInit {
  readonly acknowledgements = new Subject<Batch['acknowledged'][number]>();
  /** Every event after `recentAfter`. */
  private recent: PatrolEvent[] = [];
  private recentAfter: number;
  private alerts: PatrolEvent[] = [];

  constructor(
    @Inject(Supervision) private readonly supervision: Supervision,
    @Inject(LAST_EVENT_SEQUENCE) lastSequence: number,
    @Inject(CommitStore) private readonly store: CommitStore,
    @Inject(Database) private readonly database: Database,
    @Inject(SERVER_OPTIONS) private readonly options: ServerContext,
  ) {
    this.recentAfter = lastSequence;
    supervision.stored.subscribe(({ events }) => this.append(events));
  }

  get lastSequence(): number {
    return this.recent.at(-1)?.sequence ?? this.recentAfter;
  }

  get openAlerts(): PatrolEvent[] {
    return this.alerts;
  }

  async onModuleInit(): Promise<void> {
    const rows = await this.database.prisma.event.findMany({
      where: { severity: 'alert', acknowledgedAt: null },
      orderBy: { sequence: 'desc' },
      take: OPEN_ALERTS,
    });
    this.alerts = rows.map(eventOf).reverse();
  }

  /** Undefined if some of them are only in the database. */
  remembered({ afterSequence, limit }: EventsQuery): PatrolEvent[] | undefined {
    if (afterSequence < this.recentAfter) return undefined;
    const first = this.recent.findLastIndex(({ sequence }) => sequence <= afterSequence) + 1;
    return this.recent.slice(first, first + limit);
  }

  /** With the events behind all that a client can have been shown by now. */
  async list(query: EventsQuery, patrolId?: string): Promise<PatrolEvent[]> {
    await this.supervision.supervisor.caughtUp();
    return (patrolId === undefined ? this.remembered(query) : undefined) ?? this.stored(query, patrolId);
  }

  async stored({ afterSequence, limit }: EventsQuery, patrolId?: string): Promise<PatrolEvent[]> {
    await this.store.caughtUp();
    const rows = await this.database.prisma.event.findMany({
      where: { patrolId, sequence: { gt: afterSequence } },
      orderBy: { sequence: 'asc' },
      take: limit,
    });
    return rows.map(eventOf);
  }

  /** The first acknowledgement stands. */
  async acknowledge(sequence: number): Promise<PatrolEvent> {
    await this.store.caughtUp();
    const { event: events } = this.database.prisma;
    const data = { acknowledgedAt: new Date(this.options.clock.nowMs()) };
    await events.updateMany({ where: { sequence, acknowledgedAt: null }, data });
    const row = await events.findUnique({ where: { sequence } });
    if (!row) throw new NotFoundError('event', sequence);
    const event = eventOf(row);
    const acknowledgement = { sequence, atMs: event.acknowledgedAtMs! };
    this.follow([], [acknowledgement]);
    this.acknowledgements.next(acknowledgement);
    return event;
  }

  /** On a standby: what has happened at the owner. */
  follow(events: readonly PatrolEvent[], acknowledged: Batch['acknowledged']): void {
    this.append(events);
    for (const { sequence, atMs } of acknowledged) {
      this.alerts = this.alerts.filter((alert) => alert.sequence !== sequence);
      this.recent = this.recent.map((each) =>
        each.sequence === sequence ? { ...each, acknowledgedAtMs: atMs } : each,
      );
    }
  }

  /** On a standby that has missed something: all up to `lastSequence` is to be read from the database. */
  restart(lastSequence: number, alerts: PatrolEvent[]): void {
    [this.recent, this.recentAfter, this.alerts] = [[], lastSequence, alerts];
  }

  private append(events: readonly PatrolEvent[]): void {
    if (events.length === 0) return;
    const all = this.recent.concat(events);
    this.recentAfter = all.at(-RECENT_EVENTS - 1)?.sequence ?? this.recentAfter;
    this.recent = all.slice(-RECENT_EVENTS);
    this.alerts = this.alerts
      .concat(events.filter(({ severity }) => severity === 'alert'))
      .slice(-OPEN_ALERTS);
  }
}
