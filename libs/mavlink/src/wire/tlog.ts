import type { Frame } from './frame.js';
import { readFrame } from './framer.js';

const STAMP_BYTES = 8;

export interface TlogRecord {
  readonly atMs: number;
  readonly frame: Frame;
}

/** A .tlog record: microseconds since 1970, big-endian, then the frame. */
export function tlogRecord(atMs: number, frame: Uint8Array): Buffer {
  const record = Buffer.allocUnsafe(STAMP_BYTES + frame.length);
  record.writeBigUInt64BE(BigInt(Math.round(atMs * 1000)));
  record.set(frame, STAMP_BYTES);
  return record;
}

/** Damaged records are passed over, as is one cut off at the end. */
export function* readTlog(bytes: Buffer): Generator<TlogRecord> {
  let inStep = true;
  for (let at = STAMP_BYTES; at < bytes.length;) {
    const frame = readFrame(bytes, at);
    if (typeof frame === 'string' || !(frame.checked || inStep)) {
      inStep = false;
      at++;
      continue;
    }
    inStep = true;
    yield { atMs: Number(bytes.readBigUInt64BE(at - STAMP_BYTES)) / 1000, frame };
    at += frame.bytes.length + STAMP_BYTES;
  }
}
