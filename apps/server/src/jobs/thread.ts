// The entry point of a worker thread.
import { parentPort } from 'node:worker_threads';
import { sendError, type TaskMessage, type ThreadMessage } from './messages.js';
import type { TaskControls } from './tasks/controls.js';
import { TASK_PARTS } from './tasks/index.js';

const PROGRESS_EVERY_MS = 200;

type Part = Record<string, (input: unknown, controls: TaskControls) => unknown>;

const send = (message: ThreadMessage): void => parentPort!.postMessage(message);

async function perform({ task, input, stop }: TaskMessage): Promise<void> {
  let dueMs = 0;
  const throwIfStopped = (): void => {
    if (Atomics.load(stop, 0) !== 0) throw new Error('Stopped.');
  };
  const onProgress: TaskControls['onProgress'] = (progress) => {
    throwIfStopped();
    if (performance.now() < dueMs) return;
    dueMs = performance.now() + PROGRESS_EVERY_MS;
    send({ kind: 'progress', progress });
  };
  try {
    const [part, name] = task.split('.') as [keyof typeof TASK_PARTS, string];
    const tasks = (await TASK_PARTS[part]()) as unknown as Part;
    send({ kind: 'done', output: await tasks[name]!(input, { onProgress, throwIfStopped }) });
  } catch (error) {
    send({ kind: 'failed', error: sendError(error) });
  }
}

parentPort!.on('message', (message: TaskMessage) => void perform(message));
