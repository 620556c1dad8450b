import { chordM, type LatLon, nearDistanceM, toCartesian } from '@picket/geo';
import { type DrawnLine, samePoint } from '../read/drawing.js';
import { PointIndex } from './point-index.js';

/** Ends this close are taken to meet. */
export const JOIN_WITHIN_M = 15;
/** Ends this close are one point, rounded in two ways. */
export const SAME_END_M = 0.15;
/** Two ends join only if any third is this many times farther off; otherwise they are a junction. */
const CLEAR_RATIO = 4;

export interface Link {
  readonly part: DrawnLine;
  readonly reversed: boolean;
}

/** Parts that follow one another with no branch between them. */
export interface Chain {
  readonly links: readonly Link[];
  readonly closed: boolean;
}

/** Every part is in one chain, which runs the way that most of its length was drawn. */
export function chainParts(parts: readonly DrawnLine[]): Chain[] {
  // End 2i is the start of part i, and 2i + 1 its finish.
  const partner = pairEnds(parts);
  const taken = new Uint8Array(parts.length);
  const chains: Chain[] = [];
  for (let seed = 0; seed < parts.length; seed++) {
    if (taken[seed]) continue;
    let first = 2 * seed;
    let closed = false;
    while (partner[first]! >= 0 && !closed) {
      first = partner[first]! ^ 1;
      closed = first === 2 * seed;
    }
    const links: Link[] = [];
    let forwardM = 0;
    for (let entry = first; entry >= 0 && !taken[entry >> 1]; entry = partner[entry ^ 1]!) {
      const [part, reversed] = [parts[entry >> 1]!, entry % 2 === 1];
      taken[entry >> 1] = 1;
      links.push({ part, reversed });
      forwardM += (reversed ? -1 : 1) * nearDistanceM(part.points[0]!, part.points.at(-1)!);
    }
    const turned = (): Link[] => links.reverse().map(({ part, reversed }) => ({ part, reversed: !reversed }));
    chains.push({ links: forwardM < 0 ? turned() : links, closed });
  }
  return chains;
}

function pairEnds(parts: readonly DrawnLine[]): Int32Array {
  const ends = parts.flatMap(({ points }) => [toCartesian(points[0]!), toCartesian(points.at(-1)!)]);
  const index = new PointIndex(ends);
  const choice = Int32Array.from(ends, (at, end) => {
    const ring = chordM(at, ends[end ^ 1]!) === 0;
    const [nearest, ...farther] = index
      .nearest(at, 5, JOIN_WITHIN_M)
      .filter((other) => other.index >> 1 !== end >> 1);
    if (!nearest) return -1;
    // The far end of a short neighbour is no rival to its near end.
    const rival = farther.find((other) => other.index >> 1 !== nearest.index >> 1);
    const clear = !rival || rival.distanceM > CLEAR_RATIO * nearest.distanceM;
    return clear && !ring ? nearest.index : -1;
  });
  return choice.map((other, end) => (other >= 0 && choice[other] === end ? other : -1));
}

function linkPoints({ part, reversed }: Link): LatLon[] {
  return reversed ? part.points.toReversed() : part.points;
}

export function chainPoints({ links }: Chain): LatLon[] {
  if (links.length === 1) return linkPoints(links[0]!);
  return concatenate(links.map(linkPoints));
}

export function concatenate(paths: readonly (readonly LatLon[])[]): LatLon[] {
  const points: LatLon[] = [];
  for (const path of paths) {
    const repeatsEnd = points.length > 0 && samePoint(points.at(-1)!, path[0]!);
    for (let i = repeatsEnd ? 1 : 0; i < path.length; i++) points.push(path[i]!);
  }
  return points;
}

/** The gaps between a chain's parts that are wider than rounding. */
export function gapsM({ links }: Chain): number[] {
  const endOf = ({ part, reversed }: Link, last: boolean): LatLon =>
    part.points.at(last === reversed ? 0 : -1)!;
  return links
    .slice(1)
    .map((link, i) => nearDistanceM(endOf(links[i]!, true), endOf(link, false)))
    .filter((gapM) => gapM > SAME_END_M);
}

/** Without the parts that repeat an earlier one of the same name point for point, in either direction. */
export function withoutCopies(parts: readonly DrawnLine[]): DrawnLine[] {
  const seen = new Map<string, LatLon[]>();
  return parts.filter(({ name, points }) => {
    const key = `${name ?? ''} ${points.length} ${fingerprint(points)}`;
    const earlier = seen.get(key);
    if (!earlier) return seen.set(key, points);
    return ![earlier, earlier.toReversed()].some((other) =>
      other.every((point, i) => samePoint(point, points[i]!)),
    );
  });
}

/** A sum, so that it is the same in both directions. */
function fingerprint(points: readonly LatLon[]): number {
  let sum = 0;
  for (const { lat, lon } of points) sum = (sum + Math.imul(lat * 1e7, 0x9e3779b1) + ((lon * 1e7) | 0)) | 0;
  return sum;
}
