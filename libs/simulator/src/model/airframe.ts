import { type Cartesian, chordM, interpolate, type LatLon, toCartesian, toLatLon } from '@picket/geo';
import type { Aerodynamics } from './aerodynamics.js';
import type { EstimateError } from './estimate-error.js';
import type { Ground } from './ground.js';
import { atAltitude, METRES_PER_DEGREE, RADIANS, wrapLon } from './places.js';
import type { Place, WreckCause } from './truth.js';

const CLIMB_MPS = 2.5;
const DESCENT_MPS = 1.5;
const FALL_MPS = 15;
/** However early a waypoint counts as reached, its altitude must be this close. */
const ALTITUDE_ACCEPTANCE_M = 0.8;
/** The legs reach this far below the place that is tracked. */
const GRAZE_M = 0.3;

export interface AirframeSetup {
  readonly place: Place;
  readonly fullRangeM: number;
  readonly air: Aerodynamics;
  readonly error: EstimateError;
  readonly groundAmslM: Ground;
  readonly moved: (from: Place, to: Place) => void;
  readonly tookOff: () => void;
  readonly crashed: (cause: WreckCause) => void;
}

/**
 * The body and its battery. Each manoeuvre is given some seconds, and returns those that are left once it
 * is done, or undefined if it needs more.
 */
export class Airframe {
  /** Where its autopilot believes it is, and steers by. */
  place: Place;
  truePlace: Place;
  airborne = false;
  wreckedBy: WreckCause | undefined;
  rangeLeftM: number;
  drainFactor = 1;
  flownM = 0;
  northMps = 0;
  eastMps = 0;
  downMps = 0;
  private courseNorth = 1;
  private courseEast = 0;
  private leg: { readonly to: Place; readonly end: Cartesian; at: Cartesian } | undefined;

  constructor(private readonly setup: AirframeSetup) {
    this.truePlace = setup.place;
    this.place = setup.error.believed(setup.place);
    this.rangeLeftM = setup.fullRangeM;
  }

  get batteryShare(): number {
    return this.rangeLeftM / this.setup.fullRangeM;
  }

  get wrecked(): boolean {
    return this.wreckedBy !== undefined;
  }

  get heightAboveGroundM(): number {
    return this.heightOfM(this.truePlace);
  }

  get headingDeg(): number {
    return (Math.atan2(this.courseEast, this.courseNorth) / RADIANS + 360) % 360;
  }

  groundAmslM(point: LatLon): number {
    return this.setup.groundAmslM(point);
  }

  /** The first cause stands. */
  wreck(cause: WreckCause): void {
    this.wreckedBy ??= cause;
  }

  /** On the ground the error moves the estimate; in the air it moves the vehicle, with its next step. */
  sense(seconds: number): void {
    this.setup.error.wander(seconds);
    if (!this.airborne) this.place = this.setup.error.believed(this.truePlace);
  }

  flyTo(to: Place, speedMps: number, withinM: number, seconds: number): number | undefined {
    if (this.leg?.to !== to) this.leg = { to, end: toCartesian(to), at: toCartesian(this.place) };
    const { leg, place } = this;
    const acrossM = chordM(leg.at, leg.end);
    const upM = to.altitudeAmslM - place.altitudeAmslM;
    const wholeS = Math.max(
      acrossM / Math.min(speedMps, this.topSpeedTowards(to)),
      upM / CLIMB_MPS,
      -upM / DESCENT_MPS,
    );
    const sparedShare = withinM > 0 ? Math.min(withinM / acrossM, ALTITUDE_ACCEPTANCE_M / Math.abs(upM)) : 0;
    if (wholeS < 1e-6 || sparedShare >= 1) return seconds;

    const neededS = wholeS * (1 - sparedShare);
    const flownS = Math.min(seconds, neededS);
    const share = flownS / wholeS;
    leg.at = interpolate(leg.at, leg.end, share);
    if (!this.airborne) {
      this.airborne = true;
      this.setup.tookOff();
    }
    const reached = atAltitude(acrossM < 1e-6 ? place : toLatLon(leg.at), place.altitudeAmslM + upM * share);
    this.move(reached, Math.sqrt(acrossM * acrossM + upM * upM) * share, flownS);
    return neededS <= seconds && !this.wrecked ? seconds - neededS : undefined;
  }

  stay(seconds: number): void {
    this.northMps = this.eastMps = this.downMps = 0;
    if (this.airborne) this.drain(seconds);
  }

  /** Straight down to the ground. */
  descend(seconds: number): number | undefined {
    if (!this.airborne) return seconds;
    const { place } = this;
    const rateMps = this.wrecked ? FALL_MPS : DESCENT_MPS;
    const neededS = Math.max(0, this.heightOfM(this.setup.error.actual(place))) / rateMps;
    const flownS = Math.min(seconds, neededS);
    this.leg = undefined;
    if (flownS > 0)
      this.move(atAltitude(place, place.altitudeAmslM - rateMps * flownS), rateMps * flownS, flownS);
    if (neededS > seconds) return undefined;
    this.airborne = false;
    this.stay(0);
    if (this.wreckedBy) this.setup.crashed(this.wreckedBy);
    return seconds - neededS;
  }

  private move(to: Place, lengthM: number, seconds: number): void {
    const from = this.place;
    const trueFrom = this.truePlace;
    this.place = to;
    this.truePlace = this.setup.error.actual(to);
    this.northMps = ((to.lat - from.lat) * METRES_PER_DEGREE) / seconds;
    this.eastMps = (wrapLon(to.lon - from.lon) * METRES_PER_DEGREE * Math.cos(to.lat * RADIANS)) / seconds;
    this.downMps = (from.altitudeAmslM - to.altitudeAmslM) / seconds;
    if (this.northMps !== 0 || this.eastMps !== 0) {
      this.courseNorth = this.northMps;
      this.courseEast = this.eastMps;
    }
    if (this.wrecked) return;
    this.flownM += lengthM;
    this.drain(seconds);
    const endM = this.heightOfM(this.truePlace);
    const startM = endM < -GRAZE_M ? this.heightOfM(trueFrom) : -Infinity;
    // One that was set down below the ground may still climb out of it.
    const hits = endM < startM;
    if (hits) this.stopAtGround(trueFrom, Math.max(0, startM / (startM - endM)));
    this.setup.moved(trueFrom, this.truePlace);
    if (hits) this.setup.crashed('impact');
  }

  private stopAtGround(from: Place, share: number): void {
    const to = this.truePlace;
    const lon = wrapLon(from.lon + wrapLon(to.lon - from.lon) * share);
    const point = { lat: from.lat + (to.lat - from.lat) * share, lon };
    const altitudeAmslM = from.altitudeAmslM + (to.altitudeAmslM - from.altitudeAmslM) * share;
    this.truePlace = atAltitude(point, Math.min(altitudeAmslM, this.groundAmslM(point)));
    this.place = this.setup.error.believed(this.truePlace);
    this.wreck('impact');
    this.airborne = false;
    this.stay(0);
  }

  private heightOfM(truePlace: Place): number {
    return truePlace.altitudeAmslM - this.groundAmslM(truePlace);
  }

  private topSpeedTowards({ lat, lon }: LatLon): number {
    const north = lat - this.place.lat;
    const east = wrapLon(lon - this.place.lon) * Math.cos(lat * RADIANS);
    const length = Math.sqrt(north * north + east * east) || 1;
    return this.setup.air.topGroundSpeedMps(north / length, east / length);
  }

  private drain(seconds: number): void {
    const costM = this.setup.air.drainMps(this.northMps, this.eastMps, this.downMps) * seconds;
    this.rangeLeftM = Math.max(0, this.rangeLeftM - costM * this.drainFactor);
  }
}
