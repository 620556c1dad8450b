import { InputError, type Plan, type PlanOptions } from '@picket/contracts';
import { type Corridor, corridorLengthM, type Depot, type Terrain } from '@picket/geo';

/** A corridor as it is stored. Its line stays JSON, which the event loop can pass on without reading. */
export interface CorridorDraft {
  readonly name: string;
  readonly lengthM: number;
  readonly line: string;
  readonly depots: readonly Depot[];
}

/** A plan as it is stored, with all that it was made from. */
export interface PlanDraft {
  readonly line: string;
  readonly depots: readonly Depot[];
  readonly options: PlanOptions;
  readonly plan: Plan;
  readonly terrainFolder: string | undefined;
}

export function draftCorridor(corridor: Corridor, depots: readonly Depot[]): CorridorDraft {
  const refuseNul = (text: string, field: string): void => {
    if (text.includes('\0')) throw new InputError(`${field}: It has a NUL character.`, field);
  };
  refuseNul(corridor.name, 'corridor.name');
  depots.forEach(({ id }, index) => refuseNul(id, `depots.${index}.id`));
  const lengthM = corridorLengthM(corridor);
  if (lengthM === 0) throw new InputError('The corridor has no length.', 'corridor');
  return { name: corridor.name, lengthM, line: JSON.stringify(corridor), depots };
}

export async function terrainUnder(
  corridor: Corridor,
  depots: readonly Depot[],
  folder: string | undefined,
): Promise<Terrain | undefined> {
  if (folder === undefined) return undefined;
  const { loadTerrain } = await import('@picket/formats');
  return loadTerrain(folder, [...depots, ...corridor.stretches.flatMap((stretch) => stretch.points)]);
}
