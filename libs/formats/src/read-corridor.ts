import { type Corridor, pathLengthM, simplify } from '@picket/geo';
import { fileError } from './limits.js';
import { LineChoiceError } from './lines/line-choice.js';
import { readDrawing } from './read/read-drawing.js';
import { baseName } from './words.js';

export interface CorridorOptions {
  /** Names the corridor. The format is told from the content. */
  readonly fileName?: string | undefined;
  readonly line?: string | undefined;
  readonly allLines?: boolean | undefined;
}

export async function readCorridor(
  bytes: Uint8Array,
  { fileName, line, allLines }: CorridorOptions = {},
): Promise<{ corridor: Corridor; notes: string[] }> {
  const drawing = await readDrawing(bytes, 'corridor');
  const lines = drawing.lines.map(({ name, points }, i) => ({ name: name ?? `line ${i + 1}`, points }));
  if (lines.length === 0) throw fileError(`The file has no line to patrol. ${drawing.describe()}`);
  const stretches = lines.filter(({ name }) => line === undefined || name === line);
  if (stretches.length !== 1 && !allLines) {
    throw new LineChoiceError(
      `The file has ${lines.length} lines.`,
      lines.map(({ name, points }) => ({
        name,
        lengthM: pathLengthM(points),
        preview: simplify(points, 50),
      })),
    );
  }
  return { corridor: { name: line ?? baseName(fileName ?? 'Corridor'), stretches }, notes: drawing.notes };
}
