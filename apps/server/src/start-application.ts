import 'reflect-metadata';
import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { INestApplicationContext } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { InputError } from '@picket/contracts';
import { AppModule } from './app.module.js';
import { codeOf, messageOf } from './errors.js';
import { Supervision } from './gateway/supervision.js';
import { setUpHttp } from './http/set-up-http.js';
import type { ServerContext } from './options.js';
import { Patrols } from './patrols/patrols.js';
import { CommitStore } from './storage/commit-store.js';
import { Database } from './storage/database.js';
import { StorageModule } from './storage/storage.module.js';
import type { Teardown } from './teardown.js';

export interface Application {
  readonly modules: INestApplicationContext;
  readonly port: number | undefined;
}

export async function startApplication(
  context: ServerContext,
  databaseUrl: string,
  teardown: Teardown,
): Promise<Application> {
  const database = new Database(databaseUrl, context.warn);
  teardown.add(() => database.close());
  await database.open();
  const commits = new CommitStore(database, context.dataDir, context.warn);
  await commits.open();
  teardown.add(() => commits.close());

  const app = await NestFactory.create<NestExpressApplication>(
    { module: AppModule, imports: [StorageModule.of(context, database, commits)] },
    // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- Nest declares plain options as a class
    { logger: false, bodyParser: false, abortOnError: false, forceCloseConnections: true },
  );
  teardown.add(() => app.close());
  if (context.http) setUpHttp(app, context.map);
  await app.init();

  const supervision = app.get(Supervision);
  await app.get(Patrols).restore();
  teardown.add(() => supervision.close());
  await supervision.open();
  const port = context.http && (await listen(app.getHttpServer(), context.http.host, context.http.port));
  return { modules: app, port };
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
