import { densify, distanceM, type LatLon } from './geodesy.js';
import { MAX_LEG_M, type Waypoint } from './landscape.js';
import { type Terrain, terrainAmslM, terrainGapAt } from './terrain.js';

export interface FollowingLimits {
  /** How far above the height asked for a leg may be, unless a gradient forces it higher. */
  readonly toleranceM: number;
  /** Metres up, and down, for each metre over the ground. */
  readonly maxClimbGradient: number;
  readonly maxDescentGradient: number;
}

/** The lowest line over the ground that keeps to the gradients. */
interface Profile {
  readonly corners: readonly LatLon[];
  /** Which sample each corner is. */
  readonly cornerSamples: readonly number[];
  readonly alongM: number[];
  readonly floorAmslM: number[];
  /** How far the ground near each sample may be from the straight line through the samples. */
  readonly doubtM: number[];
}

const METRES_PER_DEGREE = 111_000;
const FINEST_STEP_M = 2;
/** Twice this and a waypoint's lift of a third stay within the tolerance. */
const MAX_DOUBT_SHARE = 0.3;

/** Lays paths over terrain. Throws TerrainGapError where the ground is unknown. */
export class TerrainFollower {
  private readonly stepM: number;

  constructor(
    private readonly terrain: Terrain,
    private readonly limits: FollowingLimits,
  ) {
    const finestDeg = Math.min(...terrain.grids.map((grid) => Math.min(grid.latStepDeg, grid.lonStepDeg)));
    this.stepM = Math.max(FINEST_STEP_M, Math.min(20, (finestDeg * METRES_PER_DEGREE) / 4));
  }

  groundAmslM(point: LatLon): number {
    const groundM = terrainAmslM(this.terrain, point.lat, point.lon);
    if (Number.isNaN(groundM)) throw terrainGapAt(this.terrain, point);
    return groundM;
  }

  /** In three dimensions. `drape` cuts corners within the tolerance, so it is never longer. */
  lengthM(path: readonly LatLon[]): number {
    const { alongM, floorAmslM } = this.profile(path);
    let lengthM = 0;
    for (let i = 1; i < alongM.length; i++) {
      lengthM += Math.sqrt((alongM[i]! - alongM[i - 1]!) ** 2 + (floorAmslM[i]! - floorAmslM[i - 1]!) ** 2);
    }
    return lengthM;
  }

  drape(path: readonly LatLon[], heightM: number): Waypoint[] {
    if (path.length === 0) return [];
    const profile = this.profile(path);
    const { corners, cornerSamples, floorAmslM } = profile;
    // Waypoints stand a little above the floor, which lets a leg pass over small rises without another one.
    const liftM = this.limits.toleranceM / 3;
    const waypoint = ({ lat, lon }: LatLon, sample: number): Waypoint => ({
      lat,
      lon,
      altitudeAmslM: floorAmslM[sample]! + heightM + liftM,
    });
    const waypoints = [waypoint(corners[0]!, 0)];
    for (let leg = 1; leg < corners.length; leg++) {
      const [first, last] = [cornerSamples[leg - 1]!, cornerSamples[leg]!];
      for (const sample of bends(profile, first, last, liftM, this.limits.toleranceM - liftM)) {
        waypoints.push(
          waypoint(between(corners[leg - 1]!, corners[leg]!, (sample - first) / (last - first)), sample),
        );
      }
      waypoints.push(waypoint(corners[leg]!, last));
    }
    return waypoints;
  }

  /** Evenly spaced, and closer where the ground bends so sharply that the doubt would use up the tolerance. */
  private sample(from: LatLon, to: LatLon, legM: number): number[] {
    for (let steps = Math.max(2, Math.ceil(legM / this.stepM)); ; steps *= 2) {
      const groundM: number[] = [];
      for (let step = 0; step <= steps; step++)
        groundM.push(this.groundAmslM(between(from, to, step / steps)));
      const sure = groundM.every(
        (_, step) => crestM(groundM, step) <= this.limits.toleranceM * MAX_DOUBT_SHARE,
      );
      if (sure || legM / steps <= FINEST_STEP_M) return groundM;
    }
  }

  private profile(path: readonly LatLon[]): Profile {
    const corners = densify(path, MAX_LEG_M);
    const cornerSamples = [0];
    const alongM = [0];
    const doubtM = [0];
    const floorAmslM = [this.groundAmslM(corners[0]!)];
    for (let leg = 1; leg < corners.length; leg++) {
      const [from, to] = [corners[leg - 1]!, corners[leg]!];
      const legM = distanceM(from, to);
      const groundM = this.sample(from, to, legM);
      const steps = groundM.length - 1;
      const startM = alongM.at(-1)!;
      doubtM.push(Math.max(doubtM.pop()!, crestM(groundM, 0)));
      floorAmslM[floorAmslM.length - 1] = groundM[0]! + doubtM.at(-1)!;
      for (let step = 1; step <= steps; step++) {
        alongM.push(startM + (legM * step) / steps);
        const bendM = crestM(groundM, step);
        doubtM.push(bendM);
        floorAmslM.push(groundM[step]! + bendM);
      }
      cornerSamples.push(alongM.length - 1);
    }

    const { maxClimbGradient, maxDescentGradient } = this.limits;
    for (let i = 1; i < alongM.length; i++) {
      const lowestM = floorAmslM[i - 1]! - maxDescentGradient * (alongM[i]! - alongM[i - 1]!);
      floorAmslM[i] = Math.max(floorAmslM[i]!, lowestM);
    }
    for (let i = alongM.length - 2; i >= 0; i--) {
      const lowestM = floorAmslM[i + 1]! - maxClimbGradient * (alongM[i + 1]! - alongM[i]!);
      floorAmslM[i] = Math.max(floorAmslM[i]!, lowestM);
    }
    return { corners, cornerSamples, alongM, floorAmslM, doubtM };
  }
}

/** A crest or a dip between two samples shows as a bend in them, and is no larger than that bend. */
function crestM(groundM: readonly number[], step: number): number {
  const middle = Math.max(1, Math.min(groundM.length - 2, step));
  return Math.abs(2 * groundM[middle]! - groundM[middle - 1]! - groundM[middle + 1]!);
}

/** The samples between two others that keep the straight pieces within the given distances of the floor. */
function bends(profile: Profile, first: number, last: number, belowM: number, aboveM: number): number[] {
  const { alongM, floorAmslM, doubtM } = profile;
  const gradient = (floorAmslM[last]! - floorAmslM[first]!) / (alongM[last]! - alongM[first]!);
  let worst = -1;
  let worstShare = 1;
  for (let i = first + 1; i < last; i++) {
    const overM = floorAmslM[first]! + gradient * (alongM[i]! - alongM[first]!) - floorAmslM[i]!;
    const share = overM > 0 ? overM / Math.max(aboveM / 20, aboveM - 2 * doubtM[i]!) : -overM / belowM;
    if (share > worstShare) [worst, worstShare] = [i, share];
  }
  if (worst < 0) return [];
  return [
    ...bends(profile, first, worst, belowM, aboveM),
    worst,
    ...bends(profile, worst, last, belowM, aboveM),
  ];
}

/** Linear in degrees, which over one leg is within centimetres of the geodesic outside the polar regions. */
function between(from: LatLon, to: LatLon, share: number): LatLon {
  return {
    lat: from.lat + (to.lat - from.lat) * share,
    lon: wrapDeg(from.lon + wrapDeg(to.lon - from.lon) * share),
  };
}

function wrapDeg(degrees: number): number {
  return degrees - 360 * Math.round(degrees / 360);
}
