import type { Model } from './model.js';
import type { Route, Routes } from './routes.js';

/** The shortest route of a vehicle through each set of a few zones (a bit each), by Held and Karp's method. */
export class Ways {
  private readonly points: number;
  /** From a point, into the zone at another point, and through that zone. */
  private readonly stepsM: Float64Array;
  /** For the vehicle in hand: the shortest way through a set that ends at a point. Valid where `reached`. */
  private readonly waysM: Float64Array;
  private readonly reached: Uint8Array;
  /** As they were at the start: confirming a route may move a flyer's own. */
  private readonly allowancesM: readonly number[];

  /** Looks only at routes that end by `limitS`, which is what makes it quick. */
  constructor(
    private readonly model: Model,
    private readonly routes: Routes,
    limitS: number,
  ) {
    this.allowancesM = model.flyers.map((_, vehicle) => model.allowanceM(vehicle, limitS));
    const points = (this.points = 2 * model.chain.count);
    this.reached = new Uint8Array(1 << model.chain.count);
    this.waysM = new Float64Array(this.reached.length * points);
    if (model.legs.obstructed) this.measureAllLegs();
    this.stepsM = new Float64Array(points ** 2).map((_, i) => this.stepM(Math.floor(i / points), i % points));
  }

  /** When the vehicle is home after flying each subset of `within`. */
  finishesS(vehicle: number, within: number): Float64Array {
    const { model, points, waysM, stepsM, reached } = this;
    const { start, home, readyInS, speedMps } = model.flyers[vehicle]!;
    const allowanceM = this.allowancesM[vehicle]!;
    const homewardM = new Float64Array(points);
    const latestM = new Float64Array(points);
    reached.fill(0);
    for (let exit = 0; exit < points; exit++) {
      homewardM[exit] = model.legs.estimateM(exit, home);
      latestM[exit] = allowanceM - model.legs.chordM(exit, home);
      const firstM = this.stepM(start, exit ^ 1);
      if (within & (1 << (exit >> 1)) && firstM <= latestM[exit]!) this.reach(1 << (exit >> 1), exit, firstM);
    }
    const finishesS = new Float64Array(within + 1).fill(Infinity);
    finishesS[0] = this.routes.idle[vehicle]!.finishS;
    for (let set = 1; set <= within; set++) {
      if (!reached[set]) continue;
      let shortestM = Infinity;
      for (let at = 0; at < points; at++) {
        const wayM = waysM[set * points + at]!;
        if (wayM === Infinity) continue;
        shortestM = Math.min(shortestM, wayM + homewardM[at]!);
        for (let rest = within & ~set; rest > 0; rest &= rest - 1) {
          const bit = rest & -rest;
          const entry = 2 * (31 - Math.clz32(bit));
          const forwardM = wayM + stepsM[at * points + entry]!;
          const reverseM = wayM + stepsM[at * points + entry + 1]!;
          if (forwardM <= latestM[entry + 1]!) this.reach(set | bit, entry + 1, forwardM);
          if (reverseM <= latestM[entry]!) this.reach(set | bit, entry, reverseM);
        }
      }
      if (shortestM <= allowanceM) finishesS[set] = readyInS + shortestM / speedMps;
    }
    return finishesS;
  }

  /** Walks back from home along the shortest ways. */
  routeThrough(vehicle: number, own: number): Route {
    const { start, home } = this.model.flyers[vehicle]!;
    this.finishesS(vehicle, own);
    const stops = [home];
    for (let set = own; set > 0; set ^= 1 << (stops.at(-1)! >> 1)) {
      let [exit, shortestM] = [0, Infinity];
      for (let at = 0; at < this.points; at++) {
        const wayM = this.waysM[set * this.points + at]! + this.model.legs.estimateM(at, stops.at(-1)!);
        if (wayM < shortestM) [exit, shortestM] = [at, wayM];
      }
      stops.push(exit, exit ^ 1);
    }
    return this.routes.polish(vehicle, [start, ...stops.reverse()]);
  }

  private reach(set: number, exit: number, wayM: number): void {
    const { waysM, points } = this;
    if (!this.reached[set]) {
      this.reached[set] = 1;
      for (let point = 0; point < points; point++) waysM[set * points + point] = Infinity;
    }
    if (wayM < waysM[set * points + exit]!) waysM[set * points + exit] = wayM;
  }

  private measureAllLegs(): void {
    const { legs, flyers } = this.model;
    for (let point = 0; point < this.points && !this.model.outOfTime(); point++) {
      for (let other = 0; other < point; other++) legs.measureM(other, point);
      for (const { start, home } of flyers) {
        legs.measureM(start, point);
        legs.measureM(point, home);
      }
    }
  }

  private stepM(from: number, entry: number): number {
    return this.model.legs.estimateM(from, entry) + this.model.chain.costM(entry >> 1, entry >> 1);
  }
}
