import { createReadStream } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { InputError } from '@picket/contracts';
import { codeOf, messageOf } from '../common/errors.js';
import { knownMigrations } from '../storage/migrate.js';
import { FORMAT_VERSION, type Header, headerSchema, type Line, lineSchema } from './format.js';

/** Twice the largest corridor that the API takes. */
const MAX_LINE_BYTES = 256 * 2 ** 20;
const LINE_FEED = 10;

async function* documentsOf(file: string): AsyncGenerator {
  const bytes = pipeline(createReadStream(file), createGunzip({ chunkSize: 2 ** 18 }), () => undefined);
  let [parts, length] = [[] as Buffer[], 0];
  for await (let chunk of bytes as AsyncIterable<Buffer>) {
    for (let end; (end = chunk.indexOf(LINE_FEED)) >= 0; chunk = chunk.subarray(end + 1)) {
      yield JSON.parse(Buffer.concat([...parts, chunk.subarray(0, end)]).toString());
      [parts, length] = [[], 0];
    }
    parts.push(chunk);
    if ((length += chunk.length) > MAX_LINE_BYTES) throw new Error('a line is too long');
  }
}

export async function readHeader(file: string): Promise<Header> {
  let header: Header | undefined;
  try {
    for await (const first of documentsOf(file)) {
      header = headerSchema.safeParse(first).data;
      break;
    }
  } catch (error) {
    if (codeOf(error)?.startsWith('E')) throw new InputError(`Cannot read ${file}: ${messageOf(error)}.`);
  }
  if (!header) throw new InputError(`${file} is not a whole backup of Picket.`);
  const known = await knownMigrations();
  if (header.picketBackup > FORMAT_VERSION || header.migrations.some((name) => !known.includes(name))) {
    throw new InputError(`${file} was made by a newer Picket, ${header.version}. Restore it with that.`);
  }
  return header;
}

/** The lines after the header. It throws, at the latest in place of ending, unless the file is whole. */
export async function* readLines(file: string): AsyncGenerator<Exclude<Line, { end: number }>> {
  let [count, isWhole] = [0, false];
  try {
    for await (const document of documentsOf(file)) {
      if (count++ === 0) continue;
      const line = lineSchema.safeParse(document).data;
      if (!line) throw new Error(`line ${count} makes no sense`);
      isWhole = 'end' in line && line.end === count - 1;
      if (!('end' in line)) yield line;
    }
    if (!isWhole) throw new Error('it is cut short');
  } catch (error) {
    throw new InputError(`The backup ${file} is damaged: ${messageOf(error)}. Nothing was restored.`);
  }
}
