import { createReadStream } from 'node:fs';
import type { Track } from '@picket/contracts';
import { decode, messageId, readTlog, type TlogRecord } from '@picket/mavlink';

type Point = Track['points'][number];

const CHUNK_BYTES = 2 ** 20;
/** A time stamp and the longest frame. */
const RECORD_BYTES = 8 + 280;
const POSITION = messageId('GLOBAL_POSITION_INT');
const UNKNOWN_HEADING = 65_535;

/** In chunks, since a continuous patrol's file may be larger than memory. */
async function* recordsOf(path: string): AsyncGenerator<TlogRecord[]> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of createReadStream(path, { highWaterMark: CHUNK_BYTES }) as AsyncIterable<Buffer>) {
    const bytes = Buffer.concat([rest, chunk]);
    const records = [...readTlog(bytes)];
    const last = records.at(-1)?.frame.bytes;
    const readTo = last ? last.byteOffset - bytes.byteOffset + last.length : 0;
    rest = bytes.subarray(Math.max(readTo, bytes.length - RECORD_BYTES));
    yield records;
  }
}

function pointOf({ atMs, frame }: TlogRecord): Point | undefined {
  const message = frame.messageId === POSITION ? decode(frame) : undefined;
  // An autopilot without a position reports 0, 0.
  if (message?.name !== 'GLOBAL_POSITION_INT' || (message.lat === 0 && message.lon === 0)) return undefined;
  return {
    atMs,
    lat: message.lat / 1e7,
    lon: message.lon / 1e7,
    altitudeAmslM: message.alt / 1000,
    aboveHomeM: message.relativeAlt / 1000,
    headingDeg: message.hdg === UNKNOWN_HEADING ? 0 : message.hdg / 100,
  };
}

/** At most `maxPoints` of a .tlog file's positions, evenly spread, with the first and the last among them. */
export async function readTrack(path: string, maxPoints: number): Promise<Point[]> {
  let kept: Point[] = [];
  let last: Point | undefined;
  let [count, stride] = [0, 1];
  for await (const records of recordsOf(path)) {
    for (const record of records) {
      const point = pointOf(record);
      if (!point) continue;
      last = point;
      if (count++ % stride === 0) kept.push(point);
      if (kept.length < 2 * maxPoints) continue;
      kept = kept.filter((_, index) => index % 2 === 0);
      stride *= 2;
    }
  }
  if (!last || count <= maxPoints) return kept;
  const step = (count - 1) / stride / (maxPoints - 1);
  return [...Array.from({ length: maxPoints - 1 }, (_, index) => kept[Math.round(index * step)]!), last];
}
