import type { Span } from './chain.js';
import { Draft, SAME_M } from './draft.js';
import type { Model } from './model.js';
import type { Route, Routes } from './routes.js';
import { Ways } from './ways.js';

const MOST_ZONES = 12;
const MOST_VEHICLES = 16;
/** A route that the flight model has not tried may be this share quicker than its estimate. */
const HOPE = 0.08;

/** For each set of zones, the fleet's best way to fly it: the fewest changes, then the earliest finish. */
interface Table {
  readonly changes: Uint8Array;
  readonly finishesS: Float64Array;
  /** The part of the set that each vehicle flies, when it and those before it share the set. */
  readonly shares: readonly Uint16Array[];
}

/**
 * Solves a problem of a few zones exactly, by dynamic programming over sets of them (a bit each).
 * There, one zone is a large share of a route, and the best answer can be one that no move leads to.
 */
export class Subsets {
  /** Grows whenever the flight model has put a route's estimate right. */
  trials = 0;
  private readonly all: number;
  private readonly ways: Ways;
  private readonly ownFinishesS: readonly Float64Array[];
  private readonly coversM: Float64Array;
  private readonly keptSets: readonly number[];
  /** For each vehicle, the sets whose routes the flight model has confirmed. */
  private readonly tried: readonly Map<number, Route>[];

  static suits({ chain, flyers }: Model): boolean {
    return chain.count <= MOST_ZONES && flyers.length <= MOST_VEHICLES;
  }

  /** No draft will finish after `limitS`. */
  constructor(
    private readonly model: Model,
    private readonly routes: Routes,
    limitS: number,
  ) {
    this.all = (1 << model.chain.count) - 1;
    this.ways = new Ways(model, routes, model.flight ? limitS / (1 - HOPE) : limitS);
    this.ownFinishesS = model.flyers.map((_, vehicle) => this.ways.finishesS(vehicle, this.all));
    this.coversM = this.sums((index) => model.chain.lengthM(index, index));
    this.tried = model.flyers.map(() => new Map<number, Route>());
    this.keptSets = routes.kept.map((route) => {
      if (!route) return -1;
      const spans: Span[] = [];
      routes.clear(route, spans);
      return spans.reduce((set, { first, last }) => set | ((2 << last) - (1 << first)), 0);
    });
    if (!model.flight) return;
    for (const finishesS of this.ownFinishesS)
      for (let set = 1; set <= this.all; set++) finishesS[set]! *= 1 - HOPE;
    // A mission that is left alone fits, whatever the range.
    for (const [vehicle, set] of this.keptSets.entries())
      if (this.ownFinishesS[vehicle]![set] === Infinity) this.note(vehicle, set, routes.kept[vehicle]);
  }

  /** Covers the most, and then finishes first. */
  fastest(): Draft {
    const table = this.tabulate(Infinity, []);
    let best = 0;
    for (let set = 1; set <= this.all; set++) {
      if (table.finishesS[set] === Infinity) continue;
      const gainedM = this.coversM[set]! - this.coversM[best]!;
      if (Math.abs(gainedM) > SAME_M ? gainedM > 0 : table.finishesS[set]! < table.finishesS[best]!)
        best = set;
    }
    return this.draftOf(table, best, []);
  }

  /** Of the drafts that cover `leastM` by `limitS`: the fewest changes, and then the most remote zones. */
  steadiest(leastM: number, limitS: number): Draft {
    const keptSets = this.keptSets.map((set, vehicle) =>
      set < 0 || this.routes.kept[vehicle]!.finishS > limitS ? -1 : set,
    );
    const table = this.tabulate(limitS, keptSets);
    const remoteness = this.sums((index) => this.model.remoteness(index, index));
    let best = -1;
    for (let set = 0; set <= this.all; set++) {
      if (table.finishesS[set] === Infinity || this.coversM[set]! < leastM) continue;
      const spared = best < 0 ? 1 : table.changes[best]! - table.changes[set]!;
      if (spared > 0 || (spared === 0 && remoteness[set]! > remoteness[best]!)) best = set;
    }
    return this.draftOf(table, Math.max(0, best), keptSets);
  }

  /** A vehicle with no entry in `keptSets` changes for free. */
  private tabulate(limitS: number, keptSets: readonly number[]): Table {
    const sets = this.all + 1;
    let changes = new Uint8Array(sets);
    let finishesS = new Float64Array(sets).fill(Infinity).fill(0, 0, 1);
    const shares: Uint16Array[] = [];
    for (const [vehicle, ownFinishesS] of this.ownFinishesS.entries()) {
      const [changesBefore, beforeS, share] = [changes, finishesS, new Uint16Array(sets)];
      changes = new Uint8Array(sets).fill(MOST_VEHICLES + 1);
      finishesS = new Float64Array(sets).fill(Infinity);
      // The zones that the vehicles before it can fly at all.
      let used = 0;
      for (let set = 0; set < sets; set++) if (beforeS[set]! < Infinity) used |= set;
      for (let own = 0; own < sets; own++) {
        const kept = own === keptSets[vehicle];
        const ownS = kept ? this.routes.kept[vehicle]!.finishS : ownFinishesS[own]!;
        if (ownS === Infinity || ownS > limitS) continue;
        const change = kept || keptSets.length === 0 ? 0 : 1;
        const rest = used & ~own;
        for (let others = rest; others >= 0; others = others > 0 ? (others - 1) & rest : -1) {
          if (beforeS[others] === Infinity) continue;
          const set = own | others;
          const count = changesBefore[others]! + change;
          const finishS = beforeS[others]! > ownS ? beforeS[others]! : ownS;
          if (count > changes[set]! || (count === changes[set] && finishS >= finishesS[set]!)) continue;
          changes[set] = count;
          finishesS[set] = finishS;
          share[set] = own;
        }
      }
      shares.push(share);
    }
    return { changes, finishesS, shares };
  }

  private draftOf({ shares }: Table, set: number, keptSets: readonly number[]): Draft {
    const { model, routes } = this;
    const free: Span[] = [];
    for (let index = 0; index < model.chain.count; index++) {
      if (!(set & (1 << index))) free.push({ first: index, last: index });
    }
    const plan = routes.idle.slice();
    for (let vehicle = plan.length - 1; vehicle >= 0; vehicle--) {
      const own = shares[vehicle]![set]!;
      if (own === keptSets[vehicle]) plan[vehicle] = routes.kept[vehicle]!;
      else if (own > 0) plan[vehicle] = this.routeThrough(vehicle, own);
      set ^= own;
    }
    return new Draft(model, plan, model.chain.merge(free));
  }

  private routeThrough(vehicle: number, set: number): Route {
    const known = this.tried[vehicle]!.get(set);
    if (known) return known;
    const route = this.ways.routeThrough(vehicle, set);
    if (!this.model.flight) return route;
    const confirmed = this.routes.confirm(route);
    const kept = set === this.keptSets[vehicle] ? this.routes.kept[vehicle] : undefined;
    return (
      this.note(vehicle, set, kept && !(confirmed && confirmed.finishS < kept.finishS) ? kept : confirmed) ??
      route
    );
  }

  private note(vehicle: number, set: number, route: Route | undefined): Route | undefined {
    this.trials++;
    this.ownFinishesS[vehicle]![set] = route?.finishS ?? Infinity;
    if (route) this.tried[vehicle]!.set(set, route);
    return route;
  }

  private sums(valueOf: (index: number) => number): Float64Array {
    const sums = new Float64Array(this.all + 1);
    for (let index = 0; index < this.model.chain.count; index++) {
      const value = valueOf(index);
      for (let set = 0; set < 1 << index; set++) sums[set | (1 << index)] = sums[set]! + value;
    }
    return sums;
  }
}
