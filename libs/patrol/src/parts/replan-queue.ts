import type { Pass } from '@picket/geo';
import type { ReplanState } from '../record/patrol-state.js';
import type { Outbox } from './outbox.js';

/** All that the parts outside `rounds` may do about replans. */
export type ReplanRequests = Pick<ReplanQueue, 'need' | 'isComing' | 'isDrafted'>;

export class ReplanQueue {
  /** The replan being worked out. Clearing this makes its result void. */
  pending: { id: number; cause: string; inHand: Map<string, readonly Pass[]> } | undefined;
  failures = 0;

  constructor(
    private readonly outbox: Outbox,
    readonly state: ReplanState,
  ) {}

  get isComing(): boolean {
    return (this.pending ?? this.state.replanCause) !== undefined;
  }

  get isDrafted(): boolean {
    return (this.pending ?? this.state.proposal) !== undefined;
  }

  /** Asks for a replan. One that is being worked out, or waits for approval, rests on facts that no longer hold. */
  need(cause: string): void {
    const { replanCause, proposal } = this.state;
    const causes = [this.pending?.cause ?? proposal?.revision.cause, replanCause, cause];
    this.reset([...new Set(causes.flatMap((text) => text?.split('; ') ?? []))].slice(0, 5).join('; '));
  }

  reset(cause?: string): void {
    this.pending = this.state.proposal = undefined;
    this.state.replanCause = cause;
    this.outbox.changed();
  }
}
