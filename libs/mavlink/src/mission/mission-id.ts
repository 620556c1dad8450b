import { crc32 } from 'node:zlib';
import type { MissionItem } from './mission-item.js';

const ITEM_BYTES = 32;

/** The id that PX4 gives a list of items: a CRC-32 that starts at 0 and has no final inversion. */
export function px4MissionId(items: readonly MissionItem[]): number {
  const packed = Buffer.alloc(items.length * ITEM_BYTES);
  let at = 0;
  for (const item of items) {
    at = packed.writeUInt8(item.frame, at);
    at = packed.writeUInt16LE(item.command, at);
    at = packed.writeUInt8(item.autocontinue, at);
    for (const param of [item.param1, item.param2, item.param3, item.param4])
      at = packed.writeFloatLE(param, at);
    at = packed.writeInt32LE(item.x, at);
    at = packed.writeInt32LE(item.y, at);
    at = packed.writeFloatLE(item.z, at);
  }
  // zlib inverts on the way in and on the way out; both are undone here.
  return items.length === 0 ? 0 : ~crc32(packed, 0xffffffff) >>> 0;
}
