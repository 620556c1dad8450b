import type { Reservation } from '@picket/airspace';
import type { Closure, GapReason, PatrolStatus, Revision } from '@picket/contracts';
import type { Pass, Waypoint } from '@picket/geo';
import type { Member } from '../member/member.js';

/** Stored with the state. A change of shape raises it, and comes with a migration in `readState`. */
export const STATE_FORMAT = 2;

export interface Reassignment {
  readonly vehicleId: string;
  readonly work: readonly Pass[];
}

/** A tour of the round that no vehicle has yet. */
export interface WaitingTour extends Reassignment {
  readonly depot: string;
  /** The charge that it takes. */
  readonly rangeM: number;
}

export interface Proposal {
  readonly revision: Revision;
  readonly changes: readonly Reassignment[];
  readonly unassignedZones: readonly number[];
}

/** What the operator allows. */
export interface Mandate {
  status: Exclude<PatrolStatus, 'holding'>;
  /** What was asked. The status that is shown is `holding` only while the vehicles do. */
  holdOrdered: boolean;
  launchesSuspended: boolean;
  endedAtMs?: number | undefined;
}

export interface RoundState {
  round: number;
  roundOpen: boolean;
  roundStartedAtMs: number;
  /** The longest that a recent round took. */
  roundDurationMs: number;
  plannedRoundS?: number;
  hadGaps: boolean;
}

export interface LedgerState {
  /** By zone, at index zone - 1. */
  lastFlownAtMs: (number | null)[];
  lastFlownInRound: number[];
  /** By zone, for this round. */
  gaps: Record<number, GapReason>;
  misses: Record<number, number>;
  waitingTours: WaitingTour[];
  /** No vehicle could fly these when the round was scheduled, so no replan tries. */
  outOfReach: number[];
}

export interface ReplanState {
  /** Why a replan is due, if one is. */
  replanCause?: string | undefined;
  proposal?: Proposal | undefined;
  replans: number;
  revision: number;
}

export interface SkyState {
  reservations: Reservation[];
  /** By vehicle: it holds, to let another by. */
  givingWaySinceMs: Record<string, number>;
  /** By vehicle: it gets no work until then, because reserved airspace was in its way. */
  blockedUntilMs: Record<string, number>;
}

/** Where a vehicle belongs that a closed area has shut out, and since when. */
export interface Home {
  readonly pad: Waypoint;
  readonly depot: string;
  readonly sinceMs: number;
}

export interface ClosureState {
  closures?: Closure[];
  closuresMade?: number;
  /** Closures by id, and the plan's areas by index. */
  areasInForce?: (number | string)[];
  /** By vehicle. */
  shutOut?: Record<string, Home>;
}

/** All that a patrol must remember across a restart. Plain JSON. Each slice is written by one part. */
export interface StoredPatrol extends Mandate, ClosureState, RoundState, LedgerState, ReplanState, SkyState {
  readonly format: typeof STATE_FORMAT;
  readonly patrolId: string;
  readonly startedAtMs: number;
  /** The level that heights count from when there is no terrain. */
  readonly groundAmslM: number;
  /** Heard at the dispatch, and not chosen. These join only on the operator's word. */
  readonly leftOut: readonly string[];
  savedAtMs: number;
  members: Member[];
  lastId: number;
}

export type PatrolState = { readonly [Key in keyof StoredPatrol]: Readonly<StoredPatrol[Key]> };
