import { InputError } from '@picket/contracts';
import { destination, type LatLon } from '@picket/geo';
import { zipSync } from 'fflate';
import { type CorridorOptions, readCorridor } from '../index.js';

export const bytesOf = (file: string | Uint8Array) => (typeof file === 'string' ? Buffer.from(file) : file);

export const read = (file: string | Uint8Array, options?: CorridorOptions) =>
  readCorridor(bytesOf(file), options);

export async function pointsOf(file: string | Uint8Array, options?: CorridorOptions) {
  return (await read(file, options)).corridor.stretches.flatMap(({ points }) => points);
}

/** The error of a file that must be refused as bad input. */
export async function refusal(file: string | Uint8Array, options?: CorridorOptions): Promise<any> {
  try {
    await read(file, options);
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
  throw new Error('The file was accepted.');
}

/** A point so many metres east and north of a spot in the Alps. */
export const at = (eastM: number, northM = 0, origin: LatLon = { lat: 47, lon: 11 }) =>
  destination(destination(origin, 90, eastM), 0, northM);

const positions = (points: readonly LatLon[]) => points.map(({ lat, lon }) => [lon, lat]);

export const feature = (type: string, coordinates: unknown, properties = {}) => ({
  type: 'Feature',
  properties,
  geometry: { type, coordinates },
});
export const line = (points: readonly LatLon[], name?: string) =>
  feature('LineString', positions(points), { name });
export const polygon = (points: readonly LatLon[], name?: string) =>
  feature('Polygon', [positions([...points, points[0]!])], { name });
export const geoJson = (...features: unknown[]) => JSON.stringify({ type: 'FeatureCollection', features });

export const kml = (body: string) =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>${body}</Document></kml>`;
export const kmlLine = (points: readonly LatLon[], name = '') =>
  `<Placemark><name>${name}</name><LineString><coordinates>${positions(points).join(' ')}</coordinates></LineString></Placemark>`;
export const gpx = (body: string) =>
  `<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">${body}</gpx>`;
export const gpxPoints = (tag: string, points: readonly LatLon[]) =>
  points.map(({ lat, lon }) => `<${tag} lat="${lat}" lon="${lon}"><ele>12</ele></${tag}>`).join('\n');
export const csv = (points: readonly LatLon[]) =>
  `lat,lon\n${points.map(({ lat, lon }) => `${lat},${lon}`).join('\n')}\n`;

export const zip = (files: Record<string, string | Uint8Array>, level: 0 | 1 = 1) =>
  Buffer.from(
    zipSync(Object.fromEntries(Object.entries(files).map(([name, file]) => [name, bytesOf(file)])), {
      level,
    }),
  );

const SHAPE_TYPES = { point: 1, line: 3, polygon: 5 };
type Xy = readonly number[];

/** A .shp with one polyline record for each list of x and y. */
export const shp = (lines: readonly Xy[][]) =>
  shpOf(
    'line',
    lines.map((points) => [points]),
  );

/** A .shp with a record for each list of parts. */
export function shpOf(kind: keyof typeof SHAPE_TYPES, shapes: readonly Xy[][][]) {
  const records = shapes.map((parts, i) => {
    const points = parts.flat();
    const start = kind === 'point' ? 12 : 52 + 4 * parts.length;
    const record = Buffer.alloc(start + 16 * points.length);
    record.writeInt32BE(i + 1, 0);
    record.writeInt32BE((record.length - 8) / 2, 4);
    record.writeInt32LE(SHAPE_TYPES[kind], 8);
    if (kind !== 'point') {
      record.writeInt32LE(parts.length, 44);
      record.writeInt32LE(points.length, 48);
      parts.forEach((_, j) => record.writeInt32LE(parts.slice(0, j).flat().length, 52 + 4 * j));
    }
    points.flat().forEach((value, j) => record.writeDoubleLE(value, start + 8 * j));
    return record;
  });
  const file = Buffer.concat([Buffer.alloc(100), ...records]);
  file.writeInt32BE(9994, 0);
  file.writeInt32BE(file.length / 2, 24);
  file.writeInt32LE(1000, 28);
  file.writeInt32LE(SHAPE_TYPES[kind], 32);
  return file;
}

/** A .dbf in Latin-1 with one column. A name that begins with * is a deleted row. */
export function dbf(names: readonly string[], column = 'NAME') {
  const head = Buffer.alloc(65);
  head[0] = 3;
  head.writeUInt32LE(names.length, 4);
  head.writeUInt16LE(head.length, 8);
  head.writeUInt16LE(21, 10);
  head.write(column, 32);
  head.write('C', 43);
  head[48] = 20;
  head[64] = 13;
  const rows = names.map((name) => (name.startsWith('*') ? name : ` ${name}`).padEnd(21));
  return Buffer.concat([head, Buffer.from(rows.join(''), 'latin1')]);
}

export const geographicWkt = (datum = 'WGS_1984', spheroid = '"WGS_1984",6378137.0,298.257223563') =>
  `GEOGCS["GCS_${datum}",DATUM["D_${datum}",SPHEROID[${spheroid}]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]`;

export const UTM_32N = `PROJCS["WGS_1984_UTM_Zone_32N",${geographicWkt()},PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",500000.0],PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",9.0],PARAMETER["Scale_Factor",0.9996],PARAMETER["Latitude_Of_Origin",0.0],UNIT["Meter",1.0]]`;
