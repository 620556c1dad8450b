import { InputError } from '@picket/contracts';
import { checkVertexCount, FILE_LIMITS, fileError, mebibytes, tooMany } from '../limits.js';
import { baseName, quoted, someOf, tidyName } from '../words.js';
import { type Entry, Unpacker } from './archive.js';
import { Drawing, type Purpose } from './drawing.js';
import { readGeoJson } from './geojson.js';
import { GpxReader } from './gpx.js';
import { parseJson } from './json.js';
import { KmlReader } from './kml.js';
import { WAYPOINTS_HEADING } from './mission-files.js';
import { readPlanFile, readWaypointsFile } from './missions.js';
import { isRecord } from './properties.js';
import { readTable } from './table.js';
import { layoutOf } from './table-layout.js';
import { decodeText } from './text.js';
import { readXml } from './xml.js';

const FORMATS = 'Picket reads GeoJSON, KML, KMZ, GPX, zipped Shapefile, CSV, TSV, .plan and .waypoints.';
const SPREADSHEET = 'a spreadsheet or other office document. Save the sheet as CSV.';

/** Files that people try, by how they begin. */
const UNREADABLE: [string, string][] = [
  ['\xd0\xcf\x11\xe0', SPREADSHEET],
  ['SQLite format 3', 'a GeoPackage or other database. Export the layer as GeoJSON.'],
  ['%PDF', `a PDF document. ${FORMATS}`],
  ['AC10', 'an AutoCAD drawing. Export the line as KML or GeoJSON.'],
  ['Rar!', 'a RAR archive. Unpack it, or pack it as a zip.'],
  ['7z\xbc\xaf', 'a 7z archive. Unpack it, or pack it as a zip.'],
];

/** In an archive, tables are read only where nothing better stands beside them. */
const ENTRY_KINDS = [
  /\.(shp|kml|kmz|gpx|geojson|plan|waypoints|zip)$/i,
  /\.json$/i,
  /(\.csv|\.tsv|(^|\/)shapes\.txt)$/i,
  /\.txt$/i,
];
const SHAPEFILE_COMPANION = /\.(dbf|prj|cpg|shx|sb[nx]|qix|qpj|qmd|shp\.xml)$/i;

/** Reads any supported file. The format is told from the content. */
export async function readDrawing(bytes: Uint8Array, purpose: Purpose): Promise<Drawing> {
  if (bytes.length > FILE_LIMITS.bytes) {
    throw fileError(`The file is ${mebibytes(bytes.length)}; the limit is ${mebibytes(FILE_LIMITS.bytes)}.`);
  }
  const drawing = new Drawing(purpose);
  await readBytes(bytes, drawing, new Unpacker(), 0);
  return drawing;
}

async function readBytes(
  bytes: Uint8Array,
  drawing: Drawing,
  unpacker: Unpacker,
  depth: number,
): Promise<void> {
  const magic = String.fromCharCode(...bytes.subarray(0, 16));
  const isZip = magic.startsWith('PK\x03\x04') || magic.startsWith('PK\x05\x06');
  if (isZip || magic.startsWith('\x1f\x8b')) {
    if (depth === FILE_LIMITS.archiveNesting) throw tooMany(depth, 'levels of archives');
    if (isZip) return readArchive(unpacker.entries(bytes), drawing, unpacker, depth + 1);
    return readBytes(unpacker.gunzip(bytes), drawing, unpacker, depth + 1);
  }
  if (magic.startsWith('\0\0\x27\x0a')) {
    throw fileError('A .shp holds neither its projection nor its names. Zip it with its .prj and .dbf.');
  }
  const unreadable = UNREADABLE.find(([start]) => magic.startsWith(start));
  if (unreadable) throw fileError(`The file is ${unreadable[1]}`);
  readText(
    decodeText(bytes, (note) => drawing.note(note)),
    drawing,
  );
}

async function readArchive(
  entries: Entry[],
  drawing: Drawing,
  unpacker: Unpacker,
  depth: number,
): Promise<void> {
  const names = entries.map(({ name }) => name);
  if (names.includes('[Content_Types].xml') || names.includes('content.xml'))
    throw fileError(`The file is ${SPREADSHEET}`);
  const kind = ENTRY_KINDS.find((pattern) => names.some((name) => pattern.test(name)));
  if (!kind) {
    const held = names.length > 0 ? `holds only ${someOf(names)}` : 'is empty';
    throw fileError(`The archive ${held}. ${FORMATS}`);
  }
  const wanted = entries.filter(({ name }) => kind.test(name));
  const others = names.filter((name) => !kind.test(name) && !SHAPEFILE_COMPANION.test(name));
  if (others.length > 0) drawing.note(`Skipped ${someOf(others)} in the archive.`);
  const byName = new Map(entries.map((entry) => [entry.name.toLowerCase(), entry]));

  for (const { name, read } of wanted) {
    if (wanted.length > 1) drawing.layer = tidyName(baseName(name));
    try {
      if (/\.shp$/i.test(name)) {
        const [dbf, prj, cpg] = ['dbf', 'prj', 'cpg'].map((end) =>
          byName.get(name.toLowerCase().slice(0, -3) + end)?.read(),
        );
        // Loaded on demand, to keep the start of every command short.
        const { readShapefile } = await import('./shapefile.js');
        readShapefile({ shp: read(), dbf, prj, cpg }, drawing);
      } else {
        await readBytes(read(), drawing, unpacker, depth);
      }
    } catch (error) {
      throw error instanceof InputError ? fileError(`In ${quoted(name)}: ${error.message}`) : error;
    }
  }
}

function readText(saved: string, drawing: Drawing): void {
  // As copied from a chat or a README.
  const text = saved.startsWith('```') ? saved.trimEnd().replace(/^```\w*|```$/g, '') : saved;
  const head = text.trimStart().slice(0, 4096);
  if (head === '') throw fileError('The file is empty.');
  if (head.includes('\0')) throw fileError(`The file has NUL bytes, so it is not text. ${FORMATS}`);
  if (WAYPOINTS_HEADING.test(head)) {
    readWaypointsFile(text, drawing);
    return;
  }
  if (head.startsWith('<')) {
    readXml(text, (root, place) => {
      if (root === 'gpx') {
        checkVertexCount(text, /<(trkpt|rtept|wpt)\s/g);
        return new GpxReader(drawing, place);
      }
      if (['kml', 'document', 'folder', 'placemark'].includes(root)) return new KmlReader(drawing, place);
      const kind = root === 'html' ? 'a web page' : `XML of the kind ${quoted(root)}`;
      throw fileError(`The file is ${kind}. ${FORMATS}`);
    });
    return;
  }
  const looksLikeJson = /^(\p{Cc}?\{|\[\s*[[{\]])/u.test(head);
  const layout = looksLikeJson ? undefined : layoutOf(text);
  if (layout) {
    readTable(text, layout, drawing);
    return;
  }
  if (!looksLikeJson && !/^\/[/*]/.test(head)) {
    throw fileError(
      `No coordinates were found in the file, which begins ${quoted(head.split(/[\r\n]/)[0])}. A table needs columns named "lat" and "lon". ${FORMATS}`,
    );
  }
  const document = parseJson(text, drawing);
  if (isRecord(document) && (document.fileType === 'Plan' || 'groundStation' in document))
    readPlanFile(document, drawing);
  else readGeoJson(document, drawing);
}
