import { ConflictError, InputError, type ZoneRange } from '@picket/contracts';
import { type PlanProgress, RangeShortfallError } from '@picket/planning';
import { messageOf } from '../common/errors.js';

export interface TaskMessage {
  readonly task: string;
  readonly input: unknown;
  /** Shared with the thread; not 0 once the task is to stop. */
  readonly stop: Int32Array;
}

export type ThreadMessage =
  | { readonly kind: 'progress'; readonly progress: PlanProgress }
  | { readonly kind: 'done'; readonly output: unknown }
  | { readonly kind: 'failed'; readonly error: SentError };

/** An error loses its class on the way between threads. */
export type SentError = { readonly message: string } & (
  | { readonly kind: 'input'; readonly field: string | undefined }
  | { readonly kind: 'conflict' }
  | { readonly kind: 'range'; readonly shortfallM: number; readonly zones: readonly ZoneRange[] }
  | { readonly kind: 'other'; readonly stack: string | undefined }
);

export function sendError(error: unknown): SentError {
  const message = messageOf(error);
  if (error instanceof InputError) return { kind: 'input', message, field: error.field };
  if (error instanceof ConflictError) return { kind: 'conflict', message };
  if (error instanceof RangeShortfallError) {
    return { kind: 'range', message, shortfallM: error.shortfallM, zones: error.zones };
  }
  return { kind: 'other', message, stack: (error as Error | undefined)?.stack };
}

export function receiveError(sent: SentError): Error {
  switch (sent.kind) {
    case 'input':
      return new InputError(sent.message, sent.field);
    case 'conflict':
      return new ConflictError(sent.message);
    case 'range':
      return new RangeShortfallError(sent.message, sent.shortfallM, sent.zones);
    case 'other':
      return Object.assign(new Error(sent.message), { stack: sent.stack });
  }
}
