import { appendFile as appendWithCallback } from 'node:fs';
import { mkdir, readdir, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { Inject, Injectable } from '@nestjs/common';
import { hasEnded, type Patrol, type Recording } from '@picket/contracts';
import { TLOG_STAMP_BYTES, writeTlogRecord } from '@picket/mavlink';
import { Subject } from 'rxjs';
import { codeOf, messageOf } from '../common/errors.js';
import { SERVER_OPTIONS, type ServerContext } from '../common/options.js';
import { Disk } from '../storage/disk.js';

/** Within the data folder: a folder for each patrol, and one for each day. */
export const PATROL_RECORDINGS = 'recordings/patrols';
export const IDLE_RECORDINGS = 'recordings/days';

const FLUSH_EVERY_MS = 500;
/** Each vehicle has a file to open, so a large fleet's are written less often. */
const FLUSH_MS_PER_VEHICLE = 3;
/** When the disk falls this far behind, frames are dropped rather than kept in memory. */
const MAX_WAITING_BYTES = 64 * 2 ** 20;
/** Holds what one vehicle of a large fleet says between two flushes. */
const BUFFER_BYTES = 4096;
const SUFFIX = '.tlog';
/** The one in node:fs/promises makes a FileHandle each time, which tells with thousands of files. */
const appendFile = promisify(appendWithCallback);

interface Waiting {
  readonly paths: readonly string[];
  /** One growing buffer: an object for each frame would keep the collector busy. */
  bytes: Buffer;
  length: number;
}

/** Writes each vehicle's frames, both ways, to a .tlog file: its patrol's, or else that of the day. */
@Injectable()
export class Recorder {
  /** Where a gap in the recordings begins, and where it ends. */
  readonly news = new Subject<{ severity: 'warning' | 'info'; text: string }>();
  private readonly patrolOf = new Map<string, string>();
  /** By vehicle, the file that it is writing to. */
  private readonly current = new Map<string, Waiting>();
  private waiting: Waiting[] = [];
  /** Buffers are used again, since every 64 MB of new ones cost a collection of the whole heap. */
  private readonly spareBuffers: Buffer[] = [];
  private waitingBytes = 0;
  private flushing = Promise.resolve();
  private timer: NodeJS.Timeout | undefined;
  private gapSinceMs: number | undefined;
  private lastFileCount = 0;

  constructor(
    @Inject(SERVER_OPTIONS) private readonly options: ServerContext,
    @Inject(Disk) private readonly disk: Disk,
  ) {}

  follow({ id, status, members }: Patrol): void {
    for (const { vehicleId } of members) {
      const isNews = hasEnded(status)
        ? this.patrolOf.get(vehicleId) === id
        : this.patrolOf.get(vehicleId) !== id;
      if (!isNews) continue;
      if (hasEnded(status)) this.patrolOf.delete(vehicleId);
      else this.patrolOf.set(vehicleId, id);
      this.current.delete(vehicleId);
    }
  }

  record(vehicleId: string, frame: Buffer): void {
    if (!this.disk.takesRecordings) return this.fail(this.disk.description);
    if (this.waitingBytes > MAX_WAITING_BYTES) return this.fail('The disk is too slow');
    const waiting = this.current.get(vehicleId) ?? this.begin(vehicleId);
    const size = TLOG_STAMP_BYTES + frame.length;
    if (waiting.length + size > waiting.bytes.length)
      waiting.bytes = Buffer.concat([waiting.bytes], 2 * waiting.bytes.length);
    writeTlogRecord(waiting.bytes, waiting.length, this.options.clock.nowMs(), frame);
    waiting.length += size;
    this.waitingBytes += size;
    this.timer ??= setTimeout(
      () => void this.flush(),
      Math.max(FLUSH_EVERY_MS, this.lastFileCount * FLUSH_MS_PER_VEHICLE),
    );
  }

  /** Resolves when all that was recorded so far is in the files. */
  flush(): Promise<void> {
    return (this.flushing = this.flushing.then(() => this.writeWaiting()));
  }

  async list(patrolId: string): Promise<(Recording & { path: string })[]> {
    await this.flush();
    return this.disk.run(() => recordingsIn(this.patrolFolder(patrolId)));
  }

  private patrolFolder(patrolId: string): string {
    return join(this.options.dataDir, PATROL_RECORDINGS, patrolId);
  }

  private begin(vehicleId: string): Waiting {
    const { clock, dataDir, recordDir } = this.options;
    const patrolId = this.patrolOf.get(vehicleId);
    const day = new Date(clock.nowMs()).toISOString().slice(0, 10);
    const folder = patrolId === undefined ? join(dataDir, IDLE_RECORDINGS, day) : this.patrolFolder(patrolId);
    const folders = recordDir === undefined ? [folder] : [folder, recordDir];
    const waiting = {
      paths: folders.map((each) => join(each, vehicleId + SUFFIX)),
      bytes: this.spareBuffers.pop() ?? Buffer.allocUnsafeSlow(BUFFER_BYTES),
      length: 0,
    };
    this.current.set(vehicleId, waiting);
    this.waiting.push(waiting);
    return waiting;
  }

  private async writeWaiting(): Promise<void> {
    const due = this.waiting;
    this.lastFileCount = due.length;
    this.waiting = [];
    this.current.clear();
    clearTimeout(this.timer);
    this.timer = undefined;
    let wroteAll = due.length > 0;
    for (const { paths, bytes: all, length } of due) {
      const bytes = all.subarray(0, length);
      for (const path of paths) {
        await this.disk
          .run(() => append(path, bytes))
          .catch((error: unknown) => {
            wroteAll = false;
            this.fail(messageOf(error).replace(/\.$/, ''));
          });
      }
      this.waitingBytes -= bytes.length;
      // A write that was given up may still be reading its buffer.
      if (wroteAll && all.length === BUFFER_BYTES) this.spareBuffers.push(all);
    }
    if (!wroteAll || !this.disk.takesRecordings || this.gapSinceMs === undefined) return;
    const gapS = Math.ceil((this.options.clock.nowMs() - this.gapSinceMs) / 1000);
    this.gapSinceMs = undefined;
    this.news.next({ severity: 'info', text: `Recording again. Frames of the last ${gapS} s are missing.` });
  }

  private fail(cause: string): void {
    if (this.gapSinceMs !== undefined) return;
    this.gapSinceMs = this.options.clock.nowMs();
    const text = `Frames are missing from the recordings from now on. ${cause}.`;
    // A frame may be recorded in the middle of a patrol's step.
    queueMicrotask(() => this.news.next({ severity: 'warning', text }));
  }
}

async function recordingsIn(folder: string): Promise<(Recording & { path: string })[]> {
  const names = await readdir(folder).catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT') return [];
    throw error;
  });
  const recordings = [];
  for (const name of names.filter((each) => each.endsWith(SUFFIX)).sort()) {
    const path = join(folder, name);
    recordings.push({ vehicleId: name.slice(0, -SUFFIX.length), bytes: (await stat(path)).size, path });
  }
  return recordings;
}

async function append(path: string, bytes: Buffer): Promise<void> {
  try {
    await appendFile(path, bytes);
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
    await mkdir(dirname(path), { recursive: true });
    await appendFile(path, bytes);
  }
}
