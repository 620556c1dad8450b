import { createHash, randomUUID } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '@picket/contracts';
import pg from 'pg';
import { PACKAGE_ROOT } from '../common/package.js';

export const MIGRATIONS_FOLDER = join(PACKAGE_ROOT, 'prisma/migrations');

const MIGRATION_LOCK_KEY = 0x5049434c;

/** As Prisma Migrate keeps it, so that its own tools can be used on the same database. */
const HISTORY_TABLE = `CREATE TABLE IF NOT EXISTS _prisma_migrations (
  id VARCHAR(36) PRIMARY KEY,
  checksum VARCHAR(64) NOT NULL,
  finished_at TIMESTAMPTZ,
  migration_name VARCHAR(255) NOT NULL,
  logs TEXT,
  rolled_back_at TIMESTAMPTZ,
  started_at TIMESTAMPTZ NOT NULL DEFAULT now(),
  applied_steps_count INTEGER NOT NULL DEFAULT 0
)`;

/** All that `work` does with the client is one transaction, which is kept only if it succeeds. */
export async function inTransaction<Value>(
  databaseUrl: string,
  work: (client: pg.Client) => Promise<Value>,
): Promise<Value> {
  const client = new pg.Client({ connectionString: databaseUrl, connectionTimeoutMillis: 10_000 }).on(
    'error',
    () => undefined,
  );
  await client.connect();
  try {
    await client.query('BEGIN');
    const value = await work(client);
    await client.query('COMMIT');
    return value;
  } finally {
    await client.end();
  }
}

export async function knownMigrations(): Promise<string[]> {
  const entries = await readdir(MIGRATIONS_FOLDER, { withFileTypes: true });
  return entries.flatMap((entry) => (entry.isDirectory() ? entry.name : [])).sort();
}

export async function appliedMigrations(client: pg.Client): Promise<string[]> {
  const { rows } = await client.query<{ name: string }>(
    'SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL ORDER BY 1',
  );
  return rows.map(({ name }) => name);
}

/** Within the client's transaction, applies those of `names` that the database lacks. */
export async function applyMigrations(client: pg.Client, names: readonly string[]): Promise<void> {
  // Nodes that start together take turns.
  await client.query(`SELECT pg_advisory_xact_lock(${MIGRATION_LOCK_KEY}); ${HISTORY_TABLE}`);
  const applied = await appliedMigrations(client);
  const unknown = applied.find((name) => !names.includes(name));
  if (unknown) {
    throw new InputError(
      `The database belongs to a newer Picket, or to another program: it has the migration ${unknown}.`,
    );
  }
  for (const name of names.filter((each) => !applied.includes(each))) {
    const sql = await readFile(join(MIGRATIONS_FOLDER, name, 'migration.sql'), 'utf8');
    await client.query(sql);
    await client.query(
      `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
       VALUES ($1, $2, $3, now(), 1)`,
      [randomUUID(), createHash('sha256').update(sql).digest('hex'), name],
    );
  }
}

/** Applies the migrations that the database lacks, all or none. Prisma's own engine would be a download. */
export async function migrate(databaseUrl: string): Promise<void> {
  const names = await knownMigrations();
  await inTransaction(databaseUrl, (client) => applyMigrations(client, names));
}
