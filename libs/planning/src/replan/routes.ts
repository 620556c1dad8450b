import type { Pass } from '@picket/geo';
import type { Span } from './chain.js';
import { TriedFlyer } from './flyer.js';
import type { Model } from './model.js';

/** Reversals are tried over at most this many stops, which keeps a route of many runs cheap to improve. */
const REVERSAL_WINDOW = 24;
const WORTHWHILE_M = 1e-3;
/** Far less than a trial takes, which would leave a small problem no search; but it bounds their number. */
const TRIAL_EFFORT = 100;
/** A route is also tried backwards if that is estimated at most this share longer. */
const TURNED_SHARE = 0.1;

export interface Route {
  readonly vehicle: number;
  /** Points: the start, the entry and exit of each run of touching zones, and home. Legs begin at even places. */
  readonly stops: readonly number[];
  /** By the estimates of the time when the route was made. */
  readonly lengthM: number;
  readonly finishS: number;
  readonly changed: boolean;
  /** By the landscape, in the search's metres; NaN until the route has been confirmed. */
  trueM: number;
  /** By the flight model, if there is one; Infinity if that finds no way. */
  readonly trueS?: number;
}

/** Makes and alters routes. A route's stops never change, so drafts share the routes that they have in common. */
export class Routes {
  readonly idle: readonly Route[];
  /** Each vehicle's route if it is left alone; undefined where that cannot be flown. */
  readonly kept: readonly (Route | undefined)[];
  /** The same, or else as much of its beginning as can be flown. */
  readonly salvaged: readonly Route[];
  private readonly keptStops: readonly (readonly number[] | undefined)[];

  constructor(
    private readonly model: Model,
    currents: readonly (readonly Pass[])[],
  ) {
    const indexOf = new Map(model.chain.zones.map(({ zone }, index) => [zone, index]));
    this.keptStops = currents.map((passes, vehicle) => this.stopsOf(vehicle, passes, indexOf));
    this.idle = model.flyers.map(({ start, home, idleM, idleS }, vehicle) => ({
      vehicle,
      stops: [start, home],
      // A vehicle with no way home would otherwise hide every difference between drafts.
      lengthM: idleM < Infinity ? idleM : 0,
      finishS: idleS < Infinity ? idleS : 0,
      changed: currents[vehicle]!.length > 0,
      trueM: idleM,
      trueS: idleS,
    }));
    this.kept = this.keptStops.map((stops, vehicle) => stops && this.confirm(this.make(vehicle, stops)));
    this.salvaged = this.kept.map(
      (route, vehicle) => route ?? this.salvage(vehicle, currents[vehicle]!, indexOf),
    );
  }

  /** Takes the stops as they are. */
  make(vehicle: number, stops: readonly number[]): Route {
    if (stops.length === 2) return this.idle[vehicle]!;
    const { legs, chain, flyers } = this.model;
    let lengthM = legs.estimateM(stops[0]!, stops[1]!);
    for (let i = 2; i < stops.length; i += 2) {
      lengthM += Math.abs(chain.alongM[stops[i]!]! - chain.alongM[stops[i - 1]!]!);
      lengthM += legs.estimateM(stops[i]!, stops[i + 1]!);
    }
    const { readyInS, speedMps } = flyers[vehicle]!;
    const changed = !sameStops(stops, this.keptStops[vehicle]);
    return { vehicle, stops, lengthM, finishS: readyInS + lengthM / speedMps, changed, trueM: NaN };
  }

  /** Shortens the route by reversing parts of it, and joins runs that follow on. Takes over `stops`. */
  polish(vehicle: number, stops: number[]): Route {
    while (this.reverseParts(stops));
    let count = 2;
    for (let i = 2; i < stops.length; i += 2) {
      if (i + 2 < stops.length && this.model.chain.continues(stops[i]!, stops[i + 1]!)) continue;
      stops[count++] = stops[i]!;
      stops[count++] = stops[i + 1]!;
    }
    return this.make(vehicle, count < stops.length ? stops.slice(0, count) : stops);
  }

  /** The route with its true length and time, or undefined if that is beyond the vehicle's range. */
  confirm(route: Route): Route | undefined {
    if (!Number.isNaN(route.trueM)) return route;
    const flyer = this.model.flyers[route.vehicle]!;
    if (flyer instanceof TriedFlyer) return this.tryBothWays(flyer, route);
    const { vehicle, usableM } = flyer;
    const trueM = this.measureM(route.stops);
    if (usableM < 0 || trueM > vehicle.rangeM || trueM === Infinity) {
      // However small the error was, the search must not propose this route again.
      this.measureM(route.stops, 0);
      return undefined;
    }
    const confirmed = this.model.legs.corrections > 0 ? this.make(route.vehicle, route.stops) : route;
    confirmed.trueM = trueM;
    return confirmed;
  }

  /** Makes the vehicle's estimates true to a confirmed route, whatever has been tried since. */
  calibrateOn(route: Route, hope = 1): void {
    const flyer = this.model.flyers[route.vehicle]!;
    if (!(flyer instanceof TriedFlyer)) return;
    if (route.stops.length === 2) flyer.forget(hope);
    else this.tryBothWays(flyer, route, hope);
  }

  /** Like `confirm`, but spares the flight model unless the route `mustFit` and comes near the vehicle's range. */
  check(route: Route, mustFit: boolean): Route | undefined {
    const flyer = this.model.flyers[route.vehicle]!;
    if (!(flyer instanceof TriedFlyer)) return this.confirm(route);
    const lengthM = this.measureM(route.stops);
    if (lengthM > flyer.usableM) return undefined;
    return mustFit && lengthM > flyer.easyM ? this.confirm(route) : this.make(route.vehicle, route.stops);
  }

  /** The route without the zones from `first` to `last`, which are added to `freed`. */
  cut(route: Route, first: number, last: number, freed: Span[]): Route {
    const { stops } = route;
    let left: number[] | undefined;
    for (let i = 1; i + 1 < stops.length; i += 2) {
      const entry = stops[i]!;
      const exit = stops[i + 1]!;
      const low = Math.min(entry, exit) >> 1;
      const high = Math.max(entry, exit) >> 1;
      if (high < first || low > last) {
        left?.push(entry, exit);
        continue;
      }
      left ??= stops.slice(0, i);
      freed.push({ first: Math.max(low, first), last: Math.min(high, last) });
      if (entry < exit) {
        if (low < first) left.push(entry, 2 * first - 1);
        if (high > last) left.push(2 * last + 2, exit);
      } else {
        if (high > last) left.push(entry, 2 * last + 2);
        if (low < first) left.push(2 * first - 1, exit);
      }
    }
    if (!left) return route;
    left.push(stops[stops.length - 1]!);
    return this.polish(route.vehicle, left);
  }

  /** Adds all the route's zones to `freed`, and gives the vehicle's route without any. */
  clear({ vehicle, stops }: Route, freed: Span[]): Route {
    for (let i = 1; i + 1 < stops.length; i += 2) {
      freed.push({
        first: Math.min(stops[i]!, stops[i + 1]!) >> 1,
        last: Math.max(stops[i]!, stops[i + 1]!) >> 1,
      });
    }
    return this.idle[vehicle]!;
  }

  passes({ stops }: Route): Pass[] {
    const passes: Pass[] = [];
    for (let i = 1; i + 1 < stops.length; i += 2) {
      const reversed = stops[i]! > stops[i + 1]!;
      const step = reversed ? -1 : 1;
      for (let index = stops[i]! >> 1; index !== (stops[i + 1]! >> 1) + step; index += step) {
        passes.push({ zone: this.model.chain.zones[index]!.zone, reversed });
      }
    }
    return passes;
  }

  /** Estimates do not tell the two directions of a route apart, so the other one is tried if it is about as long. */
  private tryBothWays(flyer: TriedFlyer, { vehicle, stops, changed }: Route, hope = 1): Route | undefined {
    this.model.effort += TRIAL_EFFORT;
    const turned = [flyer.start, ...stops.slice(1, -1).reverse(), flyer.home];
    const mostM = (1 + TURNED_SHARE) * this.measureM(stops);
    const isNear = changed && this.make(vehicle, turned).lengthM <= mostM;
    if (isNear) this.measureM(turned);
    const trials = (isNear ? [stops, turned] : [stops]).map((way) => {
      const route = this.make(vehicle, way);
      const cost = flyer.costOf(way, () => this.passes(route));
      const fits = !route.changed || (cost !== undefined && cost.rangeM <= flyer.vehicle.rangeM);
      return { route, cost, fits, trueS: flyer.vehicle.readyInS + (cost?.timeS ?? Infinity) };
    });
    trials.sort((a, b) => Number(b.fits) - Number(a.fits) || a.trueS - b.trueS);
    const { route, cost, fits, trueS } = trials[0]!;
    const { usableM } = flyer;
    const shortestM = Math.min(...trials.map((trial) => trial.route.lengthM));
    if (cost) flyer.calibrate(fits ? route.lengthM : shortestM, cost, hope);
    if (fits) return { ...route, finishS: cost ? trueS : 0, trueM: route.lengthM, trueS };
    if (flyer.usableM < usableM) this.model.refusals++;
    return undefined;
  }

  private salvage(vehicle: number, passes: readonly Pass[], indexOf: Map<number, number>): Route {
    let longest = this.idle[vehicle]!;
    for (let fits = 0, fails = passes.length; fails - fits > 1;) {
      const count = (fits + fails) >> 1;
      const stops = this.stopsOf(vehicle, passes.slice(0, count), indexOf);
      const route = stops && this.confirm(this.make(vehicle, stops));
      if (route) [fits, longest] = [count, route];
      else fails = count;
    }
    return longest;
  }

  private measureM(stops: readonly number[], slackM?: number): number {
    const { legs, chain } = this.model;
    let lengthM = legs.measureM(stops[0]!, stops[1]!, slackM);
    for (let i = 2; i < stops.length; i += 2) {
      lengthM += Math.abs(chain.alongM[stops[i]!]! - chain.alongM[stops[i - 1]!]!);
      lengthM += legs.measureM(stops[i]!, stops[i + 1]!, slackM);
    }
    return lengthM;
  }

  private reverseParts(stops: number[]): boolean {
    const { legs } = this.model;
    let improved = false;
    for (let i = 1; i + 1 < stops.length; i += 2) {
      const end = Math.min(stops.length - 1, i + REVERSAL_WINDOW);
      this.model.effort += (end - i) / 4;
      let intoM = legs.estimateM(stops[i - 1]!, stops[i]!);
      for (let j = i + 1; j < end; j += 2) {
        const newIntoM = legs.estimateM(stops[i - 1]!, stops[j]!);
        const savedM =
          intoM +
          legs.estimateM(stops[j]!, stops[j + 1]!) -
          newIntoM -
          legs.estimateM(stops[i]!, stops[j + 1]!);
        if (savedM < WORTHWHILE_M) continue;
        for (let a = i, b = j; a < b; a++, b--) {
          const stop = stops[a]!;
          stops[a] = stops[b]!;
          stops[b] = stop;
        }
        intoM = newIntoM;
        improved = true;
      }
    }
    return improved;
  }

  private stopsOf(
    vehicle: number,
    passes: readonly Pass[],
    indexOf: Map<number, number>,
  ): number[] | undefined {
    if (new Set(passes.map(({ zone }) => zone)).size < passes.length) return undefined;
    const { start, home } = this.model.flyers[vehicle]!;
    const stops = [start];
    for (const { zone, reversed } of passes) {
      const index = indexOf.get(zone);
      if (index === undefined) return undefined;
      const entry = 2 * index + (reversed ? 1 : 0);
      if (stops.length > 1 && this.model.chain.continues(stops.at(-1)!, entry)) stops.pop();
      else stops.push(entry);
      stops.push(entry ^ 1);
    }
    stops.push(home);
    return stops;
  }
}

function sameStops(stops: readonly number[], others: readonly number[] | undefined): boolean {
  if (stops.length !== others?.length) return false;
  for (let i = 1; i < stops.length; i++) if (stops[i] !== others[i]) return false;
  return true;
}
