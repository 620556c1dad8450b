import { basename } from 'node:path';
import { InputError, mayBeAuthorised, type PlanOptions } from '@picket/contracts';
import { readAreas } from '@picket/formats';
import type { LatLon, NoFlyArea } from '@picket/geo';
import type { PlanFlags } from './flags.js';

export interface NoFly {
  readonly noFlyAreas: readonly NoFlyArea[];
  readonly noFlyReadWithin: PlanOptions['noFlyReadWithin'];
  readonly notes: string[];
}

/** `near` is the corridor with its depots. */
export async function readNoFly(
  { noFlyFiles = [], authorised = [] }: PlanFlags,
  near: readonly LatLon[],
  readBytes: (file: string) => Promise<Uint8Array>,
): Promise<NoFly> {
  const [areas, regions, notes]: [NoFlyArea[], LatLon[][], string[]] = [[], [], []];
  for (const file of noFlyFiles) {
    const fileName = basename(file);
    const read = await readAreas(await readBytes(file), { fileName, near });
    areas.push(...read.noFlyAreas);
    if (read.readWithin) regions.push(read.readWithin);
    notes.push(...read.notes.map((note) => `${fileName}: ${note}`));
  }
  for (const name of authorised) {
    const named = areas.filter((area) => area.name === name);
    if (named.some(mayBeAuthorised)) continue;
    const why =
      named.length > 0 ? 'is not of a kind that can be authorised' : 'is not among the no-fly areas';
    throw new InputError(`--authorised: "${name}" ${why}.`, 'noFlyAreas');
  }
  const noFlyAreas = areas.map((area) =>
    mayBeAuthorised(area) && authorised.some((name) => name === area.name)
      ? { ...area, authorised: true }
      : area,
  );
  return { noFlyAreas, noFlyReadWithin: regions.length > 0 ? regions : undefined, notes };
}
