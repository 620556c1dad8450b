import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Encoder, tlogRecord } from '@picket/mavlink';
import { expect, it, onTestFinished } from 'vitest';
import { readTrack } from './read-track.js';

it('reads every position across chunks and damage, and thins them evenly', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'picket-test-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  const encoder = new Encoder({ systemId: 1, componentId: 1 });
  const position = (atMs: number, lat: number) =>
    tlogRecord(atMs, encoder.encode({ name: 'GLOBAL_POSITION_INT', lat, lon: lat, hdg: 9000 }));
  const count = 30_001;
  const records = Array.from({ length: count }, (_, i) => position(i * 1000, 47e7 + i));
  // No fix at first, and a record that a crash cut short.
  records.splice(500, 0, records[0]!.subarray(0, 20));
  const bytes = Buffer.concat([position(0, 0), ...records]);
  expect(bytes.length).toBeGreaterThan(2 ** 20);
  const path = join(folder, 'vehicle.tlog');
  await writeFile(path, bytes);

  const all = await readTrack(path, count);
  expect(all.filter(({ atMs }, i) => atMs === i * 1000)).toHaveLength(count);
  const thinned = await readTrack(path, 101);
  expect([thinned.length, thinned[0], thinned.at(-1)]).toEqual([101, all[0], all.at(-1)]);
  thinned.forEach(({ atMs }, i) => expect(Math.abs(atMs - i * 300_000)).toBeLessThan(300_000));
});
