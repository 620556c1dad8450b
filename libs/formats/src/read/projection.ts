import proj4 from 'proj4';
import { fileError } from '../limits.js';
import { quoted } from '../words.js';
import type { Drawing } from './drawing.js';

/** From a file's x and y to longitude and latitude on WGS84. */
export type Unproject = (x: number, y: number) => readonly number[];

const ADVICE = 'Export the file in WGS84 (EPSG:4326).';

/** WGS84, and the frames that stay within about two metres of it: ETRS89, NAD83, GDA and the like. */
const DEGREE_CODES = [4326, 4979, 4258, 4269, 4283, 7844, 4167, 4171, 4617, 4674, 6318, 6668];
/** Datums on these ellipsoids are centred on the Earth as WGS84 is, but for those of Greece and Israel. */
const NEAR_WGS84 = /^(?![^]*(ggrs|greek|israel))[^]*(wgs.?(19)?84|grs.?(19)?80|cgcs.?2000)/i;

/** Families of codes in which `base + zone` is a UTM zone on such a frame. */
const UTM_FAMILIES = [
  { base: 32600, zones: [1, 60], south: false },
  { base: 32700, zones: [1, 60], south: true },
  { base: 25800, zones: [28, 38], south: false },
  { base: 26900, zones: [1, 23], south: false },
  { base: 28300, zones: [48, 58], south: true },
  { base: 7800, zones: [46, 59], south: true },
] as const;

/** For a system named as in GeoJSON's `crs`. Undefined when the coordinates are degrees already. */
export function projectionNamed(name: string, drawing: Drawing): Unproject | undefined {
  if (/CRS:?(84h?|83)$|^WGS.?84$/i.test(name)) return undefined;
  const code = Number(/(?:^|\D)(\d{4,6})$/.exec(name)?.[1]);
  if (DEGREE_CODES.includes(code)) return undefined;
  const utm = UTM_FAMILIES.find(({ base, zones }) => code >= base + zones[0] && code <= base + zones[1]);
  const definition = utm
    ? `+proj=utm +zone=${code - utm.base} +datum=WGS84${utm.south ? ' +south' : ''}`
    : [3857, 900913, 102100].includes(code) && 'EPSG:3857';
  if (!definition) {
    throw fileError(
      `The coordinate system ${quoted(name)} is not known. ${ADVICE} A zipped Shapefile with its .prj works too.`,
    );
  }
  drawing.note(`Converted from EPSG:${code} to WGS84.`);
  return converterOf(definition, name);
}

/** For the well-known text of a Shapefile's `.prj`. */
export function projectionOfWkt(wkt: string, drawing: Drawing): Unproject {
  const name = /"([^"]*)"/.exec(wkt)?.[1] ?? wkt;
  const unproject = converterOf(wkt.trim(), name);
  const { datum } = new proj4.Proj(wkt.trim()) as { datum?: { datum_params?: unknown } };
  if (!NEAR_WGS84.test(wkt) && !datum?.datum_params) {
    // Left unshifted, an old datum puts the line up to hundreds of metres from where it is.
    throw fileError(`The .prj does not say how the datum of ${quoted(name)} lies against WGS84. ${ADVICE}`);
  }
  if (!/^\s*GEOGCS\["(GCS_)?WGS.?(19)?84"/i.test(wkt))
    drawing.note(`Converted from ${quoted(name)} to WGS84.`);
  return unproject;
}

function converterOf(definition: string, name: string): Unproject {
  try {
    const converter = proj4(definition, 'EPSG:4326');
    return (x, y) => {
      try {
        return converter.forward([x, y]);
      } catch {
        throw fileError(`The point ${x}, ${y} cannot be converted from ${quoted(name)}. ${ADVICE}`);
      }
    };
  } catch {
    throw fileError(`The projection ${quoted(name)} cannot be read. ${ADVICE}`);
  }
}
