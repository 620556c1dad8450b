import { confirmDraft, type Draft, SAME_M } from './draft.js';
import type { Model } from './model.js';
import type { Routes } from './routes.js';

const SAME_S = 1e-3;
/** Cover within this share of the shortest zone is near-equal, so one zone more is always more. */
const NEAR_EQUAL_ZONES = 0.05;
/** With zones left for a later sortie, this share of the finish time may go on leaving the easier ones. */
const SORTIE_SLIP = 0.02;

/** The objective. Holds the best drafts so far, which are always confirmed. */
export class Podium {
  /** Covers the most, and then finishes first. */
  fastest: Draft;
  /** Of the drafts that are nearly as good as `fastest`, the one that changes the fewest missions. */
  chosen: Draft;

  constructor(
    private readonly model: Model,
    private readonly routes: Routes,
    private readonly minGainS: number,
    /** Confirmed. */
    private readonly untouched: Draft,
  ) {
    this.fastest = this.chosen = untouched;
  }

  /** The latest finish that is nearly as good as the best. */
  get limitS(): number {
    const { fastest, untouched, minGainS } = this;
    const slipS = fastest.free.length > 0 ? SORTIE_SLIP * fastest.finishS : 0;
    const limitS = fastest.finishS + Math.max(minGainS, slipS) + SAME_S;
    // Changes made for time alone must also gain enough over doing nothing.
    const forTime = untouched.uncoveredM <= this.mostUncoveredM && untouched.finishS > limitS;
    return forTime ? Math.min(limitS, untouched.finishS - minGainS - SAME_S / 2) : limitS;
  }

  /** The most that a draft may leave uncovered and be nearly as good as the best. */
  get mostUncoveredM(): number {
    return this.fastest.uncoveredM + NEAR_EQUAL_ZONES * this.model.chain.shortestM;
  }

  admits({ uncoveredM, finishS }: Draft): boolean {
    return uncoveredM <= this.mostUncoveredM && finishS <= this.limitS;
  }

  /** Returns the draft, as confirmed if it looked good enough to be worth that. */
  offer(estimated: Draft): Draft {
    if (!this.isFaster(estimated) && !this.isPreferred(estimated)) return estimated;
    const draft = confirmDraft(this.model, this.routes, estimated);
    if (this.isFaster(draft)) this.fastest = draft;
    if (!this.admits(this.chosen) || this.isPreferred(draft)) this.chosen = draft;
    return draft;
  }

  remotenessLeft({ free }: Draft): number {
    let sum = 0;
    for (const { first, last } of free) sum += this.model.remoteness(first, last);
    return sum;
  }

  private isFaster(draft: Draft): boolean {
    const gainedM = this.fastest.uncoveredM - draft.uncoveredM;
    return Math.abs(gainedM) > SAME_M ? gainedM > 0 : draft.finishS < this.fastest.finishS - SAME_S;
  }

  private isPreferred(draft: Draft): boolean {
    const { chosen } = this;
    if (!this.admits(draft)) return false;
    if (draft.changes !== chosen.changes) return draft.changes < chosen.changes;
    const easier = this.remotenessLeft(chosen) - this.remotenessLeft(draft);
    if (Math.abs(easier) > this.model.chain.shortestM) return easier > 0;
    if (Math.abs(draft.finishS - chosen.finishS) > SAME_S) return draft.finishS < chosen.finishS;
    return draft.flyingM < chosen.flyingM - SAME_M;
  }
}
