import type { Span } from './chain.js';
import { Draft } from './draft.js';
import type { Inserter } from './inserter.js';
import type { Model } from './model.js';
import type { Openings } from './openings.js';
import { Picker } from './picker.js';
import type { Route, Routes } from './routes.js';

/** A move involves at most this many vehicles, so its cost hardly grows with the fleet. */
const CREW_SIZE = 5;
/** How often each kind of move is made; the rest only cut zones out and put them back. */
const SWEEP_CHANCE = 0.03;
const SWAP_CHANCE = 0.3;
const CLEAR_CHANCE = 0.15;
/** Of doing the same once more. */
const AGAIN_CHANCE = 0.5;
const SPLIT_CHANCE = 0.3;
/** Of the zones that were free before a move, this many spans get another try. */
const RETRIED_SPANS = 4;
const STEP_EFFORT = 15;

/** Takes a part of a draft to pieces and puts it together again in another way. */
export class Moves {
  private readonly picker: Picker;
  private plan: Route[] = [];
  /** The vehicles that the move in hand may alter. */
  private crew: number[] = [];
  private freed: Span[] = [];

  constructor(
    private readonly model: Model,
    private readonly routes: Routes,
    private readonly inserter: Inserter,
    private readonly openings: Openings,
  ) {
    this.picker = new Picker(model);
  }

  /** A random neighbour. Zones go where they can be flown by the first of `limitsS`, failing that the next. */
  vary(draft: Draft, limitsS: readonly number[], sparing: boolean): Draft {
    const { model } = this;
    const focus = this.picker.focus(draft, sparing);
    this.begin(draft, focus, sparing);
    const dice = model.random();
    if (this.crew.length === 0) return draft;
    if (dice < SWEEP_CHANCE) {
      const order = this.openings.inCorridorOrder(draft, this.crew, model.random() < 0.5);
      const swept = this.openings.swept(draft, order, limitsS.at(-1)!, spansNear(draft, focus, model));
      this.plan = swept.routes.slice();
      return this.rebuild(swept, focus, limitsS);
    }
    if (dice < SWEEP_CHANCE + SWAP_CHANCE) this.swap(this.pickMember(), this.pickMember());
    else if (dice < SWEEP_CHANCE + SWAP_CHANCE + CLEAR_CHANCE) {
      do this.clear(this.pickMember());
      while (model.random() < AGAIN_CHANCE);
    }
    this.cutAround(focus);
    while (model.random() < AGAIN_CHANCE) this.cutAround(this.picker.zoneOf(this.plan[this.pickMember()]!));
    return this.rebuild(draft, focus, limitsS);
  }

  /** A fresh start for the search, with none of a crew's routes as they were. */
  scramble(draft: Draft): Draft {
    const focus = this.picker.focus(draft, false);
    this.begin(draft, focus, false);
    for (const vehicle of this.crew) this.clear(vehicle);
    const { finishS } = draft;
    return this.rebuild(draft, focus, [finishS * (0.5 + this.model.random() / 2), 1.2 * finishS, Infinity]);
  }

  /** Gives a vehicle its mission back, and its other zones to the vehicles that are changed anyway. */
  restore(draft: Draft, vehicle: number, limitsS: readonly number[], loosen: boolean): Draft {
    const { routes, model } = this;
    const kept = routes.kept[vehicle];
    if (!kept) return draft;
    const focus = this.picker.zoneOf(draft.routes[vehicle]!);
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
      while (model.random() < AGAIN_CHANCE) this.clear(this.pickMember());
    }
    return this.rebuild(restored, focus, limitsS);
  }

  private begin(draft: Draft, focus: number, sparing: boolean): void {
    this.plan = draft.routes.slice();
    this.freed = [];
    this.crew = this.picker.crew(draft.routes, focus, CREW_SIZE, sparing);
    this.model.effort += STEP_EFFORT;
  }

  private pickMember(): number {
    return this.crew[this.model.pick(this.crew.length)]!;
  }

  private cutAround(zone: number): void {
    const { model, plan } = this;
    const most = 4 + model.chain.count / plan.length;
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

  private rebuild(draft: Draft, focus: number, limitsS: readonly number[]): Draft {
    const { model, inserter } = this;
    for (const vehicle of this.crew) {
      const route = this.plan[vehicle]!;
      if (route !== draft.routes[vehicle]) this.trim(vehicle, limitsS[1] ?? limitsS[0]!);
    }
    const retried = spansNear(draft, focus, model);
    const waiting = retried === draft.free ? [] : draft.free.filter((span) => !retried.includes(span));
    let spans = retried.length > 0 ? this.freed.concat(retried) : this.freed;

    // Mostly near-greedy, now and then wild.
    inserter.noise = 8 * model.random() ** 2;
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
      while (spans[i]!.first < spans[i]!.last && splitting && model.random() < SPLIT_CHANCE) {
        const { first, last } = spans[i]!;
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

/** A few of the draft's free spans around a zone. */
function spansNear({ free }: Draft, zone: number, model: Model): readonly Span[] {
  if (free.length <= RETRIED_SPANS) return free;
  let next = 0;
  while (next < free.length && free[next]!.last < zone) next++;
  const from = Math.max(0, Math.min(next - 1 - model.pick(RETRIED_SPANS - 1), free.length - RETRIED_SPANS));
  return free.slice(from, from + RETRIED_SPANS);
}

function outside(span: Span, first: number, last: number): Span[] {
  const parts: Span[] = [];
  if (span.first < first) parts.push({ first: span.first, last: Math.min(span.last, first - 1) });
  if (span.last > last) parts.push({ first: Math.max(span.first, last + 1), last: span.last });
  return parts;
}
