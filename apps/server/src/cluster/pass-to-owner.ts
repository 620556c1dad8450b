import { request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { pipeline } from 'node:stream';
import { API_PATH, type ApiError } from '@picket/contracts';
import type { RequestHandler } from 'express';
import type { Teardown } from '../common/teardown.js';
import { within } from '../common/within.js';
import type { Database } from '../storage/database.js';
import type { SiteLease } from './site-lease.js';

const PASSED_ON = 'x-picket-passed-on';
const CHECK_EVERY_MS = 1000;
/** If the database takes longer to name the owner, a request goes to the last that it named. */
const PATIENCE_MS = 100;

/** Gives the owner's address as the database has it, or had it when it last answered. */
export function followOwner({ prisma }: Database, teardown: Teardown): () => Promise<string | undefined> {
  let lastUrl: string | undefined;
  let asking: Promise<void> | undefined;
  const ownerUrl = async (): Promise<string | undefined> => {
    asking ??= prisma.site
      .findFirst()
      .then((site) => void (lastUrl = site?.url ?? undefined))
      .catch(() => undefined)
      .finally(() => (asking = undefined));
    await within(lastUrl ? PATIENCE_MS : CHECK_EVERY_MS, asking);
    return lastUrl;
  };
  void ownerUrl();
  const timer = setInterval(() => void ownerUrl(), CHECK_EVERY_MS);
  teardown.add(() => clearInterval(timer));
  return ownerUrl;
}

/** On an owner: passes requests on while it hears that another node has taken its place. */
export function passToSuccessor(lease: SiteLease, warn: (text: string) => void): RequestHandler {
  const pass = passToOwner(() => Promise.resolve(lease.successorUrl), warn);
  return (request, response, next) => (lease.successorUrl ? pass(request, response, next) : next());
}

/** Has the owner answer each API request. Tokens, limits and the audit trail are the owner's too. */
export function passToOwner(
  ownerUrl: () => Promise<string | undefined>,
  warn: (text: string) => void,
): RequestHandler {
  return async (request, response, next): Promise<void> => {
    if (!request.path.startsWith(`${API_PATH}/`)) {
      next();
      return;
    }
    const refuse = (message: string): void => {
      const answer: ApiError = { error: 'unavailable', message };
      if (response.headersSent) response.destroy();
      else response.status(503).set('Retry-After', '2').json(answer);
    };
    const url = await ownerUrl();
    const wasPassedOn = request.headers[PASSED_ON] !== undefined;
    if (url && wasPassedOn)
      warn(`A request for the owner at ${url} came to this standby. Check --advertise.`);
    if (!url || wasPassedOn) {
      refuse('The site has no owner that this node can reach. Try again shortly.');
      return;
    }

    const { protocol, host, hostname, port } = new URL(url);
    // This node has checked the Origin against its own address, which the owner does not know.
    const forwardedFor = [request.get('x-forwarded-for') ?? [], request.socket.remoteAddress ?? []]
      .flat()
      .join(', ');
    const headers = { ...request.headers, host, [PASSED_ON]: '1', 'x-forwarded-for': forwardedFor };
    delete headers.origin;
    const target = {
      hostname: hostname.replace(/^\[|\]$/g, ''),
      port,
      path: request.originalUrl,
      agent: false,
    };
    const passed = (protocol === 'https:' ? httpsRequest : httpRequest)({
      ...target,
      method: request.method,
      headers,
    });
    // A plan may take minutes, so there is no time limit. A paused owner shows by being replaced.
    const watch = setInterval(
      () => void ownerUrl().then((now) => now !== url && passed.destroy(new Error('replaced'))),
      CHECK_EVERY_MS,
    );
    response.on('close', () => {
      clearInterval(watch);
      passed.destroy();
    });
    passed.on('error', (error) => {
      if (!response.closed) warn(`The owner at ${url} does not answer: ${error.message}.`);
      refuse("The site's owner did not answer. The request may have taken effect.");
    });
    passed.on('response', (answer) => {
      response.writeHead(answer.statusCode ?? 502, answer.headers);
      pipeline(answer, response, () => undefined);
    });
    request.pipe(passed);
  };
}
