import type { Dropout, GapReason, Member, Order, PatrolStatus, Revision } from '@picket/contracts';
import type { Pass, Waypoint } from '@picket/geo';
import type { Route, RoutePoint } from './route/route.js';

/** Stored with the state. A change of shape raises it, and comes with a migration in `readState`. */
export const STATE_FORMAT = 1;

export interface Sortie {
  readonly id: number;
  readonly route: Route;
}

/** Where a vehicle that is out of Picket's hands may still be flying. */
export interface Reservation {
  readonly untilMs: number;
  readonly ways: readonly (readonly RoutePoint[])[];
}

export interface MemberState {
  readonly vehicleId: string;
  readonly uav?: number | undefined;
  readonly speedMps: number;
  /** On a full battery, as the operator stated it. */
  readonly fullRangeM?: number | undefined;
  depot: string;
  pad: Waypoint;
  maxItems: number;
  phase: 'grounded' | 'launching' | 'flying';
  phaseSinceMs: number;

  /** The zones that it owns, in flying order. No zone is in the work of two members. */
  work: Pass[];
  /** The work is not what the mission on board flies. */
  needsMission: boolean;
  /** Confirmed to be on board. */
  sortie?: Sortie | undefined;
  /** Sent but not confirmed: any of these may be on board too. */
  offered: Sortie[];
  order?: { readonly id: number; readonly kind: Order['kind'] } | undefined;
  lastOrder?: Member['lastOrder'];
  /** Orders in a row that came to nothing. */
  failures: number;
  /** The vehicle must be asked what it holds and does before anything here is believed. */
  unsure: boolean;

  /** Picket has put it in hold, or may have. */
  held: boolean;
  operatorHold: boolean;
  /** It holds, to let another vehicle by. */
  givingWaySinceMs?: number | undefined;
  /** Its work is done and it is near its pad. */
  landing: boolean;
  needsParking: boolean;
  /** When it may take off again; undefined while it waits for the operator's word. */
  readyAtMs?: number | undefined;
  /** It gets no work until then, because reserved airspace was in its way. */
  blockedUntilMs: number;

  /** Out of Picket's hands: it has no work and gets no mission. */
  lost?: Dropout | undefined;
  /** Short of battery: in hand, but on its way home and given no work. It lapses on landing. */
  drained?: Dropout | undefined;
  /** Likewise, until the operator has it join again. */
  withdrawn?: Dropout | undefined;
  /** Lost, and still to be put in one of the autopilot's own modes: the operator's order, or Picket's last resort. */
  pendingMode?: 'hold' | 'return' | 'land' | undefined;
  /** Lost only to its link-loss failsafe, so it is back in the fleet once it has landed at its pad. */
  backAfterLanding: boolean;
  /** Lost, but in a hold that the operator ordered through Picket, which must not outlast its battery. */
  heldWhileLost?: boolean | undefined;
  /** Where and when it fell silent, by its own clock too, and the least time in which it could fly the rest. */
  silentFrom?:
    | { readonly point: number; readonly atMs: number; readonly bootMs: number; readonly leastMs: number }
    | undefined;
  silences: number;
  reservation?: Reservation | undefined;

  /** On a full battery, from the drain seen in flight. */
  measuredRangeM?: number | undefined;
  /** Batteries in a row that fell clearly short of the stated range. */
  weakBatteries?: number | undefined;
  /** Since its battery was changed. These stand in for the charge of a vehicle that reports none. */
  flownM: number;
  aloftS: number;
  /** Kept back from the replanner, whose routes turned out longer than it thought. */
  rangeSlackM: number;
}

export interface Reassignment {
  readonly vehicleId: string;
  readonly work: readonly Pass[];
}

export interface Proposal {
  readonly revision: Revision;
  readonly changes: readonly Reassignment[];
  readonly unassignedZones: readonly number[];
}

/** All that a patrol must remember across a restart. Plain JSON. */
export interface PatrolState {
  readonly format: typeof STATE_FORMAT;
  readonly patrolId: string;
  readonly startedAtMs: number;
  /** The level that heights count from when there is no terrain. */
  readonly groundAmslM: number;
  savedAtMs: number;
  endedAtMs?: number | undefined;
  status: PatrolStatus;
  launchesSuspended: boolean;
  members: MemberState[];
  /** Left by earlier patrols. */
  inheritedReservations: (Reservation & { readonly vehicleId: string })[];

  round: number;
  roundOpen: boolean;
  roundStartedAtMs: number;
  /** The longest that a recent round took. */
  roundDurationMs: number;
  hadGaps: boolean;
  /** By zone, at index zone - 1. */
  lastFlownAtMs: (number | null)[];
  lastFlownInRound: number[];
  /** By zone, for this round. */
  gaps: Record<number, GapReason>;
  misses: Record<number, number>;

  /** Why a replan is due, if one is. */
  replanCause?: string | undefined;
  proposal?: Proposal | undefined;
  replans: number;
  revision: number;
  lastId: number;
}

export function readState(json: string): PatrolState {
  const state = JSON.parse(json) as { format: number };
  if (state.format !== STATE_FORMAT) {
    throw new Error(
      `The patrol was stored in format ${state.format}, by a newer Picket; this one reads ${STATE_FORMAT}.`,
    );
  }
  return state as PatrolState;
}
