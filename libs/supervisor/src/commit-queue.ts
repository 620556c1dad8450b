import { UnavailableError } from '@picket/contracts';
import { type Clock, sleep } from '@picket/mavlink';
import type { PatrolCommit, PatrolStore, SupervisorListener } from './ports.js';

export interface PreparedCommit {
  readonly commit: PatrolCommit;
  readonly stored: () => void;
  readonly givenUp: () => void;
}

/** A patrol with something to store. */
export interface Committer {
  /** Everything since the last commit, and what to do once it is stored. */
  prepare(nextSequence: () => number): PreparedCommit;
}

/** Is told whether the commits ahead of it were stored. */
type Reader = (areStored: boolean) => void;

const RETRY_MS = 1000;

/** Stores one commit at a time, so that events are numbered, stored and published in one order. */
export class CommitQueue {
  private readonly waiting = new Set<Committer | Reader>();
  private draining: Promise<void> | undefined;
  private closing = false;
  private hasGivenUp = false;

  constructor(
    private readonly store: PatrolStore,
    private readonly clock: Clock,
    private readonly listener: SupervisorListener,
    private lastSequence: number,
  ) {}

  add(next: Committer | Reader): void {
    this.waiting.add(next);
    this.draining ??= this.drain();
  }

  /** Resolves once all that is waiting now is stored and published. Rejects as soon as the store fails. */
  async caughtUp(): Promise<void> {
    if (await new Promise<boolean>((resolve) => this.add(resolve))) return;
    throw new UnavailableError("A patrol's latest progress could not be stored yet. Try again shortly.");
  }

  /** Stores what is waiting, but no longer retries. */
  async close(): Promise<void> {
    this.closing = true;
    await this.draining;
  }

  private async drain(): Promise<void> {
    // Lets the caller finish its step, and `draining` be set, before anything is taken from it.
    await Promise.resolve();
    for (const next of this.waiting) {
      this.waiting.delete(next);
      if (typeof next === 'function') {
        next(!this.hasGivenUp);
        continue;
      }
      const { commit, stored, givenUp } = next.prepare(() => ++this.lastSequence);
      // Nothing is stored after a commit that was not, or the events would show a gap.
      this.hasGivenUp ||= !(await this.persist(commit));
      if (this.hasGivenUp) {
        givenUp();
        continue;
      }
      stored();
      try {
        this.listener.onCommit?.(commit);
      } catch (error) {
        this.listener.onFault?.(error, 'publishing a commit');
      }
    }
    this.draining = undefined;
  }

  private async persist(commit: PatrolCommit): Promise<boolean> {
    for (;;) {
      try {
        await this.store.commit(commit);
        return true;
      } catch (error) {
        this.listener.onFault?.(error, `storing patrol ${commit.patrol.id}`);
        this.turnReadersAway();
        if (this.closing) return false;
        await sleep(this.clock, RETRY_MS);
      }
    }
  }

  private turnReadersAway(): void {
    for (const each of this.waiting) {
      if (typeof each !== 'function') continue;
      this.waiting.delete(each);
      each(false);
    }
  }
}
