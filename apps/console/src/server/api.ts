import { API_PATH, type ApiError } from '@picket/contracts';
import { token } from './token.js';

/** The server said no, and so has changed nothing. */
export class Refusal extends Error {
  constructor(readonly body: ApiError) {
    super(body.message);
  }
}

/** Nobody knows whether the request took effect. */
export class NoAnswer extends Error {
  constructor() {
    super('The server did not answer.');
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Tags a template, so that ids and names in it cannot change the path or the query. */
export function path(parts: TemplateStringsArray, ...values: (string | number)[]): string {
  return String.raw({ raw: parts }, ...values.map(encodeURIComponent));
}

export function authorization(): Record<string, string> {
  return { Authorization: `Bearer ${token.value ?? ''}` };
}

async function request(method: string, to: string, body?: object, signal?: AbortSignal): Promise<Response> {
  const isFile = body instanceof Blob;
  const type = body && { 'Content-Type': isFile ? 'application/octet-stream' : 'application/json' };
  const response = await fetch(API_PATH + to, {
    method,
    headers: { ...authorization(), ...type },
    body: isFile ? body : JSON.stringify(body),
    signal,
  }).catch(() => undefined);
  if (response?.ok) return response;
  const refusal = (await response?.json().catch(() => undefined)) as Partial<ApiError> | undefined;
  // A proxy's error page says nothing of what the server did.
  throw refusal?.error && refusal.message ? new Refusal(refusal as ApiError) : new NoAnswer();
}

async function answerOf<Answer>(asked: Promise<Response>): Promise<Answer> {
  const response = await asked;
  if (response.status === 204) return undefined as Answer;
  return response.json().catch(() => Promise.reject(new NoAnswer())) as Promise<Answer>;
}

export function get<Answer>(to: string, signal?: AbortSignal): Promise<Answer> {
  return answerOf(request('GET', to, undefined, signal));
}

export function post<Answer>(to: string, body?: object, signal?: AbortSignal): Promise<Answer> {
  return answerOf(request('POST', to, body, signal));
}

export function put<Answer>(to: string, body: object): Promise<Answer> {
  return answerOf(request('PUT', to, body));
}

/** A plain link could not carry the token. */
export async function download(to: string): Promise<void> {
  const response = await request('GET', to);
  const link = document.createElement('a');
  link.download =
    /filename="?([^";]+)/.exec(response.headers.get('Content-Disposition') ?? '')?.[1] ?? 'picket';
  link.href = URL.createObjectURL(await response.blob());
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
