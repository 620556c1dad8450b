import { readFile, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { InputError, type PlanOptions, type PlanTable } from '@picket/contracts';
import { checkDepots, FILE_LIMITS, readCorridor, readDepots } from '@picket/formats';
import type { Corridor, Depot, LatLon } from '@picket/geo';
import { optionsOf, type PlanFlags } from './flags.js';
import { readNoFly } from './read-no-fly.js';
import { readTable } from './read-table.js';

export interface PlanInput {
  readonly corridor: Corridor;
  readonly depots: Depot[];
  readonly options: PlanOptions;
  readonly terrainFolder?: string;
  /** What the user should hear about how the files were read. */
  readonly notes: string[];
}

export interface TableInput {
  readonly table: PlanTable;
  readonly options: PlanOptions;
  readonly notes: string[];
}

/** A corridor to fly, with all that the flags add to it. */
export async function readPlanInput(file: string, flags: PlanFlags): Promise<PlanInput> {
  const input = await readCorridorOrTable(file, flags);
  if ('table' in input)
    throw new InputError(`${file} is a table of distances. It has no positions to fly to.`, 'file');
  return input;
}

export async function readCorridorOrTable(file: string, flags: PlanFlags): Promise<PlanInput | TableInput> {
  const notes: string[] = [];
  const optionsNear = async (near: readonly LatLon[]): Promise<PlanOptions> => {
    const noFly = await readNoFly(flags, near, readBytes);
    notes.unshift(...noFly.notes);
    return optionsOf(flags, noFly.noFlyAreas, noFly.noFlyReadWithin);
  };
  // A bad flag is refused before any file is read.
  optionsOf(flags, []);
  const bytes = await readBytes(file);
  const fileName = basename(file);

  const table = readTable(bytes, fileName);
  if (table) {
    const stray = {
      '--depot': flags.depot,
      '--depots': flags.depots,
      '--terrain': flags.terrain,
      '--line': flags.line,
    };
    const flag = Object.entries(stray).find(([, value]) => value !== undefined)?.[0];
    if (flag)
      throw new InputError(
        `${fileName} is a table with its own depots and distances, so ${flag} cannot apply.`,
        flag,
      );
    return { table, options: await optionsNear([]), notes };
  }

  const read = await readCorridor(bytes, { fileName, line: flags.line, allLines: flags.allLines });
  const depots = await readAllDepots(flags, notes);
  notes.push(...read.notes, ...checkDepots(read.corridor, depots));
  const options = await optionsNear([...read.corridor.stretches.flatMap(({ points }) => points), ...depots]);
  return { corridor: read.corridor, depots, options, terrainFolder: flags.terrain, notes };
}

async function readAllDepots(flags: PlanFlags, notes: string[]): Promise<Depot[]> {
  const given = flags.depot ?? [];
  if (flags.depots === undefined) {
    if (given.length > 0) return [...given];
    throw new InputError('Give at least one depot, with --depot LAT,LON,UAVS or --depots FILE.', 'depots');
  }
  const fileName = basename(flags.depots);
  const read = await readDepots(await readBytes(flags.depots), { fileName, uavs: flags.uavsPerDepot ?? 1 });
  notes.push(...read.notes.map((note) => `${fileName}: ${note}`));
  const taken = new Set(given.map((depot) => depot.id));
  return [
    ...given,
    ...read.depots.map((depot) =>
      taken.has(depot.id) ? { ...depot, id: `${depot.id} (${fileName})` } : depot,
    ),
  ];
}

const FILE_PROBLEMS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

export function fileProblem(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  return FILE_PROBLEMS[code ?? ''] ?? message;
}

async function readBytes(file: string): Promise<Uint8Array> {
  try {
    if ((await stat(file)).size > FILE_LIMITS.bytes)
      throw new Error(`it is over the limit of ${FILE_LIMITS.bytes / 2 ** 20} MiB`);
    return await readFile(file);
  } catch (error) {
    throw new InputError(`Cannot read ${file}: ${fileProblem(error)}.`, 'file');
  }
}
