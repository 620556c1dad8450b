import { type Cartesian, chordM, type LatLon, toCartesian, type Zones } from '@picket/geo';

export interface Place {
  readonly at: LatLon;
  readonly solid: Cartesian;
}

export interface OpenZone {
  readonly zone: number;
  readonly lengthM: number;
  /** What the search counts for flying it. */
  readonly costM: number;
  readonly start: Place;
  readonly end: Place;
}

/** Zones of the chain that touch one another, by index, both ends included. */
export interface Span {
  readonly first: number;
  readonly last: number;
}

/** A patrol replans over the same zones again and again, and their ends cost geodesics to find. */
const located = new WeakMap<Zones, Map<number, OpenZone>>();

export function placeOf(at: LatLon): Place {
  return { at, solid: toCartesian(at) };
}

/** Zones that touch share one `Place`. */
export function locate(zones: Zones, numbers: readonly number[]): OpenZone[] {
  const known = located.get(zones) ?? new Map<number, OpenZone>();
  located.set(zones, known);
  return numbers.map((zone) => {
    let found = known.get(zone);
    if (!found) {
      const touchesLast = zone > 1 && zones.gapBeforeM(zone) === 0;
      const touchesNext = zone < zones.count && zones.gapBeforeM(zone + 1) === 0;
      found = {
        zone,
        lengthM: zones.lengthM(zone),
        costM: zones.lengthM(zone),
        start: (touchesLast ? known.get(zone - 1)?.end : undefined) ?? placeOf(zones.start(zone)),
        end:
          (touchesNext ? known.get(zone + 1)?.start : undefined) ??
          placeOf(touchesNext ? zones.start(zone + 1) : zones.end(zone)),
      };
      known.set(zone, found);
    }
    return found;
  });
}

/** The zones to share out, in corridor order. The zone at index i starts at point 2i and ends at point 2i + 1. */
export class Chain {
  readonly count: number;
  /** Each point's distance along the chain, zones counted at their cost and gaps crossed in a straight line. */
  readonly alongM: Float64Array;
  /** 1 where a zone touches the next. */
  readonly joined: Uint8Array;
  /** The same, with zones at their length. */
  private readonly groundM: Float64Array;
  readonly totalM: number = 0;
  readonly shortestM: number = Infinity;

  constructor(readonly zones: readonly OpenZone[]) {
    this.count = zones.length;
    this.alongM = new Float64Array(2 * this.count);
    this.groundM = new Float64Array(2 * this.count);
    this.joined = new Uint8Array(this.count);
    for (let i = 0; i < this.count; i++) {
      const { start, lengthM, costM } = zones[i]!;
      const before = zones[i - 1];
      if (before) {
        this.joined[i - 1] = before.end === start ? 1 : 0;
        const gapM = chordM(before.end.solid, start.solid);
        this.alongM[2 * i] = this.alongM[2 * i - 1]! + gapM;
        this.groundM[2 * i] = this.groundM[2 * i - 1]! + gapM;
      }
      this.alongM[2 * i + 1] = this.alongM[2 * i]! + costM;
      this.groundM[2 * i + 1] = this.groundM[2 * i]! + lengthM;
      this.totalM += lengthM;
      this.shortestM = Math.min(this.shortestM, lengthM);
    }
  }

  /** What flying these zones covers. */
  lengthM(first: number, last: number): number {
    return this.groundM[2 * last + 1]! - this.groundM[2 * first]!;
  }

  costM(first: number, last: number): number {
    return this.alongM[2 * last + 1]! - this.alongM[2 * first]!;
  }

  /** Whether a run that leaves at `exit` goes straight on into one that begins at `entry`. */
  continues(exit: number, entry: number): boolean {
    return exit & 1
      ? entry === exit + 1 && this.joined[exit >> 1] === 1
      : entry === exit - 1 && this.joined[entry >> 1] === 1;
  }

  /** In order, with those that touch made one. Sorts its argument. */
  merge(spans: Span[]): Span[] {
    if (spans.length < 2) return spans;
    sortSpans(spans);
    const merged = [spans[0]!];
    for (let i = 1; i < spans.length; i++) {
      const before = merged[merged.length - 1]!;
      const span = spans[i]!;
      if (before.last + 1 === span.first && this.joined[before.last]) {
        merged[merged.length - 1] = { first: before.first, last: span.last };
      } else merged.push(span);
    }
    return merged;
  }
}

/** The last place, from `place` on, where the ascending `alongM` is under `limitM`; `place` if there is none. */
export function lastBefore(alongM: ArrayLike<number>, place: number, limitM: number): number {
  let stride = 1;
  for (; place + stride < alongM.length && alongM[place + stride]! < limitM; stride *= 2) place += stride;
  while ((stride >>= 1) > 0)
    if (place + stride < alongM.length && alongM[place + stride]! < limitM) place += stride;
  return place;
}

function sortSpans(spans: Span[]): void {
  if (spans.length > 16) {
    spans.sort((a, b) => a.first - b.first);
    return;
  }
  // The search sorts a handful of spans at every step, where setting up Array.sort costs more than the sorting.
  for (let i = 1; i < spans.length; i++) {
    const span = spans[i]!;
    let slot = i;
    for (; slot > 0 && spans[slot - 1]!.first > span.first; slot--) spans[slot] = spans[slot - 1]!;
    spans[slot] = span;
  }
}
