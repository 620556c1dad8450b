import { Inject, type OnModuleDestroy, UseFilters, UseGuards } from '@nestjs/common';
import {
  ConnectedSocket,
  type OnGatewayConnection,
  type OnGatewayDisconnect,
  type OnGatewayInit,
  SubscribeMessage,
  WebSocketGateway,
} from '@nestjs/websockets';
import {
  type ApiError,
  type Batch,
  type ClientToServerEvents,
  hasEnded,
  type PatrolEvent,
  type ServerToClientEvents,
  type Snapshot,
  type SocketAuth,
  socketAuthSchema,
  TICK_MS,
} from '@picket/contracts';
import type { PatrolCommit } from '@picket/supervisor';
import type { Server, Socket } from 'socket.io';
import { PermissionGuard } from '../auth/permission.guard.js';
import { Permit } from '../auth/permit.js';
import { Tokens } from '../auth/tokens.js';
import { Supervision } from '../gateway/supervision.js';
import { ErrorFilter } from '../http/error.filter.js';
import { SERVER_OPTIONS, type ServerContext } from '../options.js';
import { EventLog } from './event-log.js';
import { Picture } from './picture.js';

const EVENTS_PER_TICK = 500;

type Client = Socket<ClientToServerEvents, ServerToClientEvents>;

interface Follower {
  needsSnapshot: boolean;
  /** The last event that it was sent. */
  sequence: number;
  isCatchingUp: boolean;
}

/**
 * The socket side of the telemetry hub. A client is sent nothing while its last tick is still on the way, so
 * a stalled one holds one tick's worth of memory, and gets a snapshot when it reads again.
 */
@WebSocketGateway({ serveClient: false, maxHttpBufferSize: 16_384, connectTimeout: 10_000 })
@UseGuards(PermissionGuard)
@UseFilters(ErrorFilter)
export class TelemetryGateway
  implements OnGatewayInit, OnGatewayConnection, OnGatewayDisconnect, OnModuleDestroy
{
  private readonly followers = new Map<Client, Follower>();
  private picture: Picture | undefined;
  private endings: PatrolCommit[] = [];
  private acknowledged: Batch['acknowledged'] = [];
  private tick = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    @Inject(Supervision) private readonly supervision: Supervision,
    @Inject(EventLog) private readonly events: EventLog,
    @Inject(Tokens) private readonly tokens: Tokens,
    @Inject(SERVER_OPTIONS) private readonly options: ServerContext,
  ) {}

  afterInit(server: Server<ClientToServerEvents, ServerToClientEvents>): void {
    server.use(({ handshake }, next) => {
      const refusal = this.refusalOf(handshake.auth);
      next(refusal && Object.assign(new Error(refusal.message), { data: refusal }));
    });
    this.supervision.commits.subscribe(
      (commit) => hasEnded(commit.patrol.status) && this.endings.push(commit),
    );
    this.events.acknowledgements.subscribe((acknowledgement) => this.acknowledged.push(acknowledgement));
    this.timer = setInterval(() => this.sendTick(server), TICK_MS);
  }

  handleConnection(client: Client): void {
    const { lastSequence } = this.events;
    const { afterSequence = lastSequence } = client.handshake.auth as SocketAuth;
    client.emit('snapshot', this.snapshot());
    // A client that is ahead of us last saw another database.
    this.followers.set(client, {
      needsSnapshot: false,
      sequence: Math.min(afterSequence, lastSequence),
      isCatchingUp: false,
    });
  }

  handleDisconnect(client: Client): void {
    this.followers.delete(client);
  }

  @SubscribeMessage('resync')
  @Permit('view')
  resync(@ConnectedSocket() client: Client): { ok: true } {
    const follower = this.followers.get(client);
    if (follower) follower.needsSnapshot = true;
    return { ok: true };
  }

  onModuleDestroy(): void {
    clearInterval(this.timer);
  }

  private refusalOf(auth: Record<string, unknown>): ApiError | undefined {
    if (!this.tokens.callerOf(auth.token)?.permissions.includes('view')) {
      return { error: 'unauthorized', message: 'Give the token as auth.token.' };
    }
    if (socketAuthSchema.safeParse(auth).success) return undefined;
    return {
      error: 'badInput',
      message: 'afterSequence must be a whole number from 0.',
      field: 'afterSequence',
    };
  }

  private snapshot(): Snapshot {
    if (!this.picture) {
      this.picture = new Picture(this.supervision.supervisor);
      this.picture.advance(this.endings.splice(0));
    }
    const { lastSequence, openAlerts: alerts } = this.events;
    return {
      tick: this.tick,
      nowMs: this.options.clock.nowMs(),
      lastSequence,
      alerts,
      ...this.picture.whole(),
    };
  }

  private sendTick(server: Server<ClientToServerEvents, ServerToClientEvents>): void {
    const [endings, acknowledged] = [this.endings.splice(0), this.acknowledged.splice(0)];
    if (this.followers.size === 0) this.picture = undefined;
    if (!this.picture) return;
    const batch = {
      tick: ++this.tick,
      nowMs: this.options.clock.nowMs(),
      acknowledged,
      ...this.picture.advance(endings),
    };

    const ready = [...this.followers].filter(([client, follower]) => {
      const { writable } = client.conn.transport;
      if (!writable) follower.needsSnapshot = true;
      return writable;
    });
    const idsOf = (needsSnapshot: boolean): string[] =>
      ready.flatMap(([client, follower]) => (follower.needsSnapshot === needsSnapshot ? client.id : []));
    const [inStep, behind] = [idsOf(false), idsOf(true)];
    // One emit encodes once for all. With no rooms it would go to everyone.
    if (inStep.length > 0) server.local.to(inStep).volatile.emit('batch', batch);
    if (behind.length > 0) server.local.to(behind).emit('snapshot', this.snapshot());
    for (const [client, follower] of ready) {
      follower.needsSnapshot = false;
      this.sendEvents(client, follower);
    }
  }

  private sendEvents(client: Client, follower: Follower): void {
    if (follower.isCatchingUp) return;
    const send = (events: PatrolEvent[]): void => {
      if (events.length === 0) return;
      follower.sequence = events.at(-1)!.sequence;
      client.emit('events', events);
    };
    const page = { afterSequence: follower.sequence, limit: EVENTS_PER_TICK };
    const remembered = this.events.remembered(page);
    if (remembered) {
      send(remembered);
      return;
    }
    follower.isCatchingUp = true;
    // While the database is away the client waits, and the next tick asks again.
    void this.events
      .stored(page)
      .then(send, () => undefined)
      .finally(() => (follower.isCatchingUp = false));
  }
}
