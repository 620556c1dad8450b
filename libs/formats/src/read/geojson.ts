import type { LatLon } from '@picket/geo';
import { fileError } from '../limits.js';
import { quoted, tidyName } from '../words.js';
import type { Drawing, Label, Properties } from './drawing.js';
import { projectionNamed, type Unproject } from './projection.js';
import { isRecord, labelOf } from './properties.js';

interface Context {
  readonly drawing: Drawing;
  readonly unproject: Unproject | undefined;
  readonly label: Label;
  readonly properties: Properties;
  readonly place: () => string;
}

export function readGeoJson(
  document: unknown,
  drawing: Drawing,
  { unproject, place = () => 'The JSON' }: Partial<Pick<Context, 'unproject' | 'place'>> = {},
): void {
  if (isRecord(document)) drawing.title ??= tidyName(document.name);
  readObject(document, { drawing, unproject, label: {}, properties: {}, place });
}

function readObject(object: unknown, outer: Context): void {
  if (Array.isArray(object)) {
    readMembers(object, outer);
    return;
  }
  if (!isRecord(object)) throw fileError(`${outer.place()}: ${quoted(object)} is not a GeoJSON object.`);
  const context = object.crs ? { ...outer, unproject: projectionOf(object.crs, outer.drawing) } : outer;
  const { drawing, label, properties } = context;
  const list = (value: unknown): unknown[] => arrayOf(value, context);
  const path = (value: unknown): LatLon[] => list(value).map((position) => vertexOf(position, context));
  const type = tidyName(object.type)?.toLowerCase() ?? '';
  const each = (add: (coordinates: unknown) => void): void =>
    (type.startsWith('multi') ? list(object.coordinates) : [object.coordinates]).forEach(add);

  switch (type) {
    case 'featurecollection': {
      readMembers(list(object.features), context);
      return;
    }
    case 'feature': {
      if (!object.geometry) {
        drawing.skip('feature without geometry', 'features without geometry');
        return;
      }
      const own = isRecord(object.properties) ? object.properties : {};
      readObject(object.geometry, { ...context, properties: own, label: labelOf(own) });
      return;
    }
    case 'geometrycollection': {
      list(object.geometries).forEach((geometry) => readObject(geometry, context));
      return;
    }
    case 'point':
    case 'multipoint': {
      each((position) => drawing.addPoint(vertexOf(position, context), label, properties));
      return;
    }
    case 'linestring':
    case 'multilinestring': {
      each((line) => drawing.addLine(path(line), label));
      return;
    }
    case 'polygon':
    case 'multipolygon': {
      each((rings) => drawing.addPolygon(list(rings).map(path), label));
      return;
    }
    case 'topology':
      throw fileError('The file is TopoJSON. Convert it to GeoJSON.');
    case '':
      throw fileError(
        `${context.place()} has no "type", so it is neither GeoJSON nor a QGroundControl plan.`,
      );
    default:
      throw fileError(
        `${context.place()} has the type ${quoted(object.type)}, which GeoJSON does not define.`,
      );
  }
}

function readMembers(members: unknown[], context: Context): void {
  members.forEach((member, i) => readObject(member, { ...context, place: () => `Feature ${i + 1}` }));
}

function projectionOf(crs: unknown, drawing: Drawing): Unproject | undefined {
  const named =
    isRecord(crs) && isRecord(crs.properties) ? (crs.properties.name ?? crs.properties.code) : crs;
  const linked = isRecord(crs) && crs.type === 'link';
  const name = tidyName(named) ?? (linked ? 'given by a link' : undefined);
  return name === undefined ? undefined : projectionNamed(name, drawing);
}

function arrayOf(value: unknown, { place }: Context): unknown[] {
  if (Array.isArray(value)) return value;
  throw fileError(`${place()}: expected a list, but found ${value === undefined ? 'none' : quoted(value)}.`);
}

function vertexOf(position: unknown, context: Context): LatLon {
  const pair = arrayOf(position, context);
  const [x, y] = [numberOf(pair[0]), numberOf(pair[1])];
  if (Number.isNaN(x + y)) {
    throw fileError(`${context.place()}: ${quoted(position)} is not a position, [longitude, latitude].`);
  }
  if (!context.unproject) return context.drawing.vertex(y, x, context.place);
  const [lon = NaN, lat = NaN] = context.unproject(x, y);
  return context.drawing.vertex(lat, lon, context.place);
}

function numberOf(value: unknown): number {
  if (typeof value === 'number') return value;
  return typeof value === 'string' && value.trim() !== '' ? Number(value) : NaN;
}
