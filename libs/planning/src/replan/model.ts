import { chordM, type LatLon, type Random, seededRandom } from '@picket/geo';
import { Chain, lastBefore, locate, type OpenZone, type Place, placeOf } from './chain.js';
import { type Flyer, levelFlyer, ROUNDING_M, TriedFlyer } from './flyer.js';
import { Gauge } from './gauge.js';
import { Legs } from './legs.js';
import type { FleetFlight, ReplanProblem, ReplanSetting, ReplanVehicle } from './problem.js';

/** Some tens of milliseconds. */
const GRACE_EFFORT = 400_000;

/** Where every zone would be held against every vehicle, a sample of this many pairs stands for them. */
export const MOST_PAIRS = 500_000;

/** A problem in the form that the search works on: points by number, vehicles by index. */
export class Model {
  readonly chain: Chain;
  readonly legs: Legs;
  readonly flyers: readonly Flyer[];
  readonly flight: FleetFlight | undefined;
  readonly random: Random;
  /** Work done so far, in about the time it takes to try one span in one leg. */
  effort = 0;
  /** How often the flight model has found a route beyond its vehicle's range. */
  refusals = 0;
  private effortAtDeadline = Infinity;
  private remotenessBefore: Float64Array | undefined;

  constructor(
    problem: ReplanProblem,
    openZones: readonly number[],
    private readonly setting: ReplanSetting,
  ) {
    const { vehicles, flight } = problem;
    this.flight = flight;
    this.random = seededRandom(problem.seed);

    const bases = sharedPlaces(vehicles.flatMap(({ start, home }) => [start, home]));
    const flights = vehicles.flatMap((vehicle) => vehicle.flight ?? []);
    const gauge = flight && flights.length > 0 ? new Gauge(flight, flights, setting) : undefined;
    const located = locate(setting.zones, openZones);
    const inReach = withinReach(located, vehicles, bases);
    this.chain = new Chain(gauge ? weighed(gauge, located, inReach, vehicles) : inReach);
    const places: Place[] = [];
    for (const { start, end } of this.chain.zones) places.push(start, end);
    const homes = vehicles.map((_, index) => places.length + 2 * index + 1);
    const onRun = new Uint8Array(places.length + bases.length).fill(1, 0, places.length);
    for (const [index, { inHand }] of flights.entries()) onRun[homes[index]! - 1] = inHand.length > 0 ? 1 : 0;
    this.legs = new Legs(places.concat(bases), homes, setting.landscape, gauge, onRun);

    this.flyers = vehicles.map((vehicle, index) => {
      const home = homes[index]!;
      const directM = this.legs.measureM(home - 1, home);
      if (!flight || !gauge) return levelFlyer(vehicle, home, directM);
      const paceMps = gauge.paceMps(vehicle.flight!.airframe);
      const runM = onRun[home - 1] ? 0 : gauge.runM;
      return new TriedFlyer(vehicle, home, paceMps, directM, runM, flight, setting);
    });
  }

  /** Grows whenever the search finds that an estimate has misled it. */
  get lessons(): number {
    return this.legs.corrections + this.refusals;
  }

  /** The search stops at this. */
  outOfTime(): boolean {
    if (this.effortAtDeadline === Infinity && this.setting.outOfTime?.()) this.effortAtDeadline = this.effort;
    return this.effortAtDeadline < Infinity;
  }

  /** The steps that make a hurried answer a decent one go on a little longer, until this. */
  overdue(): boolean {
    return this.outOfTime() && this.effort > this.effortAtDeadline + GRACE_EFFORT;
  }

  /** A whole number from 0 up to, not including, `count`. */
  pick(count: number): number {
    return Math.floor(this.random() * count);
  }

  /** How far a vehicle may fly and be home by `limitS`. */
  allowanceM(vehicle: number, limitS: number): number {
    const { usableM, readyInS, speedMps } = this.flyers[vehicle]!;
    return Math.min(usableM, (limitS - readyInS) * speedMps);
  }

  /** The zone with the end that is nearest to a point. */
  nearestZone(point: number, among?: Uint8Array): { index: number; distanceM: number } {
    const { alongM } = this.chain;
    let index = 0;
    let distanceM = Infinity;
    // A rough answer first lets the full pass skip nearly everything.
    for (let end = 0; end < alongM.length; end += 2 * Math.ceil(Math.sqrt(this.chain.count))) {
      const chordM = among && !among[end >> 1] ? Infinity : this.legs.chordM(point, end);
      if (chordM < distanceM) [index, distanceM] = [end >> 1, chordM];
    }
    for (let end = 0; end < alongM.length; end++) {
      if (among && !among[end >> 1]) continue;
      const chordM = this.legs.chordM(point, end);
      if (chordM < distanceM) [index, distanceM] = [end >> 1, chordM];
      // No end within this much further along can be nearer.
      end = lastBefore(alongM, end, alongM[end]! + chordM - distanceM);
    }
    return { index, distanceM };
  }

  /** How hard zones are to reach: the sum of their lengths, each times its distance from the nearest home. */
  remoteness(first: number, last: number): number {
    if (!this.remotenessBefore) {
      this.remotenessBefore = new Float64Array(this.chain.count + 1);
      const homes = this.legs.distinctHomes();
      const stride = Math.ceil((homes.length * this.chain.count) / MOST_PAIRS);
      let tripM = 0;
      for (let i = 0; i < this.chain.count; i++) {
        if (i % stride === 0) {
          tripM = Math.min(
            ...homes.map((home) => this.legs.chordM(home, 2 * i) + this.legs.chordM(home, 2 * i + 1)),
          );
        }
        this.remotenessBefore[i + 1] = this.remotenessBefore[i]! + (this.chain.lengthM(i, i) * tripM) / 2;
      }
    }
    return this.remotenessBefore[last + 1]! - this.remotenessBefore[first]!;
  }
}

function sharedPlaces(points: readonly LatLon[]): Place[] {
  const places = new Map<string, Place>();
  return points.map((at) => {
    const key = `${at.lat} ${at.lon}`;
    if (!places.has(key)) places.set(key, placeOf(at));
    return places.get(key)!;
  });
}

/** A mission that is left alone always counts as fitting, so its zones stay, in reach or not. */
function weighed(
  gauge: Gauge,
  zones: OpenZone[],
  inReach: OpenZone[],
  vehicles: readonly ReplanVehicle[],
): OpenZone[] {
  const held = new Set(vehicles.flatMap(({ current }) => current.map(({ zone }) => zone)));
  const reached = new Set(inReach);
  return gauge
    .weigh(zones.filter((zone) => reached.has(zone) || held.has(zone.zone)))
    .filter(({ zone, costM }) => costM < Infinity || held.has(zone))
    .map((zone) => (zone.costM < Infinity ? zone : { ...zone, costM: zone.lengthM }));
}

/** Leaves out the zones that no vehicle could fly even in straight lines and with nothing else to do. */
function withinReach(zones: OpenZone[], vehicles: readonly ReplanVehicle[], bases: Place[]): OpenZone[] {
  // A vehicle that misses a zone by some distance misses all that begin within half of it along the chain.
  const hopelessUntilM = new Float64Array(vehicles.length);
  let alongM = 0;
  return zones.filter(({ start, end, lengthM }, i) => {
    if (i > 0) alongM += chordM(zones[i - 1]!.start.solid, start.solid);
    for (let index = 0; index < vehicles.length; index++) {
      if (alongM < hopelessUntilM[index]!) continue;
      const from = bases[2 * index]!.solid;
      const home = bases[2 * index + 1]!.solid;
      const outM = chordM(from, start.solid);
      const backM = chordM(start.solid, home);
      const transitM = Math.min(outM + chordM(end.solid, home), chordM(from, end.solid) + backM);
      const rangeM = vehicles[index]!.rangeM + ROUNDING_M;
      if (transitM + lengthM <= rangeM) return true;
      hopelessUntilM[index] = alongM + (outM + backM - rangeM) / 2;
    }
    return false;
  });
}
