import { randomUUID } from 'node:crypto';
import {
  createParamDecorator,
  type ExecutionContext,
  Injectable,
  type OnModuleDestroy,
} from '@nestjs/common';
import { ConflictError, type Job, type JobQuery } from '@picket/contracts';
import type { Request, Response } from 'express';
import { NotFoundError } from '../common/errors.js';
import type { TaskInput, TaskName, TaskOutput } from './tasks/index.js';
import { ThreadPool } from './thread-pool.js';

const THREADS = 2;

/** Who is waiting for a job. */
export interface Asker {
  readonly jobId?: string | undefined;
  /** Aborted when they no longer are. */
  readonly signal?: AbortSignal | undefined;
}

export const TheAsker = createParamDecorator((_: unknown, context: ExecutionContext): Asker => {
  const response = context.switchToHttp().getResponse<Response>();
  const gone = new AbortController();
  if (response.closed) gone.abort();
  response.once('close', () => response.writableFinished || gone.abort());
  return {
    jobId: (context.switchToHttp().getRequest<Request>().query as JobQuery).jobId,
    signal: gone.signal,
  };
});

/** Users' heavy work. Replans have threads of their own, so none of this delays them. */
@Injectable()
export class Jobs implements OnModuleDestroy {
  private readonly pool = new ThreadPool(THREADS);
  private readonly running = new Map<string, { job: Job; cancel: () => void }>();

  async run<Name extends TaskName>(
    task: Name,
    input: TaskInput<Name>,
    asker: Asker,
  ): Promise<TaskOutput<Name>> {
    const id = asker.jobId ?? randomUUID();
    if (this.running.has(id)) throw new ConflictError(`The job ${id} is already running.`);
    const cancelled = new AbortController();
    const cancel = (): void => cancelled.abort();
    if (asker.signal?.aborted) cancel();
    asker.signal?.addEventListener('abort', cancel);
    const job: Job = { id, task, stage: 'queued', share: 0 };
    this.running.set(id, { job, cancel });
    try {
      return await this.pool.run(task, input, {
        signal: cancelled.signal,
        onStart: () => (job.stage = 'running'),
        onProgress: (progress) => Object.assign(job, progress),
      });
    } finally {
      this.running.delete(id);
    }
  }

  list(): Job[] {
    return [...this.running.values()].map(({ job }) => job);
  }

  cancel(id: string): void {
    const running = this.running.get(id);
    if (!running) throw new NotFoundError('running job', id);
    running.cancel();
  }

  onModuleDestroy(): Promise<void> {
    return this.pool.close();
  }
}
