import { readdir } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { type LatLon, type Terrain, type TerrainGrid, tileName } from '@picket/geo';
import { GEOTIFF_FILE, openGeoTiff } from './geotiff.js';
import { HGT_FILE, openHgt } from './hgt.js';
import { type Excerpt, type Region, regionAround, terrainError } from './region.js';

/** Four bytes each. */
const MAX_HEIGHTS = 150_000_000;
const TILES_NAMED = 20;

/**
 * Reads the ground around `points` (the corridor's and the depots) from the SRTM and GeoTIFF files in a folder
 * and below it. The finest data comes first. Throws InputError, naming a broken file or the missing tiles.
 * The ground around `ifPresent` is read too, but may be missing.
 */
export async function loadTerrain(
  folder: string,
  points: readonly LatLon[],
  ifPresent: readonly LatLon[] = [],
): Promise<Terrain> {
  if (points.length === 0) throw terrainError('There are no points to load terrain for.');
  const names = await readdir(folder, { recursive: true }).catch((error: unknown) => {
    throw terrainError(`The terrain folder ${folder} cannot be read (${reasonOf(error)}).`);
  });
  const files = names.filter(
    (name) => !basename(name).startsWith('.') && (HGT_FILE.test(name) || GEOTIFF_FILE.test(name)),
  );
  const region = regionAround([...points, ...ifPresent]);
  const grids: TerrainGrid[] = [];
  let heightsLeft = MAX_HEIGHTS;
  for (const name of files.sort()) {
    const keep = async (excerpt: Excerpt | undefined): Promise<void> => {
      if (!excerpt) return;
      heightsLeft -= excerpt.size;
      if (heightsLeft < 0) {
        throw terrainError(
          `it brings the heights around the corridor past the limit of ${MAX_HEIGHTS.toLocaleString('en')}; use coarser data`,
        );
      }
      grids.push({ name, ...excerpt.layout, heightsAmslM: await excerpt.read() });
    };
    await withExcerpt(join(folder, name), region, keep).catch((error: unknown) => {
      throw terrainError(`The terrain file ${name} cannot be used: ${reasonOf(error)}.`);
    });
  }

  const missing = [
    ...new Set(points.filter((point) => !grids.some((grid) => covers(grid, point))).map(tileName)),
  ];
  if (missing.length > 0) {
    const more = missing.length > TILES_NAMED ? ` and ${missing.length - TILES_NAMED} more` : '';
    throw terrainError(
      `Terrain is missing from ${folder} for ${missing.slice(0, TILES_NAMED).join(', ')}${more}. Add those .hgt tiles, or a GeoTIFF that covers them.`,
    );
  }
  return { grids: grids.sort((a, b) => a.latStepDeg - b.latStepDeg) };
}

async function withExcerpt(
  path: string,
  region: Region,
  use: (excerpt: Excerpt | undefined) => Promise<void>,
): Promise<void> {
  if (HGT_FILE.test(path)) return use(await openHgt(path, region));
  // It takes long to load, and most plans do without it.
  const file = await (await import('geotiff')).fromFile(path);
  try {
    await use(await openGeoTiff(await file.getImage(), region));
  } finally {
    await file.close();
  }
}

function covers(grid: TerrainGrid, { lat, lon }: LatLon): boolean {
  const row = (grid.northLat - lat) / grid.latStepDeg + 0.5;
  const column = ((lon - grid.westLon + grid.lonStepDeg / 2 + 720) % 360) / grid.lonStepDeg;
  return row >= 0 && row <= grid.rows && column <= grid.columns;
}

function reasonOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).replace(/\.$/, '');
}
