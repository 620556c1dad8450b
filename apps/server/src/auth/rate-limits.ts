import { Inject, Injectable, type OnModuleDestroy } from '@nestjs/common';
import { MemoryStore, type Options } from 'express-rate-limit';
import { RateLimitError } from '../common/errors.js';
import { DEFAULT_RATE_LIMIT, SERVER_OPTIONS, type ServerContext } from '../common/options.js';
import type { Caller } from './caller.js';

const WINDOW_MS = 60_000;
const WITHOUT_TOKEN = 300;

/** A token is counted by itself, so that nobody else behind the same address can use up its share. */
@Injectable()
export class RateLimits implements OnModuleDestroy {
  private readonly counts = new MemoryStore();

  constructor(@Inject(SERVER_OPTIONS) private readonly options: ServerContext) {
    this.counts.init({ windowMs: WINDOW_MS } as Options);
  }

  /** Counts one request, and throws if it is one too many. */
  async count(caller: Caller | undefined, address: string | undefined): Promise<void> {
    const [key, limit] = caller
      ? [`token ${caller.name}`, this.options.rateLimit ?? DEFAULT_RATE_LIMIT]
      : [`address ${address ?? ''}`, WITHOUT_TOKEN];
    const { totalHits, resetTime } = await this.counts.increment(key);
    if (totalHits <= limit) return;
    throw new RateLimitError(Math.max(1, Math.ceil((resetTime!.getTime() - Date.now()) / 1000)));
  }

  onModuleDestroy(): void {
    this.counts.shutdown();
  }
}
