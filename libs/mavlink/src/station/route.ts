import type { Outgoing } from '../wire/messages.js';

/** A peer as a vehicle uses it. */
export interface Route {
  readonly address: string;
  /** Gives the frame as it was sent. */
  send(message: Outgoing, version: 1 | 2): Buffer;
}
