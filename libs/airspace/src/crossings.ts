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

/** Some pieces in a row, to rule them out together: their middle, its reach, and their altitudes. */
type Bundle = readonly [x: number, y: number, z: number, reachM: number, lowM: number, highM: number];

/** Vehicles on tracks that only just miss would still hold for each other, as their positions jitter. */
const NEAR_MISS_M = 3;
const BUNDLE = 8;
/** No vehicle could stop in a gap of so few pieces. */
const GAP = 3;

const bundles = new WeakMap<Track, Bundle[]>();
const known = new WeakMap<Track, WeakMap<Track, Crossing[]>>();

export function crossingsOf({ shape: ours }: Track, { shape: theirs }: Track): readonly Crossing[] {
  const ofOurs = known.get(ours) ?? new WeakMap<Track, Crossing[]>();
  known.set(ours, ofOurs);
  let crossings = ofOurs.get(theirs);
  if (!crossings) ofOurs.set(theirs, (crossings = joinUp(contactsOf(ours, theirs))));
  return crossings;
}

function contactsOf(ours: Track, theirs: Track): Contact[] {
  const contacts: { ours: number; first: number; last: number }[] = [];
  const others = bundlesOf(theirs);
  const made: Piece[][] = [];
  for (const [k, own] of bundlesOf(ours).entries()) {
    const near = [...others.keys()].filter((l) => mayTouch(own, others[l]!));
    for (const [i, piece] of near.length > 0 ? piecesOf(ours, k).entries() : [])
      for (const l of near)
        for (const [j, their] of (made[l] ??= piecesOf(theirs, l)).entries()) {
          if (roomBetween(piece, their, VERTICAL_M, NEAR_MISS_M) === 1) continue;
          const [open, at, first] = [contacts.at(-1), k * BUNDLE + i, l * BUNDLE + j];
          if (open?.ours === at && open.last === first - 1) open.last = first;
          else contacts.push({ ours: at, first, last: first });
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

function mayTouch(a: Bundle, b: Bundle): boolean {
  const apartM = Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
  return Math.max(a[4] - b[5], b[4] - a[5]) < VERTICAL_M && apartM < a[3] + b[3] + NEAR_MISS_M;
}

function piecesOf(track: Track, bundle: number): Piece[] {
  return track.pieces(bundle * BUNDLE, Math.min(track.lengthsM.length, (bundle + 1) * BUNDLE));
}

function bundlesOf(track: Track): Bundle[] {
  const found = bundles.get(track) ?? [];
  while (found.length * BUNDLE < track.lengthsM.length) {
    const pieces = piecesOf(track, found.length);
    const middle = pieces[pieces.length >> 1]!.from;
    const reachesM = pieces.map(
      ({ from, to, radiusM }) => radiusM + Math.max(chordM(middle, from), chordM(middle, to)),
    );
    const lowM = Math.min(...pieces.map((piece) => piece.lowM));
    const highM = Math.max(...pieces.map((piece) => piece.highM));
    found.push([middle.x, middle.y, middle.z, Math.max(...reachesM), lowM, highM]);
  }
  bundles.set(track, found);
  return found;
}
