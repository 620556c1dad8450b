import { InputError } from '@picket/contracts';
import type { LatLon, TerrainGrid } from '@picket/geo';

/** `east` runs past 180 where the region crosses the antimeridian. */
export interface Region {
  readonly south: number;
  readonly north: number;
  readonly west: number;
  readonly east: number;
}

export type Layout = Omit<TerrainGrid, 'name' | 'heightsAmslM'>;

/** The part of a file that lies in a region. Its size is known before it is read. */
export interface Excerpt {
  readonly layout: Layout;
  /** How many heights reading it takes. */
  readonly size: number;
  read(): Promise<Float32Array>;
}

/** Room for detours, and for geodesics that bow out of the box around their ends. */
const MARGIN_DEG = 0.1;
const MARGIN_SHARE = 0.1;

export function regionAround(points: readonly LatLon[]): Region {
  const middleLon = points[0]!.lon;
  let [south, north, west, east] = [90, -90, Infinity, -Infinity];
  for (const { lat, lon } of points) {
    const unwrapped = nearestTurn(lon, middleLon);
    [south, north] = [Math.min(south, lat), Math.max(north, lat)];
    [west, east] = [Math.min(west, unwrapped), Math.max(east, unwrapped)];
  }
  const widthShare = Math.cos((Math.min(89, Math.max(-south, north)) * Math.PI) / 180);
  const marginDeg = MARGIN_DEG + MARGIN_SHARE * Math.max(north - south, (east - west) * widthShare);
  return {
    south: Math.max(-90, south - marginDeg),
    north: Math.min(90, north + marginDeg),
    west: west - marginDeg / widthShare,
    east: east + marginDeg / widthShare,
  };
}

function nearestTurn(lon: number, toLon: number): number {
  return lon + 360 * Math.round((toLon - lon) / 360);
}

/** The rows and columns of a grid that cover a region, if any do. */
export function crop(
  whole: Layout,
  region: Region,
): { layout: Layout; top: number; left: number } | undefined {
  const { northLat, latStepDeg, lonStepDeg } = whole;
  const halfWidthDeg = (whole.columns * lonStepDeg) / 2;
  const westLon = nearestTurn(whole.westLon + halfWidthDeg, (region.west + region.east) / 2) - halfWidthDeg;
  const top = Math.max(0, Math.floor((northLat - region.north) / latStepDeg));
  const left = Math.max(0, Math.floor((region.west - westLon) / lonStepDeg));
  const rows = Math.min(whole.rows, Math.ceil((northLat - region.south) / latStepDeg) + 1) - top;
  const columns = Math.min(whole.columns, Math.ceil((region.east - westLon) / lonStepDeg) + 1) - left;
  if (rows < 2 || columns < 2) return undefined;
  const corner = { northLat: northLat - top * latStepDeg, westLon: whole.westLon + left * lonStepDeg };
  return { layout: { ...corner, latStepDeg, lonStepDeg, rows, columns }, top, left };
}

/** Files mark voids with -32768, -9999, 32767 and more, and not all of them say so. */
export function heightOrVoid(heightM: number): number {
  return heightM > -500 && heightM < 9000 ? heightM : NaN;
}

export function terrainError(message: string): InputError {
  return new InputError(message, 'terrain');
}
