import 'reflect-metadata';
import { once } from 'node:events';
import type { Server } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import type { INestApplicationContext } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { InputError } from '@picket/contracts';
import { AppModule } from './app.module.js';
import { Tokens } from './auth/tokens.js';
import { Caretaker } from './cluster/caretaker.js';
import { followOwner, passToOwner, passToSuccessor } from './cluster/pass-to-owner.js';
import type { SiteLease } from './cluster/site-lease.js';
import { codeOf, messageOf } from './common/errors.js';
import type { ServerContext } from './common/options.js';
import type { Teardown } from './common/teardown.js';
import { Retention } from './operations/retention.js';
import { Patrols } from './patrols/patrols.js';
import { Corridors } from './planning/corridors.js';
import { Plans } from './planning/plans.js';
import { setUpHttp } from './set-up-http.js';
import { CommitStore } from './storage/commit-store.js';
import { Database } from './storage/database.js';
import type { Disk } from './storage/disk.js';
import { StorageModule } from './storage/storage.module.js';
import { StorageWatch } from './telemetry/storage-watch.js';
import { Supervision } from './telemetry/supervision.js';

/** For a command that flies a patrol in the server's own process. */
export interface Services {
  readonly context: ServerContext;
  readonly supervision: Supervision;
  readonly patrols: Patrols;
  readonly corridors: Corridors;
  readonly plans: Plans;
  readonly tokens: Tokens;
  readonly storage: StorageWatch;
}

export interface Application {
  readonly services: Services;
  readonly modules: INestApplicationContext;
  /** Of the owner in a cluster. */
  readonly caretaker: Caretaker | undefined;
  readonly port: number | undefined;
  readonly url: string | undefined;
}

export async function startApplication(
  context: ServerContext,
  { disk, databaseUrl }: { disk: Disk; databaseUrl: string },
  teardown: Teardown,
  lease?: SiteLease,
): Promise<Application> {
  const database = new Database(databaseUrl, context.warn, context.node, lease);
  teardown.add(() => database.close());
  await database.open();
  const commits = new CommitStore(database, disk, context.dataDir, context.warn);
  const isStandby = context.node?.role === 'standby';
  if (!isStandby) await commits.open();
  teardown.add(() => commits.close());

  const app = await NestFactory.create<NestExpressApplication>(
    { module: AppModule, imports: [StorageModule.of(context, disk, database, commits)] },
    // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- Nest declares plain options as a class
    { logger: false, bodyParser: false, abortOnError: false, forceCloseConnections: true },
  );
  teardown.add(() => app.close());
  if (context.http) setUpHttp(app, context);
  const [supervision, patrols] = [app.get(Supervision), app.get(Patrols)];
  const caretaker = lease && new Caretaker(supervision, lease, context.warn);
  if (caretaker) app.useGlobalInterceptors(caretaker);
  if (lease) app.use(passToSuccessor(lease, context.warn));
  if (isStandby) app.use(passToOwner(followOwner(database, teardown), context.warn));
  await app.init();

  teardown.add(() => supervision.close());
  database.onTaken = () => void supervision.supervisor.close().finally(context.onDisplaced);
  if (!isStandby) {
    await patrols.restore();
    await supervision.open();
  }
  caretaker?.start();
  app.get(StorageWatch).start();
  app.get(Retention).start();
  const port = context.http && (await listen(app.getHttpServer(), context.http.host, context.http.port));
  const services = {
    context,
    supervision,
    patrols,
    corridors: app.get(Corridors),
    plans: app.get(Plans),
    tokens: app.get(Tokens),
    storage: app.get(StorageWatch),
  };
  return {
    services,
    modules: app,
    caretaker,
    port,
    url: context.http && `http://${hostInUrl(context.http.host)}:${port!}`,
  };
}

function hostInUrl(host: string): string {
  if (host === '0.0.0.0' || host === '::') return '127.0.0.1';
  return isIPv6(host) ? `[${host}]` : host;
}

async function listen(server: Server, host: string, port: number): Promise<number> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const cause =
      codeOf(error) === 'EADDRINUSE' ? 'the port is in use. Choose another with --port' : messageOf(error);
    throw new InputError(`Cannot listen on ${host}, port ${port}: ${cause}.`, 'port');
  }
  return (server.address() as AddressInfo).port;
}
