import type { Span } from './chain.js';
import { Draft } from './draft.js';
import type { Inserter } from './inserter.js';
import type { Model } from './model.js';
import type { Route, Routes } from './routes.js';
import { Sweep } from './sweep.js';

/** Builds whole drafts without search. */
export class Openings {
  /** The vehicles that can take work. */
  readonly able: readonly number[];
  /** The zones nearest to each vehicle's start and home. */
  private readonly startZones: readonly number[];
  private readonly homeZones: readonly number[];

  constructor(
    private readonly model: Model,
    private readonly routes: Routes,
    private readonly inserter: Inserter,
  ) {
    const { flyers } = model;
    this.able = [...flyers.keys()].filter((vehicle) => flyers[vehicle]!.usableM > 0);
    this.startZones = flyers.map(({ start }) => model.nearestZone(start).index);
    this.homeZones = flyers.map(({ home }) => model.nearestZone(home).index);
  }

  /** By where their routes lie, or by where they start and land. */
  inCorridorOrder(draft: Draft, vehicles: readonly number[], byRoute: boolean): number[] {
    return vehicles
      .map((vehicle) => ({ vehicle, place: this.placeOf(draft.routes[vehicle]!, byRoute) }))
      .sort((a, b) => a.place - b.place)
      .map(({ vehicle }) => vehicle);
  }

  /** These vehicles' zones and the free ones, dealt out again among them. */
  swept(draft: Draft, order: readonly number[], limitS: number, retried = draft.free): Draft {
    const { model, routes } = this;
    const spans = [...retried];
    for (const vehicle of order) routes.clear(draft.routes[vehicle]!, spans);
    const plan = draft.routes.slice();
    const left = new Sweep(model, routes, model.chain.merge(spans), order).assign(plan, limitS);
    const waiting = retried === draft.free ? [] : draft.free.filter((span) => !retried.includes(span));
    return new Draft(model, plan, model.chain.merge(left.concat(waiting)));
  }

  /** The draft with every free zone that a vehicle can add to its route and be home by `limitS`. Idle ones go first. */
  completed(draft: Draft, limitS = Infinity): Draft {
    if (draft.free.length === 0) return draft;
    const { model, inserter } = this;
    const plan = draft.routes.slice();
    const idle = this.able.filter((vehicle) => plan[vehicle]!.stops.length === 2);
    inserter.noise = 0;
    inserter.runCostM = model.chain.shortestM;
    let left: Span[] = [...draft.free];
    // Where estimates mislead, topping up every route is slow; giving idle vehicles work is owed at any time.
    if (!(model.legs.obstructed && model.outOfTime()))
      left = inserter.fill(plan, this.able, left, limitS, true);
    for (const vehicle of idle) {
      if (plan[vehicle]!.stops.length === 2) left = inserter.fill(plan, [vehicle], left, limitS, true);
    }
    return new Draft(model, plan, model.chain.merge(left));
  }

  /** Vehicles by how near they are, along the corridor, to a free zone or a route that ends after `limitS`. */
  byNearnessToTrouble(draft: Draft, limitS: number): number[] {
    const trouble = [...draft.free];
    for (const route of draft.routes) if (route.finishS > limitS) this.routes.clear(route, trouble);
    const away = new Float64Array(this.model.chain.count).fill(this.model.chain.count);
    for (const { first, last } of trouble) away.fill(0, first, last + 1);
    for (let i = 1; i < away.length; i++) away[i] = Math.min(away[i]!, away[i - 1]! + 1);
    for (let i = away.length - 2; i >= 0; i--) away[i] = Math.min(away[i]!, away[i + 1]! + 1);
    const nearness = draft.routes.map((route) =>
      route.changed || route.finishS > limitS ? -1 : away[Math.floor(this.placeOf(route, true))]!,
    );
    return this.able.toSorted((a, b) => nearness[a]! - nearness[b]!);
  }

  private placeOf({ vehicle, stops }: Route, byRoute: boolean): number {
    if (!byRoute || stops.length === 2) return (this.startZones[vehicle]! + this.homeZones[vehicle]!) / 2;
    let weighted = 0;
    let weight = 0;
    for (let i = 1; i + 1 < stops.length; i += 2) {
      const size = Math.abs(stops[i + 1]! - stops[i]!);
      weighted += (size * (stops[i]! + stops[i + 1]!)) / 4;
      weight += size;
    }
    return weighted / weight;
  }
}
