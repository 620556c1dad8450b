import { InputError } from '@picket/contracts';
import { distanceM, type LatLon, nearDistanceM, type NoFlyArea, polygonAround } from '@picket/geo';
import { checkCornerCount, fileError } from '../limits.js';
import { type Drawing, type Drawn, samePoint } from '../read/drawing.js';
import { GeozoneLimits } from '../read/geozone-limits.js';
import { radiusOf } from '../read/radius.js';
import { readDrawing } from '../read/read-drawing.js';
import { encloses } from '../read/rings.js';
import { counted, lengthText, tidyName } from '../words.js';
import { keepNearby } from './nearby-areas.js';

const CLOSED_WITHIN_M = 15;
const FAULTS_SHOWN = 5;

export interface AreaOptions {
  readonly fileName?: string | undefined;
  /** The corridor and its depots. With them, a file may be as large as a country's. */
  readonly near?: readonly LatLon[] | undefined;
}

export interface ReadAreas {
  /** Each without its first corner repeated at the end. */
  readonly noFlyAreas: NoFlyArea[];
  /** Their outlines alone. */
  readonly areas: LatLon[][];
  /** Given if areas beyond it were left out. It belongs in the plan's `noFlyReadWithin`. */
  readonly readWithin?: LatLon[];
  readonly notes: string[];
}

/** All the restrictions of a file, or a refusal: if something in it may be one and cannot be read, none is taken. */
export async function readAreas(
  bytes: Uint8Array,
  { fileName, near = [] }: AreaOptions = {},
): Promise<ReadAreas> {
  const file = tidyName(fileName) ?? 'The file';
  if (/\.fen$/i.test(file))
    throw fileError(`${file} is an inclusion fence, to stay inside, not a no-fly area.`);
  const drawing = await readDrawing(bytes, 'areas').catch((error: unknown) => {
    throw error instanceof InputError && fileName ? fileError(`${file}: ${error.message}`) : error;
  });
  const readWithin = keepNearby(drawing, near);
  // Early, as each hole is tried against its outline.
  checkCornerCount(drawing.polygons.reduce((count, { outline }) => count + outline.length - 1, 0));

  const found = [...polygonsOf(drawing), ...closedLinesOf(drawing), ...circlesOf(drawing)];
  const faults = drawing.faults.map(({ text }) => text);
  if (faults.length > 0) {
    const more = faults.length > FAULTS_SHOWN ? [`And ${faults.length - FAULTS_SHOWN} more.`] : [];
    const lead = `${file} holds what may be a restriction and cannot be read.`;
    throw fileError([lead, ...faults.slice(0, FAULTS_SHOWN), ...more].join(' '));
  }
  if (found.length === 0 && !readWithin)
    throw fileError(`${file} has no area to keep out of. ${drawing.describe()}`.trim());

  const limits = found.map(({ origin }) => new GeozoneLimits(origin?.properties ?? {}));
  const unread = found.filter((_, i) => limits[i]!.hasUnread);
  if (unread.length > 0) {
    drawing.note(
      `${unread[0]!.origin!.subject}${unread.length > 1 ? ` and ${counted(unread.length - 1, 'more area')} have` : ' has'} heights or hours that are not given as ED-269 or ED-318 asks, with datum, unit and time zone. For want of them, an area is closed at all heights and times.`,
    );
  }
  const noFlyAreas = found.map(({ name, ring }, i) => ({
    ...(name !== undefined && { name }),
    points: samePoint(ring[0]!, ring.at(-1)!) ? ring.slice(0, -1) : ring,
    ...limits[i]!.restriction,
  }));
  checkCornerCount(noFlyAreas.reduce((count, { points }) => count + points.length, 0));
  return {
    noFlyAreas,
    areas: noFlyAreas.map(({ points }) => points),
    ...(readWithin && { readWithin }),
    notes: drawing.notes,
  };
}

type Found = Drawn & { readonly ring: LatLon[] };

function polygonsOf(drawing: Drawing): Found[] {
  let filled = 0;
  const found = drawing.polygons.flatMap((polygon) => {
    // Separate outlines are often written as the rings of one polygon.
    const outside = polygon.holes.filter((ring) => !ring.every((point) => encloses(polygon.outline, point)));
    filled += polygon.holes.length - outside.length;
    return [polygon.outline, ...outside].flatMap((ring) => asArea(polygon, ring, drawing));
  });
  if (filled > 0) drawing.note(`Filled ${counted(filled, 'hole')}: all within an outline is kept out of.`);
  return found;
}

function closedLinesOf(drawing: Drawing): Found[] {
  const found = drawing.lines.flatMap((line) => {
    const { points, origin } = line;
    if (points.length >= 4 && nearDistanceM(points[0]!, points.at(-1)!) <= CLOSED_WITHIN_M)
      return asArea(line, points, drawing);
    drawing.cannotRead(
      'is an open line. Close it, draw a polygon round it, or take it out of the file.',
      origin,
    );
    return [];
  });
  if (found.length > 0) drawing.note(`Took ${counted(found.length, 'closed line')} for areas.`);
  return found;
}

function asArea(drawn: Drawn, ring: LatLon[], drawing: Drawing): Found[] {
  const { origin } = drawn;
  if (new Set(ring.map(({ lat, lon }) => `${lat} ${lon}`)).size < 3) {
    drawing.cannotRead('has a ring of fewer than three corners. Draw it again.', origin);
    return [];
  }
  // Editors save a circle as a polygon with its radius. On a smaller outline, a radius is a distance to keep.
  const radius = radiusOf(origin?.properties ?? {});
  if (radius && 'radiusM' in radius && ring.every((at) => distanceM(ring[0]!, at) < 1.5 * radius.radiusM)) {
    drawing.cannotRead(
      `has a radius of ${lengthText(radius.radiusM)}, but is drawn smaller. Draw all that is closed, or give the radius to a point.`,
      origin,
    );
  }
  return [{ ...drawn, ring }];
}

function circlesOf(drawing: Drawing): Found[] {
  let [circles, assumed] = [0, 0];
  const outlines = new Map(drawing.polygons.map(({ origin, outline }) => [origin, outline]));
  const found = drawing.points.flatMap((point): Found[] => {
    const { at, origin } = point;
    const radius = radiusOf(origin?.properties ?? {});
    if (radius && 'radiusM' in radius) {
      const ring = polygonAround(at, radius.radiusM);
      checkCornerCount(++circles * ring.length);
      if (radius.isUnitAssumed) assumed++;
      return [{ ...point, ring }];
    }
    // KML puts the label of a polygon on a point beside it, in one placemark.
    const isLabel = encloses(outlines.get(origin) ?? [], at);
    if (radius) drawing.cannotRead(radius.fault, origin);
    else if (isLabel) drawing.skip('point that labels its polygon', 'points that label their polygons');
    else
      drawing.cannotRead(
        'is a point without a radius. Give it a "radius" such as "300 m", or take it out of the file.',
        origin,
      );
    return [];
  });
  if (assumed > 0)
    drawing.note(`Took the radius of ${counted(assumed, 'circle')} for metres: no unit is given.`);
  return found;
}
