import { InputError } from '@picket/contracts';
import type { z } from 'zod';

/** The API answers 404. */
export class NotFoundError extends Error {
  override readonly name = 'NotFoundError';

  constructor(thing: string, id: string | number) {
    super(`There is no ${thing} ${JSON.stringify(id)}.`);
  }
}

/** The API answers 429. */
export class RateLimitError extends Error {
  override readonly name = 'RateLimitError';

  constructor(readonly retryAfterS: number) {
    super(`There have been too many requests. Try again in ${retryAfterS} s.`);
  }
}

export class CancelledError extends Error {
  override readonly name = 'CancelledError';
}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** Throws an InputError that names the first field at fault, or `whole`. */
export function parseInput<Schema extends z.ZodType>(
  schema: Schema,
  input: unknown,
  whole: string,
): z.output<Schema> {
  const parsed = schema.safeParse(input);
  if (parsed.success) return parsed.data;
  const issue = parsed.error.issues[0]!;
  const isUnknown = issue.code === 'unrecognized_keys';
  const field =
    [...issue.path, ...(isUnknown ? issue.keys.slice(0, 1) : [])].join('.').slice(0, 200) || whole;
  throw new InputError(`${field}: ${isUnknown ? 'There is no such field' : issue.message}.`, field);
}

export function parseJsonBody<Schema extends z.ZodType>(schema: Schema, bytes: Uint8Array): z.output<Schema> {
  let body: unknown;
  try {
    body = JSON.parse(new TextDecoder().decode(bytes));
  } catch (error) {
    throw new InputError(`The body is not JSON: ${messageOf(error)}.`, 'body');
  }
  return parseInput(schema, body, 'body');
}
