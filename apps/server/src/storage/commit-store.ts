import { join } from 'node:path';
import { UnavailableError } from '@picket/contracts';
import type { PatrolCommit, PatrolStore } from '@picket/supervisor';
import { messageOf } from '../common/errors.js';
import { within } from '../common/within.js';
import type { Database } from './database.js';
import type { Disk } from './disk.js';
import { COMMIT_JOURNAL, Journal } from './journal.js';
import { type CommitEntry, mergeEntries, writeEntry } from './write-commits.js';

/** Orders wait for their commit, so a slow database is soon passed over. */
const PATIENCE_MS = 2000;
const DRAIN_EVERY_MS = 1000;
/** For a reader, since the journal of a long outage takes a while to store. */
const CATCH_UP_MS = 10_000;

/** Stores commits in the database or, while that is away, in a journal that is drained into it later. */
export class CommitStore implements PatrolStore {
  private readonly journal: Journal<CommitEntry>;
  /** What the journal holds, by patrol. */
  private readonly journalled = new Map<string, CommitEntry>();
  private readonly requestHashes = new Map<string, string>();
  private turn: Promise<unknown> = Promise.resolve();
  private draining: Promise<void> | undefined;
  private timer: NodeJS.Timeout | undefined;
  private lastFault = '';

  constructor(
    private readonly database: Database,
    private readonly disk: Disk,
    dataDir: string,
    private readonly warn: (text: string) => void,
  ) {
    this.journal = new Journal(disk, join(dataDir, COMMIT_JOURNAL));
  }

  /** Whether the database answers, and yet does not take what the journal holds. */
  get isRefused(): boolean {
    return this.journalled.size > 0 && this.lastFault !== '';
  }

  async open(): Promise<void> {
    for await (const entry of this.journal.read()) this.keep(entry);
    if (this.journalled.size > 0) await this.write([...this.journalled.values()]);
    this.journalled.clear();
    await this.journal.clear();
    this.timer = setInterval(() => void this.drain(), DRAIN_EVERY_MS);
  }

  /** Runs a dispatch, whose first commit is stored together with `requestHash`. */
  async dispatching<Value>(
    patrolId: string,
    requestHash: string,
    work: () => Promise<Value>,
  ): Promise<Value> {
    this.requestHashes.set(patrolId, requestHash);
    try {
      return await work();
    } finally {
      this.requestHashes.delete(patrolId);
    }
  }

  async commit(commit: PatrolCommit): Promise<void> {
    const entry = { ...commit, requestHash: this.requestHashes.get(commit.patrol.id) ?? '' };
    this.disk.isUndone = true;
    // The next owner of a site could not read this node's journal, so there a commit waits for the database.
    await (this.database.lock?.fence ? this.write([entry]) : this.inTurn(() => this.writeAnywhere(entry)));
    this.disk.isUndone = false;
  }

  /** Resolves when the database holds every commit acknowledged so far. */
  async caughtUp(): Promise<void> {
    if (this.journalled.size === 0) return;
    await within(CATCH_UP_MS, this.drain());
    if (this.journalled.size > 0) throw new UnavailableError('The database is away. Try again shortly.');
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await within(
      PATIENCE_MS,
      this.turn.then(() => this.drain()),
    );
  }

  private async writeAnywhere(entry: CommitEntry): Promise<void> {
    // Nothing overtakes the journal, so the database never shows a gap in the events.
    if (this.journalled.size === 0 && this.database.isUp && (await this.writeSoon([entry]))) return;
    await this.journal.append(entry);
    this.keep(entry);
  }

  private drain(): Promise<void> {
    if (this.journalled.size === 0 || !this.database.isUp) return Promise.resolve();
    this.draining ??= this.drainOnce()
      .catch((error: unknown) => this.complain(error))
      .finally(() => (this.draining = undefined));
    return this.draining;
  }

  /** The bulk goes without holding up commits; only what they add meanwhile is written in turn. */
  private async drainOnce(): Promise<void> {
    const bulk = new Set(this.journalled.values());
    await this.write([...bulk]);
    await this.inTurn(async () => {
      const added = [...this.journalled.values()].filter((entry) => !bulk.has(entry));
      if (added.length > 0 && !(await this.writeSoon(added))) return;
      await this.journal.clear();
      this.journalled.clear();
    });
  }

  private keep(entry: CommitEntry): void {
    this.journalled.set(entry.patrol.id, mergeEntries(this.journalled.get(entry.patrol.id), entry));
  }

  private async write(entries: readonly CommitEntry[]): Promise<void> {
    await this.database.transact(async (tx) => {
      await this.database.lock?.fence?.(tx);
      for (const entry of entries) await writeEntry(tx, entry);
    });
    this.lastFault = '';
  }

  private async writeSoon(entries: readonly CommitEntry[]): Promise<boolean> {
    const writing = this.write(entries).then(
      () => true,
      (error: unknown) => (void this.complain(error), false),
    );
    return (await within(PATIENCE_MS, writing)) ?? false;
  }

  /** That the database is away is told once, by the database. */
  private async complain(error: unknown): Promise<void> {
    const fault = messageOf(error).trim().split('\n').at(-1)!;
    if (!(await this.database.check()) || fault === this.lastFault) return;
    this.lastFault = fault;
    this.warn(`The database did not take a patrol's progress, and will be given it again: ${fault}`);
  }

  private inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.turn.then(work);
    this.turn = done.catch(() => undefined);
    return done;
  }
}
