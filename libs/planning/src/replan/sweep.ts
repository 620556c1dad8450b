import { lastBefore, type Span } from './chain.js';
import { SAME_M } from './draft.js';
import type { Model } from './model.js';
import type { Route, Routes } from './routes.js';

/** How many vehicles may step in for one that cannot reach the next zone. */
const STAND_INS = 8;
const PRECISION = 2e-3;

/** A vehicle, and about where along the chain it belongs. */
export interface Turn {
  readonly vehicle: number;
  readonly zone: number;
}

/** A vehicle's zones, as places in the sweep's row. */
interface Share {
  readonly vehicle: number;
  readonly first: number;
  readonly last: number;
}

/**
 * Deals zones out in corridor order, each vehicle taking all that it can fly by a time limit, and bisects on
 * that limit. This shifts every boundary at once, which single moves would need very many steps to do.
 */
export class Sweep {
  /** Zone indices, in order. */
  private readonly row: number[] = [];
  /** Along the row to each zone's start, and the zone length before it. */
  private readonly startM: number[] = [];
  private readonly coverM = [0];

  constructor(
    private readonly model: Model,
    private readonly routes: Routes,
    /** In order. */
    spans: readonly Span[],
    /** The vehicles, in the order in which they take their turn. */
    private readonly order: readonly Turn[],
  ) {
    const { chain, legs } = model;
    let alongM = 0;
    let coverM = 0;
    let exit = -1;
    for (const { first, last } of spans) {
      if (exit >= 0 && legs.obstructed && !model.outOfTime()) legs.measureM(exit, 2 * first);
      if (exit >= 0) alongM += legs.estimateM(exit, 2 * first);
      for (let index = first; index <= last; index++) {
        this.row.push(index);
        this.startM.push(alongM);
        alongM += chain.costM(index, index);
        this.coverM.push((coverM += chain.lengthM(index, index)));
      }
      exit = 2 * last + 1;
    }
    model.effort += this.row.length / 2;
  }

  /**
   * Writes the vehicles' routes into `plan`, to end by `limitS` or sooner, and returns the zones left over.
   * It leaves over up to a `forgone` share of what it could deal out, so that a few awkward zones do not set the pace.
   */
  assign(plan: Route[], limitS: number, forgone: number): Span[] {
    let shares = this.deal(limitS);
    let mostM = this.coveredM(shares);
    let highS = this.finishS(shares);
    let lowS = 0;
    while (highS - lowS > PRECISION * highS) {
      const middleS = (lowS + highS) / 2;
      const tighter = this.deal(middleS);
      const coveredM = this.coveredM(tighter);
      mostM = Math.max(mostM, coveredM);
      if (coveredM < (1 - forgone) * mostM - SAME_M) lowS = middleS;
      else [shares, highS] = [tighter, Math.min(middleS, this.finishS(tighter))];
    }

    for (const { vehicle } of this.order) plan[vehicle] = this.routes.idle[vehicle]!;
    const left: Span[] = [];
    let next = 0;
    for (const { vehicle, first, last } of shares) {
      this.collect(next, first - 1, left);
      next = last + 1;
      const route = this.routeOf(vehicle, first, last);
      plan[vehicle] =
        route.lengthM <= this.model.flyers[vehicle]!.usableM ? route : this.routes.clear(route, left);
    }
    this.collect(next, this.row.length - 1, left);
    return left;
  }

  private deal(limitS: number): Share[] {
    const waiting = [...this.order];
    const shares: Share[] = [];
    let next = 0;
    for (let turn = 0; turn < waiting.length && next < this.row.length; turn++) {
      const first = this.callUp(waiting, turn, next, limitS);
      if (first < 0) continue;

      const vehicle = waiting[turn]!.vehicle;
      let last = first;
      for (let fails = this.row.length; fails - last > 1;) {
        const middle = (last + fails) >> 1;
        if (this.fits(vehicle, first, middle, limitS)) last = middle;
        else fails = middle;
      }
      shares.push({ vehicle, first, last });
      next = last + 1;
    }
    return shares;
  }

  /**
   * Moves to the front whichever of the next few vehicles can begin soonest in the row, and returns where.
   * Returns -1 if the vehicle whose turn it is has been left behind.
   */
  private callUp(waiting: Turn[], turn: number, next: number, limitS: number): number {
    const { vehicle, zone } = waiting[turn]!;
    if (this.fits(vehicle, next, next, limitS)) return next;
    if (zone < this.row[next]! && waiting.length - turn > 1) return -1;
    let [called, first] = [-1, this.row.length];
    for (let i = turn; i < Math.min(waiting.length, turn + STAND_INS) && first > next; i++) {
      const place = this.firstInReach(waiting[i]!.vehicle, next, first, limitS);
      if (place < first) [called, first] = [i, place];
    }
    if (called < 0) return -1;
    waiting.splice(turn, 0, ...waiting.splice(called, 1));
    return first;
  }

  /** The first place before `end` whose zone the vehicle can fly; failing that, `end` or beyond. */
  private firstInReach(vehicle: number, place: number, end: number, limitS: number): number {
    const { legs, flyers } = this.model;
    const { start, home } = flyers[vehicle]!;
    const allowanceM = this.model.allowanceM(vehicle, limitS);
    if (allowanceM <= legs.chordM(start, home)) return end;
    while (place < end && !this.fits(vehicle, place, place, limitS)) {
      const point = 2 * this.row[place]!;
      const excessM = legs.chordM(start, point) + legs.chordM(point, home) - allowanceM;
      place = lastBefore(this.startM, place, this.startM[place]! + excessM / 2) + 1;
    }
    return place;
  }

  private fits(vehicle: number, first: number, last: number, limitS: number): boolean {
    const { legs, flyers } = this.model;
    const allowanceM = this.model.allowanceM(vehicle, limitS);
    this.model.effort += 0.7;
    if (this.lengthM(vehicle, first, last) > allowanceM) return false;
    if (!legs.obstructed || this.model.outOfTime()) return true;
    for (const point of [2 * this.row[first]!, 2 * this.row[last]! + 1]) {
      legs.measureM(flyers[vehicle]!.start, point);
      legs.measureM(flyers[vehicle]!.home, point);
    }
    return this.lengthM(vehicle, first, last) <= allowanceM;
  }

  private lengthM(vehicle: number, first: number, last: number): number {
    const low = 2 * this.row[first]!;
    const high = 2 * this.row[last]! + 1;
    return (
      this.startM[last]! -
      this.startM[first]! +
      this.model.chain.costM(this.row[last]!, this.row[last]!) +
      Math.min(this.transitM(vehicle, low, high), this.transitM(vehicle, high, low))
    );
  }

  private transitM(vehicle: number, entry: number, exit: number): number {
    const { legs, flyers } = this.model;
    return legs.estimateM(flyers[vehicle]!.start, entry) + legs.estimateM(exit, flyers[vehicle]!.home);
  }

  private coveredM(shares: readonly Share[]): number {
    let coveredM = 0;
    for (const { first, last } of shares) coveredM += this.coverM[last + 1]! - this.coverM[first]!;
    return coveredM;
  }

  private finishS(shares: readonly Share[]): number {
    let finishS = 0;
    for (const { vehicle, first, last } of shares) {
      const { readyInS, speedMps } = this.model.flyers[vehicle]!;
      finishS = Math.max(finishS, readyInS + this.lengthM(vehicle, first, last) / speedMps);
    }
    return finishS;
  }

  private routeOf(vehicle: number, first: number, last: number): Route {
    const spans: Span[] = [];
    this.collect(first, last, spans);
    const stops: number[] = [];
    for (const span of spans) stops.push(2 * span.first, 2 * span.last + 1);
    const [low, high] = [stops[0]!, stops.at(-1)!];
    if (this.transitM(vehicle, high, low) < this.transitM(vehicle, low, high)) stops.reverse();
    const { start, home } = this.model.flyers[vehicle]!;
    return this.routes.polish(vehicle, [start, ...stops, home]);
  }

  private collect(first: number, last: number, spans: Span[]): void {
    for (let place = first; place <= last; place++) {
      const index = this.row[place]!;
      if (place < last && this.row[place + 1] === index + 1 && this.model.chain.joined[index]) continue;
      spans.push({ first: this.row[first]!, last: index });
      first = place + 1;
    }
  }
}
