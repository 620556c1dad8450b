import type { Span } from './chain.js';
import type { Model } from './model.js';
import type { Route, Routes } from './routes.js';

/** Puts free zones into routes, a run at a time, wherever they add the least time for their length. */
export class Inserter {
  /** How far a place's score may be off, as a share of it. Above 0, each call finds another answer. */
  noise = 0;
  /** Charged for each run put in. The higher, the more a long run is preferred to a cheap one. */
  runCostM = 0;

  // The leg being tried and the best place so far are fields because this is the search's innermost loop.
  private vehicle = 0;
  private leg = 0;
  private from = 0;
  private to = 0;
  private legM = 0;
  private budgetM = 0;
  private readonly best = { score: Infinity, vehicle: 0, leg: 0, first: 0, last: 0 };

  constructor(
    private readonly model: Model,
    private readonly routes: Routes,
  ) {}

  /**
   * Gives the spans, last first, to the crew's routes in `plan`, each of which stays home by `limitS`.
   * Uses up `spans`, and returns what did not fit.
   */
  fill(plan: Route[], crew: readonly number[], spans: Span[], limitS: number, confirming = false): Span[] {
    const { legs } = this.model;
    const { best } = this;
    const left: Span[] = [];
    for (let span = spans.pop(); span; span = spans.pop()) {
      best.score = Infinity;
      for (const vehicle of crew) this.tryRoute(plan[vehicle]!, span, limitS);
      if (best.score === Infinity) {
        left.push(span);
        continue;
      }
      const { lessons } = this.model;
      let route: Route | undefined = this.withBest(plan[best.vehicle]!);
      if (confirming || legs.obstructed) {
        route = this.routes.check(route, confirming);
        const misled = this.model.lessons > lessons && !this.model.outOfTime();
        if (misled && (legs.obstructed || !route)) {
          spans.push(span);
          continue;
        }
        if (!route) {
          this.retreat(span, this.model.lessons > lessons, spans, left);
          continue;
        }
      }
      plan[best.vehicle] = route;
      if (best.first > span.first) spans.push({ first: span.first, last: best.first - 1 });
      if (best.last < span.last) spans.push({ first: best.last + 1, last: span.last });
    }
    return left;
  }

  /** After a run that proved too long, with no time to look for the longest that fits: halves are quicker to place. */
  private retreat(span: Span, learned: boolean, spans: Span[], left: Span[]): void {
    const middle = (span.first + span.last) >> 1;
    if (span.first < span.last)
      spans.push({ first: span.first, last: middle }, { first: middle + 1, last: span.last });
    else (learned ? spans : left).push(span);
  }

  private tryRoute({ vehicle, stops, lengthM }: Route, { first, last }: Span, limitS: number): void {
    const { model } = this;
    const slackM = model.allowanceM(vehicle, limitS) - lengthM;
    if (slackM < 0) return;
    const zonesM = model.chain.costM(first, last);
    this.vehicle = vehicle;
    for (let leg = 0; leg < stops.length; leg += 2) {
      model.effort++;
      this.leg = leg;
      this.from = stops[leg]!;
      this.to = stops[leg + 1]!;
      this.legM = stops.length === 2 ? lengthM : model.legs.estimateM(this.from, this.to);
      this.budgetM = slackM + this.legM;
      const wholeM = zonesM <= this.budgetM ? this.costM(first, last) : Infinity;
      if (wholeM <= this.budgetM) this.offer(first, last, wholeM);
      else if (first < last) this.tryParts(first, last);
    }
  }

  /** The longest run that fits, from each end of the part of the span that is within reach. */
  private tryParts(first: number, last: number): void {
    const low = this.firstFit(first, last, 1);
    if (low < 0) return;
    const top = this.extend(low, last);
    this.offer(low, top, this.costM(low, top));
    const high = top < last ? this.firstFit(last, top + 1, -1) : -1;
    if (high < 0) return;
    const bottom = this.extend(high, low);
    this.offer(bottom, high, this.costM(bottom, high));
  }

  /** The first zone from `index` to `end` that fits by itself, or -1. */
  private firstFit(index: number, end: number, step: 1 | -1): number {
    const { legs, chain } = this.model;
    const side = step > 0 ? 0 : 1;
    while ((end - index) * step >= 0) {
      this.model.effort += 0.5;
      const point = 2 * index + side;
      const excessM = legs.chordM(this.from, point) + legs.chordM(point, this.to) - this.budgetM;
      if (excessM <= 0 && this.fits(index, index)) return index;
      // Going a metre along the chain shortens the way there and on by two at most.
      const nextM = chain.alongM[point]! * step + excessM / 2;
      if (chain.alongM[2 * end + side]! * step < nextM) break;
      // Strides that double get most of the way there, and the next turn of the loop goes on from that.
      index += step;
      for (let stride = step; (end - index - stride) * step > 0; stride *= 2) {
        if (chain.alongM[2 * (index + stride) + side]! * step >= nextM) break;
        index += stride;
      }
    }
    return -1;
  }

  /** How far towards `end` a run from `anchor` can go. A run only gets longer as it grows, so bisection finds it. */
  private extend(anchor: number, end: number): number {
    let fits = anchor;
    let fails = end + (end >= anchor ? 1 : -1);
    while (Math.abs(fails - fits) > 1) {
      this.model.effort += 0.5;
      const middle = (fits + fails) >> 1;
      if (this.fits(Math.min(anchor, middle), Math.max(anchor, middle))) fits = middle;
      else fails = middle;
    }
    return fits;
  }

  private fits(first: number, last: number): boolean {
    const zonesM = this.model.chain.costM(first, last);
    return (
      zonesM <= this.budgetM &&
      (zonesM + this.transitM(2 * first, 2 * last + 1) <= this.budgetM ||
        zonesM + this.transitM(2 * last + 1, 2 * first) <= this.budgetM)
    );
  }

  private costM(first: number, last: number): number {
    return (
      this.model.chain.costM(first, last) +
      Math.min(this.transitM(2 * first, 2 * last + 1), this.transitM(2 * last + 1, 2 * first))
    );
  }

  private transitM(entry: number, exit: number): number {
    return this.model.legs.estimateM(this.from, entry) + this.model.legs.estimateM(exit, this.to);
  }

  private offer(first: number, last: number, costM: number): void {
    const { model, best } = this;
    const addedS = (costM - this.legM + this.runCostM) / model.flyers[this.vehicle]!.speedMps;
    const exact = addedS / model.chain.lengthM(first, last);
    if (exact >= best.score) return;
    const score = exact * (1 + this.noise * model.random());
    if (score >= best.score) return;
    best.score = score;
    best.vehicle = this.vehicle;
    best.leg = this.leg;
    best.first = first;
    best.last = last;
  }

  private withBest({ vehicle, stops }: Route): Route {
    const { leg, first, last } = this.best;
    this.from = stops[leg]!;
    this.to = stops[leg + 1]!;
    const forward = this.transitM(2 * first, 2 * last + 1) <= this.transitM(2 * last + 1, 2 * first);
    const longer: number[] = [];
    for (let i = 0; i < stops.length; i++) {
      longer.push(stops[i]!);
      if (i === leg) longer.push(forward ? 2 * first : 2 * last + 1, forward ? 2 * last + 1 : 2 * first);
    }
    this.model.effort += 4;
    return this.routes.polish(vehicle, longer);
  }
}
