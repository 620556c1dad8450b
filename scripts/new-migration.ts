// Writes the migration from the schema as last migrated to prisma/schema.prisma.
import { mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { PrismaPg } from '@prisma/adapter-pg';
import { bindMigrationAwareSqlAdapterFactory } from '@prisma/driver-adapter-utils';
import type { DiffTarget, SchemaEngine } from '@prisma/schema-engine-wasm';
import { PACKAGE_ROOT } from '../apps/server/src/common/package.js';
import { EmbeddedPostgres } from '../apps/server/src/storage/embedded/embedded-postgres.js';
import { MIGRATIONS_FOLDER } from '../apps/server/src/storage/migrate.js';

interface Bindings {
  readonly SchemaEngine: typeof SchemaEngine;
  __wbg_set_wasm(exports: object): void;
}

declare const WebAssembly: {
  instantiate(
    bytes: Uint8Array,
    imports: object,
  ): Promise<{ instance: { exports: { __wbindgen_start(): void } } }>;
};

/** Prisma's own engine is a download; this one comes from npm, but Node 20 cannot import it as it is. */
async function loadEngine(): Promise<typeof SchemaEngine> {
  const name = '@prisma/schema-engine-wasm/schema_engine_bg';
  const bindings = (await import(name)) as Bindings;
  const folder = dirname(createRequire(import.meta.url).resolve(name));
  const { instance } = await WebAssembly.instantiate(await readFile(join(folder, 'schema_engine_bg.wasm')), {
    './schema_engine_bg.js': bindings,
  });
  bindings.__wbg_set_wasm(instance.exports);
  instance.exports.__wbindgen_start();
  return bindings.SchemaEngine;
}

function target(content: string): DiffTarget {
  return content ? { tag: 'schemaDatamodel', files: [{ path: 'schema.prisma', content }] } : { tag: 'empty' };
}

async function sqlBetween(before: string, after: string, databaseUrl: string): Promise<string | undefined> {
  const adapter = bindMigrationAwareSqlAdapterFactory(new PrismaPg({ connectionString: databaseUrl }));
  const Engine = await loadEngine();
  const engine = await Engine.new({ datamodels: [['schema.prisma', after]] }, () => undefined, adapter);
  const { exitCode, stdout } = await engine.diff({
    from: target(before),
    to: target(after),
    script: true,
    exitCode: true,
    filters: { externalTables: [], externalEnums: [] },
  });
  return exitCode === 0 ? undefined : (stdout ?? '');
}

const name = process.argv[2] ?? '';
if (!/^\w+$/.test(name)) {
  console.error('Usage: npm run migration -- NAME');
  process.exit(2);
}

// This engine cannot read a schema back from a database, so a copy is kept of what was last migrated.
const lastFile = join(MIGRATIONS_FOLDER, 'last-schema.txt');
const schema = await readFile(join(PACKAGE_ROOT, 'prisma/schema.prisma'), 'utf8');
const dataDir = await mkdtemp(join(tmpdir(), 'picket-migration-'));
const postgres = new EmbeddedPostgres(dataDir, { durable: false, warn: console.error });
try {
  const sql = await sqlBetween(await readFile(lastFile, 'utf8'), schema, await postgres.start());
  if (sql === undefined) {
    console.log('No migration is needed.');
  } else {
    const stamp = new Date().toISOString().replace(/\D/g, '').slice(0, 14);
    const folder = join(MIGRATIONS_FOLDER, `${stamp}_${name}`);
    await mkdir(folder);
    await writeFile(join(folder, 'migration.sql'), sql);
    console.log(`Wrote ${folder}. Read it before you commit it.`);
  }
  await writeFile(lastFile, schema);
} finally {
  await postgres.stop();
  await rm(dataDir, { recursive: true });
}
