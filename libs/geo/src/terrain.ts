import { InputError } from '@picket/contracts';
import type { LatLon } from './geodesy.js';

/** Heights at the crossings of a regular latitude-longitude grid, row by row from the north-west. */
export interface TerrainGrid {
  /** The file it came from. */
  readonly name: string;
  /** Where the first height stands. */
  readonly northLat: number;
  readonly westLon: number;
  readonly latStepDeg: number;
  readonly lonStepDeg: number;
  readonly rows: number;
  readonly columns: number;
  /** NaN marks a void. */
  readonly heightsAmslM: Float32Array;
}

/** Plain data, so that it can be sent to a worker thread. Where grids overlap, the first with a height wins. */
export interface Terrain {
  readonly grids: readonly TerrainGrid[];
}

/** The ground's height is not known at a place where it is needed. */
export class TerrainGapError extends InputError {
  override readonly name = 'TerrainGapError';

  constructor(
    /** The void's file or the missing tile, the same for all points of one gap. */
    readonly gap: string,
    { lat, lon }: LatLon,
  ) {
    super(`The ground's height at ${lat.toFixed(5)}, ${lon.toFixed(5)} is unknown: ${gap}.`, 'terrain');
  }
}

/** Undefined if the work needs ground whose height is not known. */
export function overKnownGround<Value>(work: () => Value): Value | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof TerrainGapError) return undefined;
    throw error;
  }
}

/** The SRTM name of the one-degree tile that holds a point, such as N44W072. */
export function tileName({ lat, lon }: LatLon): string {
  const [south, west] = [Math.floor(lat), Math.floor(eastOf(-180, lon) - 180)];
  const digits = (degrees: number, width: number): string => String(Math.abs(degrees)).padStart(width, '0');
  return `${south < 0 ? 'S' : 'N'}${digits(south, 2)}${west < 0 ? 'W' : 'E'}${digits(west, 3)}`;
}

/** Bilinear between the four heights around the point; NaN in a void or off the grids. */
export function terrainAmslM(terrain: Terrain, lat: number, lon: number): number {
  // A grid's rim is only stretched outwards where no other grid has real heights.
  for (let rim = 0; rim <= RIM; rim += RIM) {
    for (const grid of terrain.grids) {
      const heightM = gridAmslM(grid, lat, lon, rim);
      if (heightM !== undefined && !Number.isNaN(heightM)) return heightM;
    }
  }
  return NaN;
}

export function terrainGapAt(terrain: Terrain, point: LatLon): TerrainGapError {
  const holder = terrain.grids.find((grid) => gridAmslM(grid, point.lat, point.lon, RIM) !== undefined);
  const gap = holder ? `${holder.name} has a void` : `tile ${tileName(point)} is missing`;
  return new TerrainGapError(gap, point);
}

/** A raster's pixels reach half a step past its outer heights, and adjoining rasters meet there. */
const RIM = 0.5001;

function eastOf(westLon: number, lon: number): number {
  const degrees = lon - westLon;
  return degrees >= 0 && degrees < 359 ? degrees : degrees - 360 * Math.floor(degrees / 360);
}

function gridAmslM(grid: TerrainGrid, lat: number, lon: number, rim: number): number | undefined {
  const { rows, columns, heightsAmslM } = grid;
  const row = (grid.northLat - lat) / grid.latStepDeg;
  if (row < -rim || row > rows - 1 + rim) return undefined;
  const column = eastOf(grid.westLon - rim * grid.lonStepDeg, lon) / grid.lonStepDeg - rim;
  if (column > columns - 1 + rim) return undefined;

  const top = Math.max(0, Math.min(rows - 2, Math.floor(row)));
  const left = Math.max(0, Math.min(columns - 2, Math.floor(column)));
  const down = Math.max(0, Math.min(1, row - top));
  const across = Math.max(0, Math.min(1, column - left));
  const at = top * columns + left;
  const northM = heightsAmslM[at]! * (1 - across) + heightsAmslM[at + 1]! * across;
  const southM = heightsAmslM[at + columns]! * (1 - across) + heightsAmslM[at + columns + 1]! * across;
  return northM * (1 - down) + southM * down;
}
