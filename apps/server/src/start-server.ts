import { isIPv6 } from 'node:net';
import { join } from 'node:path';
import type { INestApplicationContext } from '@nestjs/common';
import type { ServerOptions } from './options.js';
import { claimDataFolder } from './storage/data-folder.js';
import { EmbeddedPostgres } from './storage/embedded/embedded-postgres.js';
import { keepSecret } from './storage/secret-file.js';
import { Teardown } from './teardown.js';

export interface RunningServer {
  readonly modules: INestApplicationContext;
  readonly dataDir: string;
  readonly token: string;
  /** Where it listens, if it does. */
  readonly url: string | undefined;
  /** The console, signed in. The token is in the fragment, which browsers send to no one. */
  readonly readyLink: string | undefined;
  /** Sends nothing to vehicles: they fly on, and the next start carries on with their patrols. */
  close(): Promise<void>;
}

/** If it fails, or `signal` aborts before it has started, it leaves nothing running. */
export async function startServer(options: ServerOptions, signal?: AbortSignal): Promise<RunningServer> {
  const teardown = new Teardown();
  try {
    const folder = await claimDataFolder(options.dataDir);
    teardown.add(() => folder.release());
    const dataDir = folder.path;
    const token = options.token ?? (await keepSecret(join(dataDir, 'token')));

    // Nest loads while PostgreSQL starts.
    const starting = options.databaseUrl ?? startPostgres(dataDir, options, teardown);
    const [databaseUrl, { startApplication }] = await Promise.all([
      starting,
      import('./start-application.js'),
    ]);
    signal?.throwIfAborted();
    const { modules, port } = await startApplication({ ...options, dataDir, token }, databaseUrl, teardown);
    signal?.throwIfAborted();

    const url = options.http && `http://${hostInUrl(options.http.host)}:${port!}`;
    const readyLink = url && `${url}/#token=${encodeURIComponent(token)}`;
    return { modules, dataDir, token, url, readyLink, close: () => teardown.run() };
  } catch (error) {
    await teardown.run();
    throw error;
  }
}

function startPostgres(dataDir: string, options: ServerOptions, teardown: Teardown): Promise<string> {
  const postgres = new EmbeddedPostgres(dataDir, {
    durable: options.dataDir !== undefined,
    warn: options.warn,
  });
  const starting = postgres.start();
  teardown.add(() => starting.catch(() => undefined).then(() => postgres.stop()));
  return starting;
}

function hostInUrl(host: string): string {
  if (host === '0.0.0.0' || host === '::') return '127.0.0.1';
  return isIPv6(host) ? `[${host}]` : host;
}
