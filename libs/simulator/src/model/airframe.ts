import { type Cartesian, chordM, interpolate, type LatLon, toCartesian, toLatLon } from '@picket/geo';
import type { VehicleOptions } from './options.js';
import type { Place } from './truth.js';

const CLIMB_MPS = 2.5;
const DESCENT_MPS = 1.5;
const FALL_MPS = 15;
/** However early a waypoint counts as reached, its altitude must be this close. */
const ALTITUDE_ACCEPTANCE_M = 0.8;
const HOVER_SHARE_OF_CRUISE = 0.25;
/** Good enough for velocities and small offsets. */
export const METRES_PER_DEGREE = 111_195;
export const RADIANS = Math.PI / 180;

export const wrapLon = (lon: number): number => lon - 360 * Math.round(lon / 360);

export function shifted(place: Place, headingDeg: number, lengthM: number): Place {
  const degrees = lengthM / METRES_PER_DEGREE;
  return {
    lat: Math.max(-90, Math.min(90, place.lat + degrees * Math.cos(headingDeg * RADIANS))),
    lon: wrapLon(place.lon + (degrees * Math.sin(headingDeg * RADIANS)) / Math.cos(place.lat * RADIANS)),
    altitudeAmslM: place.altitudeAmslM,
  };
}

export const atAltitude = ({ lat, lon }: LatLon, altitudeAmslM: number): Place => ({
  lat,
  lon,
  altitudeAmslM,
});

export interface AirframeSetup {
  readonly place: Place;
  readonly fullRangeM: number;
  readonly cruiseSpeedMps: number;
  readonly wind: VehicleOptions['wind'];
  readonly groundAmslM: (point: LatLon) => number;
  readonly moved: (from: Place, to: Place) => void;
  readonly tookOff: () => void;
}

/**
 * The body and its battery. Each manoeuvre is given some seconds, and returns those that are left once it
 * is done, or undefined if it needs more.
 */
export class Airframe {
  place: Place;
  airborne = false;
  wrecked = false;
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
    this.place = setup.place;
    this.rangeLeftM = setup.fullRangeM;
  }

  get batteryShare(): number {
    return this.rangeLeftM / this.setup.fullRangeM;
  }

  get headingDeg(): number {
    return (Math.atan2(this.courseEast, this.courseNorth) / RADIANS + 360) % 360;
  }

  groundAmslM(point: LatLon): number {
    return this.setup.groundAmslM(point);
  }

  flyTo(to: Place, speedMps: number, withinM: number, seconds: number): number | undefined {
    if (this.leg?.to !== to) this.leg = { to, end: toCartesian(to), at: toCartesian(this.place) };
    const { leg, place } = this;
    const acrossM = chordM(leg.at, leg.end);
    const upM = to.altitudeAmslM - place.altitudeAmslM;
    const wholeS = Math.max(acrossM / speedMps, upM / CLIMB_MPS, -upM / DESCENT_MPS);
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
    return neededS <= seconds ? seconds - neededS : undefined;
  }

  stay(seconds: number): void {
    this.northMps = this.eastMps = this.downMps = 0;
    if (this.airborne) this.drain(0, seconds);
  }

  /** Straight down to the ground. */
  descend(seconds: number): number | undefined {
    if (!this.airborne) return seconds;
    const { place } = this;
    const rateMps = this.wrecked ? FALL_MPS : DESCENT_MPS;
    const neededS = Math.max(0, place.altitudeAmslM - this.groundAmslM(place)) / rateMps;
    const flownS = Math.min(seconds, neededS);
    this.leg = undefined;
    if (flownS > 0)
      this.move(atAltitude(place, place.altitudeAmslM - rateMps * flownS), rateMps * flownS, flownS);
    if (neededS > seconds) return undefined;
    this.airborne = false;
    this.stay(0);
    return seconds - neededS;
  }

  private move(to: Place, lengthM: number, seconds: number): void {
    const from = this.place;
    this.place = to;
    this.northMps = ((to.lat - from.lat) * METRES_PER_DEGREE) / seconds;
    this.eastMps = (wrapLon(to.lon - from.lon) * METRES_PER_DEGREE * Math.cos(to.lat * RADIANS)) / seconds;
    this.downMps = (from.altitudeAmslM - to.altitudeAmslM) / seconds;
    if (this.northMps !== 0 || this.eastMps !== 0) {
      this.courseNorth = this.northMps;
      this.courseEast = this.eastMps;
    }
    if (this.wrecked) return;
    this.flownM += lengthM;
    this.drain(lengthM + this.windCostM(seconds), seconds);
    this.setup.moved(from, to);
  }

  /** How much farther than over the ground it would fly through the air, at its cruise speed on this course. */
  private windCostM(seconds: number): number {
    const { wind, cruiseSpeedMps } = this.setup;
    if (!wind) return 0;
    const offNose = (wind.fromDeg - this.headingDeg) * RADIANS;
    const alongMps = Math.sqrt(Math.max(0, cruiseSpeedMps ** 2 - (wind.speedMps * Math.sin(offNose)) ** 2));
    const groundMps = Math.max(0.1, alongMps - wind.speedMps * Math.cos(offNose));
    return Math.hypot(this.northMps, this.eastMps) * seconds * (cruiseSpeedMps / groundMps - 1);
  }

  private drain(lengthM: number, seconds: number): void {
    const costM = Math.max(lengthM, this.setup.cruiseSpeedMps * HOVER_SHARE_OF_CRUISE * seconds);
    this.rangeLeftM = Math.max(0, this.rangeLeftM - costM * this.drainFactor);
  }
}
