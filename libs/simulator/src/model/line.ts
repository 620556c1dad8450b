import { type Cartesian, chordM, interpolate, toCartesian, toLatLon } from '@picket/geo';
import type { Aerodynamics } from './aerodynamics.js';
import type { Handling, Heading } from './handling.js';
import { atAltitude, offset, RADIANS, wrapLon } from './places.js';
import type { Place } from './truth.js';

export const VERTICAL_MPS2 = 1;
/** However early a waypoint counts as reached, its altitude must be this close. */
const ALTITUDE_ACCEPTANCE_M = 0.8;
/** It closes the last of a gap at this speed, or it would never get there. */
export const CREEP_MPS = 0.4;
/** Any faster, and it runs past a place where it is to stop. */
const STOPPING_MPS = 2;
/** Of its speeds, for getting back to the line. */
const REGAINING_SHARE = 0.3;

export interface Velocity {
  northMps: number;
  eastMps: number;
  downMps: number;
}

export interface Course {
  readonly to: Place;
  /** It counts as reached this early. */
  readonly withinM: number;
  /** Where it goes on to without stopping. */
  readonly next?: Place | undefined;
}

export const towardsValue = (value: number, wanted: number, mostChange: number): number =>
  Math.max(value - mostChange, Math.min(value + mostChange, wanted));

/**
 * One straight leg in flight. The velocity that it is entered with is split in two: the part along the line is
 * sped up and slowed down for the leg's end, and the part across it makes a swerve that is braked and undone.
 */
export class Line {
  place: Place;
  private readonly start: Cartesian;
  private readonly end: Cartesian;
  private readonly heading: Heading;
  private readonly passingMps: number;
  private readonly accelerationMps2: number;
  private readonly earlyM: number;
  private readonly aside: Pick<Heading, 'north' | 'east' | 'up' | 'mostMps'>;
  private alongM = 0;
  private alongMps: number;
  private asideM = 0;
  private asideMps: number;

  constructor(
    private readonly from: Place,
    readonly course: Course,
    readonly speedMps: number,
    private readonly handling: Handling,
    private readonly air: Aerodynamics,
    private readonly velocity: Velocity,
  ) {
    const { to, next, withinM } = course;
    this.place = from;
    this.start = toCartesian(from);
    this.end = toCartesian(to);
    const heading = (this.heading = this.headingOf(from, to, chordM(this.start, this.end)));
    const onward = next && this.headingOf(to, next, chordM(this.end, toCartesian(next)));
    this.passingMps = onward ? handling.passingMps(heading, onward) : 0;
    const [level, up] = [Math.hypot(heading.north, heading.east), Math.abs(heading.up)];
    this.accelerationMps2 = Math.min(handling.accelerationMps2 / level, VERTICAL_MPS2 / up);
    this.earlyM = withinM > 0 ? Math.min(withinM / level, ALTITUDE_ACCEPTANCE_M / up) : 0;

    const { northMps, eastMps, downMps } = velocity;
    this.alongMps = northMps * heading.north + eastMps * heading.east - downMps * heading.up;
    const north = northMps - this.alongMps * heading.north;
    const east = eastMps - this.alongMps * heading.east;
    const rising = -downMps - this.alongMps * heading.up;
    this.asideMps = Math.hypot(north, east, rising);
    const size = this.asideMps || 1;
    const regainsMps = Math.min(speedMps, this.verticalLimitMps(-rising / size));
    this.aside = {
      north: north / size,
      east: east / size,
      up: rising / size,
      mostMps: REGAINING_SHARE * regainsMps,
    };
  }

  get isReachedAtOnce(): boolean {
    return this.heading.lengthM <= Math.max(this.earlyM, 1e-3);
  }

  /** Moves `place` and the velocity on. Returns the seconds that are left if it has arrived. */
  advance(seconds: number): number | undefined {
    const { heading, aside, velocity } = this;
    if (this.asideMps !== 0) this.swerve(seconds);
    const leftS = this.progress(seconds);
    const share = this.alongM / heading.lengthM;
    const altitudeAmslM = this.from.altitudeAmslM + this.alongM * heading.up;
    const onLine = atAltitude(toLatLon(interpolate(this.start, this.end, share)), altitudeAmslM);
    const { alongMps, asideM, asideMps } = this;
    this.place =
      asideM === 0 ? onLine : offset(onLine, asideM * aside.north, asideM * aside.east, asideM * aside.up);
    velocity.northMps = alongMps * heading.north + asideMps * aside.north;
    velocity.eastMps = alongMps * heading.east + asideMps * aside.east;
    velocity.downMps = -alongMps * heading.up - asideMps * aside.up;
    return leftS;
  }

  private swerve(seconds: number): void {
    const { brakingMps2 } = this.handling;
    const wantedMps = -Math.max(
      CREEP_MPS,
      Math.min(this.aside.mostMps, Math.sqrt(brakingMps2 * this.asideM)),
    );
    const beforeMps = this.asideMps;
    // Never exactly at rest, which would end the swerve.
    this.asideMps = towardsValue(beforeMps, wantedMps, brakingMps2 * seconds) || -1e-9;
    this.asideM += ((beforeMps + this.asideMps) / 2) * seconds;
    if (this.asideM <= 0) this.asideM = this.asideMps = 0;
  }

  private progress(seconds: number): number | undefined {
    const { heading, accelerationMps2, earlyM, course } = this;
    const isOnLine = this.asideM <= course.withinM;
    const toEndM = heading.lengthM - this.alongM;
    const sense = toEndM < 0 ? -1 : 1;
    const beforeMps = sense * this.alongMps;
    const brakingM = Math.max(0, sense * toEndM - beforeMps * seconds);
    const endMps = isOnLine ? this.passingMps : 0;
    const wantedMps = Math.min(
      this.spareMps(),
      Math.max(CREEP_MPS, Math.sqrt(endMps ** 2 + 2 * accelerationMps2 * brakingM)),
    );
    const isBraking = beforeMps < 0 || beforeMps > wantedMps;
    const changeMps2 = isBraking ? Math.max(accelerationMps2, this.handling.brakingMps2) : accelerationMps2;
    const afterMps = towardsValue(beforeMps, wantedMps, changeMps2 * seconds);
    const stepM = ((beforeMps + afterMps) / 2) * seconds;
    const neededM = Math.max(0, sense * toEndM - (isOnLine ? earlyM : 0));
    const mayPass = isOnLine && earlyM > 0;
    this.alongMps = sense * afterMps;
    if (stepM < neededM || (!mayPass && afterMps > STOPPING_MPS)) {
      this.alongM += sense * stepM;
      return undefined;
    }
    this.alongM += sense * neededM;
    if (!mayPass) this.alongMps = 0;
    if (!isOnLine) return undefined;
    return neededM > 0 ? seconds * (1 - neededM / stepM) : 0;
  }

  /** What the swerve leaves of the leg's speed, and of its rate of climb or descent. */
  private spareMps(): number {
    const { heading, asideMps } = this;
    if (asideMps === 0) return heading.mostMps;
    if (this.asideM > this.handling.strayM) return 0;
    const takenMps = heading.up && Math.abs((asideMps * this.aside.up) / heading.up);
    const levelMps = Math.sqrt(Math.max(0, heading.mostMps ** 2 - asideMps ** 2));
    return Math.max(0, heading.isSteep ? Math.min(levelMps, heading.mostMps - takenMps) : levelMps);
  }

  private headingOf(from: Place, to: Place, acrossM: number): Heading {
    const upM = to.altitudeAmslM - from.altitudeAmslM;
    const lengthM = Math.hypot(acrossM, upM);
    const northDeg = to.lat - from.lat;
    const eastDeg = wrapLon(to.lon - from.lon) * Math.cos(((from.lat + to.lat) / 2) * RADIANS);
    const sizeDeg = Math.hypot(northDeg, eastDeg) || 1;
    const [north, east] = [northDeg / sizeDeg, eastDeg / sizeDeg];
    const [level, up] = lengthM > 0 ? [acrossM / lengthM, upM / lengthM] : [1, 0];
    const levelMps = Math.min(this.speedMps, this.air.topGroundSpeedMps(north, east)) / level;
    const verticalMps = this.verticalLimitMps(up);
    const mostMps = Math.min(levelMps, verticalMps, Math.max(STOPPING_MPS, this.handling.legMps(lengthM)));
    return {
      north: north * level,
      east: east * level,
      up,
      lengthM,
      mostMps,
      isSteep: verticalMps < levelMps,
    };
  }

  private verticalLimitMps(up: number): number {
    return (up > 0 ? this.handling.climbMps : this.handling.descentMps) / Math.abs(up);
  }
}
