import { join } from 'node:path';
import type { INestApplicationContext } from '@nestjs/common';
import type { ClusterOptions, ServerContext, ServerOptions } from './options.js';
import type { Application } from './start-application.js';
import { claimDataFolder } from './storage/data-folder.js';
import { EmbeddedPostgres } from './storage/embedded/embedded-postgres.js';
import { keepSecret } from './storage/secret-file.js';
import { Teardown } from './teardown.js';

export interface RunningServer {
  readonly modules: INestApplicationContext;
  readonly dataDir: string;
  readonly token: string;
  readonly tokenIsRevoked: boolean;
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
    const context = { ...options, dataDir, token };
    const application = options.cluster
      ? await startNode(context, options.cluster, databaseUrl, teardown)
      : await startApplication(context, databaseUrl, teardown);
    signal?.throwIfAborted();

    const { url } = application;
    const { Tokens } = await import('./auth/tokens.js');
    const tokenIsRevoked = !application.modules.get(Tokens).callerOf(token);
    return {
      get modules() {
        return application.modules;
      },
      dataDir,
      token,
      url,
      tokenIsRevoked,
      readyLink: url && (tokenIsRevoked ? `${url}/` : `${url}/#token=${encodeURIComponent(token)}`),
      close: () => teardown.run(),
    };
  } catch (error) {
    await teardown.run();
    // Ctrl-C also ends a child that has yet to leave our process group, and that is no failure to start.
    signal?.throwIfAborted();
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

async function startNode(
  context: ServerContext,
  cluster: ClusterOptions,
  databaseUrl: string,
  teardown: Teardown,
): Promise<Application> {
  const { ClusterNode } = await import('./cluster/node.js');
  const node = new ClusterNode(context, cluster, databaseUrl);
  teardown.add(() => node.close());
  await node.start();
  return node;
}
