import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { freePort } from '../../apps/server/src/common/free-port.js';
import { EmbeddedPostgres } from '../../apps/server/src/storage/embedded/embedded-postgres.js';
import { startRelay } from './relay.js';
import { scratchFolder } from './server.js';

/** A PostgreSQL server of the test's own, to stand for an external one. Gives its URL. */
export async function startPostgres() {
  const postgres = new EmbeddedPostgres(await scratchFolder(), { durable: false, warn: console.warn });
  onTestFinished(() => postgres.stop());
  return postgres.start();
}

/** Another way to the same database, which can be cut or made to stall. */
export async function relayTo(databaseUrl: string) {
  const url = new URL(databaseUrl);
  const relay = await startRelay(Number(url.port));
  onTestFinished(async () => void (await relay.close()));
  url.port = String(relay.port);
  return { ...relay, url: url.href };
}

export async function startRedis() {
  const port = await freePort();
  const redis = spawn('redis-server', ['--port', `${port}`, '--bind', '127.0.0.1', '--save', '']);
  onTestFinished(() => void redis.kill('SIGKILL'));
  await once(redis, 'spawn');
  await once(redis.stdout, 'data');
  return { redis, url: `redis://127.0.0.1:${port}` };
}
