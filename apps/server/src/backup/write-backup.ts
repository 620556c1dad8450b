import { randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { open, readdir, rename, rm } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { InputError } from '@picket/contracts';
import pg from 'pg';
import { codeOf } from '../common/errors.js';
import { VERSION } from '../common/package.js';
import { appliedMigrations, inTransaction } from '../storage/migrate.js';
import { type Contents, FORMAT_VERSION, type Header, isKeptPath, JOURNALS, type Line } from './format.js';

const PIECE_BYTES = 2 ** 20;
/** Few, since one row may hold a line of a million points. */
const ROWS_AT_ONCE = 20;
/** The history is made anew on restoring, and who owned the site no longer matters. */
const LEFT_OUT = ['_prisma_migrations', 'site'];

interface Table {
  readonly name: string;
  readonly columns: string[];
  readonly parents: string[];
}

const unlessMissing = (error: unknown): undefined => {
  if (codeOf(error) !== 'ENOENT') throw error;
};

/** Writes the database as it is at one instant, with the recordings. A server may be running meanwhile. */
export async function writeBackup(
  file: string,
  databaseUrl: string,
  dataDir: string,
  { withRecordings, signal }: { withRecordings: boolean; signal?: AbortSignal },
): Promise<Contents> {
  const contents = { patrols: 0, recordings: 0 };
  const draft = `${file}.${randomUUID()}.part`;
  // What leaves a journal after this is in the database by the time that is read.
  const journals: Line[] = [];
  for (const path of JOURNALS) for await (const piece of piecesOf(dataDir, path)) journals.push(piece);

  async function* linesOf(client: pg.Client): AsyncGenerator<Header | Line> {
    await client.query(
      "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY; SET DateStyle = 'ISO'; SET extra_float_digits = 3",
    );
    const tables = await tablesOf(client);
    if (!tables.some(({ name }) => name === 'patrols'))
      throw new InputError('That database holds nothing of Picket.');
    const migrations = await appliedMigrations(client);
    yield { picketBackup: FORMAT_VERSION, version: VERSION, madeAt: new Date().toISOString(), migrations };
    yield* journals;
    for (const table of tables) {
      yield { table: table.name, columns: table.columns };
      for await (const row of rowsOf(client, table)) {
        if (table.name === 'patrols') contents.patrols++;
        yield row;
      }
    }
    for (const path of withRecordings ? await recordingsIn(dataDir) : []) {
      contents.recordings++;
      yield* piecesOf(dataDir, path);
    }
  }

  try {
    await inTransaction(databaseUrl, (client) =>
      pipeline(
        textOf(linesOf(client)),
        createGzip(),
        createWriteStream(draft, { mode: 0o600, flush: true }),
        { signal },
      ),
    );
    await rename(draft, file);
    return contents;
  } finally {
    await rm(draft, { force: true });
  }
}

async function* textOf(lines: AsyncIterable<Header | Line>): AsyncGenerator<string> {
  let [count, text] = [0, ''];
  for await (const line of lines) {
    count++;
    text += `${JSON.stringify(line)}\n`;
    if (text.length < PIECE_BYTES) continue;
    yield text;
    text = '';
  }
  yield `${text}${JSON.stringify({ end: count })}\n`;
}

/** Each after the tables that it refers to. */
async function tablesOf(client: pg.Client): Promise<Table[]> {
  const { rows } = await client.query<Table>(
    `SELECT relname AS name,
       ARRAY(SELECT attname::text FROM pg_attribute
             WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum) AS columns,
       ARRAY(SELECT p.relname::text FROM pg_constraint JOIN pg_class p ON p.oid = confrelid
             WHERE conrelid = c.oid AND p.oid <> c.oid) AS parents
     FROM pg_class c WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace AND relname <> ALL ($1)
     ORDER BY 1`,
    [LEFT_OUT],
  );
  const ordered = new Set<Table>();
  const place = (table: Table): void => {
    rows.filter(({ name }) => table.parents.includes(name)).forEach(place);
    ordered.add(table);
  };
  rows.forEach(place);
  return [...ordered];
}

async function* rowsOf(client: pg.Client, { name, columns }: Table): AsyncGenerator<(string | null)[]> {
  const asText = columns.map((column) => `${pg.escapeIdentifier(column)}::text`).join();
  await client.query(`DECLARE remaining CURSOR FOR SELECT ${asText} FROM ${pg.escapeIdentifier(name)}`);
  for (;;) {
    const { rows } = await client.query<(string | null)[]>({
      text: `FETCH ${ROWS_AT_ONCE} remaining`,
      rowMode: 'array',
    });
    yield* rows;
    if (rows.length < ROWS_AT_ONCE) break;
  }
  await client.query('CLOSE remaining');
}

async function recordingsIn(dataDir: string): Promise<string[]> {
  const names = await readdir(join(dataDir, 'recordings'), { recursive: true }).catch(unlessMissing);
  return (names ?? [])
    .map((name) => `recordings/${name.replaceAll(sep, '/')}`)
    .filter(isKeptPath)
    .sort();
}

/** As far as the file went when it was opened. */
async function* piecesOf(dataDir: string, path: string): AsyncGenerator<Line> {
  const handle = await open(join(dataDir, path)).catch(unlessMissing);
  if (!handle) return;
  try {
    const { size, mtimeMs: modifiedMs } = await handle.stat();
    for (let at = 0; at < size; at += PIECE_BYTES) {
      const { buffer, bytesRead } = await handle.read(Buffer.alloc(Math.min(PIECE_BYTES, size - at)), {
        position: at,
      });
      yield { file: path, modifiedMs, base64: buffer.toString('base64', 0, bytesRead) };
    }
  } finally {
    await handle.close();
  }
}
