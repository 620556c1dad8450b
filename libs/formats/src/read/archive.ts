import { crc32, gunzipSync, inflateRawSync } from 'node:zlib';
import { InputError } from '@picket/contracts';
import { FILE_LIMITS, fileError, mebibytes, tooMany } from '../limits.js';
import { quoted } from '../words.js';
import { decodeText } from './text.js';

// The directory is read here because fflate's reader neither checks checksums nor stops at an entry's declared
// size: a damaged Shapefile would give wrong coordinates, and a false size would hold a core for minutes.

const END_OF_DIRECTORY = Buffer.from('PK\x05\x06', 'latin1');
const ZIP64_LOCATOR = 0x07064b50;
const DIRECTORY_ENTRY = 0x02014b50;
const IN_ZIP64_FIELD = 0xffffffff;
const [STORED, DEFLATED] = [0, 8];

/** Copies of a file's attributes that macOS adds, under the same extensions. */
const SHADOW = /(^|[/\\])(__MACOSX[/\\]|\._)/;

export interface Entry {
  readonly name: string;
  readonly read: () => Uint8Array;
}

/** Opens the archives of one import, which share the limits. */
export class Unpacker {
  private bytesLeft: number = FILE_LIMITS.unpackedBytes;
  private entriesLeft: number = FILE_LIMITS.archiveEntries;

  gunzip(bytes: Uint8Array): Uint8Array {
    const unpacked = unlessDamaged(() => {
      try {
        return gunzipSync(bytes, { maxOutputLength: this.bytesLeft + 1 });
      } catch (error) {
        if (error instanceof RangeError) this.spend(Infinity);
        throw error;
      }
    });
    this.spend(unpacked.length);
    return unpacked;
  }

  entries(bytes: Uint8Array): Entry[] {
    const zip = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    return unlessDamaged(() => {
      const end = zip.lastIndexOf(END_OF_DIRECTORY);
      let [count, at] = [zip.readUInt16LE(end + 10), zip.readUInt32LE(end + 16)];
      if (end >= 20 && zip.readUInt32LE(end - 20) === ZIP64_LOCATOR) {
        const end64 = uint64(zip, end - 12);
        [count, at] = [uint64(zip, end64 + 32), uint64(zip, end64 + 48)];
      }
      if ((this.entriesLeft -= count) < 0) throw tooMany(FILE_LIMITS.archiveEntries, 'entries');
      const entries: Entry[] = [];
      while (entries.length < count) {
        if (zip.readUInt32LE(at) !== DIRECTORY_ENTRY) throw new Error('Not a directory entry');
        const [header, nameEnd] = [at, at + 46 + zip.readUInt16LE(at + 28)];
        const extra = zip.subarray(nameEnd, nameEnd + zip.readUInt16LE(at + 30));
        const name = decodeText(zip.subarray(at + 46, nameEnd));
        entries.push({ name, read: () => unlessDamaged(() => this.unpack(zip, header, extra, name)) });
        at = nameEnd + extra.length + zip.readUInt16LE(at + 32);
      }
      return entries.filter(({ name }) => !name.endsWith('/') && !SHADOW.test(name));
    });
  }

  private unpack(zip: Buffer, header: number, extra: Buffer, name: string): Uint8Array {
    if (zip.readUInt16LE(header + 8) & 1)
      throw fileError(`${quoted(name)} is locked with a password. Zip it without one.`);
    const method = zip.readUInt16LE(header + 10);
    if (method !== STORED && method !== DEFLATED) {
      throw fileError(`${quoted(name)} is packed with method ${method}. Zip it with the usual one, Deflate.`);
    }
    let wide = 0;
    const [size, packedSize, local] = [24, 20, 42].map((offset) => {
      const value = zip.readUInt32LE(header + offset);
      return value === IN_ZIP64_FIELD ? uint64(zip64Field(extra), 8 * wide++) : value;
    }) as [number, number, number];
    this.spend(Math.max(size, packedSize));

    const start = local + 30 + zip.readUInt16LE(local + 26) + zip.readUInt16LE(local + 28);
    const packed = zip.subarray(start, start + packedSize);
    const bytes = method === STORED ? packed : inflateRawSync(packed, { maxOutputLength: size + 1 });
    if (crc32(bytes) !== zip.readUInt32LE(header + 16)) throw new Error('Wrong checksum');
    return bytes;
  }

  private spend(bytes: number): void {
    if ((this.bytesLeft -= bytes) >= 0) return;
    throw fileError(
      `The archive unpacks to more than ${mebibytes(FILE_LIMITS.unpackedBytes)}, which is the limit.`,
    );
  }
}

function zip64Field(extra: Buffer): Buffer {
  let at = 0;
  while (extra.readUInt16LE(at) !== 1) at += 4 + extra.readUInt16LE(at + 2);
  return extra.subarray(at + 4);
}

function uint64(buffer: Buffer, at: number): number {
  return Number(buffer.readBigUInt64LE(at));
}

function unlessDamaged<Result>(read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof InputError ? error : fileError('The archive is damaged or cut short.');
  }
}
