import { createHash, timingSafeEqual } from 'node:crypto';
import { Inject, Injectable } from '@nestjs/common';
import { type Permission, permissionSchema } from '@picket/contracts';
import { SERVER_OPTIONS, type ServerContext } from '../options.js';

/** Who a token stands for. */
export interface Caller {
  readonly permissions: readonly Permission[];
}

const digest = (token: string): Buffer => createHash('sha256').update(token).digest();

@Injectable()
export class Tokens {
  private readonly known: Buffer;

  constructor(@Inject(SERVER_OPTIONS) { token }: ServerContext) {
    this.known = digest(token);
  }

  callerOf(token: unknown): Caller | undefined {
    const isKnown = typeof token === 'string' && timingSafeEqual(digest(token), this.known);
    return isKnown ? { permissions: permissionSchema.options } : undefined;
  }
}
