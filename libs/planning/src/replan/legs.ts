import type { Landscape } from '@picket/geo';
import type { Place } from './chain.js';
import type { Gauge } from './gauge.js';

/** Stands in for Infinity, so that lengths can be subtracted. No route may be half as long. */
export const BLOCKED_M = 1e10;

/** A chord c spans an arc of about c (1 + c² / 24R²). The Earth's largest radius of curvature keeps this short. */
const ARC_FACTOR = 1 / (24 * 6_400_000 ** 2);
/** An estimate that is off by no more than this is as good as the truth for choosing between routes. */
const CLOSE_ENOUGH_M = 0.05;
/** A way round is far longer than the estimate's own error. */
const DETOUR_RATIO = 1.001;

const arcOfM = (chordM: number): number => chordM + chordM * chordM * chordM * ARC_FACTOR;

/**
 * Transit lengths between numbered points. The search runs on estimates: the straight line, until the landscape
 * has been asked about a leg and has given something longer. With a gauge, both are in its metres.
 */
export class Legs {
  /** Grows whenever an estimate is corrected. */
  corrections = 0;
  /** Whether the landscape has been seen to go round something. */
  obstructed = false;
  private readonly xyz: Float64Array;
  /** The first point at the same place. */
  private readonly alias: Int32Array;
  private readonly measuredM = new Map<number, number>();
  private readonly correctedM = new Map<number, number>();
  /** By alias, 1 for the ends of corrected legs. */
  private readonly isCorrected: Uint8Array;
  /** While every estimate is the bare arc. */
  private isPlain: boolean;
  /** Points with no way between them are in different regions. Worked out once a blocked leg is met. */
  private regions: Int32Array | undefined;

  constructor(
    private readonly places: readonly Place[],
    private readonly homes: readonly number[],
    private readonly landscape: Landscape,
    private readonly gauge: Gauge | undefined,
    /** 1 for the points where a run may end. Between two of them a vehicle changes layers twice. */
    private readonly onRun: Uint8Array,
  ) {
    this.xyz = new Float64Array(3 * places.length);
    this.alias = new Int32Array(places.length);
    this.isCorrected = new Uint8Array(places.length);
    this.isPlain = !gauge;
    const firstAt = new Map<Place, number>();
    places.forEach((place, point) => {
      this.xyz[3 * point] = place.solid.x;
      this.xyz[3 * point + 1] = place.solid.y;
      this.xyz[3 * point + 2] = place.solid.z;
      if (!firstAt.has(place)) firstAt.set(place, point);
      this.alias[point] = firstAt.get(place)!;
    });
  }

  distinctHomes(): number[] {
    return [...new Set(this.homes.map((home) => this.alias[home]!))];
  }

  /** Never more than the true length, and obeys the triangle inequality. */
  chordM(from: number, to: number): number {
    const { xyz } = this;
    const dx = xyz[3 * from]! - xyz[3 * to]!;
    const dy = xyz[3 * from + 1]! - xyz[3 * to + 1]!;
    const dz = xyz[3 * from + 2]! - xyz[3 * to + 2]!;
    return Math.sqrt(dx * dx + dy * dy + dz * dz);
  }

  estimateM(from: number, to: number): number {
    // Kept small, so that the engine puts it into the search's loops.
    return this.isPlain ? arcOfM(this.chordM(from, to)) : this.learnedM(from, to);
  }

  /** Asks the landscape, once for each leg, and corrects the estimate if it was short by more than `slackM`. */
  measureM(from: number, to: number, slackM = CLOSE_ENOUGH_M): number {
    const lengthM = this.askM(from, to);
    const estimateM = this.estimateM(from, to);
    if (Math.min(lengthM, BLOCKED_M) > estimateM + slackM) {
      this.correctedM.set(this.pairKey(from, to), Math.min(lengthM, BLOCKED_M));
      this.isCorrected[this.alias[from]!] = this.isCorrected[this.alias[to]!] = 1;
      this.isPlain = false;
      this.corrections++;
      this.obstructed ||= lengthM > estimateM * DETOUR_RATIO;
      if (lengthM === Infinity) this.regions ??= this.findRegions();
    }
    return lengthM;
  }

  private straightM(from: number, to: number): number {
    const chordM = this.chordM(from, to);
    const { gauge, xyz } = this;
    if (!gauge) return arcOfM(chordM);
    const dx = xyz[3 * from]! - xyz[3 * to]!;
    const dy = xyz[3 * from + 1]! - xyz[3 * to + 1]!;
    const dz = xyz[3 * from + 2]! - xyz[3 * to + 2]!;
    return chordM * gauge.windShare(dx, dy, dz, chordM) + this.hopM(gauge, from, to, chordM);
  }

  private hopM(gauge: Gauge, from: number, to: number, chordM: number): number {
    return this.onRun[from]! & this.onRun[to]! ? gauge.hopM(chordM) : 0;
  }

  private gaugedM(gauge: Gauge, from: number, to: number): number {
    const wayM = gauge.wayM(this.places[from]!.at, this.places[to]!.at);
    const straightM = this.straightM(from, to);
    if (wayM === undefined) return straightM;
    return Math.max(straightM, wayM + this.hopM(gauge, from, to, this.chordM(from, to)));
  }

  private learnedM(from: number, to: number): number {
    const { regions, isCorrected, alias } = this;
    if (regions && regions[from] !== regions[to]) return BLOCKED_M;
    const mayDiffer = isCorrected[alias[from]!]! & isCorrected[alias[to]!]!;
    return (mayDiffer ? this.correctedM.get(this.pairKey(from, to)) : undefined) ?? this.straightM(from, to);
  }

  private askM(from: number, to: number): number {
    if (this.alias[from] === this.alias[to]) return 0;
    const key = this.gauge
      ? this.pairKey(from, to)
      : this.alias[from]! * this.places.length + this.alias[to]!;
    let lengthM = this.measuredM.get(key);
    if (lengthM === undefined) {
      lengthM = this.gauge
        ? this.gaugedM(this.gauge, from, to)
        : this.landscape.transitLengthM(this.places[from]!.at, this.places[to]!.at);
      this.measuredM.set(key, lengthM);
    }
    return lengthM;
  }

  private pairKey(from: number, to: number): number {
    const a = this.alias[from]!;
    const b = this.alias[to]!;
    return Math.min(a, b) * this.places.length + Math.max(a, b);
  }

  /** One question for each point saves finding out, pair by pair, that nothing leads to it. */
  private findRegions(): Int32Array {
    const hubs: number[] = [];
    for (const home of this.homes) {
      if (hubs.every((hub) => this.askM(hub, home) === Infinity)) hubs.push(home);
    }
    const regions = new Int32Array(this.places.length);
    for (let point = 0; point < regions.length; point++) {
      regions[point] = hubs.findIndex((hub) => this.askM(hub, point) < Infinity);
    }
    return regions;
  }
}
