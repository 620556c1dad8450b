import {
  type Airframe,
  type Flying,
  groundSpeedMps,
  legCosts,
  pathCost,
  SHORT_HOP_M,
  steadyCost,
} from '@picket/flight';
import {
  type Cartesian,
  chordM,
  destination,
  type LatLon,
  simplify,
  overKnownGround,
  toCartesian,
  type Waypoint,
} from '@picket/geo';
import type { OpenZone } from './chain.js';
import type { FleetFlight, ReplanSetting, VehicleFlight } from './problem.js';

/** The wind's toll is tabulated for this many angles to it. */
const WIND_STEPS = 64;
/** So many legs of the corridor stand for it when airframes are compared. */
const SAMPLED_LEGS = 24;
/** Runs this near one another are one. */
const TOUCHING_M = 0.5;
/** Long enough to reach any cruising speed. */
const RUN_UP_M = 1000;

/**
 * Puts the flight model into metres that the search can add up: the time of a typical vehicle of the fleet, averaged
 * over both directions, times its speed. What one direction costs more than the other nearly cancels between a given
 * start and home, and so comes out when the vehicle is calibrated.
 */
export class Gauge {
  /** What one more run adds to a route: up to the transit layer and down again, and the corners of that. */
  readonly runM: number;
  private readonly shortHopM: number;
  private readonly typical: Flying;
  private readonly transitM: number;
  /** Of length 1. */
  private readonly upwind: Cartesian;
  /** By the cosine of the angle to the wind. */
  private readonly windShares: readonly number[];
  private readonly zoneLegs: [Waypoint, Waypoint][] = [];

  constructor(
    private readonly fleet: FleetFlight,
    flights: readonly VehicleFlight[],
    private readonly setting: ReplanSetting,
  ) {
    const { wind, heightM } = fleet;
    const middle = flights.length >> 1;
    const { airframe, pad } = flights.toSorted((a, b) => a.airframe.topSpeedMps - b.airframe.topSpeedMps)[
      middle
    ]!;
    this.typical = { airframe, wind };
    this.transitM = flights.map(({ transitM }) => transitM).sort((a, b) => a - b)[middle]!;
    this.runM = this.hopCostM(pad, this.transitM - heightM);
    this.shortHopM = this.hopCostM(pad, 0);

    const [here, there] = [toCartesian(pad), toCartesian(destination(pad, wind?.fromDeg ?? 0, 1))];
    this.upwind = { x: there.x - here.x, y: there.y - here.y, z: there.z - here.z };
    const share = (offDeg: number): number =>
      airframe.topSpeedMps / groundSpeedMps(airframe.topSpeedMps, (wind?.fromDeg ?? 0) + offDeg, wind);
    this.windShares = Array.from({ length: WIND_STEPS + 1 }, (_, step) => {
      const offDeg = (Math.acos(step / WIND_STEPS) * 180) / Math.PI;
      return (share(offDeg) + share(offDeg + 180)) / 2;
    });
  }

  /** How many times its length a level, straight leg costs. */
  windShare(dx: number, dy: number, dz: number, lengthM: number): number {
    const { x, y, z } = this.upwind;
    const cosine = lengthM > 0 ? Math.min(1, Math.abs(dx * x + dy * y + dz * z) / lengthM) : 0;
    return this.windShares[Math.round(cosine * WIND_STEPS)]!;
  }

  /** What it costs, beyond the transit itself, to leave one run for another this far away. */
  hopM(distanceM: number): number {
    if (distanceM > SHORT_HOP_M) return this.runM;
    return distanceM > TOUCHING_M ? this.shortHopM : 0;
  }

  /** A transit by the landscape: Infinity if there is none, and undefined if it is level and straight. */
  wayM(from: LatLon, to: LatLon): number | undefined {
    const { landscape } = this.setting;
    const way = landscape.transit(from, to);
    if (way?.length === 2 && !landscape.hasTerrain) return undefined;
    const points = way && this.draped(way, this.transitM);
    if (!points) return Infinity;
    let timeS = 0;
    for (let i = 1; i < points.length; i++) timeS += steadyS(this.typical, points[i - 1]!, points[i]!);
    return timeS * this.typical.airframe.topSpeedMps;
  }

  /** The zones with their costs, which are Infinity over unknown ground. */
  weigh(zones: readonly OpenZone[]): OpenZone[] {
    const runs: OpenZone[][] = [];
    for (const [i, zone] of zones.entries()) {
      if (zones[i - 1]?.end === zone.start) runs.at(-1)!.push(zone);
      else runs.push([zone]);
    }
    return runs.flatMap((run) => this.weighRun(run));
  }

  /** How many of these metres an airframe flies in a second, over the zones that have been weighed. */
  paceMps(airframe: Airframe): number {
    const own = { airframe, wind: this.fleet.wind };
    let [typicalS, ownS] = [0, 0];
    for (let i = 0; i < this.zoneLegs.length; i += Math.ceil(this.zoneLegs.length / SAMPLED_LEGS)) {
      typicalS += steadyS(this.typical, ...this.zoneLegs[i]!);
      ownS += steadyS(own, ...this.zoneLegs[i]!);
    }
    return ownS > 0 ? (this.typical.airframe.topSpeedMps * typicalS) / ownS : airframe.topSpeedMps;
  }

  /** Draped whole, since a climb begins zones ahead of its hill. */
  private weighRun(run: readonly OpenZone[]): OpenZone[] {
    const { heightM, toleranceM } = this.fleet;
    const paths = run.map(({ zone }) => simplify(this.setting.zones.path(zone), toleranceM));
    const points = this.draped([paths[0]![0]!, ...paths.flatMap((path) => path.slice(1))], heightM);
    if (!points) {
      if (run.length === 1) return [{ ...run[0]!, costM: Infinity }];
      return [run.slice(0, run.length >> 1), run.slice(run.length >> 1)].flatMap((half) =>
        this.weighRun(half),
      );
    }
    const there = legCosts(this.typical, points);
    const back = legCosts(this.typical, points.toReversed()).reverse();
    const { topSpeedMps, accelerationMps2 } = this.typical.airframe;
    const stopS = topSpeedMps / accelerationMps2 / 2;
    let leg = 0;
    return run.map((zone, i) => {
      // `runM` has the stops at the ends of a run.
      let timeS = -stopS * (Number(i === 0) + Number(i === run.length - 1));
      for (const { lat, lon } of paths[i]!.slice(1)) {
        for (let arrived = false; !arrived && leg < there.length; leg++) {
          timeS += (there[leg]!.timeS + back[leg]!.timeS) / 2;
          this.zoneLegs.push([points[leg]!, points[leg + 1]!]);
          arrived = points[leg + 1]!.lat === lat && points[leg + 1]!.lon === lon;
        }
      }
      return { ...zone, costM: Math.max(timeS * topSpeedMps, chordM(zone.start.solid, zone.end.solid)) };
    });
  }

  /** Measured on a hop at right angles to both its runs. */
  private hopCostM(near: LatLon, upM: number): number {
    const exit = destination(near, 0, RUN_UP_M);
    const entry = destination(exit, 90, RUN_UP_M);
    const at = ({ lat, lon }: LatLon, altitudeAmslM = 0): Waypoint => ({ lat, lon, altitudeAmslM });
    const aloft = upM === 0 ? [] : [at(exit, upM), at(entry, upM)];
    const hop = [at(near), at(exit), ...aloft, at(entry), at(destination(entry, 0, RUN_UP_M))];
    const still = { airframe: this.typical.airframe };
    const straight = [at(near), at(destination(near, 0, 3 * RUN_UP_M))];
    return (
      Math.max(0, pathCost(still, hop).timeS - pathCost(still, straight).timeS) * still.airframe.topSpeedMps
    );
  }

  private draped(path: readonly LatLon[], heightM: number): Waypoint[] | undefined {
    return overKnownGround(() => this.setting.landscape.drape(path, heightM));
  }
}

function steadyS(flying: Flying, one: Waypoint, other: Waypoint): number {
  return (steadyCost(flying, one, other).timeS + steadyCost(flying, other, one).timeS) / 2;
}
