import type { LatLon } from '@picket/geo';
import { checkCornerCount, checkVertexCount, FILE_LIMITS, fileError, tooMany } from '../limits.js';
import { quoted, tidyName } from '../words.js';
import { type Axis, parseAngle, parseDecimal, splitPair } from './angle.js';
import type { Drawing } from './drawing.js';
import { labelOf } from './properties.js';
import { addTableAreas, type AreaRow } from './table-areas.js';
import {
  type AngleColumn,
  type Geometry,
  type GroupColumns,
  groupColumnsOf,
  type PointColumns,
} from './table-columns.js';
import { eachRow, type Layout } from './table-layout.js';
import { addTableLines, type TablePoint } from './table-lines.js';
import { readWkt } from './wkt.js';

const AXIS_NAMES = { lat: 'latitude', lon: 'longitude' } as const;
const TOTAL = /^((grand |sub)?totals?|sum|summe|gesamt|average|итого):?$/i;
const ANGLE_UNIT = /deg|grad|°|dd|dms|wgs/i;
const PAIR_COLUMNS: PointColumns = { lat: { index: 0 }, lon: { index: 1 } };

export function readTable(text: string, layout: Layout, drawing: Drawing): void {
  const { header, geometry } = layout;
  if (layout.firstRow.length === 0 && geometry.kind !== 'wkt')
    throw fileError('The table has headings, but no rows.');
  checkVertexCount(text, /\d.*/g);
  const groups = header ? groupColumnsOf(header) : unheadedGroups(layout);
  let headings = header ?? layout.firstRow.map((_, i) => (i === groups.name ? 'name' : `column ${i + 1}`));
  const needed = columnsOf(geometry);
  const points: TablePoint[] = [];
  const areaRows: AreaRow[] = [];
  const isForAreas = drawing.purpose === 'areas';
  noteLayout(layout, drawing);

  let rowsToPass = layout.leadingRows;
  eachRow(text, layout.delimiter, (cells, line) => {
    if (cells.length > FILE_LIMITS.columns) throw tooMany(FILE_LIMITS.columns, 'columns');
    const place = (): string => `Line ${line}`;
    const unread = (fault: string): void => {
      drawing.enter(place, { name: tidyName(cells.join(' ')) });
      drawing.cannotRead(fault);
    };
    if (rowsToPass-- > 0) {
      if (cells.filter((cell) => /\d[.,]\d{3}|\d°/.test(cell)).length > 1)
        unread('stands above the table. Move it below the headings, or take it out.');
      return;
    }
    if (header && needed.every((i) => cells[i] === header[i])) {
      if (cells.join() !== header.join()) unread('begins another table. Give each a file of its own.');
      return;
    }
    const units = rowsToPass === -1 && needed.every((i) => !/\d/.test(cells[i] ?? ''));
    if (units || isRemark(cells, needed)) {
      if (cells.length > 1 && !units) drawing.note(`Line ${line} gives no position.`);
      drawing.skip('row without a position', 'rows without a position');
      if (units && needed.every((i) => ANGLE_UNIT.test(cells[i] ?? ''))) {
        if (isForAreas)
          headings = headings.map((key, i) => (cells[i] && !needed.includes(i) ? `${key} ${cells[i]}` : key));
      } else if (!cells[0]!.startsWith('# ') && !(TOTAL.test(cells[0]!) && needed.every((i) => !cells[i]))) {
        unread('was not read as a position. Give it one, or begin it with "# " if it is a remark.');
      }
      return;
    }
    // A decimal comma may have cut a radius in two.
    if (/^\d/.test(cells[headings.length] ?? '') && header)
      unread('has more cells than headings. Quote a cell that holds a comma.');
    if (header && cells.length > header.length && spills(cells, header.length, needed, layout.delimiter)) {
      throw fileError(
        `${place()} has ${cells.length} cells under ${header.length} headings. With decimal commas, separate the cells with semicolons.`,
      );
    }
    const properties = (): Record<string, unknown> =>
      Object.fromEntries(headings.map((key, i) => [key, cells[i]]));

    if (geometry.kind === 'wkt') {
      readWkt(cells[geometry.index]!, properties(), place, drawing);
      return;
    }
    if (geometry.kind === 'segment') {
      const ends = [geometry.from, geometry.to].map((end) => pointOf(cells, end, place, drawing));
      drawing.enter(place, labelOf(properties()));
      drawing.addLine(ends, labelOf(properties()));
      return;
    }
    const at =
      geometry.kind === 'point'
        ? pointOf(cells, geometry.at, place, drawing)
        : pairOf(cells[geometry.index]!, geometry.lonFirst, place, drawing);
    if (drawing.purpose === 'depots') {
      drawing.addPoint(at, labelOf(properties()), properties());
      return;
    }
    const point = {
      at,
      fileLine: line,
      line: cells[groups.line] ?? '',
      part: cells[groups.part] ?? '',
      name: cells[groups.name] ?? '',
      sequence: parseDecimal(cells[groups.sequence] ?? ''),
    };
    if (isForAreas) {
      const others = headings.map((key, i) => [key, cells[i]] as const).filter((_, i) => !needed.includes(i));
      // Rows that close a ring are no corners, but they are never half of all.
      checkCornerCount(areaRows.push({ ...point, properties: Object.fromEntries(others) }) / 2);
    } else points.push(point);
  });
  if (isForAreas) addTableAreas(areaRows, drawing);
  else addTableLines(points, drawing);
}

/** A total, a footnote or a comment. A row with half a position is none of these, but a fault. */
function isRemark(cells: string[], needed: number[]): boolean {
  if (needed.every((i) => !cells[i]) || TOTAL.test(cells[0]!)) return true;
  if (needed.length === 1 || needed.some((i) => parseAngle(cells[i] ?? ''))) return false;
  return (cells.length === 1 && !/\d[.,]\d/.test(cells[0]!)) || cells[0]!.startsWith('# ');
}

/** Whether surplus cells may have moved or cut the coordinates. A comma in a last, unquoted remark does not. */
function spills(cells: string[], width: number, needed: number[], delimiter: string): boolean {
  const last = Math.max(...needed);
  if (last === width - 1) return true;
  return delimiter === ',' ? needed.some((i) => /^[+-]?\d+$/.test(cells[i]!)) : delimiter === ' ';
}

function unheadedGroups({ firstRow }: Layout): GroupColumns {
  return {
    line: -1,
    part: -1,
    sequence: -1,
    name: firstRow.findIndex((cell) => cell !== '' && !parseAngle(cell)),
  };
}

function columnsOf(geometry: Geometry): number[] {
  if ('index' in geometry) return [geometry.index];
  const ends = geometry.kind === 'point' ? [geometry.at] : [geometry.from, geometry.to];
  return ends.flatMap(({ lat, lon }) => [lat.index, lon.index]);
}

function noteLayout({ header, geometry, leadingRows }: Layout, drawing: Drawing): void {
  drawing.skip('row above the table', 'rows above the table', leadingRows - (header ? 1 : 0));
  if (geometry.kind === 'pair') {
    drawing.note(
      `Read ${quoted(header?.[geometry.index])} with the ${geometry.lonFirst ? 'longitude' : 'latitude'} first.`,
    );
  } else if (!header && geometry.kind === 'point') {
    const { lat, lon } = geometry.at;
    drawing.note(
      `No heading says which coordinate is which: took column ${lat.index + 1} for latitude and column ${lon.index + 1} for longitude. If that is wrong, head them "lat" and "lon".`,
    );
  }
}

function pairOf(cell: string, lonFirst: boolean, place: () => string, drawing: Drawing): LatLon {
  const pair = splitPair(cell);
  if (!pair) throw fileError(`${place()}: ${quoted(cell)} is not a latitude and a longitude.`);
  const firstAxis = parseAngle(pair[0])?.axis ?? (lonFirst ? 'lon' : 'lat');
  return pointOf(firstAxis === 'lon' ? pair.toReversed() : pair, PAIR_COLUMNS, place, drawing);
}

function pointOf(cells: string[], columns: PointColumns, place: () => string, drawing: Drawing): LatLon {
  return drawing.vertex(
    degreesOf(cells, columns.lat, 'lat', place),
    degreesOf(cells, columns.lon, 'lon', place),
    place,
  );
}

function degreesOf(cells: string[], column: AngleColumn, axis: Axis, place: () => string): number {
  const hemisphere = cells[column.hemisphereIndex ?? -1];
  const cell = cells[column.index] ?? '';
  if (cell === '') throw fileError(`${place()}: the ${AXIS_NAMES[axis]} is missing.`);
  const text = hemisphere ? `${cell} ${hemisphere}` : cell;
  const angle = parseAngle(text);
  if (!angle) {
    throw fileError(
      `${place()}: ${quoted(text)} is not a ${AXIS_NAMES[axis]}. Write it like -12.5083 or 12°30'30"${axis === 'lat' ? 'S' : 'W'}.`,
    );
  }
  if (angle.axis && angle.axis !== axis) {
    throw fileError(
      `${place()}: ${quoted(text)} stands in the ${AXIS_NAMES[axis]} column. Are latitude and longitude swapped?`,
    );
  }
  return column.negated && !angle.axis ? -Math.abs(angle.degrees) : angle.degrees;
}
