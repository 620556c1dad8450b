import { fileError } from '../limits.js';
import { nameKey, someOf } from '../words.js';
import { type Axis, parseAngle } from './angle.js';
import { NAME_KEYS } from './properties.js';

export interface AngleColumn {
  readonly index: number;
  /** A column of N and S, or of E and W. */
  readonly hemisphereIndex?: number;
  /** As in "Longitude (°W)". */
  readonly negated?: boolean;
}

export type PointColumns = Readonly<Record<Axis, AngleColumn>>;

export type Geometry =
  | { readonly kind: 'point'; readonly at: PointColumns }
  | { readonly kind: 'segment'; readonly from: PointColumns; readonly to: PointColumns }
  | { readonly kind: 'pair'; readonly index: number; readonly lonFirst: boolean }
  | { readonly kind: 'wkt'; readonly index: number };

const keys = (words: string): string[] => words.split(' ').map(nameKey);

const AXIS_WORDS: Record<Axis, string[]> = {
  lat: keys(
    'lat latitude lattitude latitud latitudine breite breitengrad breedtegraad szerokość широта enlem 纬度 緯度 latdd gpslat declat',
  ),
  lon: keys(
    'lon lng long longitude longtitude longitud longitudine länge laenge längengrad laengengrad lengtegraad długość долгота boylam 经度 経度 londd longdd gpslon declon',
  ),
};
const PLANE_WORDS: Record<Axis, string[]> = {
  lat: keys('y ycoord northing north'),
  lon: keys('x xcoord easting east'),
};
const NEGATIVE_WORDS: Record<Axis, string[]> = { lat: ['s', 'south'], lon: ['w', 'west'] };
const POSITIVE_WORDS: Record<Axis, string[]> = { lat: ['n', 'north'], lon: ['e', 'east'] };
const HEMISPHERE_KEYS: Record<Axis, RegExp> = {
  lat: /^(lat(itude)?)?ns$|lat(itude)?(hem|dir|ref)/,
  lon: /^(lon(g|gitude)?)?ew$|lon(g|gitude)?(hem|dir|ref)/,
};
const WKT_KEYS = keys('wkt geometry geom thegeom wktgeom geometrywkt shape');
const PAIR_KEYS = keys('coordinates coordinate coords position location gps');
const LINE_KEY =
  /^(shape|line|route|track|path|corridor|pipeline|circuit|zone|section|area|polygon|linie|ligne|linea)(id|fid|name|no|number)?$/;
const PART_KEY = /^(part|segment|seg|vertexpart|trackseg)(id|name|no|number)?$/;
const SEQUENCE_KEY = /^(shapept|pt|point|vertex|sort)?(seq|sequence|order|index)(no|number)?$/;

function wordsOf(heading: string): string[] {
  return (
    heading
      .slice(0, 100)
      .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
      .toLowerCase()
      .normalize()
      .match(/\p{L}+|\d+/gu)
      ?.map(nameKey) ?? []
  );
}

/** Where a row of headings puts the coordinates; undefined if the row is no such thing. */
export function geometryOfHeader(header: readonly string[]): Geometry | undefined {
  const words = header.map(wordsOf);
  const plain = words.map((list) => list.join(''));
  const holding = (wanted: string[]): number[] =>
    words.flatMap((list, i) =>
      wanted.includes(plain[i]!) || list.some((word) => wanted.includes(word)) ? [i] : [],
    );

  for (const names of [AXIS_WORDS, PLANE_WORDS]) {
    const candidates = (axis: Axis, other: Axis): number[] =>
      holding(names[axis]).filter(
        (i) => !holding(names[other]).includes(i) && !HEMISPHERE_KEYS[axis].test(plain[i]!),
      );
    const found = { lat: candidates('lat', 'lon'), lon: candidates('lon', 'lat') };
    if (found.lat.length === 0 || found.lon.length === 0) continue;

    const column = (axis: Axis, index: number): AngleColumn => ({
      index,
      hemisphereIndex: plain.findIndex(
        (key, i) => HEMISPHERE_KEYS[axis].test(key) || (i === index + 1 && /^(hem|hemisphere)$/.test(key)),
      ),
      negated:
        holding(NEGATIVE_WORDS[axis]).includes(index) && !holding(POSITIVE_WORDS[axis]).includes(index),
    });
    const pick = (fits: (index: number, axis: Axis) => boolean): PointColumns | undefined => {
      const [lat, lon] = [found.lat.filter((i) => fits(i, 'lat')), found.lon.filter((i) => fits(i, 'lon'))];
      if (lat.length !== 1 || lon.length !== 1) return undefined;
      return { lat: column('lat', lat[0]!), lon: column('lon', lon[0]!) };
    };
    const from = pick((i) => holding(['start', 'from', 'begin', '1']).includes(i));
    const to = pick((i) => holding(['end', 'to', '2']).includes(i));
    if (from && to) return { kind: 'segment', from, to };
    const at =
      pick(() => true) ??
      pick((i, axis) => names[axis].includes(plain[i]!)) ??
      pick((i) => holding(['dd', 'dec', 'decimal']).includes(i));
    if (at) return { kind: 'point', at };
    const rivals = [...found.lat, ...found.lon].map((i) => header[i]!);
    throw fileError(
      `Several columns could hold the coordinates: ${someOf(rivals, 8)}. Name one "lat" and one "lon".`,
    );
  }

  const wkt = plain.findIndex((key) => WKT_KEYS.includes(key));
  if (wkt >= 0) return { kind: 'wkt', index: wkt };
  const pair = plain.findIndex(
    (key) => PAIR_KEYS.includes(key) || /^(lat(itude)?(lon|lng)|(lon(g|gitude)?|lng)lat)/.test(key),
  );
  return pair < 0
    ? undefined
    : {
        kind: 'pair',
        index: pair,
        lonFirst: /^(lon|lng)/.test(plain[pair]!) && plain[pair]!.includes('lat'),
      };
}

/** With no headings: the first two neighbouring columns of angles that are not mere counts. */
export function geometryOfRows(rows: readonly string[][]): Geometry | undefined {
  const width = rows[0]?.length ?? 0;
  const holdsAngles = (index: number): boolean =>
    rows.some((row) => !/^[+-]?\d*$/.test(row[index] ?? '')) &&
    rows.filter((row) => parseAngle(row[index] ?? '')).length > rows.length / 2;
  for (let first = 0; first + 1 < width; first++) {
    if (!holdsAngles(first) || !holdsAngles(first + 1)) continue;
    const lonFirst = rows.some((row) => {
      const angle = parseAngle(row[first] ?? '');
      return angle && (angle.axis === 'lon' || Math.abs(angle.degrees) > 90);
    });
    const [lat, lon] = lonFirst ? [first + 1, first] : [first, first + 1];
    return { kind: 'point', at: { lat: { index: lat }, lon: { index: lon } } };
  }
  return undefined;
}

/** Columns that sort rows into lines; -1 where there is none. */
export interface GroupColumns {
  readonly line: number;
  readonly part: number;
  /** May name each point, or the line that it is on. */
  readonly name: number;
  readonly sequence: number;
}

export function groupColumnsOf(header: readonly string[]): GroupColumns {
  const plain = header.map(nameKey);
  const name = plain.findIndex((key) => NAME_KEYS.includes(key));
  const namedLine = plain.findIndex((key) => LINE_KEY.test(key) && key.endsWith('name'));
  return {
    line: namedLine >= 0 ? namedLine : plain.findIndex((key) => LINE_KEY.test(key)),
    part: plain.findIndex((key) => PART_KEY.test(key)),
    name: name >= 0 ? name : plain.findIndex((key) => /^(orig)?f?id$/.test(key)),
    sequence: plain.findIndex((key) => SEQUENCE_KEY.test(key)),
  };
}
