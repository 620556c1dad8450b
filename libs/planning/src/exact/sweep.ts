import type { TourCosts } from '../model/costs.js';
import { appendCuts, type Cuts, meets, union } from './cuts.js';

/**
 * Finds the cuts that one more UAV can reach. It runs along the corridor keeping the least `out` over the cuts
 * reached before, and settles a whole node of the cost tree at once wherever its bounds allow.
 */
export class Sweep {
  /** Any limit from `mostAcceptedM` up to, but not at, `leastRefusedM` gives the same cuts as the last sweep. */
  mostAcceptedM = -Infinity;
  leastRefusedM = Infinity;
  private costs!: TourCosts;
  private starts: Cuts = [];
  private reached: number[] = [];
  private range = 0;
  private limitM = 0;
  private leastOut = Infinity;
  private mayStay = false;

  /** Zones from `endCut` on are not flown. */
  constructor(private readonly endCut: number) {}

  run(costs: TourCosts, starts: Cuts, limitM: number, mayStay: boolean): Cuts {
    this.costs = costs;
    this.starts = starts;
    this.reached = [];
    this.range = 0;
    // A tour of infinite length is one that cannot be flown, even with no limit.
    this.limitM = Math.min(limitM, Number.MAX_VALUE);
    this.mayStay = mayStay;
    this.leastOut = this.leastRefusedM = Infinity;
    this.mostAcceptedM = -Infinity;
    if (starts.length > 0) this.visit(1, 0, costs.span);
    return mayStay ? union(starts, this.reached) : this.reached;
  }

  private visit(node: number, first: number, span: number): void {
    const { costs, starts } = this;
    const last = Math.min(first + span, costs.chain.startM.length) - 1;
    if (first >= this.endCut || last < starts[0]!) return;
    while (this.range < starts.length && starts[this.range + 1]! < first) this.range += 2;
    const none = this.range >= starts.length || starts[this.range]! > last;
    const all = !none && starts[this.range]! <= first && starts[this.range + 1]! >= last;

    if (none || all) {
      const before = this.leastOut;
      const after = all ? Math.min(before, costs.leastOut(node, last)) : before;
      const known = all && this.mayStay && starts[this.range + 1]! > last;
      if (
        known ||
        this.refuses(after + costs.leastBack(node, first)) ||
        this.takes(before + costs.mostBack(node, last), first, last)
      ) {
        this.leastOut = after;
        return;
      }
    }
    if (span <= costs.leafSpan) {
      this.scan(first, Math.min(last, this.endCut - 1));
      return;
    }
    const half = span >> 1;
    this.visit(2 * node, first, half);
    this.visit(2 * node + 1, first + half, half);
  }

  private scan(first: number, last: number): void {
    const { costs, starts, mayStay } = this;
    let { leastOut, range } = this;
    for (let zone = first; zone <= last; zone++) {
      if (range < starts.length && starts[range + 1]! < zone) range += 2;
      if (range < starts.length && starts[range]! <= zone) {
        const out = costs.out(zone);
        if (out < leastOut) leastOut = out;
        if (mayStay && starts[range + 1]! > zone) continue;
      }
      const tourM = leastOut + costs.back(zone);
      if (!this.refuses(tourM)) this.takes(tourM, zone, zone);
    }
    this.leastOut = leastOut;
    this.range = range;
  }

  private refuses(leastM: number): boolean {
    if (leastM <= this.limitM) return false;
    if (leastM < this.leastRefusedM) this.leastRefusedM = leastM;
    return true;
  }

  private takes(mostM: number, firstZone: number, lastZone: number): boolean {
    if (mostM > this.limitM) return false;
    if (mostM > this.mostAcceptedM) this.mostAcceptedM = mostM;
    appendCuts(this.reached, firstZone + 1, Math.min(lastZone + 1, this.endCut));
    return true;
  }
}

interface StartSearch {
  readonly costs: TourCosts;
  readonly starts: Cuts;
  readonly endCut: number;
  best: number;
  bestOut: number;
}

/** The cut of `starts` from which the tour that ends at `endCut` is shortest, or -1 if there is none. */
export function cheapestStart(costs: TourCosts, starts: Cuts, endCut: number): number {
  const search = { costs, starts, endCut, best: -1, bestOut: Infinity };
  if (starts.length > 0) searchNode(search, 1, 0, costs.span);
  return search.best;
}

function searchNode(search: StartSearch, node: number, first: number, span: number): void {
  const { costs, starts, endCut } = search;
  const last = Math.min(first + span, costs.chain.startM.length) - 1;
  if (first >= endCut || last < starts[0]! || !meets(starts, first, Math.min(last, endCut - 1))) return;
  if (costs.leastOut(node, last) >= search.bestOut) return;
  if (span > costs.leafSpan) {
    const half = span >> 1;
    searchNode(search, 2 * node + 1, first + half, half);
    searchNode(search, 2 * node, first, half);
    return;
  }
  for (let zone = Math.min(last, endCut - 1); zone >= first; zone--) {
    const out = costs.out(zone);
    if (!(out < search.bestOut && meets(starts, zone))) continue;
    search.best = zone;
    search.bestOut = out;
  }
}
