import { type Cost, flyWork } from '@picket/flight';
import type { Pass } from '@picket/geo';
import { BLOCKED_M } from './legs.js';
import type { FleetFlight, ReplanSetting, ReplanVehicle } from './problem.js';

/** Keeps rounding from carrying a route that the search takes to fit over its range. */
export const ROUNDING_M = 1e-6;
/** Enough that a route which did not fit is not proposed again. */
const SHORTER_M = 1e-3;
/** So that what may fit gets a trial, estimates allow these shares more: of the range, and of what is left of it. */
const RANGE_HOPE = 0.03;
const SPARE_HOPE = 0.3;
/** Of what is left of the range, the share that estimates may spend without a trial. */
const EASY_SHARE = 0.6;

/** A vehicle as the search sees it: a route of some length takes `readyInS + lengthM / speedMps`. */
export interface Flyer {
  readonly vehicle: ReplanVehicle;
  readonly start: number;
  readonly home: number;
  readonly readyInS: number;
  readonly speedMps: number;
  /** What the search may plan for: finite, and negative if the vehicle cannot even get home. */
  readonly usableM: number;
  /** The true length and the finish time with no passes. */
  readonly idleM: number;
  readonly idleS: number;
}

/** `directM`: from its start to its home. */
export function levelFlyer(vehicle: ReplanVehicle, home: number, directM: number): Flyer {
  const { airborne, readyInS, speedMps, rangeM } = vehicle;
  const getsHome = directM <= rangeM && directM < Infinity;
  return {
    vehicle,
    start: home - 1,
    home,
    readyInS,
    speedMps,
    usableM: getsHome ? Math.min(rangeM, BLOCKED_M / 2) - ROUNDING_M : -1,
    idleM: airborne ? directM : 0,
    idleS: airborne ? readyInS + directM / speedMps : 0,
  };
}

/** A vehicle whose routes are tried in the flight model, and whose figures keep true to the last one tried. */
export class TriedFlyer implements Flyer {
  readonly start: number;
  readyInS: number;
  usableM = -1;
  /** A route up to this long is so far within range that its trial can wait. */
  easyM = -1;
  readonly idleM: number;
  readonly idleS: number;
  /** Of flying nothing but the zone in hand; from the ground, of going up and down again. */
  private readonly bare: Cost | undefined;
  private readonly costs = new Map<string, Cost | undefined>();

  /** `runM` is what a first run adds that its transits do not show. */
  constructor(
    readonly vehicle: ReplanVehicle,
    readonly home: number,
    readonly speedMps: number,
    private readonly directM: number,
    private readonly runM: number,
    private readonly fleet: FleetFlight,
    private readonly setting: ReplanSetting,
  ) {
    const { airborne, readyInS, rangeM } = vehicle;
    this.start = home - 1;
    this.readyInS = readyInS;
    this.bare = this.fly([]);
    this.idleM = airborne ? directM : 0;
    this.idleS = airborne ? readyInS + (this.bare?.timeS ?? Infinity) : 0;
    if (!this.bare || this.bare.rangeM > rangeM || directM === Infinity) return;
    this.usableM = 0;
    this.forget();
  }

  /** Back to what the bare flight says. */
  forget(hope = 1): void {
    if (this.bare) this.calibrate(this.directM - this.runM, this.bare, hope);
  }

  /** Undefined where there is no way. */
  costOf(stops: readonly number[], passes: () => readonly Pass[]): Cost | undefined {
    const key = stops.join();
    if (!this.costs.has(key)) this.costs.set(key, this.fly(passes()));
    return this.costs.get(key);
  }

  /** From now on a route of `lengthM` is taken to cost `cost`, and others to differ as their lengths do. */
  calibrate(lengthM: number, cost: Cost, hope = 1): void {
    const { vehicle, speedMps, usableM } = this;
    if (usableM < 0 || lengthM > BLOCKED_M / 2) return;
    this.readyInS = vehicle.readyInS + cost.timeS - lengthM / speedMps;
    const spareM = vehicle.rangeM - cost.rangeM;
    const perChargeM = (speedMps * cost.timeS) / cost.rangeM;
    const hopedM = spareM + hope * (SPARE_HOPE * spareM + RANGE_HOPE * vehicle.rangeM);
    // Shrunk in proportion, so that one dear route does not rule out the short ones.
    const overShare = Math.min(1, -spareM / Math.max(1, cost.rangeM - this.bare!.rangeM));
    const mostM =
      spareM < 0
        ? lengthM - SHORTER_M - overShare * Math.max(0, lengthM - this.directM)
        : lengthM + hopedM * perChargeM;
    this.usableM = Math.max(0, Math.min(mostM, BLOCKED_M / 2));
    this.easyM = spareM < 0 ? Math.min(this.easyM, this.usableM) : lengthM + EASY_SHARE * spareM * perChargeM;
  }

  private fly(passes: readonly Pass[]): Cost | undefined {
    const { airframe, inHand, skipM, ...own } = this.vehicle.flight!;
    const { wind, ...common } = this.fleet;
    const { zones, landscape } = this.setting;
    const work = { passes: [...inHand, ...passes], skipM: inHand.length > 0 ? skipM : 0 };
    const flown = flyWork({ airframe, wind }, { zones, landscape, ...common, ...own, ...work });
    return flown && { timeS: flown.timeS, rangeM: flown.rangeM };
  }
}
