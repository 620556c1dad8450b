import { resolve } from 'node:path';
import { InputError } from '@picket/contracts';
import { Command } from 'commander';
import { codeOf, messageOf } from '../../errors.js';
import { claimDataFolder, FolderInUseError } from '../../storage/data-folder.js';
import {
  EmbeddedPostgres,
  hasEmbeddedPostgres,
  runningPostgresUrl,
} from '../../storage/embedded/embedded-postgres.js';
import { inTransaction } from '../../storage/migrate.js';
import { Teardown } from '../../teardown.js';
import { addServeFlags } from '../serve/serve-flags.js';
import { applySettings } from '../serve/settings.js';
import type { DataFlags } from '../server-flags.js';
import { warn } from '../terminal.js';

type Work<Value> = (databaseUrl: string, dataDir: string) => Promise<Value>;

/** The command's flags, with the data's whereabouts found as `serve` would find them. */
export async function flagsOf<Flags extends DataFlags>(command: Command): Promise<Flags> {
  await applySettings(command, addServeFlags(new Command()));
  return command.opts();
}

/** Works on a site's data, whether or not its server is running. */
export async function withSiteData<Value>(flags: DataFlags, work: Work<Value>): Promise<Value> {
  const dataDir = resolve(flags.dataDir);
  if (flags.databaseUrl) return work(await reached(flags.databaseUrl), dataDir);
  if (!hasEmbeddedPostgres(dataDir)) {
    throw new InputError(
      `There is no database in ${dataDir}. Give the server's --data-dir or DATABASE_URL.`,
      '--data-dir',
    );
  }
  try {
    return await withSiteDataAlone(flags, work);
  } catch (error) {
    if (!(error instanceof FolderInUseError)) throw error;
  }
  const url = await runningPostgresUrl(dataDir).catch((error: unknown) => {
    const cause = codeOf(error) === 'ENOENT' ? 'it is starting, or uses DATABASE_URL' : messageOf(error);
    throw new InputError(`Cannot reach the database of the server in ${dataDir}: ${cause}.`, '--data-dir');
  });
  return work(await reached(url), dataDir);
}

/** Keeps servers out of the data folder meanwhile, and makes it if need be. */
export async function withSiteDataAlone<Value>(
  { dataDir, databaseUrl }: DataFlags,
  work: Work<Value>,
): Promise<Value> {
  const teardown = new Teardown();
  try {
    const folder = await claimDataFolder(dataDir);
    teardown.add(() => folder.release());
    if (databaseUrl) return await work(await reached(databaseUrl), folder.path);
    const postgres = new EmbeddedPostgres(folder.path, { durable: true, warn });
    teardown.add(() => postgres.stop());
    return await work(await postgres.start(), folder.path);
  } finally {
    await teardown.run();
  }
}

function reached(databaseUrl: string): Promise<string> {
  return inTransaction(databaseUrl, () => Promise.resolve(databaseUrl)).catch((error: unknown) => {
    throw new InputError(`Cannot reach the database: ${messageOf(error)}.`, 'DATABASE_URL');
  });
}
