import type { Span } from './chain.js';
import { Draft } from './draft.js';
import type { Inserter } from './inserter.js';
import type { Model } from './model.js';
import { Picker } from './picker.js';
import type { Route, Routes } from './routes.js';
import { Sweep, type Turn } from './sweep.js';

const NEIGHBOURS = 24;
const STRETCHES = [1, 1.15, 1.35, 1.7, 2.5, Infinity];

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
  inCorridorOrder(draft: Draft, vehicles: readonly number[], byRoute: boolean): Turn[] {
    return vehicles
      .map((vehicle) => ({ vehicle, zone: this.placeOf(draft.routes[vehicle]!, byRoute) }))
      .sort((a, b) => a.zone - b.zone);
  }

  /** These vehicles' zones and the `retried` free ones, dealt out again among them, but for a `forgone` share. */
  swept(draft: Draft, order: readonly Turn[], limitS: number, retried = draft.free, forgone = 0): Draft {
    const { model, routes } = this;
    const spans = [...retried];
    for (const { vehicle } of order) routes.clear(draft.routes[vehicle]!, spans);
    const plan = draft.routes.slice();
    const left = new Sweep(model, routes, model.chain.merge(spans), order).assign(plan, limitS, forgone);
    const waiting = retried === draft.free ? [] : draft.free.filter((span) => !retried.includes(span));
    return new Draft(model, plan, model.chain.merge(left.concat(waiting)));
  }

  /** The draft with every free zone that a vehicle can add to its route. */
  completed(draft: Draft): Draft {
    if (draft.free.length === 0) return draft;
    const { model, inserter } = this;
    const plan = draft.routes.slice();
    inserter.noise = 0;
    inserter.runCostM = model.chain.shortestM;
    let left = draft.free.flatMap((span) => this.placeNearby(plan, span, draft.finishS));
    if (this.able.length > NEIGHBOURS) {
      left = left.flatMap((span) =>
        model.overdue() ? span : inserter.fill(plan, this.able, [span], Infinity, true),
      );
    }
    // However late it is, no vehicle stays idle beside a zone that it could fly.
    for (const vehicle of this.able) {
      if (plan[vehicle]!.stops.length === 2) left = inserter.fill(plan, [vehicle], left, Infinity, true);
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

  /** Spreads a span over the vehicles around it, under a limit that rises from `finishS`. Returns the rest. */
  private placeNearby(plan: Route[], span: Span, finishS: number): Span[] {
    let left = [span];
    if (this.model.overdue()) return left;
    const crew = new Picker(this.model).crew(plan, (span.first + span.last) >> 1, NEIGHBOURS, false);
    for (const stretch of STRETCHES) {
      left = this.inserter.fill(plan, crew, left, stretch * Math.max(1, finishS), true);
    }
    return left;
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
