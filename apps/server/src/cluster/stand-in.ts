import { once } from 'node:events';
import { createServer } from 'node:http';
import type { ApiError, Health } from '@picket/contracts';

const ALIVE: Health = { status: 'ok', database: 'away', storage: 'failing', role: 'standby' };
const AWAY: ApiError = { error: 'unavailable', message: 'The database is away. Try again shortly.' };

/** Answers on a node's port during `work`, so that a node without its database is not taken for dead. */
export async function withStandIn(
  http: { host: string; port: number } | undefined,
  work: () => Promise<void>,
): Promise<void> {
  if (!http) return work();
  const server = createServer(({ url = '' }, response) => {
    const isHealth = url.split('?')[0] === '/health';
    response.writeHead(isHealth ? 200 : 503, { 'content-type': 'application/json', 'retry-after': '2' });
    response.end(JSON.stringify(isHealth ? ALIVE : AWAY));
  });
  // If the port is taken, the application's own start says so.
  await once(server.listen(http.port, http.host), 'listening').catch(() => undefined);
  try {
    await work();
  } finally {
    server.close().closeAllConnections();
    await once(server, 'close');
  }
}
