import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { ThreadPool } from '../jobs/thread-pool.js';

/** Replans have threads of their own, so that no user's job delays one. */
@Injectable()
export class Replanners extends ThreadPool implements OnModuleDestroy {
  constructor() {
    super(2);
  }

  onModuleDestroy(): Promise<void> {
    return this.close();
  }
}
