import { createHash } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { Inject, type OnModuleDestroy, UseFilters, UseGuards } from '@nestjs/common';
import {
  ConnectedSocket,
  MessageBody,
  type OnGatewayConnection,
  type OnGatewayDisconnect,
  type OnGatewayInit,
  SubscribeMessage,
  WebSocketGateway,
} from '@nestjs/websockets';
import { type ApiError, socketAuthSchema, subscriptionSchema } from '@picket/contracts';
import type { Server } from 'socket.io';
import { strangerCheck } from '../auth/origins.js';
import { PermissionGuard } from '../auth/permission.guard.js';
import { Tokens } from '../auth/tokens.js';
import { parseInput } from '../common/errors.js';
import { SERVER_OPTIONS, type ServerContext } from '../common/options.js';
import { ErrorFilter } from '../http/error.filter.js';
import { Permit } from '../http/permit.js';
import { Database } from '../storage/database.js';
import { EventLog } from './event-log.js';
import type { Feed } from './feed.js';
import { type Client, Followers } from './followers.js';
import { LocalFeed } from './local-feed.js';
import { Relay } from './relay.js';
import { StorageWatch } from './storage-watch.js';
import { Supervision } from './supervision.js';

const MAX_SOCKETS_PER_TOKEN = 500;

/** The socket side of the telemetry hub. */
@WebSocketGateway({ serveClient: false, maxHttpBufferSize: 262_144, connectTimeout: 10_000 })
@UseGuards(PermissionGuard)
@UseFilters(ErrorFilter)
export class TelemetryGateway
  implements OnGatewayInit, OnGatewayConnection, OnGatewayDisconnect, OnModuleDestroy
{
  private followers!: Followers;
  private feed: Feed | undefined;
  private relay: Relay | undefined;

  constructor(
    @Inject(Supervision) private readonly supervision: Supervision,
    @Inject(EventLog) private readonly events: EventLog,
    @Inject(StorageWatch) private readonly storage: StorageWatch,
    @Inject(Tokens) private readonly tokens: Tokens,
    @Inject(Database) private readonly database: Database,
    @Inject(SERVER_OPTIONS) private readonly options: ServerContext,
  ) {}

  get clientCount(): number {
    return this.followers.clients.length;
  }

  afterInit(server: Server): void {
    const faultOf = strangerCheck(this.options);
    server.engine.use((request: IncomingMessage, _: unknown, next: (error?: Error) => void) => {
      const fault = faultOf(request.headers);
      next(fault === undefined ? undefined : new Error(fault));
    });
    server.use(({ handshake }, next) => {
      const refusal = this.refusalOf(handshake.auth);
      next(refusal && Object.assign(new Error(refusal.message), { data: refusal }));
    });
    this.feed = this.feedFor(server);
    this.followers = new Followers(server, this.feed, this.events, this.options.clock);
    this.feed.start(this.followers);
    this.tokens.changes.subscribe(() => {
      for (const client of this.followers.clients)
        if (!this.mayView(client.handshake.auth)) client.disconnect(true);
    });
  }

  handleConnection(client: Client): void {
    const { afterSequence, subscription } = socketAuthSchema.parse(client.handshake.auth);
    this.followers.add(client, afterSequence, subscription);
  }

  handleDisconnect(client: Client): void {
    this.followers.remove(client);
  }

  @SubscribeMessage('resync')
  @Permit('view')
  resync(@ConnectedSocket() client: Client): { ok: true } {
    this.followers.resync(client);
    return { ok: true };
  }

  @SubscribeMessage('subscribe')
  @Permit('view')
  subscribe(@ConnectedSocket() client: Client, @MessageBody() body: unknown): { ok: true } {
    this.followers.resync(client, parseInput(subscriptionSchema, body ?? {}, 'subscription'));
    return { ok: true };
  }

  onModuleDestroy(): void {
    this.feed?.stop();
    this.relay?.close();
  }

  private feedFor(server: Server): Feed {
    const { supervision, events, storage } = this;
    const { cluster, node, clock, warn } = this.options;
    if (!cluster || !node) return new LocalFeed(supervision, events, storage, clock);
    // Several sites may share one Redis, and each has a database of its own.
    const site = createHash('sha256').update(this.database.identity).digest('hex').slice(0, 16);
    this.relay = new Relay(server, cluster.redisUrl, site, warn);
    if (node.role === 'standby') return this.relay.feed(events);
    return new LocalFeed(supervision, events, storage, clock, this.relay.publisher(node.lease, events));
  }

  private mayView(auth: Record<string, unknown>): boolean {
    return this.tokens.callerOf(auth.token)?.permissions.includes('view') ?? false;
  }

  private refusalOf(auth: Record<string, unknown>): ApiError | undefined {
    if (!this.mayView(auth)) return { error: 'unauthorized', message: 'Give the token as auth.token.' };
    const open = this.followers.clients.filter(({ handshake }) => handshake.auth.token === auth.token);
    if (open.length >= MAX_SOCKETS_PER_TOKEN) {
      return { error: 'tooManyRequests', message: `This token has ${MAX_SOCKETS_PER_TOKEN} sockets open.` };
    }
    const issue = socketAuthSchema.safeParse(auth).error?.issues[0];
    const field = issue?.path.join('.');
    return issue && { error: 'badInput', message: `${field!}: ${issue.message}.`, field };
  }
}
