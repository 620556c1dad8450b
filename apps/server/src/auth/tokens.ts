import { Inject, Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import {
  type NewToken,
  PERMISSIONS_OF,
  type Role,
  type TokenInfo,
  type TokenRequest,
} from '@picket/contracts';
import { Subject } from 'rxjs';
import { SERVER_OPTIONS, type ServerContext } from '../common/options.js';
import { Database } from '../storage/database.js';
import type { Caller } from './caller.js';
import { hashOf, TokenStore } from './token-store.js';

/** Another node or the command line may have changed them. */
const RELOAD_EVERY_MS = 1000;

/** The valid tokens, held in memory so that a recall is still let through while the database is away. */
@Injectable()
export class Tokens implements OnModuleInit, OnModuleDestroy {
  /** Some token may have stopped being valid. */
  readonly changes = new Subject<void>();
  private readonly store: TokenStore;
  private byHash = new Map<string, Caller>();
  private loadsBegun = 0;
  private loadHeld = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    @Inject(SERVER_OPTIONS) private readonly options: ServerContext,
    @Inject(Database) private readonly database: Database,
  ) {
    this.store = new TokenStore(database.prisma);
  }

  async onModuleInit(): Promise<void> {
    await this.store.adoptOwn(this.options.token);
    await this.load();
    this.timer = setInterval(() => {
      if (this.database.isUp) this.load().catch(() => undefined);
    }, RELOAD_EVERY_MS);
  }

  onModuleDestroy(): void {
    clearInterval(this.timer);
  }

  callerOf(token: unknown): Caller | undefined {
    return typeof token === 'string' ? this.byHash.get(hashOf(token)) : undefined;
  }

  list(): Promise<TokenInfo[]> {
    return this.store.list();
  }

  async create(request: TokenRequest): Promise<NewToken> {
    const made = await this.store.create(request);
    await this.load();
    return made;
  }

  async revoke(name: string): Promise<void> {
    await this.store.revoke(name);
    await this.load();
  }

  private async load(): Promise<void> {
    const load = ++this.loadsBegun;
    const rows = await this.store.valid();
    // A slow reading from before a revocation must not bring the token back.
    if (load < this.loadHeld) return;
    this.loadHeld = load;
    this.byHash = new Map(
      rows.map(({ hash, name, role }) => [hash, { name, permissions: PERMISSIONS_OF[role as Role] }]),
    );
    this.changes.next();
  }
}
