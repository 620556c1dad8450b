import type { Dropout, VehicleMode } from '@picket/contracts';
import type { Course, InHand, MemberState, Mode, Outing, Sortie } from './member.js';

type Name = MemberState['name'];
type Named<N extends Name> = MemberState & { readonly name: N };
type Aloft = Extract<InHand, { outing: Outing }>;
type Move<A extends unknown[]> = (state: MemberState, ...facts: A) => MemberState;

const GROUNDED = ['landed', 'parked'] as const;
const COURSES = ['on-tour', 'rerouting', 'landing'] as const;
const ALOFT = [...COURSES, 'launching', 'holding'] as const;
const IN_HAND = [...GROUNDED, ...ALOFT] as const;
const LOST = ['silent', 'turning-back', 'out-of-hand', 'being-told', 'kept'] as const;
const ANY = [...IN_HAND, 'unsure', ...LOST] as const;

/** Offers that were never confirmed are remembered up to this many. */
const MAX_OFFERS = 3;

/** Each event, the states that it moves, and where to. In any other state it changes nothing. */
export const TRANSITIONS = {
  // What the vehicle does. Of one that is unsure or lost, these move what is believed.
  parked: does(['landed'], (state) => ({ ...state, name: 'parked' })),
  readied: does(GROUNDED, (state, readyAtMs: number) => ({ ...state, readyAtMs })),
  launched: does(GROUNDED, (_, sortie: Sortie, sinceMs: number) => ({
    name: 'launching',
    next: 'on-tour',
    outing: { sinceMs, offered: [sortie], silences: 0 },
  })),
  tookOff: does(['launching'], ({ next, outing }, sinceMs: number) => ({
    name: next,
    outing: { ...outing, sinceMs },
  })),
  seenAloft: does([...GROUNDED, 'launching'], (state, sinceMs: number) => ({
    name: 'on-tour',
    outing: { ...('outing' in state ? state.outing : { offered: [], silences: 0 }), sinceMs },
  })),
  workChanged: does(ALOFT, (state) => turn(state, ['on-tour'], 'rerouting')),
  missionDoubted: does(ALOFT, (state) => turn(state, COURSES, 'rerouting')),
  missionKept: does(ALOFT, (state) => turn(state, ['rerouting'], 'on-tour')),
  diverted: does(ALOFT, (state, sortie: Sortie) =>
    amend(turn(state, COURSES, 'on-tour'), { offered: [...state.outing.offered, sortie].slice(-MAX_OFFERS) }),
  ),
  confirmed: does(ALOFT, (state, confirmed: Sortie) => amend(state, { confirmed, offered: [] })),
  held: does(COURSES, ({ name, outing }) => ({ name: 'holding', next: name, outing })),
  wentOn: does(['holding'], ({ next, outing }) => ({ name: next, outing })),
  arrived: does(ALOFT, (state) => turn(state, ['on-tour'], 'landing')),
  fellSilent: does(ALOFT, (state, from: Outing['silentFrom']) =>
    amend(state, { silences: state.outing.silences + 1, silentFrom: state.outing.silentFrom ?? from }),
  ),
  silenceCounted: does(ALOFT, (state) => amend(state, { silentFrom: undefined })),

  // Who has it.
  doubted: on(IN_HAND, (believed) => ({ name: 'unsure', believed })),
  foundOut: on(['unsure'], ({ believed }) => believed),
  lost: on(ANY, (state, dropout: Dropout) => {
    const belief = 'believed' in state ? state.believed : state;
    const believed = 'outing' in belief ? turn(belief, ['landing'], 'on-tour') : belief;
    return { name: dropout.kind === 'silence' ? 'silent' : 'out-of-hand', dropout, believed };
  }),
  turnedBack: on(['out-of-hand'], (state) => ({ ...state, name: 'turning-back' })),
  told: on(LOST, (state, mode: Mode, atMs: number, over?: VehicleMode) => {
    const before = state.name === 'being-told' && state.mode !== 'hold' ? state.mode : over;
    const interrupted = before === 'return' || before === 'land' ? before : undefined;
    const after = mode === 'hold' ? (interrupted ?? ('after' in state ? state.after : undefined)) : undefined;
    return { name: 'being-told', mode, atMs, over, after, dropout: state.dropout, believed: state.believed };
  }),
  obeyed: on(['being-told'], ({ mode, after, dropout, believed }) =>
    mode === 'hold'
      ? { name: 'kept', after, dropout, believed: hold(believed) }
      : { name: 'out-of-hand', dropout, believed },
  ),
  // It would not take Picket's own order to return, and stands in the operator's hold.
  stranded: on(['out-of-hand'], (state) => ({ ...state, name: 'kept', after: 'return' })),
  left: on(['being-told', 'kept', 'turning-back'], ({ dropout, believed }) => ({
    name: 'out-of-hand',
    dropout,
    believed,
  })),
  takenBack: on(LOST, ({ believed }) => ({ name: 'unsure', believed })),
  // Whatever it holds after a pilot or a failsafe had it, it is not to go on with that.
  rejoinedAloft: does(ALOFT, ({ outing: { confirmed, ...outing } }, isHolding: boolean) => {
    const state = {
      name: 'rerouting',
      outing: { ...outing, offered: confirmed ? [confirmed] : [] },
    } as const;
    return isHolding ? hold(state) : state;
  }),
  cameDown: on(ANY, (state, readyAtMs: number | undefined) => {
    if (!('dropout' in state)) return { name: 'landed', readyAtMs };
    // Its mode is left to whoever took it.
    const name = state.dropout.kind === 'order-failed' ? 'landed' : 'parked';
    return { name: 'out-of-hand', dropout: state.dropout, believed: { name, readyAtMs } };
  }),
};

export type MemberEvent = keyof typeof TRANSITIONS;
export type FactsOf<E extends MemberEvent> = (typeof TRANSITIONS)[E] extends Move<infer A> ? A : never;

function on<N extends Name, A extends unknown[]>(
  from: readonly N[],
  to: (state: Named<N>, ...facts: A) => MemberState,
): Move<A> {
  return (state, ...facts) => (from.includes(state.name as N) ? to(state as Named<N>, ...facts) : state);
}

function does<N extends InHand['name'], A extends unknown[]>(
  from: readonly N[],
  to: (state: Named<N>, ...facts: A) => InHand,
): Move<A> {
  const move = on(from, to);
  return (state, ...facts) => {
    if (!('believed' in state)) return move(state, ...facts);
    const believed = move(state.believed, ...facts) as InHand;
    return believed === state.believed ? state : { ...state, believed };
  };
}

function turn(state: Aloft, from: readonly Course[], to: Course): Aloft {
  if (!from.includes('next' in state ? state.next : state.name)) return state;
  return 'next' in state ? { ...state, next: to } : { ...state, name: to };
}

function amend(state: Aloft, changes: Partial<Outing>): Aloft {
  return { ...state, outing: { ...state.outing, ...changes } };
}

function hold(state: InHand): InHand {
  return TRANSITIONS.held(state) as InHand;
}
