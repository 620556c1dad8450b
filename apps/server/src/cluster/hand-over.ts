import { dirname } from 'node:path/posix';
import { setTimeout as sleep } from 'node:timers/promises';
import { API_PATH, type ApiError } from '@picket/contracts';
import { messageOf } from '../common/errors.js';

const RETRY_MS = 250;
/** A new owner waits out the lease, starts, and then has to hear the vehicles. */
const UNAVAILABLE_FOR_MS = 60_000;
const REFUSED_FOR_MS = 5000;

export interface OwedRequest {
  readonly path: string;
  readonly body?: object;
  /** The operator's own, so that the owner judges and audits it as theirs. */
  readonly authorization: string;
}

/** Makes again, through this node's own API, the requests that it obeyed while it had no database. */
export async function handOver(
  requests: readonly OwedRequest[],
  url: string,
  warn: (text: string) => void,
  signal: AbortSignal,
): Promise<void> {
  // Those to one patrol or vehicle keep their order, and wait for no other's.
  const turns = new Map<string, Promise<void>>();
  for (const request of requests) {
    const target = dirname(request.path);
    const turn = async (): Promise<void> => {
      const refusal = await insist(request, url, signal);
      if (refusal)
        warn(`The site's owner did not take ${request.path}, which was obeyed earlier: ${refusal}`);
    };
    turns.set(target, (turns.get(target) ?? Promise.resolve()).then(turn));
  }
  await Promise.all(turns.values());
}

async function insist(
  { path, body, authorization }: OwedRequest,
  url: string,
  signal: AbortSignal,
): Promise<string | undefined> {
  let endMs = performance.now() + UNAVAILABLE_FOR_MS;
  for (;;) {
    let refusal: string;
    try {
      const init = { method: 'POST', headers: { authorization }, body: JSON.stringify(body), signal };
      const response = await fetch(url + API_PATH + path, init);
      const text = await response.text();
      if (response.ok) return undefined;
      refusal = (JSON.parse(text) as ApiError).message;
      if (response.status !== 503) endMs = Math.min(endMs, performance.now() + REFUSED_FOR_MS);
    } catch (error) {
      refusal = messageOf(error);
    }
    if (signal.aborted || performance.now() > endMs) return refusal;
    await sleep(RETRY_MS);
  }
}
