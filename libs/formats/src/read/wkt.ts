import { fileError } from '../limits.js';
import { quoted } from '../words.js';
import type { Drawing, Properties } from './drawing.js';
import { readGeoJson } from './geojson.js';
import { parseJson } from './json.js';
import { projectionNamed } from './projection.js';

const HEAD = /^(?:SRID=(\d+);)?\s*((?:MULTI)?(?:POINT|LINESTRING|POLYGON))\s*(?:ZM?|M)?\s*(?=\()/i;

/** A cell of well-known text, as GIS programs put in a CSV. It is GeoJSON's nesting with other brackets. */
export function readWkt(cell: string, properties: Properties, place: () => string, drawing: Drawing): void {
  const [head, srid, type] = HEAD.exec(cell) ?? [];
  if (!head || !type) throw fileError(`${place()}: ${quoted(cell)} is not a point, a line or a polygon.`);
  const json = cell
    .slice(head.length)
    .replace(/[^(),\s][^(),]*/g, (position) => `[${position.trim().split(/\s+/).map(Number).join()}]`)
    .replaceAll('(', '[')
    .replaceAll(')', ']');
  let nested: unknown[];
  try {
    nested = parseJson(json, drawing) as unknown[];
  } catch {
    throw fileError(`${place()}: ${quoted(cell)} is cut short, malformed or too large.`);
  }
  const geometry = /POINT/i.test(type)
    ? {
        type: 'MultiPoint',
        coordinates: nested.map((point) => (Array.isArray(point) ? point.flat() : point)),
      }
    : { type, coordinates: nested };
  const unproject = srid === undefined ? undefined : projectionNamed(srid, drawing);
  readGeoJson({ type: 'Feature', properties, geometry }, drawing, { unproject, place });
}
