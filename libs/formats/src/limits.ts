import { InputError, MAX_CORRIDOR_POINTS, MAX_DEPOTS, MAX_NO_FLY_POINTS } from '@picket/contracts';

const MEBIBYTE = 2 ** 20;

export const FILE_LIMITS = {
  bytes: 256 * MEBIBYTE,
  /** All that is read from one archive, nested archives included. */
  unpackedBytes: 256 * MEBIBYTE,
  archiveEntries: 10_000,
  /** Archives within archives, the outermost included. */
  archiveNesting: 3,
  /** Of XML elements, or of JSON arrays and objects. */
  nesting: 100,
  vertices: MAX_CORRIDOR_POINTS,
  /** Separate parts of lines and rings of polygons. */
  parts: 1_000_000,
  /** Lines that do not join, when all are to be flown. */
  separateLines: 5000,
  /** Of a table. */
  columns: 1000,
  depots: MAX_DEPOTS,
} as const;

export function fileError(message: string): InputError {
  return new InputError(message, 'file');
}

export function tooMany(limit: number, things: string, advice = ''): InputError {
  return fileError(
    `The file has more than ${limit.toLocaleString('en')} ${things}, which is the limit.${advice}`,
  );
}

export function tooManyVertices(): InputError {
  return tooMany(FILE_LIMITS.vertices, 'vertices', ' Simplify the line, or export only the part to patrol.');
}

/** Refuses from a quick count of `vertex`, a global pattern, where parsing up to the limit would take seconds. */
export function checkVertexCount(text: string, vertex: RegExp): void {
  for (let count = 1; vertex.test(text); count++) if (count > FILE_LIMITS.vertices) throw tooManyVertices();
}

export function checkCornerCount(count: number): void {
  if (count > MAX_NO_FLY_POINTS)
    throw tooMany(MAX_NO_FLY_POINTS, 'corners of no-fly areas', ' Export only the areas near the corridor.');
}

export function tooDeep(): InputError {
  return tooMany(FILE_LIMITS.nesting, 'levels of nesting');
}

export function mebibytes(bytes: number): string {
  return `${Math.ceil(bytes / MEBIBYTE)} MiB`;
}
