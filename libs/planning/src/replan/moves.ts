import type { Span } from './chain.js';
import { Draft } from './draft.js';
import type { Inserter } from './inserter.js';
import type { Model } from './model.js';
import type { Openings } from './openings.js';
import type { Route, Routes } from './routes.js';

export const P = {
  crew: 5,
  sweep: 0.03,
  swap: 0.15,
  clear: 0.25,
  split: 0.4,
  low: 0.15,
  noise: 1,
  temp: 0.03,
  zone: 0.3,
  sq: 0.1,
  rounds: 2,
  size: 1,
  eff: 40000,
  settle: 0.25,
  more: 0.5,
  over: 0.1,
  inf: 0.5,
};
/** Of the zones that were free before a move, this many spans get another try. */
const RETRIED_SPANS = 4;
const STEP_EFFORT = 15;

/** Takes a part of a draft to pieces and puts it together again in another way. */
export class Moves {
  private plan: Route[] = [];
  /** The vehicles that the move in hand may alter. */
  private crew: number[] = [];
  private freed: Span[] = [];

  constructor(
    private readonly model: Model,
    private readonly routes: Routes,
    private readonly inserter: Inserter,
    private readonly openings: Openings,
  ) {}

  /** A random neighbour. Zones go where they can be flown by the first of `limitsS`, failing that the next. */
  vary(draft: Draft, limitsS: readonly number[], sparing: boolean): Draft {
    const { model } = this;
    const focus = this.pickFocus(draft, sparing);
    this.begin(draft, focus, sparing);
    const dice = model.random();
    if (this.crew.length === 0) return draft;
    if (dice < P.sweep) {
      const order = this.openings.inCorridorOrder(draft, this.crew, model.random() < 0.5);
      return this.rebuild(this.openings.swept(draft, order, limitsS.at(-1)!), focus, limitsS, true);
    }
    if (dice < P.sweep + P.swap) this.swap(this.pickMember(), this.pickMember());
    else if (dice < P.sweep + P.swap + P.clear) {
      do this.clear(this.pickMember());
      while (model.random() < P.more);
    }
    this.cutAround(focus);
    while (model.random() < P.more) this.cutAround(this.pickZoneOf(this.plan[this.pickMember()]!));
    return this.rebuild(draft, focus, limitsS);
  }

  /** Gives a vehicle its mission back, and its other zones to the vehicles that are changed anyway. */
  restore(draft: Draft, vehicle: number, limitsS: readonly number[], loosen: boolean): Draft {
    const { routes, model } = this;
    const kept = routes.kept[vehicle];
    if (!kept) return draft;
    const focus = this.pickZoneOf(draft.routes[vehicle]!);
    this.begin(draft, focus, true);
    this.clear(vehicle);
    const own: Span[] = [];
    routes.clear(kept, own);
    let free = this.freed.concat(draft.free);
    for (const { first, last } of own) {
      free = free.flatMap((span) => outside(span, first, last));
      this.plan.forEach((route, other) => {
        const shorter = routes.cut(route, first, last, []);
        if (shorter !== route && !this.crew.includes(other)) this.crew.push(other);
        this.plan[other] = shorter;
      });
      model.effort += this.plan.length + free.length;
    }
    this.plan[vehicle] = kept;
    this.crew = this.crew.filter((other) => other !== vehicle);
    this.freed = [];
    const restored = new Draft(model, [...this.plan], model.chain.merge(free));
    if (loosen && this.crew.length > 0) {
      this.cutAround(focus);
      while (model.random() < P.more) this.clear(this.pickMember());
    }
    return this.rebuild(restored, focus, limitsS);
  }

  private begin(draft: Draft, focus: number, sparing: boolean): void {
    const { model } = this;
    this.plan = draft.routes.slice();
    this.freed = [];
    model.effort += STEP_EFFORT;
    const crew: number[] = [];
    const wildcard = model.pick(this.plan.length * (sparing ? 3 : 1));
    const distancesM: number[] = [];
    for (const route of this.plan) {
      const { vehicle } = route;
      if (model.flyers[vehicle]!.usableM < 0 || (sparing && !route.changed && vehicle !== wildcard)) continue;
      const distanceM =
        vehicle === wildcard || this.plan.length <= P.crew ? 0 : this.roughDistanceM(route, focus);
      let slot = Math.min(crew.length, P.crew);
      for (; slot > 0 && distancesM[slot - 1]! > distanceM; slot--) {
        if (slot === P.crew) continue;
        crew[slot] = crew[slot - 1]!;
        distancesM[slot] = distancesM[slot - 1]!;
      }
      if (slot === P.crew) continue;
      crew[slot] = vehicle;
      distancesM[slot] = distanceM;
    }
    this.crew = crew;
  }

  /** Blurred, so that the crew differs from move to move. */
  private roughDistanceM({ stops }: Route, zone: number): number {
    const { model } = this;
    let nearestM = model.legs.chordM(stops[0]!, 2 * zone);
    for (let i = 1; i + 1 < stops.length; i += 2) {
      const low = Math.min(stops[i]!, stops[i + 1]!);
      const high = Math.max(stops[i]!, stops[i + 1]!);
      nearestM = Math.min(nearestM, model.legs.chordM(Math.max(low, Math.min(high, 2 * zone)), 2 * zone));
    }
    model.effort += stops.length / 8;
    return nearestM * (1 + 2 * model.random());
  }

  /** A zone where a change may pay: a free one, one of the last vehicle's, or any. */
  private pickFocus({ free, routes, finishS }: Draft, sparing: boolean): number {
    const { model } = this;
    if (free.length > 0 && model.random() < 0.4) {
      const { first, last } = free[model.pick(free.length)]!;
      return first + model.pick(last - first + 1);
    }
    const last = model.random() < 0.3;
    const offset = model.pick(routes.length);
    for (let i = 0; i < routes.length; i++) {
      const route = routes[(offset + i) % routes.length]!;
      if (last ? route.finishS === finishS : route.changed || !sparing) return this.pickZoneOf(route);
    }
    return model.pick(model.chain.count);
  }

  private pickZoneOf({ stops }: Route): number {
    const { model } = this;
    if (stops.length === 2) return model.pick(model.chain.count);
    const run = 1 + 2 * model.pick(stops.length / 2 - 1);
    const share = model.random() < 0.6 ? model.pick(2) : model.random();
    return Math.round(stops[run]! + (stops[run + 1]! - stops[run]!) * share) >> 1;
  }

  private pickMember(): number {
    return this.crew[this.model.pick(this.crew.length)]!;
  }

  private cutAround(zone: number): void {
    const { model, plan } = this;
    const most = 4 + (P.size * model.chain.count) / plan.length;
    const count = Math.floor((most + 1) ** model.random());
    const first = zone - model.pick(count);
    for (const vehicle of this.crew) {
      plan[vehicle] = this.routes.cut(plan[vehicle]!, first, first + count - 1, this.freed);
    }
    model.effort += this.crew.length;
  }

  private clear(vehicle: number): void {
    this.plan[vehicle] = this.routes.clear(this.plan[vehicle]!, this.freed);
  }

  private swap(one: number, other: number): void {
    const { stops } = this.plan[one]!;
    this.handOver(this.plan[other]!.stops, one);
    this.handOver(stops, other);
  }

  private handOver(stops: readonly number[], vehicle: number): void {
    const { start, home } = this.model.flyers[vehicle]!;
    const moved = stops.slice();
    moved[0] = start;
    moved[moved.length - 1] = home;
    this.plan[vehicle] = this.routes.polish(vehicle, moved);
  }

  /** Shortens a route from a random end until it is home by `limitS`. */
  private trim(vehicle: number, limitS: number): void {
    const { model, plan } = this;
    const allowanceM = model.allowanceM(vehicle, limitS);
    for (
      let count = 1;
      plan[vehicle]!.lengthM > allowanceM && plan[vehicle]!.stops.length > 2;
      count += 1 + (count >> 1)
    ) {
      const { stops } = plan[vehicle]!;
      const end = stops[1 + model.pick(stops.length - 2)]!;
      const first = end & 1 ? (end >> 1) - count + 1 : end >> 1;
      plan[vehicle] = this.routes.cut(plan[vehicle]!, first, first + count - 1, this.freed);
      model.effort += 3;
    }
  }

  private rebuild(draft: Draft, focus: number, limitsS: readonly number[], afresh = false): Draft {
    const { model, inserter } = this;
    if (afresh) this.plan = draft.routes.slice();
    for (const vehicle of this.crew) {
      const route = this.plan[vehicle]!;
      if (route !== draft.routes[vehicle]) this.trim(vehicle, limitsS[1] ?? limitsS[0]!);
    }
    const waiting = draft.free.slice();
    let nearest = 0;
    while (nearest < waiting.length && waiting[nearest]!.last < focus) nearest++;
    const from = Math.max(
      0,
      Math.min(nearest - 1 - model.pick(RETRIED_SPANS - 1), waiting.length - RETRIED_SPANS),
    );
    let spans = waiting.length > 0 ? this.freed.concat(waiting.splice(from, RETRIED_SPANS)) : this.freed;

    inserter.noise = P.noise * 4 * model.random() ** 2;
    inserter.runCostM = (model.random() * model.chain.totalM) / model.chain.count;
    for (let i = 0; i < limitsS.length && spans.length > 0; i++) {
      spans = inserter.fill(
        this.plan,
        this.crew,
        this.scatter(model.chain.merge(spans), i === 0),
        limitsS[i]!,
      );
    }
    return new Draft(model, this.plan, model.chain.merge(waiting.length > 0 ? waiting.concat(spans) : spans));
  }

  /** Shuffles the spans, some of them split. */
  private scatter(spans: Span[], splitting: boolean): Span[] {
    const { model } = this;
    for (let i = 0; i < spans.length; i++) {
      const { first, last } = spans[i]!;
      if (splitting && first < last && model.random() < P.split) {
        const middle = first + model.pick(last - first);
        spans[i] = { first, last: middle };
        spans.push({ first: middle + 1, last });
      }
      const other = model.pick(i + 1);
      const span = spans[i]!;
      spans[i] = spans[other]!;
      spans[other] = span;
    }
    return spans;
  }
}

function outside(span: Span, first: number, last: number): Span[] {
  const parts: Span[] = [];
  if (span.first < first) parts.push({ first: span.first, last: Math.min(span.last, first - 1) });
  if (span.last > last) parts.push({ first: Math.max(span.first, last + 1), last: span.last });
  return parts;
}
