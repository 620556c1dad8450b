import { readFile, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { unzipSync } from 'fflate';
import { crop, type Excerpt, heightOrVoid, type Region, terrainError } from './region.js';

export const HGT_FILE = /\.hgt(\.zip|\.gz)?$/i;

/** A tile of one arc-second, the finest there is. */
const MAX_TILE_BYTES = 2 * 3601 ** 2;

/** An SRTM tile: a square of big-endian 16-bit heights from the north-west, placed by its name alone. */
export async function openHgt(path: string, region: Region): Promise<Excerpt | undefined> {
  const name = /^([NS])(\d\d)([EW])(\d\d\d)/i.exec(basename(path));
  if (!name) throw terrainError('its name must begin with its south-west corner, such as N44W072');
  const southLat = Number(name[2]) * (name[1]!.toUpperCase() === 'S' ? -1 : 1);
  const westLon = Number(name[4]) * (name[3]!.toUpperCase() === 'W' ? -1 : 1);
  const within = (side: number): ReturnType<typeof crop> => {
    const stepDeg = 1 / (side - 1);
    return crop(
      {
        northLat: southLat + 1,
        westLon,
        latStepDeg: stepDeg,
        lonStepDeg: stepDeg,
        rows: side,
        columns: side,
      },
      region,
    );
  };
  if (!within(2)) return undefined;

  const bytes = await unpack(path);
  const side = Math.sqrt(bytes.length / 2);
  if (!Number.isInteger(side) || side < 2) {
    throw terrainError(`${bytes.length} bytes are not a square of heights; the download may be incomplete`);
  }
  const part = within(side);
  if (!part) return undefined;
  const { layout, top, left } = part;
  const size = layout.rows * layout.columns;
  const read = (): Promise<Float32Array> => {
    const tile = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const heightsM = new Float32Array(size);
    for (let row = 0, at = 0; row < layout.rows; row++) {
      for (let column = 0; column < layout.columns; column++) {
        heightsM[at++] = heightOrVoid(tile.getInt16(2 * ((top + row) * side + left + column)));
      }
    }
    return Promise.resolve(heightsM);
  };
  return { layout, size, read };
}

async function unpack(path: string): Promise<Uint8Array> {
  if ((await stat(path)).size > MAX_TILE_BYTES) throw terrainError('it is larger than any SRTM tile');
  const bytes = await readFile(path);
  if (/\.gz$/i.test(path)) return promisify(gunzip)(bytes, { maxOutputLength: MAX_TILE_BYTES });
  if (!/\.zip$/i.test(path)) return bytes;
  let found = false;
  const [tile] = Object.values(
    unzipSync(bytes, {
      filter: ({ name, originalSize }) =>
        !found && (found = /(^|\/)[NS][^/]*\.hgt$/i.test(name) && originalSize <= MAX_TILE_BYTES),
    }),
  );
  if (!tile) throw terrainError('the archive holds no .hgt tile');
  return tile;
}
