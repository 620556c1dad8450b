import { existsSync } from 'node:fs';
import { appendFile, mkdir, readdir, rename, rm, utimes } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { InputError } from '@picket/contracts';
import pg from 'pg';
import { applyMigrations, inTransaction, knownMigrations } from '../storage/migrate.js';
import { type Contents, JOURNALS } from './format.js';
import { readHeader, readLines } from './read-backup.js';

const ROWS_AT_ONCE = 500;
const CHARS_AT_ONCE = 4 * 2 ** 20;

export interface Restored extends Contents {
  /** The ids of patrols that were under way, and that a server will carry on with. */
  readonly unended: string[];
}

/** Gathers a table's rows into few statements. */
class Inserter {
  private rows: (string | null)[][] = [];
  private chars = 0;

  constructor(
    private readonly client: pg.Client,
    private readonly table: string,
    private readonly columns: readonly string[],
  ) {}

  async add(row: (string | null)[]): Promise<void> {
    this.rows.push(row);
    for (const value of row) this.chars += value?.length ?? 0;
    if (this.rows.length >= ROWS_AT_ONCE || this.chars >= CHARS_AT_ONCE) await this.flush();
  }

  async flush(): Promise<void> {
    const rows = this.rows.splice(0);
    this.chars = 0;
    if (rows.length === 0) return;
    let parameter = 0;
    const values = rows.map((row) => `(${row.map(() => `$${++parameter}`).join()})`).join();
    const columns = this.columns.map((column) => pg.escapeIdentifier(column)).join();
    await this.client.query(
      `INSERT INTO public.${pg.escapeIdentifier(this.table)} (${columns}) VALUES ${values}`,
      rows.flat(),
    );
  }
}

/** Into an empty database and a data folder without records, all or nothing. It never replaces anything. */
export async function restoreBackup(
  file: string,
  databaseUrl: string,
  dataDir: string,
  signal?: AbortSignal,
): Promise<Restored> {
  const { migrations } = await readHeader(file);
  const staging = join(dataDir, 'restoring');
  await rm(staging, { recursive: true, force: true });
  await mkdir(staging);
  try {
    const restored = await inTransaction(databaseUrl, async (client) => {
      await refuseUnlessEmpty(client, dataDir);
      // The rows fit the tables as they were then, and are migrated like any others.
      await applyMigrations(client, migrations);
      const recordings = await unpack(file, client, staging, signal);
      await applyMigrations(client, await knownMigrations());
      const { rows } = await client.query<{ id: string; ended: boolean }>(
        'SELECT id, "endedAt" IS NOT NULL AS ended FROM patrols',
      );
      return {
        patrols: rows.length,
        recordings,
        unended: rows.flatMap(({ id, ended }) => (ended ? [] : id)),
      };
    });
    for (const name of await readdir(staging)) await rename(join(staging, name), join(dataDir, name));
    return restored;
  } catch (error) {
    if (!(error instanceof pg.DatabaseError)) throw error;
    throw new InputError(`The database did not take the backup: ${error.message}. Nothing was restored.`);
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
}

async function refuseUnlessEmpty(client: pg.Client, dataDir: string): Promise<void> {
  const { rowCount } = await client.query("SELECT FROM pg_tables WHERE schemaname = 'public'");
  if (rowCount) {
    throw new InputError(
      'The database is not empty. Restore into a new --data-dir, or a new database, before a server has used it.',
    );
  }
  const kept = ['recordings', ...JOURNALS].find((name) => existsSync(join(dataDir, name)));
  if (kept) throw new InputError(`The data folder already holds ${kept}. Restore into a new --data-dir.`);
}

/** Gives the number of recordings. */
async function unpack(
  file: string,
  client: pg.Client,
  folder: string,
  signal?: AbortSignal,
): Promise<number> {
  const recordings = new Set<string>();
  let inserter: Inserter | undefined;
  for await (const line of readLines(file)) {
    signal?.throwIfAborted();
    if (Array.isArray(line)) {
      await inserter?.add(line);
    } else if ('table' in line) {
      await inserter?.flush();
      inserter = new Inserter(client, line.table, line.columns);
    } else {
      const path = join(folder, line.file);
      await mkdir(dirname(path), { recursive: true });
      await appendFile(path, Buffer.from(line.base64, 'base64'), { flush: true });
      await utimes(path, new Date(), new Date(line.modifiedMs));
      if (!JOURNALS.includes(line.file)) recordings.add(line.file);
    }
  }
  await inserter?.flush();
  return recordings.size;
}
