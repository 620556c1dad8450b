import {
  type CorridorImport,
  type CorridorImportQuery,
  corridorRequestSchema,
  corridorSchema,
  type DepotsImport,
  type DepotsImportQuery,
  InputError,
  latLonSchema,
  noFlyAreasSchema,
  type NoFlyImport,
  type NoFlyImportQuery,
} from '@picket/contracts';
import { LineChoiceError, readAreas, readCorridor, readDepots } from '@picket/formats';
import { corridorLengthM } from '@picket/geo';
import { parseInput, parseJsonBody } from '../../common/errors.js';
import { type CorridorDraft, draftCorridor } from './drafts.js';

interface Upload<Query> {
  readonly bytes: Uint8Array;
  readonly query: Query;
}

/** Gives a CorridorImport as JSON. */
export async function corridor({ bytes, query }: Upload<CorridorImportQuery>): Promise<string> {
  let answer: CorridorImport;
  try {
    const read = await readCorridor(bytes, query);
    const checked = parseInput(corridorSchema, read.corridor, 'file');
    answer = { kind: 'corridor', corridor: checked, lengthM: corridorLengthM(checked), notes: read.notes };
  } catch (error) {
    if (!(error instanceof LineChoiceError)) throw error;
    if (query.line !== undefined) throw new InputError(error.message.split(' Choose one')[0]!, 'line');
    const lines = error.lines.map(({ name, lengthM, preview, otherPreviews = [] }) => ({
      name,
      lengthM,
      previews: [preview, ...otherPreviews],
    }));
    answer = { kind: 'choice', lines };
  }
  return JSON.stringify(answer);
}

export function depots({ bytes, query }: Upload<DepotsImportQuery>): Promise<DepotsImport> {
  return readDepots(bytes, query);
}

export async function noFlyAreas({ bytes, query }: Upload<NoFlyImportQuery>): Promise<NoFlyImport> {
  const near = (query.near?.match(/[^,]+,[^,]+/g) ?? []).map((pair) => {
    const [lat, lon] = pair.split(',').map(Number);
    return parseInput(latLonSchema, { lat, lon }, 'near');
  });
  const { noFlyAreas: areas, readWithin, notes } = await readAreas(bytes, { fileName: query.fileName, near });
  return { noFlyAreas: parseInput(noFlyAreasSchema, areas, 'file'), readWithin, notes };
}

export function corridorBody(bytes: Uint8Array): CorridorDraft {
  const body = parseJsonBody(corridorRequestSchema, bytes);
  return draftCorridor(body.corridor, body.depots);
}
