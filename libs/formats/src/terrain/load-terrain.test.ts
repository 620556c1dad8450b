import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { createLandscape } from '@picket/geo';
import { zipSync } from 'fflate';
import { writeArrayBuffer } from 'geotiff';
import { describe, expect, it, onTestFinished } from 'vitest';
import { loadTerrain } from './load-terrain.js';

function folderOf(files: Record<string, Uint8Array>): string {
  const folder = mkdtempSync(join(tmpdir(), 'picket-terrain-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, bytes] of Object.entries(files)) writeFileSync(join(folder, name), bytes);
  return folder;
}

async function groundAt(files, lat: number, lon: number): Promise<number> {
  const terrain = structuredClone(await loadTerrain(folderOf(files), [{ lat, lon }]));
  return createLandscape({ terrain }).groundAmslM({ lat, lon });
}

/** 101 heights a side: 1,000 in the north-west, 10 more with each row and 1 more with each column. */
const slope = (i: number): number => 1000 + 10 * Math.floor(i / 101) + (i % 101);

function hgt(heightM = slope): Buffer {
  const bytes = Buffer.alloc(2 * 101 * 101);
  for (let i = 0; i < 101 * 101; i++) bytes.writeInt16BE(heightM(i), 2 * i);
  return bytes;
}

function tiff(metadata = {}, heightM = slope): Uint8Array {
  const placed = {
    ModelPixelScale: [0.001, 0.001, 0],
    ModelTiepoint: [0, 0, 0, 8, 47, 0],
    GeographicTypeGeoKey: 4326,
  };
  const heights = new Float32Array(101 * 101).map((_, i) => heightM(i));
  return new Uint8Array(writeArrayBuffer(heights, { width: 101, height: 101, ...placed, ...metadata }));
}

describe('SRTM tiles', () => {
  it.each([
    ['S34W071.hgt', hgt()],
    ['s34w071.hgt.gz', gzipSync(hgt())],
    ['S34W071.SRTMGL1.hgt.zip', zipSync({ 'S34W071.hgt': hgt() })],
  ])('are placed by the name %s', async (name, bytes) => {
    expect(await groundAt({ [name]: bytes, '._S34W071.hgt': Buffer.of(1) }, -33.5, -70.25)).toBeCloseTo(1575);
  });

  it('join across the antimeridian', async () => {
    const points = [
      { lat: -16.5, lon: 179.99 },
      { lat: -16.5, lon: -179.99 },
    ];
    const terrain = await loadTerrain(
      folderOf({ 'S17E179.hgt': hgt(() => 7), 'S17W180.hgt': hgt(() => -7) }),
      points,
    );
    const landscape = createLandscape({ terrain, dryBelowSea: true });
    expect(points.map((point) => Math.round(landscape.groundAmslM(point)))).toEqual([7, -7]);
    expect(landscape.transitLengthM(points[0], points[1])).toBeLessThan(2200);
  });

  it('are named when missing, broken or void', async () => {
    const points = [
      { lat: 44.5, lon: -71.5 },
      { lat: 44.5, lon: -70.5 },
      { lat: 43.5, lon: -70.5 },
    ];
    await expect(loadTerrain(folderOf({ 'N44W072.hgt': hgt() }), points)).rejects.toThrow(
      'for N44W071, N43W071.',
    );
    await expect(groundAt({ 'N44W072.hgt': hgt().subarray(9) }, 44.5, -71.5)).rejects.toThrow(
      /N44W072.hgt.*incomplete/,
    );
    await expect(groundAt({ 'hills.hgt': hgt() }, 44.5, -71.5)).rejects.toThrow(
      /hills.hgt.*south-west corner/,
    );
    await expect(groundAt({ 'N44W072.hgt': hgt(() => -32768) }, 44.5, -71.5)).rejects.toThrow(
      'N44W072.hgt has a void',
    );
    await expect(loadTerrain(join(folderOf({}), 'none'), points)).rejects.toMatchObject({
      name: 'InputError',
      field: 'terrain',
    });
  });
});

describe('GeoTIFF', () => {
  it('has its heights at the centres of areas, or at points', async () => {
    expect(await groundAt({ 'a.tif': tiff() }, 46.95, 8.02)).toBeCloseTo(1514.5);
    expect(await groundAt({ 'a.tif': tiff({ GTRasterTypeGeoKey: 2 }) }, 46.95, 8.02)).toBeCloseTo(1520);
  });

  it('outranks a coarser tile, which fills its voids', async () => {
    const files = {
      'N46E008.hgt': hgt(() => 300),
      'fine.tif': tiff({ GDAL_NODATA: '0' }, (i) => (i < 5000 ? 0 : 320)),
    };
    expect([await groundAt(files, 46.92, 8.02), await groundAt(files, 46.98, 8.02)]).toEqual([
      expect.closeTo(320),
      expect.closeTo(300),
    ]);
  });

  it('in UTM is resampled, never below its own ground', async () => {
    // 47 N, 9 E is 500,000 m east and 5,205,164 m north in zone 32.
    const utm = {
      ProjectedCSTypeGeoKey: 32632,
      ModelPixelScale: [30, 30, 0],
      ModelTiepoint: [0, 0, 0, 500_000 - 615, 5_205_164 + 1515, 0],
    };
    const groundM = await groundAt({ 'utm.tif': tiff(utm) }, 47, 9);
    expect(groundM).toBeGreaterThanOrEqual(1520);
    expect(groundM).toBeLessThan(1532);
  });

  it('is named when it cannot be used', async () => {
    await expect(groundAt({ 'swiss.tif': tiff({ ProjectedCSTypeGeoKey: 2056 }) }, 47, 8)).rejects.toThrow(
      /swiss.tif.*EPSG:2056/,
    );
    await expect(groundAt({ 'page.tif': Buffer.from('<html>Not found</html>') }, 47, 8)).rejects.toThrow(
      'page.tif cannot be used',
    );
  });
});
