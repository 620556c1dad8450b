import type { Mandate, RoundState, StoredPatrol } from '../record/patrol-state.js';
import type { Scene } from '../scene/scene.js';
import { Closures } from './closures.js';
import { Fleet } from './fleet.js';
import { Ledger } from './ledger.js';
import { Outbox } from './outbox.js';
import { ReplanQueue, type ReplanRequests } from './replan-queue.js';
import { Roster } from './roster.js';
import { Sky } from './sky.js';

/** The only ways to change a patrol. */
export interface Parts {
  readonly outbox: Outbox;
  readonly roster: Roster;
  readonly ledger: Ledger;
  readonly sky: Sky;
  readonly fleet: Fleet;
  readonly closures: Closures;
  readonly replans: ReplanRequests;
  readonly replanQueue: ReplanQueue;
  readonly mandate: Mandate;
  readonly rounds: RoundState;
}

/** The scene, and the parts that a piece of code may touch. */
export type Touching<Part extends keyof Parts> = Pick<Parts, Part> & { readonly scene: Scene };

export function assemble(scene: Scene, state: StoredPatrol): Touching<keyof Parts> {
  const outbox = new Outbox(scene, state);
  const replans = new ReplanQueue(outbox, state);
  const [ledger, sky] = [new Ledger(scene, outbox, replans, state), new Sky(scene, outbox, replans, state)];
  const base = { scene, outbox, replans, ledger, sky, roster: new Roster(scene, outbox, state.members) };
  const closures = new Closures(scene, outbox, replans, state);
  return { ...base, closures, fleet: new Fleet(base), replanQueue: replans, mandate: state, rounds: state };
}
