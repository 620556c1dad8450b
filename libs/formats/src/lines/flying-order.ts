import { type Cartesian, chordM, type LatLon, toCartesian } from '@picket/geo';
import { JOIN_WITHIN_M } from './chains.js';

/** Pairs of positions that the local search may try, so that its time is bounded whatever the file. */
const SEARCH_BUDGET = 4_000_000;
const LONGEST_MOVED_RUN = 3;
const WORTHWHILE_M = 1;

export interface Visit {
  readonly path: number;
  readonly reversed: boolean;
}

/**
 * An order and direction for each path that keeps the transit between them short: nearest first, then mended by
 * reversing and moving runs. It is not proven shortest.
 */
export function flyingOrder(paths: readonly (readonly LatLon[])[]): Visit[] {
  // A route lists the ends by which the paths are entered: 2i is the start of path i, 2i + 1 its finish.
  const ends = paths.flatMap((points) => [toCartesian(points[0]!), toCartesian(points.at(-1)!)]);
  const search = new LocalSearch(ends, nearestFirst(ends));
  return search.improved().map((entry) => ({ path: entry >> 1, reversed: entry % 2 === 1 }));
}

function nearestFirst(ends: readonly Cartesian[]): number[] {
  const farthestFrom = (from: Cartesian): number =>
    ends.reduce((best, end, i) => (chordM(from, end) > chordM(from, ends[best]!) ? i : best), 0);
  const start = farthestFrom(ends[farthestFrom(ends[0]!)]!);
  const goal = ends[farthestFrom(ends[start]!)]!;
  const deadEnd = ends.map(
    (end, i) => !ends.some((other, j) => j >> 1 !== i >> 1 && chordM(end, other) < JOIN_WITHIN_M),
  );
  // At a junction, spurs go first, and last the way that leads on to the far end.
  const urgency = (entry: number): number =>
    chordM(ends[entry ^ 1]!, goal) + (deadEnd[entry ^ 1] && ends[entry ^ 1] !== goal ? 1e8 : 0);

  const route = [start];
  let open = [...ends.keys()];
  while ((open = open.filter((end) => end >> 1 !== route.at(-1)! >> 1)).length > 0) {
    const here = ends[route.at(-1)! ^ 1]!;
    const leastM = open.reduce((least, end) => Math.min(least, chordM(here, ends[end]!)), Infinity);
    const near = open.filter((end) => chordM(here, ends[end]!) <= leastM + JOIN_WITHIN_M);
    route.push(near.reduce((best, end) => (urgency(end) > urgency(best) ? end : best)));
  }
  return route;
}

class LocalSearch {
  private budget = SEARCH_BUDGET;

  constructor(
    private readonly ends: readonly Cartesian[],
    private route: number[],
  ) {}

  improved(): number[] {
    for (let changed = true; changed;) {
      changed = false;
      for (let first = 0; first < this.route.length && this.budget > 0; first++) {
        this.budget -= this.route.length * (1 + LONGEST_MOVED_RUN);
        if (this.reverseRunFrom(first) || this.moveRunFrom(first)) changed = true;
      }
    }
    return this.route;
  }

  /** From the path entered by `before` to the end `after`. Nothing is flown before the first or after the last. */
  private transitM(before: number | undefined, after: number | undefined): number {
    return before === undefined || after === undefined
      ? 0
      : chordM(this.ends[before ^ 1]!, this.ends[after]!);
  }

  /** The transit that a run, entered by `head` and ending with `tail`, adds between two neighbours. */
  private addedM(before: number | undefined, head: number, tail: number, after: number | undefined): number {
    return this.transitM(before, head) + this.transitM(tail, after) - this.transitM(before, after);
  }

  private reverseRunFrom(first: number): boolean {
    const { route } = this;
    for (let last = first; last < route.length; last++) {
      const [before, head, tail, after] = [route[first - 1], route[first]!, route[last]!, route[last + 1]];
      if (
        this.addedM(before, tail ^ 1, head ^ 1, after) <
        this.addedM(before, head, tail, after) - WORTHWHILE_M
      ) {
        this.route = route.toSpliced(first, last - first + 1, ...turned(route.slice(first, last + 1)));
        return true;
      }
    }
    return false;
  }

  private moveRunFrom(first: number): boolean {
    const { route } = this;
    for (let size = 1; size <= LONGEST_MOVED_RUN && first + size <= route.length; size++) {
      const run = route.slice(first, first + size);
      const rest = route.toSpliced(first, size);
      const nowM = this.addedM(rest[first - 1], run[0]!, run.at(-1)!, rest[first]);
      for (const moved of [run, turned(run)]) {
        for (let at = 0; at <= rest.length; at++) {
          if (this.addedM(rest[at - 1], moved[0]!, moved[size - 1]!, rest[at]) >= nowM - WORTHWHILE_M)
            continue;
          this.route = rest.toSpliced(at, 0, ...moved);
          return true;
        }
      }
    }
    return false;
  }
}

function turned(run: readonly number[]): number[] {
  return run.map((entry) => entry ^ 1).reverse();
}
