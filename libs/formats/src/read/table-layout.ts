import { InputError } from '@picket/contracts';
import { CsvError, parse } from 'csv-parse/sync';
import { FILE_LIMITS, fileError } from '../limits.js';
import { causeOf } from '../words.js';
import { parseAngle, splitPair } from './angle.js';
import { type Geometry, geometryOfHeader, geometryOfRows } from './table-columns.js';

const DELIMITERS = ['\t', ';', ',', '|', ' '];
const SNIFFED_CHARACTERS = 65_536;
const SNIFFED_ROWS = 60;
const MAX_CELL_CHARACTERS_IN_HEADER = 200;

export interface Layout {
  readonly delimiter: string;
  /** Rows before the data that are not blank: titles, and then the header if there is one. */
  readonly leadingRows: number;
  readonly header: string[] | undefined;
  readonly firstRow: string[];
  readonly geometry: Geometry;
}

/** Calls `visit` with the trimmed cells of each row that is not blank, and keeps none of them. */
export function eachRow(
  text: string,
  delimiter: string,
  visit: (cells: string[], line: number) => void,
  maxRows?: number,
): void {
  try {
    parse(delimiter === ' ' ? text.replace(/ +/g, ' ').replace(/^ /gm, '') : text, {
      delimiter,
      record_delimiter: ['\r\n', '\n', '\r'],
      relax_column_count: true,
      relax_quotes: true,
      skip_empty_lines: true,
      // The last cell takes the rest of the row, so that a row of delimiters cannot fill the memory.
      ignore_last_delimiters: FILE_LIMITS.columns + 1,
      to_line: maxRows ?? -1,
      on_record: (record: string[], { lines }) => {
        const cells = record.map(unwrap);
        if (cells[FILE_LIMITS.columns]?.replaceAll(delimiter, '') === '') cells.pop();
        while (cells.at(-1) === '') cells.pop();
        if (cells.length > 0) visit(cells, lines);
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    // A sample may end within a quoted cell, or be split on the wrong delimiter.
    if (maxRows === undefined) throw fileError(`The table cannot be read. ${causeOf(error)}.`);
  }
}

/** A quoted cell with spaces around it, as people type them, reaches here with its quotes on. */
function unwrap(cell: string): string {
  const trimmed = cell.trim();
  return trimmed.length > 1 && trimmed.startsWith('"') && trimmed.endsWith('"')
    ? trimmed.slice(1, -1).trim()
    : trimmed;
}

/** Finds the delimiter and the header together: the right delimiter is the one that shows coordinates. */
export function layoutOf(text: string): Layout | undefined {
  const head = text.slice(0, SNIFFED_CHARACTERS);
  const samples = DELIMITERS.map((delimiter) => {
    const rows: string[][] = [];
    eachRow(head, delimiter, (cells) => rows.push(cells), SNIFFED_ROWS * 3);
    return { delimiter, rows };
  });

  // A title, or a row split on the wrong delimiter, may look like an ambiguous header; it counts only if no row does better.
  let ambiguity: InputError | undefined;
  const headed = samples.flatMap(({ delimiter, rows }) => {
    const at = rows.findIndex((row, i) => {
      try {
        return isHeader(row, rows.slice(i + 1, i + 4), text.length > head.length);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        ambiguity ??= error;
        return false;
      }
    });
    if (at < 0) return [];
    const [header, firstRow = []] = rows.slice(at) as [string[], string[]?];
    return [{ delimiter, leadingRows: at + 1, header, firstRow, geometry: geometryOfHeader(header)! }];
  });
  const best = headed.find(({ geometry }) => geometry.kind !== 'pair') ?? headed[0];
  if (best) return best;
  if (ambiguity) throw ambiguity;

  for (const { delimiter, rows } of samples) {
    const leadingRows = rows.findIndex((row) => row.filter((cell) => parseAngle(cell)).length >= 2);
    const geometry = leadingRows < 0 ? undefined : geometryOfRows(rows.slice(leadingRows));
    if (geometry)
      return { delimiter, leadingRows, header: undefined, firstRow: rows[leadingRows]!, geometry };
  }
  return undefined;
}

function isHeader(row: string[], below: string[][], cutShort: boolean): boolean {
  if (row.some((cell) => cell.length > MAX_CELL_CHARACTERS_IN_HEADER)) return false;
  const geometry = geometryOfHeader(row);
  if (!geometry) return false;
  const some = (index: number, test: (cell: string) => unknown): boolean =>
    below.some((cells) => test(cells[index] ?? ''));
  switch (geometry.kind) {
    case 'wkt':
      return (cutShort && below.length === 0) || some(geometry.index, (cell) => /^[\w=; ]+\(/.test(cell));
    case 'pair':
      return some(geometry.index, splitPair);
    default: {
      const { lat, lon } = geometry.kind === 'point' ? geometry.at : geometry.from;
      // A title may mention latitude and longitude too.
      const [next = []] = below;
      const nextIsHeader = !next.some((cell) => parseAngle(cell)) && geometryOfHeader(next) !== undefined;
      const hasDigit = (cell: string): boolean => /\d/.test(cell);
      return (
        below.length === 0 || (!nextIsHeader && (some(lat.index, hasDigit) || some(lon.index, hasDigit)))
      );
    }
  }
}
