import { join } from 'node:path';
import type { INestApplicationContext } from '@nestjs/common';
import type { ServerOptions } from './common/options.js';
import { Teardown } from './common/teardown.js';
import type { Services } from './start-application.js';
import { claimDataFolder } from './storage/data-folder.js';
import { Disk } from './storage/disk.js';
import { EmbeddedPostgres } from './storage/embedded/embedded-postgres.js';
import { keepSecret } from './storage/secret-file.js';

export interface RunningServer {
  readonly modules: INestApplicationContext;
  readonly services: Services;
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
    const disk = new Disk(dataDir);
    teardown.add(async () => {
      await disk.close();
      if (disk.condition === 'stalled')
        options.warn(`${disk.description}. The system ends this process once it does.`);
    });
    await disk.open();
    const token = options.token ?? (await keepSecret(join(dataDir, 'token')));

    // Nest loads while PostgreSQL starts.
    const starting = options.databaseUrl ?? startPostgres(dataDir, options, teardown);
    const [databaseUrl, { startApplication }] = await Promise.all([
      starting,
      import('./start-application.js'),
    ]);
    signal?.throwIfAborted();
    const context = { ...options, dataDir, token };
    const node =
      options.cluster &&
      new (await import('./cluster/node.js')).ClusterNode(
        context,
        options.cluster,
        databaseUrl,
        (its, undo, lease) => startApplication(its, { disk, databaseUrl }, undo, lease),
      );
    teardown.add(() => node?.close());
    const first = await (node?.start() ?? startApplication(context, { disk, databaseUrl }, teardown));
    signal?.throwIfAborted();

    const { url, services } = first;
    const tokenIsRevoked = !services.tokens.callerOf(token);
    return {
      get modules() {
        return (node?.application ?? first).modules;
      },
      services,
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
