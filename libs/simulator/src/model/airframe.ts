import type { LatLon } from '@picket/geo';
import type { Aerodynamics } from './aerodynamics.js';
import type { EstimateError } from './estimate-error.js';
import type { Ground } from './ground.js';
import type { Handling } from './handling.js';
import { type Course, CREEP_MPS, Line, towardsValue, type Velocity, VERTICAL_MPS2 } from './line.js';
import { atAltitude, offset, RADIANS, wrapLon } from './places.js';
import type { Place, WreckCause } from './truth.js';

const FALL_MPS = 15;
/** It may dip this far into the ground unharmed. */
const GRAZE_M = 0.3;

export interface AirframeSetup {
  readonly place: Place;
  readonly fullRangeM: number;
  readonly air: Aerodynamics;
  readonly handling: () => Handling;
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
export class Airframe implements Velocity {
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
  private line: Line | undefined;

  constructor(private readonly setup: AirframeSetup) {
    this.truePlace = setup.place;
    this.place = setup.error.believed(setup.place);
    this.rangeLeftM = setup.fullRangeM;
  }

  get batteryShare(): number {
    return this.rangeLeftM / this.setup.fullRangeM;
  }

  get handling(): Handling {
    return this.setup.handling();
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

  flyTo(course: Course, speedMps: number, seconds: number): number | undefined {
    if (this.line?.course !== course || this.line.speedMps !== speedMps)
      this.line = new Line(this.place, course, speedMps, this.handling, this.setup.air, this);
    const { line } = this;
    if (line.isReachedAtOnce) return seconds;
    this.liftOff();
    const leftS = line.advance(seconds);
    this.flyStep(line.place, seconds - (leftS ?? 0));
    return this.wrecked ? undefined : leftS;
  }

  /** Brakes, and hovers where that leaves it. */
  stay(seconds: number): void {
    this.line = undefined;
    if (!this.airborne) return;
    const isAtRest = this.northMps === 0 && this.eastMps === 0 && this.downMps === 0;
    this.flyStep(isAtRest ? this.place : this.coast(0, seconds), seconds);
  }

  /** Brakes and climbs. One that is high enough already does neither. */
  climbTo(altitudeAmslM: number, rateMps: number, seconds: number): number | undefined {
    const belowM = altitudeAmslM - this.place.altitudeAmslM;
    if (belowM < 1e-3) return seconds;
    this.liftOff();
    const stoppingMps = Math.sqrt(2 * VERTICAL_MPS2 * Math.max(0, belowM + this.downMps * seconds));
    const to = this.coast(-Math.min(rateMps, Math.max(CREEP_MPS, stoppingMps)), seconds);
    const isThere = to.altitudeAmslM >= altitudeAmslM;
    if (isThere) this.downMps = 0;
    this.flyStep(isThere ? atAltitude(to, altitudeAmslM) : to, seconds);
    return isThere && !this.wrecked ? 0 : undefined;
  }

  /** Brakes, and comes down until it meets the ground, wherever that is. */
  land(rateMps: number, seconds: number): number | undefined {
    if (!this.airborne) return seconds;
    const to = this.coast(rateMps, seconds);
    const heightM = this.heightOfM(this.setup.error.actual(to));
    this.flyStep(heightM > 0 ? to : atAltitude(to, to.altitudeAmslM - heightM), seconds);
    if (heightM > 0) return undefined;
    this.comeToRest();
    return 0;
  }

  /** Straight down. Returns whether it lies on the ground. */
  fall(cause: WreckCause, seconds: number): boolean {
    if (!this.airborne) return true;
    const heightM = Math.max(0, this.heightAboveGroundM);
    const dropM = Math.min(heightM, FALL_MPS * seconds);
    this.truePlace = atAltitude(this.truePlace, this.truePlace.altitudeAmslM - dropM);
    this.place = this.setup.error.believed(this.truePlace);
    this.northMps = this.eastMps = 0;
    this.downMps = FALL_MPS;
    if (dropM < heightM) return false;
    this.comeToRest();
    this.setup.crashed(cause);
    return true;
  }

  private liftOff(): void {
    if (this.airborne) return;
    this.airborne = true;
    this.setup.tookOff();
  }

  /** Brakes over the ground and takes up a vertical speed. Returns where that brings it. */
  private coast(wantedDownMps: number, seconds: number): Place {
    const { northMps, eastMps, downMps } = this;
    const levelMps = Math.sqrt(northMps ** 2 + eastMps ** 2);
    const kept = levelMps && Math.max(0, 1 - (this.handling.brakingMps2 * seconds) / levelMps);
    this.line = undefined;
    this.northMps *= kept;
    this.eastMps *= kept;
    const isBraking = downMps * (wantedDownMps - downMps) < 0;
    const verticalMps2 = isBraking ? this.handling.brakingMps2 : VERTICAL_MPS2;
    this.downMps = towardsValue(downMps, wantedDownMps, verticalMps2 * seconds);
    const levelS = ((1 + kept) / 2) * seconds;
    return offset(this.place, northMps * levelS, eastMps * levelS, (-(downMps + this.downMps) / 2) * seconds);
  }

  private flyStep(to: Place, seconds: number): void {
    const trueFrom = this.truePlace;
    this.place = to;
    this.truePlace = this.setup.error.actual(to);
    if (this.northMps !== 0 || this.eastMps !== 0) {
      this.courseNorth = this.northMps;
      this.courseEast = this.eastMps;
    }
    this.flownM += Math.sqrt(this.northMps ** 2 + this.eastMps ** 2 + this.downMps ** 2) * seconds;
    this.drain(seconds);
    const endM = this.heightOfM(this.truePlace);
    const startM = endM < -GRAZE_M ? this.heightOfM(trueFrom) : -Infinity;
    // One that was set down below the ground may still climb out of it, and one that only wanders is not harmed.
    const hits = endM < startM && (this.northMps !== 0 || this.eastMps !== 0 || this.downMps > 0);
    if (hits) this.stopAtGround(trueFrom, Math.max(0, startM / (startM - endM)));
    this.setup.moved(trueFrom, this.truePlace);
    if (hits) this.setup.crashed('impact');
  }

  private stopAtGround(from: Place, share: number): void {
    const to = this.truePlace;
    const lon = wrapLon(from.lon + wrapLon(to.lon - from.lon) * share);
    const point = { lat: from.lat + (to.lat - from.lat) * share, lon };
    const altitudeAmslM = from.altitudeAmslM + (to.altitudeAmslM - from.altitudeAmslM) * share;
    this.truePlace = atAltitude(point, Math.min(altitudeAmslM + GRAZE_M, this.groundAmslM(point)));
    this.place = this.setup.error.believed(this.truePlace);
    this.wreck('impact');
    this.comeToRest();
  }

  private comeToRest(): void {
    this.airborne = false;
    this.northMps = this.eastMps = this.downMps = 0;
  }

  private heightOfM(truePlace: Place): number {
    return truePlace.altitudeAmslM - this.groundAmslM(truePlace);
  }

  private drain(seconds: number): void {
    const costM = this.setup.air.drainMps(this.northMps, this.eastMps, this.downMps) * seconds;
    this.rangeLeftM = Math.max(0, this.rangeLeftM - costM * this.drainFactor);
  }
}
