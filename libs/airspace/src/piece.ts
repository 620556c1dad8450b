import {
  type Cartesian,
  chordM,
  distanceBetweenSegmentsM,
  interpolate,
  toCartesian,
  type Waypoint,
} from '@picket/geo';
import { VERTICAL_M } from './minimum.js';

export interface Spot {
  readonly at: Cartesian;
  readonly altitudeAmslM: number;
}

/** A few seconds of flight, and the air that they need. */
export interface Piece {
  readonly from: Cartesian;
  readonly to: Cartesian;
  readonly lengthM: number;
  readonly lowM: number;
  readonly highM: number;
  readonly radiusM: number;
}

const PIECE_M = 40;
const PIECE_UP_M = 3;

export function spotOf(point: Waypoint): Spot {
  return { at: toCartesian(point), altitudeAmslM: point.altitudeAmslM };
}

export function between(from: Spot, to: Spot, share: number): Spot {
  const altitudeAmslM = from.altitudeAmslM + (to.altitudeAmslM - from.altitudeAmslM) * share;
  return { at: interpolate(from.at, to.at, share), altitudeAmslM };
}

export function apartM(a: Spot, b: Spot): number {
  return Math.sqrt(chordM(a.at, b.at) ** 2 + (a.altitudeAmslM - b.altitudeAmslM) ** 2);
}

export function pieceOf(from: Spot, to: Spot, radiusM: number): Piece {
  return {
    from: from.at,
    to: to.at,
    lengthM: chordM(from.at, to.at),
    lowM: Math.min(from.altitudeAmslM, to.altitudeAmslM),
    highM: Math.max(from.altitudeAmslM, to.altitudeAmslM),
    radiusM,
  };
}

/** How many pieces a straight leg is cut into. */
export function pieceCount(from: Spot, to: Spot): number {
  const upM = Math.abs(to.altitudeAmslM - from.altitudeAmslM);
  return Math.max(1, Math.ceil(chordM(from.at, to.at) / PIECE_M), Math.ceil(upM / PIECE_UP_M));
}

export function cut(from: Spot, to: Spot, radiusM: number): Piece[] {
  const count = pieceCount(from, to);
  const pieces: Piece[] = [];
  for (let i = 1, start = from; i <= count; i++) {
    const end = between(from, to, i / count);
    pieces.push(pieceOf(start, end, radiusM));
    start = end;
  }
  return pieces;
}

/** The room between two pieces, as a share of what they need. It is 1 for any that are clear. */
export function roomBetween(a: Piece, b: Piece, verticalM = VERTICAL_M, moreM = 0): number {
  const upright = Math.max(0, a.lowM - b.highM, b.lowM - a.highM) / verticalM;
  const neededM = a.radiusM + b.radiusM + moreM;
  if (upright >= 1 || chordM(a.from, b.from) >= a.lengthM + b.lengthM + neededM) return 1;
  return Math.min(1, Math.max(upright, distanceBetweenSegmentsM(a.from, a.to, b.from, b.to) / neededM));
}

export function touches(ours: readonly Piece[], theirs: readonly Piece[], verticalM?: number): boolean {
  return theirs.some((b) => ours.some((a) => roomBetween(a, b, verticalM) < 1));
}
