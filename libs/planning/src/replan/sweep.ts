import type { Span } from './chain.js';
import type { Model } from './model.js';
import type { Route, Routes } from './routes.js';

/** How many vehicles may step in for one that cannot reach the next zone. */
const STAND_INS = 8;
const PRECISION = 2e-3;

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
    private readonly order: readonly number[],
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
        alongM += chain.lengthM(index, index);
        this.coverM.push((coverM += chain.lengthM(index, index)));
      }
      exit = 2 * last + 1;
    }
    model.effort += this.row.length / 2;
  }

  /** Writes the vehicles' routes into `plan`, to end by `limitS` or sooner, and returns the zones left over. */
  assign(plan: Route[], limitS: number): Span[] {
    let shares = this.deal(limitS);
    let coveredM = this.coveredM(shares);
    let highS = this.finishS(shares);
    let lowS = 0;
    while (highS - lowS > PRECISION * highS && !(this.model.legs.obstructed && this.model.outOfTime())) {
      const middleS = (lowS + highS) / 2;
      const tighter = this.deal(middleS);
      if (this.coveredM(tighter) < coveredM - 1e-6) lowS = middleS;
      else
        [shares, coveredM, highS] = [
          tighter,
          this.coveredM(tighter),
          Math.min(middleS, this.finishS(tighter)),
        ];
    }

    for (const vehicle of this.order) plan[vehicle] = this.routes.idle[vehicle]!;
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
      const standInsEnd = Math.min(waiting.length, turn + STAND_INS);
      let able = turn;
      while (able < standInsEnd && !this.fits(waiting[able]!, next, next, limitS)) able++;
      let first = next;
      if (able < standInsEnd) {
        for (const vehicle = waiting[able]!; able > turn; able--) {
          waiting[able] = waiting[able - 1]!;
          waiting[able - 1] = vehicle;
        }
      } else first = this.firstInReach(waiting[turn]!, next + 1, limitS);
      if (first === this.row.length) continue;

      const vehicle = waiting[turn]!;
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

  private firstInReach(vehicle: number, place: number, limitS: number): number {
    const { legs, flyers } = this.model;
    const { start, home } = flyers[vehicle]!;
    const allowanceM = this.model.allowanceM(vehicle, limitS);
    if (allowanceM <= legs.chordM(start, home)) return this.row.length;
    for (let worthTryingFromM = 0; place < this.row.length; place++) {
      if (this.startM[place]! < worthTryingFromM) continue;
      if (this.fits(vehicle, place, place, limitS)) break;
      const point = 2 * this.row[place]!;
      worthTryingFromM =
        this.startM[place]! + (legs.chordM(start, point) + legs.chordM(point, home) - allowanceM) / 2;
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
      (this.coverM[last + 1]! - this.coverM[last]!) +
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
