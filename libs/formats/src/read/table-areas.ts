import { quoted, tidyName } from '../words.js';
import { parseDecimal } from './angle.js';
import { type Drawing, type Properties, samePoint } from './drawing.js';
import { mayBeRadius, radiusOf } from './radius.js';
import { crossesItself } from './rings.js';
import { groupBy, inSequence, noteSuspectLeg, sortsIntoLines, type TablePoint } from './table-lines.js';

export interface AreaRow extends TablePoint {
  /** Its cells by heading, but for its coordinates. */
  readonly properties: Properties;
}

/** Such names are of corners. Any other is the name of a place, and so of an area of its own. */
const CORNER_NAME =
  /^((p|pt|point|punkt|c|corner|ecke|v|vertex|wp)[\s_#-]*)?(\d*|[a-z]\d*|[ns][ew]|(north|south).?(east|west))$/i;

const GROUPING_ADVICE = 'name each row\'s area in a column "area"';

/** A row with a radius is a circle. The others are corners, but only where they cannot be places of their own. */
export function addTableAreas(rows: readonly AreaRow[], drawing: Drawing): void {
  const addPoint = (row: AreaRow, name = row.name || row.line): void => {
    const label = { name: tidyName(name) };
    drawing.enter(() => `Line ${row.fileLine}`, label, row.properties);
    drawing.addPoint(row.at, label);
  };
  const circles = new Set(rows.filter(({ properties }) => radiusOf(properties)));
  circles.forEach((row) => addPoint(row));

  const corners = spelledAlike(rows.filter((row) => !circles.has(row)));
  for (const [name, area] of groupBy(corners, namingColumn(corners))) {
    for (const part of groupBy(area, sortsIntoLines(area, 'part') ? 'part' : undefined).values()) {
      for (const ring of ringsOf(inSequence(part, drawing))) {
        const mayBeCentres = name === '' && circles.size > 0 && !isClosed(ring);
        if (ring.length === 1 || mayBeCentres) ring.forEach((row) => addPoint(row, name || undefined));
        else addRing(ring, tidyName(name), drawing);
      }
    }
  }
}

/** A name typed in another case must not cut its outline in two. */
function spelledAlike(rows: readonly AreaRow[]): AreaRow[] {
  const spellings = new Map<string, string>();
  const spelling = (name: string): string => {
    const key = name.normalize().toLowerCase();
    if (!spellings.has(key)) spellings.set(key, name);
    return spellings.get(key)!;
  };
  return rows.map((row) => ({ ...row, line: spelling(row.line), name: spelling(row.name) }));
}

function namingColumn(rows: readonly AreaRow[]): 'line' | 'name' | undefined {
  if (sortsIntoLines(rows, 'line')) return 'line';
  if (sortsIntoLines(rows, 'name')) return 'name';
  if (isClosed(rows)) return undefined;
  return (['line', 'name'] as const).find((column) => {
    const names = rows.map((row) => row[column]).filter((name) => name !== '');
    return new Set(names).size < names.length || !names.every((name) => CORNER_NAME.test(name));
  });
}

function isClosed(rows: readonly AreaRow[]): boolean {
  return rows.length > 3 && samePoint(rows[0]!.at, rows.at(-1)!.at);
}

/** A ring ends where it comes back to its first corner. */
function ringsOf(rows: readonly AreaRow[]): AreaRow[][] {
  const rings: AreaRow[][] = [];
  for (const row of rows) {
    const ring = rings.at(-1);
    if (ring && (!isClosed(ring) || samePoint(row.at, ring[0]!.at))) ring.push(row);
    else rings.push([row]);
  }
  return rings;
}

function addRing(ring: readonly AreaRow[], name: string | undefined, drawing: Drawing): void {
  drawing.enter(() => `The outline from line ${ring[0]!.fileLine}`, { name }, ring[0]!.properties);
  const path = ring.map(({ at }) => at);
  const doubt = crossesItself(path)
    ? `crosses itself. List the corners in their order round it, and ${GROUPING_ADVICE}.`
    : !isClosed(ring) && doubtAbout(ring);
  noteSuspectLeg(ring, drawing);
  if (doubt) drawing.cannotRead(doubt);
  else drawing.addPolygon([path], { name });
}

/** Why rows that do not close may be something other than one outline. */
function doubtAbout(ring: readonly AreaRow[]): string | undefined {
  const closing = 'If it is one outline, repeat its first row at its end.';
  for (const heading of Object.keys(ring[0]!.properties)) {
    const cells = ring.map(({ properties }) => tidyName(properties[heading]) ?? '');
    const isSize = (cell: string): boolean => parseDecimal(cell.replace(/\p{L}+$/u, '')) > 0;
    const isCount = cells.every((cell, i) => Number(cell) === Number(cells[0]) + i);
    if ((mayBeRadius(heading) || /^column \d/.test(heading)) && cells.every(isSize) && !isCount)
      return `may be a list of circles. If ${quoted(heading)} is their radius, head it "radius_m". ${closing}`;
    const isPlaceName = (cell: string): boolean => /^\p{L}{2}/u.test(cell) && !CORNER_NAME.test(cell);
    if (cells.every(isPlaceName) && new Set(cells).size === cells.length)
      return `may be a list of places, each with its own ${quoted(heading)}. Give each a "radius_m". ${closing}`;
    const starts = cells.flatMap((cell, i) => (cell !== '' && cell !== cells[i - 1] ? [i] : []));
    if (starts.length > 1 && starts.every((start, i) => (starts[i + 1] ?? cells.length) - start >= 3))
      return `may be several areas. If ${quoted(heading)} tells them apart, head it "area". ${closing}`;
  }
  return undefined;
}
