import { chordM } from '@picket/geo';
import type { Claim } from './claim.js';
import { crossingsOf } from './crossings.js';
import type { Mover } from './flyer.js';
import { pieceOf, roomBetween } from './piece.js';
import { clashOf } from './timetable.js';

/** A vehicle with less than this to spare cannot be left to wait for whoever comes first. */
export const PRESSED_S = 45;
/** Positions jitter by this share of the room that is needed. */
const JITTER = 0.01;

/**
 * Whom a vehicle must wait for before it has what it wishes. Whoever is first in a place that two routes share goes
 * first, and no vehicle may enter where that would close a circle of waiting. So one of them can always go on.
 */
export function blockerOf(
  mover: Mover,
  wish: Claim,
  others: readonly Mover[],
  near: (mover: Mover) => readonly Mover[],
): Mover | undefined {
  const inTheWay = others.find((other) => wouldMeet(mover, wish, other));
  if (inTheWay) return inTheWay;

  const heldUp = others.filter(
    (other) =>
      isBehind(other, other.claim, mover, wish) && !isBehind(other, other.claim, mover, mover.coasting(0)),
  );
  if (heldUp.length === 0) return undefined;
  const awaited = new Set(others.filter((other) => isBehind(mover, wish, other, other.claim)));
  // The set grows as it is walked.
  for (const one of awaited) {
    if (heldUp.includes(one)) return one;
    for (const next of near(one))
      if (next !== mover && isBehind(one, one.claim, next, next.claim)) awaited.add(next);
  }
  return undefined;
}

/**
 * Whether the mover is about to enter a shared place and so make the other wait, which could bear that less than the
 * mover could bear to let it go first.
 */
export function isMorePressed(other: Mover, mover: Mover, wish: Claim): boolean {
  if (other.flyer.conduct !== 'obeys' || other.isStanding) return false;
  const isHeld = other.flyer.heldS !== undefined;
  return mover.tracks.some((track, i) =>
    other.tracks.some((theirs, j) =>
      crossingsOf(track, theirs).some((crossing) => {
        const [own, entry] = [mover.progress[i]!, crossing[0]!.ours];
        if (entry <= own.piece || entry > wish.lastPiece(i)) return false;
        const { fromS, toS } = clashOf(
          crossing,
          { track, atS: own.atS },
          { track: theirs, ...other.progress[j]! },
        );
        // One that holds may come at any later time.
        if (fromS >= 0 || (toS <= 0 && !isHeld)) return false;
        return other.flyer.spareS + fromS < Math.min(PRESSED_S, mover.flyer.spareS - Math.max(0, toS));
      }),
    ),
  );
}

/** One that is too close already may go on, as long as that brings it no closer. */
function wouldMeet({ spot }: Mover, wish: Claim, other: Mover): boolean {
  if (chordM(spot.at, other.spot.at) >= wish.reachM + other.claim.reachM) return false;
  const { pieces } = other.claim;
  return wish.pieces.some((own) =>
    pieces.some((theirs) => {
      const room = roomBetween(own, theirs);
      if (room === 1) return false;
      const here = pieceOf(spot, spot, own.radiusM);
      if (pieces.every((piece) => roomBetween(here, piece) === 1)) return true;
      const there = pieceOf(other.spot, other.spot, theirs.radiusM);
      return roomBetween(own, there) < roomBetween(here, there) - JITTER;
    }),
  );
}

/** Whether the follower has come to a shared place that it cannot get through before the leader has moved on. */
function isBehind(follower: Mover, reach: Claim, leader: Mover, claim: Claim): boolean {
  return follower.tracks.some((track, i) =>
    leader.tracks.some((theirs, j) =>
      crossingsOf(track, theirs).some((crossing) => {
        const at = follower.progress[i]!.piece;
        if (crossing.at(-1)!.ours < at || crossing[0]!.ours > reach.lastPiece(i)) return false;
        const [from, to] = [leader.progress[j]!.piece, claim.lastPiece(j)];
        return crossing.some(({ ours, first, last }) => ours >= at && first <= to && last >= from);
      }),
    ),
  );
}
