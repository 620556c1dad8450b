import { crc32, deflateSync, inflateSync } from 'node:zlib';

/** A PNG of one blue pixel. */
export function pngTile() {
  const chunk = (type: string, data: Buffer) => {
    const bytes = Buffer.concat([Buffer.alloc(4), Buffer.from(type), data, Buffer.alloc(4)]);
    bytes.writeUInt32BE(data.length);
    bytes.writeUInt32BE(crc32(bytes.subarray(4, -4)), bytes.length - 4);
    return bytes;
  };
  return Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    chunk('IHDR', Buffer.from([0, 0, 0, 1, 0, 0, 0, 1, 8, 2, 0, 0, 0])),
    chunk('IDAT', deflateSync(Buffer.from([0, 40, 120, 220]))),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}

/** Red, green and blue of a PNG of one pixel, on which no row filter has any effect. */
export function onlyPixel(png: Buffer) {
  const parts: Buffer[] = [];
  for (let at = 8; at < png.length; at += 12 + png.readUInt32BE(at)) {
    if (png.toString('latin1', at + 4, at + 8) === 'IDAT')
      parts.push(png.subarray(at + 8, at + 8 + png.readUInt32BE(at)));
  }
  return inflateSync(Buffer.concat(parts)).subarray(1, 4);
}

/** A vector tile whose layer "water" is one square that fills it. */
export function waterTile() {
  const message = (tag: number, bytes: number[]) => [(tag << 3) | 2, bytes.length, ...bytes];
  const square = [9, 0, 0, 26, 128, 1, 0, 0, 128, 1, 127, 0, 15];
  const feature = [24, 3, ...message(4, square)];
  return Buffer.from(
    message(3, [120, 2, ...message(1, [...Buffer.from('water')]), ...message(2, feature), 40, 64]),
  );
}

/** A PMTiles version 3 archive, uncompressed, that holds the one tile of zoom 0. */
export function archiveOf(kind: 'raster' | 'vector') {
  const tile = kind === 'raster' ? pngTile() : waterTile();
  const directory = Buffer.from([1, 0, 1, tile.length, 1]);
  const metadata = Buffer.from(JSON.stringify({ vector_layers: [{ id: 'water', fields: {} }] }));
  const header = Buffer.alloc(127);
  header.write('PMTiles\x03');
  const [metadataAt, tileAt] = [127 + directory.length, 127 + directory.length + metadata.length];
  const counts = [
    127,
    directory.length,
    metadataAt,
    metadata.length,
    tileAt,
    0,
    tileAt,
    tile.length,
    1,
    1,
    1,
  ];
  counts.forEach((count, index) => header.writeBigUInt64LE(BigInt(count), 8 + 8 * index));
  header.set([1, 1, 1, kind === 'raster' ? 2 : 1, 0, 0], 96);
  [-180, -85, 180, 85].forEach((degrees, index) => header.writeInt32LE(degrees * 1e7, 102 + 4 * index));
  return Buffer.concat([header, directory, metadata, tile]);
}
