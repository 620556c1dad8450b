import { quoted, tidyName } from '../words.js';
import type { Drawing, Properties } from './drawing.js';
import { isRecord, listOf } from './properties.js';
import { RADIUS_IN_METRES } from './radius.js';

/** The zones of a European ED-269 file as GeoJSON features. Undefined for any other document. */
export function geozonesAsFeatures(document: unknown, drawing: Drawing): unknown[] | undefined {
  const listed = isRecord(document)
    ? [document.features, document.UASZoneList].filter((list) => Array.isArray(list))
    : [document];
  const zones = listed.length > 0 ? listed.flat() : [document];
  if (!zones.some((zone) => volumesOf(zone).some(isVolume))) return undefined;
  return zones.map((zone) => {
    if (!isRecord(zone) || zone.type === 'Feature') return zone;
    const geometries = volumesOf(zone).map((volume) =>
      isVolume(volume) ? shapeOf(volume, drawing) : volume,
    );
    const { name, identifier, applicability, restriction, restrictionConditions, message, zoneAuthority } =
      zone;
    const terms = { applicability, restriction, restrictionConditions, message, zoneAuthority };
    return {
      type: 'Feature',
      properties: { name: tidyName(name) ?? identifier, ...terms },
      geometry: { type: 'GeometryCollection', geometries },
    };
  });
}

function volumesOf(zone: unknown): unknown[] {
  return isRecord(zone) ? [zone.geometry ?? []].flat() : [];
}

type Volume = Properties & { readonly horizontalProjection: Properties };

function isVolume(value: unknown): value is Volume {
  return isRecord(value) && isRecord(value.horizontalProjection);
}

/** In the terms of ED-318. */
function shapeOf({ horizontalProjection, uomDimensions, ...limits }: Volume, drawing: Drawing): Properties {
  const layer = {
    lower: limits.lowerLimit,
    lowerReference: limits.lowerVerticalReference,
    upper: limits.upperLimit,
    upperReference: limits.upperVerticalReference,
    // Unlike ED-318, it has no default.
    uom: uomDimensions ?? '',
  };
  const { radius, ...shape } = horizontalProjection;
  const unit = tidyName(uomDimensions) ?? 'm';
  // Programs disagree on whether feet hold for the radius or only for the heights. Metres enclose both readings.
  const isFeet = /^ft$/i.test(unit);
  if (isFeet && radius !== undefined)
    drawing.note(`Took the radius of circles whose heights are in ${quoted(unit)} for metres, the larger.`);
  return { layer, ...shape, [isFeet ? RADIUS_IN_METRES : `radius (${unit})`]: radius };
}

/** All that a GeoJSON object says of itself. ED-318 and circle extensions go beyond `properties`. */
export function allMembers(object: Properties): Properties {
  const { extent, properties } = object;
  const members = {
    ...Object.fromEntries(Object.entries(object).filter(([key]) => key !== 'type')),
    ...(isRecord(properties) && properties),
  };
  if (!isRecord(extent)) return members;
  const unit = tidyName(extent.uom ?? extent.unit ?? extent.units) ?? 'm';
  return { ...members, [`extent radius (${unit})`]: extent.radius };
}

/** ED-318 gives a name in several languages. */
export function firstTranslation(name: unknown): string | undefined {
  const [first] = listOf(name);
  return isRecord(first) ? tidyName(first.text) : undefined;
}

/** An ED-318 file may say how long it holds. */
export function noteIfOutdated({ metadata }: Properties, drawing: Drawing): void {
  const validTo = isRecord(metadata) ? tidyName(metadata.validTo) : undefined;
  if (validTo !== undefined && Date.parse(validTo) < Date.now())
    drawing.note(`The file was valid until ${quoted(validTo)}, so it may lack newer zones.`);
}
