import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '@picket/contracts';
import { EXPORT_FORMATS, type ExportFormat, exportPlan, type ExportRequest } from '@picket/formats';
import { fileProblem } from './read-input.js';

export function addExportFormats(text: string, formats: readonly ExportFormat[] = []): ExportFormat[] {
  const added = text.split(',').map((name) => {
    const format = EXPORT_FORMATS.find((known) => known === name.trim().toLowerCase());
    if (format) return format;
    throw new InputError(`--export takes ${EXPORT_FORMATS.join(', ')}, not "${name}".`, 'format');
  });
  return [...new Set([...formats, ...added])];
}

/** Gives what to tell the user. Without `overwrite` no file is replaced, since the corridor's own may have that name. */
export async function writeExports(
  request: Omit<ExportRequest, 'format'>,
  formats: readonly ExportFormat[],
  { folder, overwrite }: { folder: string; overwrite: boolean },
): Promise<string[]> {
  const files = formats
    .flatMap((format) => exportPlan({ ...request, format }))
    .map(({ fileName, bytes, launch }) => ({ path: join(folder, fileName), bytes, launch }));
  const present = overwrite ? undefined : files.find(({ path }) => existsSync(path));
  if (present)
    throw new InputError(`${present.path} exists already. Choose another --out, or add --overwrite.`, 'out');
  try {
    await mkdir(folder, { recursive: true });
    for (const { path, bytes } of files) await writeFile(path, bytes);
  } catch (error) {
    throw new InputError(`Cannot write to ${folder}: ${fileProblem(error)}.`, 'out');
  }
  return [...files.map(({ path }) => `Wrote ${path}`), ...files.flatMap(({ launch }) => launch ?? [])];
}
