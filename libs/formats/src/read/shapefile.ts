import { isUtf8 } from 'node:buffer';
import { InputError } from '@picket/contracts';
import { parseDbf, parseShp } from 'shpjs';
import { FILE_LIMITS, fileError, tooMany, tooManyVertices } from '../limits.js';
import { causeOf, quoted } from '../words.js';
import { type Drawing, NO_GEOMETRY } from './drawing.js';
import { readGeoJson } from './geojson.js';
import { projectionOfWkt } from './projection.js';
import { isRecord, labelOf, listOf } from './properties.js';
import { decodeText, guessCodePage } from './text.js';

export interface ShapefileParts {
  readonly shp: Uint8Array;
  readonly dbf?: Uint8Array | undefined;
  readonly prj?: Uint8Array | undefined;
  readonly cpg?: Uint8Array | undefined;
}

const HEADER_BYTES = 100;
const MAX_ATTRIBUTES = 10 * FILE_LIMITS.parts;
const [POINT, LINE, POLYGON] = [1, 3, 5];

export function readShapefile({ shp, dbf, prj, cpg }: ShapefileParts, drawing: Drawing): void {
  const wkt = prj && decodeText(prj).trim();
  const unproject = wkt ? projectionOfWkt(wkt, drawing) : undefined;
  if (!unproject) drawing.note('The Shapefile came without its .prj: assumed degrees on WGS84.');

  const ringCounts = unlessDamaged('.shp', () => checkRecords(viewOf(shp)));
  const geometries = unlessDamaged('.shp', () => parseShp(shp));
  const rows = dbf ? unlessDamaged('.dbf', () => readRows(dbf, cpg, drawing)) : [];
  if (drawing.purpose === 'areas') {
    for (let i = 0; i < Math.max(geometries.length, rows.length); i++) {
      if (rows[i] === null) continue;
      drawing.enter(() => `Feature ${i + 1}`, labelOf({ ...rows[i] }));
      if (i >= geometries.length) drawing.cannotRead(NO_GEOMETRY);
      // The parser drops a ring that turns as holes do and lies in no outline.
      else if (ringCount(geometries[i]) < ringCounts[i]!)
        drawing.cannotRead('has a ring that turns the wrong way. Repair its geometry in a GIS.');
    }
  }
  const features = geometries
    .map((geometry, i) => ({ type: 'Feature', geometry, properties: rows[i] }))
    .filter((_, i) => rows[i] !== null);
  drawing.skip('record marked as deleted', 'records marked as deleted', geometries.length - features.length);
  readGeoJson(features, drawing, { unproject });
}

function ringCount(geometry: unknown): number {
  const { type, coordinates } = isRecord(geometry) ? geometry : {};
  return (type === 'MultiPolygon' ? listOf(coordinates).flat() : listOf(coordinates)).length;
}

/**
 * The parser trusts every length and count, and ends without a word where a file is cut short.
 * Gives the number of rings in each record.
 */
function checkRecords(shp: DataView): number[] {
  const ringCounts: number[] = [];
  const length = 2 * shp.getUint32(24);
  if (length > shp.byteLength) throw new Error('it is cut short');
  let [at, vertices, ringPairs] = [HEADER_BYTES, 0, 0];
  while (at + 8 <= shp.byteLength) {
    const [content, contentBytes] = [at + 8, 2 * shp.getUint32(at + 4)];
    at = content + contentBytes;
    if (at > shp.byteLength) throw new Error('it is cut short');
    // Kinds with heights or measures are 10 and 20 above their plain ones.
    const kind = contentBytes > 0 ? shp.getInt32(content, true) % 10 : 0;
    const rings = kind === POLYGON ? shp.getUint32(content + 36, true) : 0;
    if (ringCounts.push(rings) > FILE_LIMITS.parts) throw tooMany(FILE_LIMITS.parts, 'parts');
    if (kind === 0) continue;
    vertices +=
      kind === POINT ? 1 : shp.getUint32(content + (kind === LINE || kind === POLYGON ? 40 : 36), true);
    if (vertices > FILE_LIMITS.vertices) throw tooManyVertices();
    ringPairs += rings ** 2;
    // Each hole is tried against each outline of its record.
    if (ringPairs > 10_000 ** 2) throw tooMany(10_000, 'rings to a polygon');
  }
  return ringCounts;
}

/** Null for a deleted row, which some editors leave in the file. */
function readRows(dbf: Uint8Array, cpg: Uint8Array | undefined, drawing: Drawing): (object | null)[] {
  const view = viewOf(dbf);
  const [count, headerBytes, rowBytes] = [
    view.getUint32(4, true),
    view.getUint16(8, true),
    view.getUint16(10, true),
  ];
  if (headerBytes + count * Math.max(1, rowBytes) > dbf.length + 1) throw new Error('it is cut short');
  if ((count * headerBytes) / 32 > MAX_ATTRIBUTES) throw tooMany(MAX_ATTRIBUTES, 'attribute values');

  const body = dbf.subarray(headerBytes);
  let encoding = cpg && decodeText(cpg).trim();
  if (!encoding && !isUtf8(body)) {
    encoding = guessCodePage(body);
    drawing.note(`The Shapefile came without a .cpg: read its names as ${quoted(encoding)}.`);
  }
  const deleted = '*'.charCodeAt(0);
  return parseDbf(dbf, encoding?.replace(/^8859-?/, 'ISO-8859-')).map((row, i) =>
    body[i * rowBytes] === deleted ? null : row,
  );
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

function unlessDamaged<Result>(part: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw fileError(
      `The Shapefile's ${part} cannot be read: ${error instanceof RangeError ? 'it is damaged' : causeOf(error)}.`,
    );
  }
}
