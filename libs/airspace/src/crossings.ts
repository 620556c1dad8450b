import { chordM } from '@picket/geo';
import { VERTICAL_M } from './minimum.js';
import { type Piece, roomBetween } from './piece.js';
import type { Track } from './track.js';

/** One of our pieces touches theirs from `first` to `last`. */
export interface Contact {
  readonly ours: number;
  readonly first: number;
  readonly last: number;
}

/** A place that two tracks share without a break, in the order of our pieces. It is a crossing, or a common way. */
export type Crossing = readonly Contact[];

/** Some pieces in a row, to rule them out together. */
interface Bundle {
  readonly start: number;
  readonly end: number;
  readonly middle: Piece['from'];
  readonly reachM: number;
  readonly lowM: number;
  readonly highM: number;
}

/** Vehicles on tracks that only just miss would still hold for each other, as their positions jitter. */
const NEAR_MISS_M = 3;
const BUNDLE = 8;
/** No vehicle could stop in a gap of so few pieces. */
const GAP = 3;

const bundles = new WeakMap<Track, Bundle[]>();
const known = new WeakMap<Track, WeakMap<Track, Crossing[]>>();

export function crossingsOf(ours: Track, theirs: Track): readonly Crossing[] {
  const ofOurs = known.get(ours) ?? new WeakMap<Track, Crossing[]>();
  known.set(ours, ofOurs);
  let crossings = ofOurs.get(theirs);
  if (!crossings) ofOurs.set(theirs, (crossings = joinUp(contactsOf(ours, theirs))));
  return crossings;
}

function contactsOf(ours: Track, theirs: Track): Contact[] {
  const contacts: { ours: number; first: number; last: number }[] = [];
  for (const own of bundlesOf(ours)) {
    const near = bundlesOf(theirs).filter(
      (other) =>
        Math.max(own.lowM - other.highM, other.lowM - own.highM) < VERTICAL_M &&
        chordM(own.middle, other.middle) < own.reachM + other.reachM + NEAR_MISS_M,
    );
    for (let i = own.start; i < own.end && near.length > 0; i++)
      for (const { start, end } of near)
        for (let j = start; j < end; j++) {
          if (roomBetween(ours.pieces[i]!, theirs.pieces[j]!, VERTICAL_M, NEAR_MISS_M) === 1) continue;
          const open = contacts.at(-1);
          if (open?.ours === i && open.last === j - 1) open.last = j;
          else contacts.push({ ours: i, first: j, last: j });
        }
  }
  return contacts;
}

function joinUp(contacts: readonly Contact[]): Crossing[] {
  const crossings: Contact[][] = [];
  for (const contact of contacts) {
    const joined = crossings.findLast((crossing) => {
      const { ours, first, last } = crossing.at(-1)!;
      return contact.ours - ours <= GAP && contact.first <= last + GAP && first <= contact.last + GAP;
    });
    if (joined) joined.push(contact);
    else crossings.push([contact]);
  }
  return crossings;
}

function bundlesOf(track: Track): Bundle[] {
  const found = bundles.get(track) ?? [];
  for (let start = found.length * BUNDLE; start < track.pieces.length; start += BUNDLE) {
    const pieces = track.pieces.slice(start, start + BUNDLE);
    const middle = pieces[pieces.length >> 1]!.from;
    const reachesM = pieces.map(
      ({ from, to, radiusM }) => radiusM + Math.max(chordM(middle, from), chordM(middle, to)),
    );
    found.push({
      start,
      end: start + pieces.length,
      middle,
      reachM: Math.max(...reachesM),
      lowM: Math.min(...pieces.map(({ lowM }) => lowM)),
      highM: Math.max(...pieces.map(({ highM }) => highM)),
    });
  }
  bundles.set(track, found);
  return found;
}
