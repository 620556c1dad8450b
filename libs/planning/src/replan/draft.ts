import type { Span } from './chain.js';
import type { Model } from './model.js';
import type { Route, Routes } from './routes.js';

/** Lengths that differ by less are equal but for rounding. */
export const SAME_M = 1e-3;
/** Of two ways that are about as long, the one with fewer separate runs is the simpler mission. */
const RUN_COST_M = 10;

/** One way to share out the zones. */
export class Draft {
  readonly uncoveredM: number;
  readonly finishS: number;
  readonly changes: number;
  /** Total flying, with a small charge for each run. */
  readonly flyingM: number;
  /** Falls when any vehicle finishes sooner, and most for the late ones. */
  readonly squaredFinishes: number;

  constructor(
    model: Model,
    /** One for each vehicle. */
    readonly routes: readonly Route[],
    /** The zones in no route, in order. */
    readonly free: readonly Span[],
  ) {
    let uncoveredM = 0;
    for (const { first, last } of free) uncoveredM += model.chain.lengthM(first, last);
    let finishS = 0;
    let changes = 0;
    let flyingM = 0;
    let squaredFinishes = 0;
    for (const route of routes) {
      if (route.finishS > finishS) finishS = route.finishS;
      if (route.changed) changes++;
      flyingM += route.lengthM + (route.stops.length / 2 - 1) * RUN_COST_M;
      squaredFinishes += route.finishS * route.finishS;
    }
    this.uncoveredM = uncoveredM;
    this.finishS = finishS;
    this.changes = changes;
    this.flyingM = flyingM;
    this.squaredFinishes = squaredFinishes;
    model.effort += (routes.length + free.length) / 8;
  }
}

/** Every mission that can be flown stays as it is, and the others are cut short. Of two that share a zone, the first stays. */
export function untouchedDraft(model: Model, routes: Routes): Draft {
  const taken = new Uint8Array(model.chain.count);
  const kept = routes.salvaged.map((route, vehicle) => {
    const spans: Span[] = [];
    routes.clear(route, spans);
    const clashes = spans.some(({ first, last }) => taken.subarray(first, last + 1).includes(1));
    if (clashes) return routes.idle[vehicle]!;
    for (const { first, last } of spans) taken.fill(1, first, last + 1);
    return route;
  });
  const free: Span[] = [];
  for (let index = 0; index < taken.length; index++)
    if (!taken[index]) free.push({ first: index, last: index });
  return new Draft(model, kept, model.chain.merge(free));
}

/** The draft by true lengths. A route that turns out too long loses its zones. */
export function confirmDraft(model: Model, routes: Routes, draft: Draft): Draft {
  const free = [...draft.free];
  const confirmed = draft.routes.map((route) => routes.confirm(route) ?? routes.clear(route, free));
  return new Draft(model, confirmed, model.chain.merge(free));
}
