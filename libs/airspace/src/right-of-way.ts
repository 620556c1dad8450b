import { crossingsOf } from './crossings.js';
import type { Claim, Mover } from './flyer.js';
import { pieceOf, roomBetween } from './piece.js';

/** Positions jitter by this share of the room that is needed. */
const JITTER = 0.01;

/**
 * Whom a vehicle must wait for before it has what it wishes. Whoever is first in a place that two routes share goes
 * first, and no vehicle may enter where that would close a circle of waiting. So one of them can always go on.
 */
export function blockerOf(
  mover: Mover,
  wish: Claim,
  near: (mover: Mover) => readonly Mover[],
): Mover | undefined {
  const others = near(mover);
  const inTheWay = others.find((other) => wouldMeet(mover, wish, other));
  if (inTheWay) return inTheWay;

  const standstill = { pieces: [], lastPieces: mover.progress.map(({ piece }) => piece) };
  const heldUp = others.filter(
    (other) => isBehind(other, other.claim, mover, wish) && !isBehind(other, other.claim, mover, standstill),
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

/** One that is too close already may go on, as long as that brings it no closer. */
function wouldMeet({ spot }: Mover, wish: Claim, other: Mover): boolean {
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
  return follower.flyer.ways.some(({ track }, i) => {
    const [at, upTo] = [follower.progress[i]!.piece, reach.lastPieces[i] ?? -1];
    return leader.flyer.ways.some((theirs, j) => {
      const [from, to] = [leader.progress[j]!.piece, claim.lastPieces[j] ?? -1];
      return crossingsOf(track, theirs.track).some(
        (crossing) =>
          crossing[0]!.ours <= upTo &&
          crossing.at(-1)!.ours >= at &&
          crossing.some(({ ours, first, last }) => ours >= at && first <= to && last >= from),
      );
    });
  });
}
