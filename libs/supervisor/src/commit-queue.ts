import { UnavailableError } from '@picket/contracts';
import { type CancelTimer, type Clock, every, sleep } from '@picket/mavlink';
import { mergeCommits } from './merge-commits.js';
import { Pacer } from './pacer.js';
import type { PatrolCommit, PatrolStore, SupervisorListener } from './ports.js';

export interface PreparedCommit {
  readonly commit: PatrolCommit;
  /** Called once: when the commit is stored, or when the store has failed and it is only kept for later. */
  readonly settle: (isStored: boolean) => void;
}

/** A patrol with something to store. */
export interface Committer {
  /** Everything since the last commit. */
  prepare(nextSequence: () => number): PreparedCommit;
}

/** Is told whether the commits ahead of it were stored. */
type Reader = (areStored: boolean) => void;

const RETRY_MS = 1000;
/** A store that takes longer than this over one commit has failed. */
const STALL_MS = 3000;
/** After a slow write, with nothing more to write and so to judge it by, the store is trusted again after this. */
const TRY_AGAIN_MS = 40_000;
/** While the store fails, changes are gathered for this long, as they otherwise are during a write. */
const GATHER_MS = 100;
/** For commits of mere progress. A large site has enough of them to keep the store busy, and orders waiting. */
const PROGRESS_PACE = { gapMs: 100, burst: 20 };

/**
 * Numbers, stores and publishes commits in one order. While the store fails they are published all the same,
 * and kept in memory until it takes them.
 */
export class CommitQueue {
  /** Why nothing can be stored, while that is so. */
  fault: string | undefined;
  private readonly waiting = new Set<Committer | Reader>();
  private readonly progress: Pacer<Committer>;
  /** Prepared and not stored, oldest first. */
  private readonly backlog: PatrolCommit[] = [];
  private unsettled: PreparedCommit | undefined;
  private draining: Promise<void> | undefined;
  private isGathering = false;
  private cancelTrial: CancelTimer | undefined;
  private giveUp: (() => void) | undefined;

  constructor(
    private readonly store: PatrolStore,
    private readonly clock: Clock,
    private readonly listener: SupervisorListener & { onStoreChange(): void },
    private lastSequence: number,
  ) {
    this.progress = new Pacer(clock, PROGRESS_PACE, (committer) => this.add(committer));
  }

  /** Whether some of the patrol's commits have yet to be stored. */
  holds(patrolId: string): boolean {
    return this.backlog.some(({ patrol }) => patrol.id === patrolId);
  }

  /** For a change that nobody waits on. The patrol's next commit of any kind takes it along. */
  addProgress(committer: Committer): void {
    if (!this.waiting.has(committer)) this.progress.add(committer);
  }

  add(next: Committer | Reader): void {
    if (typeof next === 'function') this.progress.flush();
    else this.progress.withdraw(next);
    this.waiting.add(next);
    this.draining ??= this.drain();
    if (this.fault === undefined || this.isGathering) return;
    this.isGathering = true;
    this.clock.after(GATHER_MS, () => {
      this.isGathering = false;
      if (this.fault !== undefined) this.goOnUnstored();
    });
  }

  /** Resolves once all that is waiting now is stored and published. Rejects as soon as the store fails. */
  async caughtUp(): Promise<void> {
    if (await new Promise<boolean>((resolve) => this.add(resolve))) return;
    throw new UnavailableError("A patrol's latest progress could not be stored yet. Try again shortly.");
  }

  /** Stores what is waiting, up to the first failure, and reports what that leaves unstored. */
  async close(): Promise<void> {
    this.progress.flush();
    await Promise.race([new Promise<void>((resolve) => (this.giveUp = resolve)), this.draining]);
    this.cancelTrial?.();
    for (const id of new Set(this.backlog.map(({ patrol }) => patrol.id))) {
      const lost = this.backlog.filter(({ patrol }) => patrol.id === id).reduce(mergeCommits);
      const what = `${lost.events.length} events and ${lost.coverage.length} flown zones`;
      this.listener.onFault?.(new Error(`Its latest state, ${what} are lost.`), `storing patrol ${id}`);
    }
  }

  private async drain(): Promise<void> {
    // Lets the caller finish its step, and `draining` be set, before anything is taken from it.
    await Promise.resolve();
    for (let commit = this.next(); commit; commit = this.next()) {
      if (await this.write(commit)) continue;
      if (this.giveUp) break;
      await sleep(this.clock, RETRY_MS);
    }
    this.draining = undefined;
  }

  private next(): PatrolCommit | undefined {
    for (const next of this.waiting) {
      if (this.backlog.length > 0) break;
      this.waiting.delete(next);
      if (typeof next === 'function') next(true);
      else this.prepare(next);
    }
    return this.backlog[0];
  }

  private async write(commit: PatrolCommit): Promise<boolean> {
    const startMs = this.clock.nowMs();
    this.cancelTrial?.();
    const stopWatching = every(this.clock, STALL_MS, () => {
      this.fail(new Error(`a write has taken more than ${STALL_MS / 1000} s`), commit);
      if (this.giveUp) stopWatching();
    });
    try {
      await this.store.commit(commit);
    } catch (error) {
      this.fail(error, commit);
      return false;
    } finally {
      stopWatching();
    }
    this.backlog.shift();
    this.settle(true);
    // A store that only just gets through each write has not recovered.
    if (this.clock.nowMs() - startMs < STALL_MS) this.setFault(undefined);
    else this.cancelTrial = this.clock.after(TRY_AGAIN_MS, () => this.setFault(undefined));
    return true;
  }

  private fail(error: unknown, { patrol }: PatrolCommit): void {
    if (this.fault === undefined) this.listener.onFault?.(error, `storing patrol ${patrol.id}`);
    const lines = (error instanceof Error ? error.message : String(error)).trim().split('\n');
    this.setFault(lines.at(-1)!.replace(/\.$/, ''));
    this.goOnUnstored();
    for (const reader of this.waiting) if (typeof reader === 'function') reader(false);
    this.waiting.clear();
    this.giveUp?.();
  }

  private setFault(fault: string | undefined): void {
    const isNews = (fault === undefined) !== (this.fault === undefined);
    this.fault = fault;
    if (isNews) this.listener.onStoreChange();
  }

  private goOnUnstored(): void {
    this.settle(false);
    for (const next of this.waiting) {
      if (typeof next === 'function') continue;
      this.waiting.delete(next);
      this.prepare(next);
      this.settle(false);
    }
  }

  private prepare(committer: Committer): void {
    const { backlog } = this;
    this.unsettled = committer.prepare(() => ++this.lastSequence);
    const { commit } = this.unsettled;
    // Merging keeps a long failure small. The first may be being written, and no event may overtake another.
    const at = backlog.findLastIndex(({ patrol }) => patrol.id === commit.patrol.id);
    const mayMerge = at > 0 && (at === backlog.length - 1 || backlog[at]!.events.length === 0);
    backlog.push(mayMerge ? mergeCommits(backlog.splice(at, 1)[0]!, commit) : commit);
  }

  private settle(isStored: boolean): void {
    const { unsettled } = this;
    if (!unsettled) return;
    this.unsettled = undefined;
    unsettled.settle(isStored);
    try {
      this.listener.onCommit?.(unsettled.commit);
    } catch (error) {
      this.listener.onFault?.(error, 'publishing a commit');
    }
  }
}
