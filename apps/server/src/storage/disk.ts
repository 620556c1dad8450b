import { randomBytes } from 'node:crypto';
import { constants, existsSync } from 'node:fs';
import { type FileHandle, open, rm, statfs, truncate } from 'node:fs/promises';
import { join } from 'node:path';
import { UnavailableError } from '@picket/contracts';
import { codeOf } from '../common/errors.js';

/** Holds room back while the server runs. If it is there at a start, the last server left something undone. */
const RESERVE = 'reserve';
const MEBIBYTE = 2 ** 20;
const MAX_RESERVE_BYTES = 32 * MEBIBYTE;
/** Room is counted in steps of this size, or of a twentieth of a small disk. */
const MAX_STEP_BYTES = 128 * MEBIBYTE;
/** Each holds below so many steps of room. */
const SHORTAGES = [
  ['full', 1],
  ['scarce', 2],
  ['low', 4],
] as const;
/** A shortage ends only with this much more room than it began with, so that it does not come and go. */
const RELIEF_FACTOR = 1.25;
const LOOK_EVERY_MS = 1000;
/** Counted in looks, so that a pause of the whole process is not blamed on the disk. */
const STALLED_AFTER_LOOKS = 5;

const CONDITIONS = {
  ok: 'works again',
  low: 'is filling up',
  scarce: 'is nearly full',
  full: 'is full',
  readOnly: 'is read-only',
  stalled: 'does not answer',
  broken: 'cannot be written',
};
type Condition = keyof typeof CONDITIONS;

const CONDITION_BY_CODE: Partial<Record<string, Condition>> = {
  ENOSPC: 'full',
  EDQUOT: 'full',
  EROFS: 'readOnly',
};

/**
 * The data folder's disk. All work on it takes turns here, so that a stall holds one thread of libuv's four:
 * serial links, name look-ups and the start of a replanner need the others.
 */
export class Disk {
  condition: Condition = 'ok';
  /** Not counting the reserve. */
  roomBytes = 0;
  /** Whether the last server in this folder was killed, or stopped with something unstored. */
  readonly wasLeftUndone: boolean;
  /** Whether a stop now would leave something unstored. */
  isUndone: boolean;
  onChange: (() => void) | undefined;
  private readonly reservePath: string;
  /** The refusals of the work that is running or waiting. */
  private readonly pending = new Set<(error: Error) => void>();
  private turn = Promise.resolve();
  private looksAtThisWork = 0;
  private isHung = false;
  private isLooking = false;
  private isClosing = false;
  private brokenBy = '';
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly dataDir: string) {
    this.reservePath = join(dataDir, RESERVE);
    this.isUndone = this.wasLeftUndone = existsSync(this.reservePath);
  }

  /** A sentence, without its full stop. */
  get description(): string {
    return `The server's disk ${CONDITIONS[this.condition]}${this.condition === 'broken' ? ` (${this.brokenBy})` : ''}`;
  }

  get takesRecordings(): boolean {
    return this.condition === 'ok' || this.condition === 'low';
  }

  get hasFailed(): boolean {
    return !this.takesRecordings && this.condition !== 'scarce';
  }

  open(): Promise<void> {
    this.timer = setInterval(() => {
      if (this.pending.size > 0 && ++this.looksAtThisWork >= STALLED_AFTER_LOOKS) this.giveUpWaiting();
      void this.look();
    }, LOOK_EVERY_MS);
    return this.look();
  }

  /** Rejects once the disk is found to have stalled, though work that has begun may still take effect. */
  run<Value>(work: () => Promise<Value>): Promise<Value> {
    if (this.isHung) return Promise.reject(new UnavailableError(`${this.description}.`));
    return new Promise((resolve, reject) => {
      this.pending.add(reject);
      this.turn = this.turn.then(async () => {
        if (!this.pending.has(reject)) return;
        await work().then(resolve, reject);
        this.pending.delete(reject);
        [this.looksAtThisWork, this.isHung] = [0, false];
      });
    });
  }

  async close(): Promise<void> {
    this.isClosing = true;
    const free = this.isUndone ? truncate : rm;
    await this.run(() => free(this.reservePath)).catch(() => undefined);
    clearInterval(this.timer);
  }

  private giveUpWaiting(): void {
    this.isHung = true;
    this.become('stalled');
    for (const reject of this.pending) reject(new UnavailableError(`${this.description}.`));
    this.pending.clear();
  }

  private async look(): Promise<void> {
    if (this.isLooking || this.isClosing) return;
    this.isLooking = true;
    const condition = await this.run(async () => {
      const reserve = await open(this.reservePath, constants.O_WRONLY | constants.O_CREAT, 0o600);
      return this.tend(reserve).finally(() => reserve.close());
    }).catch((error: unknown) => {
      this.brokenBy = codeOf(error) ?? 'no cause given';
      return this.isHung ? 'stalled' : (CONDITION_BY_CODE[this.brokenBy] ?? 'broken');
    });
    this.isLooking = false;
    this.become(condition);
  }

  /** Gives the reserve up only when little else is left, or whatever fills the disk would take that too. */
  private async tend(reserve: FileHandle): Promise<Condition> {
    const { size: heldBytes } = await reserve.stat();
    const { bsize, blocks, bavail } = await statfs(this.dataDir);
    const stepBytes = Math.min(MAX_STEP_BYTES, Math.floor((blocks * bsize) / 20));
    const reserveBytes = Math.min(MAX_RESERVE_BYTES, stepBytes);
    const freeBytes = bavail * bsize;
    this.roomBytes = Math.max(0, freeBytes + heldBytes - reserveBytes);
    const [condition = 'ok'] =
      SHORTAGES.find(
        ([name, steps]) => this.roomBytes < steps * stepBytes * (name === this.condition ? RELIEF_FACTOR : 1),
      ) ?? [];
    // Even to the same length, this is a write: it shows a disk that has stalled or turned read-only.
    await reserve.truncate(freeBytes < reserveBytes ? 0 : heldBytes);
    if (condition === 'full' || heldBytes >= reserveBytes) return condition;
    // Zeros would take no room on a disk that compresses.
    const filling = randomBytes(MEBIBYTE);
    for (let bytes = heldBytes; bytes < reserveBytes; bytes += MEBIBYTE) {
      await reserve.write(filling, 0, Math.min(MEBIBYTE, reserveBytes - bytes), bytes);
      this.looksAtThisWork = 0;
    }
    return condition;
  }

  private become(condition: Condition): void {
    if (condition === this.condition) return;
    this.condition = condition;
    this.onChange?.();
  }
}
