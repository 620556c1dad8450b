import { resolve } from 'node:path';
import { InputError } from '@picket/contracts';
import { codeOf, messageOf } from './common/errors.js';
import { Teardown } from './common/teardown.js';
import { claimDataFolder, FolderInUseError } from './storage/data-folder.js';
import {
  EmbeddedPostgres,
  hasEmbeddedPostgres,
  runningPostgresUrl,
} from './storage/embedded/embedded-postgres.js';
import { inTransaction } from './storage/migrate.js';

export { withTokens } from './auth/with-tokens.js';
export { readHeader } from './backup/read-backup.js';
export { restoreBackup } from './backup/restore-backup.js';
export { writeBackup } from './backup/write-backup.js';

interface Whereabouts {
  readonly dataDir: string;
  readonly databaseUrl?: string | undefined;
  readonly warn: (text: string) => void;
}

type Work<Value> = (databaseUrl: string, dataDir: string) => Promise<Value>;

/** Works on a site's data, whether or not its server is running. */
export async function withSiteData<Value>(flags: Whereabouts, work: Work<Value>): Promise<Value> {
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
  { dataDir, databaseUrl, warn }: Whereabouts,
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
