import { InputError } from '@picket/contracts';
import { checkVertexCount, FILE_LIMITS, fileError, mebibytes, tooMany } from '../limits.js';
import { baseName, quoted, someOf, tidyName } from '../words.js';
import { type Entry, Unpacker } from './archive.js';
import { Drawing, type Purpose } from './drawing.js';
import { readGeoJson } from './geojson.js';
import { geozonesAsFeatures } from './geozones.js';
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
const STYLE = /\.(qml|qmd|sld|lyrx?|xsl|css)$|(^|\/)(\.DS_Store|Thumbs\.db)$/i;
const PAPERS = /(^|[/._-])(read_?me|licen[cs]e|copyright|version)(\.(txt|md|html?|pdf))?$/i;
const PICTURE = /\.(png|jpe?g|gif|bmp|svg)$/i;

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
  neighbours: readonly string[] = [],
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
    neighbours,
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
  // Of a no-fly file, tables are read too, whatever stands beside them.
  const kinds = drawing.purpose === 'areas' ? [kind, ...ENTRY_KINDS.slice(0, -1)] : [kind];
  const isWanted = (name: string): boolean => kinds.some((pattern) => pattern.test(name));
  const wanted = entries.filter(({ name }) => isWanted(name));
  noteOthers(
    names.filter((name) => !isWanted(name)),
    names,
    drawing,
  );
  const outerMember = drawing.member;
  const byName = new Map(entries.map((entry) => [entry.name.toLowerCase(), entry]));

  for (const { name, read } of wanted) {
    if (wanted.length > 1) drawing.layer = tidyName(baseName(name));
    drawing.member = name;
    try {
      if (/\.shp$/i.test(name)) {
        const [dbf, prj, cpg] = ['dbf', 'prj', 'cpg'].map((end) =>
          byName.get(name.toLowerCase().slice(0, -3) + end)?.read(),
        );
        // Loaded on demand, to keep the start of every command short.
        const { readShapefile } = await import('./shapefile.js');
        readShapefile({ shp: read(), dbf, prj, cpg }, drawing);
      } else {
        await readBytes(read(), drawing, unpacker, depth, names.filter(isWanted));
      }
    } catch (error) {
      throw error instanceof InputError ? fileError(`In ${quoted(name)}: ${error.message}`) : error;
    }
  }
  drawing.member = outerMember;
}

function noteOthers(others: readonly string[], all: readonly string[], drawing: Drawing): void {
  const skipped = others.filter((name) => !SHAPEFILE_COMPANION.test(name));
  if (skipped.length > 0) drawing.note(`Skipped ${someOf(skipped)} in the archive.`);
  const lowerCase = new Set(all.map((name) => name.toLowerCase()));
  // A KML's pictures are its icons. One that it lays on the map is met as an overlay.
  const hasKml = all.some((name) => /\.kml$/i.test(name));
  for (const name of others) {
    if (STYLE.test(name) || PAPERS.test(name) || (hasKml && PICTURE.test(name))) continue;
    drawing.enter(() => `The archive's ${quoted(name)}`);
    if (!SHAPEFILE_COMPANION.test(name))
      drawing.cannotRead('is in no format that Picket reads. Convert it, or take it out of the archive.');
    else if (!lowerCase.has(name.toLowerCase().replace(SHAPEFILE_COMPANION, '.shp')))
      drawing.cannotRead('came without its .shp. Zip the whole Shapefile.');
  }
}

function readText(saved: string, drawing: Drawing, neighbours: readonly string[]): void {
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
      if (['kml', 'document', 'folder', 'placemark'].includes(root))
        return new KmlReader(drawing, place, (link) => neighbours.includes(link.trim().replace(/^\.\//, '')));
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
  else if (drawing.purpose === 'areas')
    readGeoJson(geozonesAsFeatures(document, drawing) ?? document, drawing);
  else readGeoJson(document, drawing);
}
