import {
  type Cartesian,
  chordM,
  closestShare,
  distanceM,
  interpolate,
  type LatLon,
  toCartesian,
  toLatLon,
  towards,
} from '@picket/geo';
import { JOIN_WITHIN_M } from './chains.js';
import { PointIndex } from './point-index.js';

/** Bounds the work on one leg. A branch that is missed costs transit, never coverage. */
const MAX_ENDS_PER_LEG = 64;

interface Fork {
  readonly path: number;
  readonly leg: number;
  readonly share: number;
  readonly offM: number;
}

/** Cuts each path where another one ends on it, so that a spur can be flown in passing. */
export function cutAtBranches(paths: readonly (readonly LatLon[])[]): LatLon[][][] {
  const ends = paths.flatMap((points) => [toCartesian(points[0]!), toCartesian(points.at(-1)!)]);
  const index = new PointIndex(ends);
  const forkOfEnd = new Map<number, Fork>();
  for (const [path, points] of paths.entries()) {
    let from = toCartesian(points[0]!);
    for (let leg = 0; leg + 1 < points.length; leg++) {
      const to = toCartesian(points[leg + 1]!);
      const reachM = chordM(from, to) / 2 + JOIN_WITHIN_M;
      for (const { index: end } of index.nearest(interpolate(from, to, 0.5), MAX_ENDS_PER_LEG, reachM)) {
        if (end >> 1 === path) continue;
        const share = closestShare(ends[end]!, from, to);
        const offM = chordM(ends[end]!, onGround(interpolate(from, to, share)));
        if (offM < (forkOfEnd.get(end)?.offM ?? JOIN_WITHIN_M))
          forkOfEnd.set(end, { path, leg, share, offM });
      }
      from = to;
    }
  }
  const forks = paths.map((): Fork[] => []);
  for (const fork of forkOfEnd.values()) forks[fork.path]!.push(fork);
  return paths.map((points, path) => cut(points, forks[path]!));
}

/** A long chord runs well below the surface. */
function onGround(point: Cartesian): Cartesian {
  return toCartesian(toLatLon(point));
}

function cut(points: readonly LatLon[], forks: Fork[]): LatLon[][] {
  const pieces: LatLon[][] = [];
  let [start, next] = [points[0]!, 1];
  for (const { leg, share } of forks.sort((a, b) => a.leg - b.leg || a.share - b.share)) {
    const [from, to] = [points[leg]!, points[leg + 1]!];
    const at = share === 0 ? from : share === 1 ? to : towards(from, to, share * distanceM(from, to));
    // A sliver would become a zone of its own.
    if ([start, points.at(-1)!].some((end) => distanceM(end, at) < 2 * JOIN_WITHIN_M)) continue;
    pieces.push([start, ...points.slice(next, at === from ? leg : leg + 1), at]);
    [start, next] = [at, at === to ? leg + 2 : leg + 1];
  }
  return [...pieces, [start, ...points.slice(next)]];
}
