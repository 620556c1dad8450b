import type { Flight, Safeguards } from './flight.js';

/** What a patrol asks of the gateway for one vehicle. */
export type Order =
  /** Upload, confirm, arm and start, from the ground. */
  | { readonly kind: 'launch'; readonly flight: Flight; readonly safeguards?: Safeguards | undefined }
  /** Replace the mission in the air. `held`: Picket itself may have put the vehicle in hold. */
  | { readonly kind: 'divert'; readonly flight: Flight; readonly held: boolean }
  /** Only find out whether this flight is what the vehicle holds. */
  | { readonly kind: 'verify'; readonly flight: Flight }
  | { readonly kind: 'resume'; readonly flight: Flight }
  /** The autopilot's own modes. Only the operator may take a vehicle from a pilot or a failsafe. */
  | {
      readonly kind: 'hold' | 'return' | 'land';
      readonly byOperator: boolean;
      /** Ends an operator's hold: it goes out only while the vehicle is still in hold. */
      readonly fromHold?: boolean | undefined;
      /** Likewise ends a return that Picket sent. */
      readonly fromReturn?: boolean | undefined;
    }
  /** After landing, leave the mission mode, in which merely arming would take off again. */
  | { readonly kind: 'park' };

export type OrderFailureKind =
  /** The vehicle said no. */
  | 'refused'
  /** It would not arm, which may pass, and stands disarmed on the ground. */
  | 'not-ready'
  /** The vehicle does not hold the mission that it was thought to. */
  | 'other-mission'
  /** The mission has more items than the board holds. */
  | 'no-space'
  /** Nothing is known: the order may or may not have taken effect. */
  | 'no-answer'
  /** A failsafe, a pilot or another station has the vehicle. */
  | 'overridden'
  | 'superseded';

export type OrderResult =
  { readonly ok: true } | { readonly ok: false; readonly kind: OrderFailureKind; readonly reason: string };
