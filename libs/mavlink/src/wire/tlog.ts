import type { Frame } from './frame.js';
import { readFrame } from './framer.js';

export const TLOG_STAMP_BYTES = 8;

export interface TlogRecord {
  readonly atMs: number;
  readonly frame: Frame;
}

/** A .tlog record: microseconds since 1970, big-endian, then the frame. */
export function tlogRecord(atMs: number, frame: Uint8Array): Buffer {
  const record = Buffer.allocUnsafe(TLOG_STAMP_BYTES + frame.length);
  writeTlogRecord(record, 0, atMs, frame);
  return record;
}

export function writeTlogRecord(target: Buffer, at: number, atMs: number, frame: Uint8Array): void {
  const atUs = Math.round(atMs * 1000);
  target.writeUInt32BE(Math.floor(atUs / 2 ** 32), at);
  target.writeUInt32BE(atUs % 2 ** 32, at + 4);
  target.set(frame, at + TLOG_STAMP_BYTES);
}

/** Damaged records are passed over, as is one cut off at the end. */
export function* readTlog(bytes: Buffer): Generator<TlogRecord> {
  let inStep = true;
  for (let at = TLOG_STAMP_BYTES; at < bytes.length;) {
    const frame = readFrame(bytes, at);
    if (typeof frame === 'string' || !(frame.checked || inStep)) {
      inStep = false;
      at++;
      continue;
    }
    inStep = true;
    yield { atMs: Number(bytes.readBigUInt64BE(at - TLOG_STAMP_BYTES)) / 1000, frame };
    at += frame.bytes.length + TLOG_STAMP_BYTES;
  }
}
