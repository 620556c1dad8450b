import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { InputError, UnavailableError } from '@picket/contracts';
import type { PlanProgress } from '@picket/planning';
import { CancelledError, codeOf } from '../common/errors.js';
import { PACKAGE_ROOT } from '../common/package.js';
import { receiveError, type TaskMessage, type ThreadMessage } from './messages.js';
import type { TaskInput, TaskName, TaskOutput } from './tasks/index.js';

/** A task that notices in this time that it is to stop saves its thread from being started anew. */
const STOP_GRACE_MS = 300;
const MAX_WAITING = 32;

export interface RunOptions {
  readonly signal?: AbortSignal | undefined;
  readonly onStart?: () => void;
  readonly onProgress?: (progress: PlanProgress) => void;
}

interface Work extends RunOptions {
  readonly message: TaskMessage;
  resolve(output: unknown): void;
  reject(error: Error): void;
}

function startThread(): Worker {
  if (import.meta.url.endsWith('.js')) {
    // geotiff cannot be imported in a thread that has no workerData.
    return new Worker(new URL('./thread.js', import.meta.url), { workerData: {} });
  }
  // Run from its source, the thread has to be taught TypeScript first.
  const script = `const { tsx, tsconfig, entry } = require('node:worker_threads').workerData;
    import(tsx).then(({ register }) => register({ tsconfig })).then(() => import(entry));`;
  const workerData = {
    tsx: pathToFileURL(
      createRequire(import.meta.url)
        .resolve('tsx/esm/api')
        .replace(/cjs$/, 'mjs'),
    ).href,
    tsconfig: join(PACKAGE_ROOT, 'tsconfig.json'),
    entry: new URL('./thread.ts', import.meta.url).href,
  };
  return new Worker(script, { eval: true, workerData, execArgv: [] });
}

/** Runs tasks in up to `size` worker threads, in the order they came. */
export class ThreadPool {
  private readonly idle: Worker[] = [];
  private readonly busy = new Map<Worker, Work>();
  private readonly waiting = new Set<Work>();
  private closed = false;

  constructor(private readonly size: number) {}

  run<Name extends TaskName>(
    task: Name,
    input: TaskInput<Name>,
    options: RunOptions = {},
  ): Promise<TaskOutput<Name>> {
    return new Promise((resolve, reject) => {
      if (this.closed) throw new UnavailableError('The server is closing.');
      if (this.waiting.size >= MAX_WAITING) throw new UnavailableError('Too many jobs are waiting.');
      const message = { task, input, stop: new Int32Array(new SharedArrayBuffer(4)) };
      const work: Work = { ...options, message, resolve, reject };
      this.waiting.add(work);
      if (options.signal?.aborted) {
        this.cancel(work);
        return;
      }
      options.signal?.addEventListener('abort', () => this.cancel(work), { once: true });
      this.startWaiting();
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const work of [...this.waiting, ...this.busy.values()]) {
      work.reject(new UnavailableError('The server is closing.'));
    }
    this.waiting.clear();
    await Promise.all([...this.idle, ...this.busy.keys()].map((thread) => thread.terminate()));
  }

  private startWaiting(): void {
    for (const work of this.waiting) {
      if (this.busy.size >= this.size) return;
      this.waiting.delete(work);
      const thread = this.idle.pop() ?? this.addThread();
      try {
        thread.postMessage(work.message);
        this.busy.set(thread, work);
        work.onStart?.();
      } catch (error) {
        this.idle.push(thread);
        work.reject(error as Error);
      }
    }
  }

  private addThread(): Worker {
    const thread = startThread();
    thread.on('message', (message: ThreadMessage) => {
      const work = this.busy.get(thread);
      if (!work) return;
      if (message.kind === 'progress') return work.onProgress?.(message.progress);
      if (message.kind === 'done') work.resolve(message.output);
      else work.reject(receiveError(message.error));
      this.busy.delete(thread);
      this.idle.push(thread);
      this.startWaiting();
    });
    thread.on('error', (error) => {
      const isTooLarge = codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY';
      this.drop(
        thread,
        isTooLarge ? new InputError('There is too little memory for this input.', 'body') : error,
      );
    });
    return thread.on('exit', () => this.drop(thread, new Error('A worker thread has ended.')));
  }

  private drop(thread: Worker, error: Error): void {
    this.busy.get(thread)?.reject(error);
    this.busy.delete(thread);
    if (this.idle.includes(thread)) this.idle.splice(this.idle.indexOf(thread), 1);
    this.startWaiting();
  }

  private cancel(work: Work): void {
    const error = new CancelledError('The job was cancelled.');
    work.reject(error);
    this.waiting.delete(work);
    Atomics.store(work.message.stop, 0, 1);
    setTimeout(() => {
      const [thread] = [...this.busy].find(([, doing]) => doing === work) ?? [];
      if (!thread) return;
      void thread.terminate();
      this.drop(thread, error);
    }, STOP_GRACE_MS).unref();
  }
}
