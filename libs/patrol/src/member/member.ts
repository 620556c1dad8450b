import type { Dropout, Member as MemberView, Order, VehicleMode } from '@picket/contracts';
import type { Battery, Route } from '@picket/flight';
import type { LatLon, Pass, Waypoint } from '@picket/geo';

export interface Sortie {
  readonly id: number;
  readonly route: Route;
}

/** One flight, from the launch order to the landing. */
export interface Outing {
  /** Since the launch order, and later since lift-off. */
  readonly sinceMs: number;
  /** Confirmed to be on board. */
  readonly confirmed?: Sortie | undefined;
  /** Sent but not confirmed: any of these may be on board too. */
  readonly offered: readonly Sortie[];
  readonly silences: number;
  /** Where and when it fell silent, by its own clock too, and the least time in which it could fly the rest. */
  readonly silentFrom?: Readonly<Record<'point' | 'atMs' | 'bootMs' | 'leastMs', number>> | undefined;
}

/** `rerouting` is due a new mission, as the one on board is not its work. `landing` is done and near its pad. */
export type Course = 'on-tour' | 'rerouting' | 'landing';
/** The autopilot's own modes. */
export type Mode = 'hold' | 'return' | 'land';

/** What a vehicle in Picket's hands is doing. docs/architecture.md shows all the states. */
export type InHand =
  /** `landed` may still be in mission mode. With no `readyAtMs`, it waits for the operator's word. */
  | { readonly name: 'landed' | 'parked'; readonly readyAtMs: number | undefined }
  | { readonly name: Course; readonly outing: Outing }
  | { readonly name: 'launching' | 'holding'; readonly outing: Outing; readonly next: Course };

interface Telling {
  /** The mode that it was in when the operator gave the order. Picket's own order has none. */
  readonly over?: VehicleMode | undefined;
  /** What a hold has interrupted. */
  readonly after?: 'return' | 'land' | undefined;
}

/** It has no work and gets no mission. `believed` is what it was last known to be doing. */
export type Lost = { readonly dropout: Dropout; readonly believed: InHand } & (
  | { readonly name: 'silent' | 'turning-back' | 'out-of-hand' }
  | ({ readonly name: 'being-told'; readonly mode: Mode; readonly atMs: number } & Telling)
  | ({ readonly name: 'kept' } & Telling)
);

/** An `unsure` vehicle must be asked what it holds and does before anything is believed. */
export type MemberState = InHand | { readonly name: 'unsure'; readonly believed: InHand } | Lost;

/** What is asked of it instead of work, whatever its state. `recharge` and `land-out` lapse on landing. */
export type Duty =
  | { readonly name: 'hold'; readonly sinceMs: number; readonly dropout?: never }
  | {
      readonly name: 'recharge' | 'land-out' | 'withdrawn';
      readonly sinceMs?: never;
      readonly dropout: Dropout;
    };

/** The ledger writes `work`, and the roster the rest. */
export interface Member {
  readonly vehicleId: string;
  readonly uav?: number | undefined;
  readonly speedMps: number;
  readonly depot: string;
  /** Where it is to land. */
  readonly pad: Waypoint;
  /** How much higher it took itself to be than it was, at its last launch. */
  readonly errorM: number;
  /** Those that it was last given, so that no other vehicle gets them after a restart. */
  readonly rallyPoints?: readonly LatLon[] | undefined;
  readonly maxItems: number;
  readonly battery: Battery;
  readonly state: MemberState;
  readonly duties: readonly Duty[];
  /** The zones that it owns, in flying order. No zone is in the work of two members. */
  readonly work: readonly Pass[];
  readonly order?: { readonly id: number; readonly kind: Order['kind'] } | undefined;
  readonly lastOrder?: MemberView['lastOrder'];
  /** When the patrol was last held, resumed or recalled, until that has reached this vehicle. */
  readonly calledAtMs?: number | undefined;
  /** Orders in a row that came to nothing. */
  readonly failures: number;
}

export const beliefOf = ({ state }: Member): InHand => ('believed' in state ? state.believed : state);
export const lossOf = ({ state }: Member): Dropout | undefined =>
  'dropout' in state ? state.dropout : undefined;
export const dutyOf = ({ duties }: Member, name: Duty['name']): Duty | undefined =>
  duties.find((duty) => duty.name === name);
export const isRetired = ({ duties }: Member): boolean => duties.some(({ dropout }) => dropout);
export const isHeld = (member: Member): boolean => beliefOf(member).name === 'holding';
export const isGrounded = (member: Member): boolean => !outingOf(member);
export const isFlying = (member: Member): boolean =>
  !isGrounded(member) && beliefOf(member).name !== 'launching';

export function outingOf(member: Member): Outing | undefined {
  const belief = beliefOf(member);
  return 'outing' in belief ? belief.outing : undefined;
}

/** What it does, or goes on with after its launch or its hold. */
export function courseOf(member: Member): InHand['name'] {
  const belief = beliefOf(member);
  return 'next' in belief ? belief.next : belief.name;
}

/** The route that it is flying, unless another may be on board. */
export function routeOf(member: Member): Route | undefined {
  const outing = outingOf(member);
  return outing?.offered.length === 0 ? outing.confirmed?.route : undefined;
}

export function sortiesOf(member: Member): readonly Sortie[] {
  const { confirmed, offered = [] } = outingOf(member) ?? {};
  return confirmed ? [confirmed, ...offered] : offered;
}

export const hasOffers = (member: Member): boolean => Boolean(outingOf(member)?.offered.length);

/** When it may take off again: Infinity while it waits for the operator's word. */
export function readyAtMs(member: Member): number {
  const belief = beliefOf(member);
  return 'readyAtMs' in belief ? (belief.readyAtMs ?? Infinity) : 0;
}
