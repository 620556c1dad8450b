import type { LatLon } from '@picket/geo';
import { fileError } from '../limits.js';
import { quoted, tidyName } from '../words.js';
import { type Drawing, type Label, NO_GEOMETRY, type Properties } from './drawing.js';
import { allMembers, firstTranslation, noteIfOutdated } from './geozones.js';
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
  drawing.enter(place);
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
  const members = (value: unknown): unknown[] => {
    if (list(value).length === 0) drawing.cannotRead(NO_GEOMETRY);
    return list(value);
  };
  const each = (add: (coordinates: unknown) => void): void =>
    (type.startsWith('multi') ? members(object.coordinates) : [object.coordinates]).forEach(add);
  const isForAreas = drawing.purpose === 'areas';
  if (isForAreas && !type.startsWith('feature'))
    drawing.enter(context.place, label, { ...properties, ...allMembers(object) });

  switch (type) {
    case 'featurecollection': {
      if (isForAreas) checkWhole(object, list(object.features).length);
      if (isForAreas) noteIfOutdated(object, drawing);
      readMembers(list(object.features), context);
      return;
    }
    case 'feature': {
      const own = isRecord(object.properties) ? object.properties : {};
      const label = labelOf(Array.isArray(own.name) ? { ...own, name: firstTranslation(own.name) } : own);
      const named = isForAreas ? { ...label, name: label.name ?? tidyName(own.identifier) } : label;
      const all = isForAreas ? allMembers(object) : own;
      drawing.enter(context.place, named);
      if (object.geometry) readObject(object.geometry, { ...context, properties: all, label: named });
      else drawing.leaveOutEmpty();
      return;
    }
    case 'geometrycollection': {
      members(object.geometries).forEach((geometry) => readObject(geometry, context));
      return;
    }
    case 'point':
    case 'multipoint': {
      each((position) => drawing.addPoint(vertexOf(position, context), label, properties));
      return;
    }
    case 'circle': {
      if (!isForAreas) throw unknownType(object, context);
      drawing.addPoint(vertexOf(object.center ?? object.coordinates, context), label);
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
      throw unknownType(object, context);
  }
}

function unknownType({ type }: Properties, { place, label }: Context): Error {
  const named = label.name === undefined ? '' : ` (${quoted(label.name)})`;
  return fileError(
    `${place()}${named} has the type ${quoted(type)}, which GeoJSON does not define. Export it as a line or a polygon.`,
  );
}

/** Map servers hand out a large layer in pages. */
function checkWhole(collection: Properties, count: number): void {
  const { exceededTransferLimit, numberMatched, totalFeatures, properties } = collection;
  const isCut = exceededTransferLimit ?? (isRecord(properties) && properties.exceededTransferLimit);
  if (isCut === true || Number(numberMatched ?? totalFeatures) > count) {
    throw fileError(
      `The server that gave this file sent only ${count} of its features. Download a smaller region, or every page.`,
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
