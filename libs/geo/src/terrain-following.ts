import { between, densify, distanceM, type LatLon } from './geodesy.js';
import { type Ground, STEEPEST_GRADIENT } from './ground.js';
import { MAX_LEG_M, UNDER_CEILING_M, type Waypoint } from './landscape.js';

export interface FollowingLimits {
  /** How far above the height asked for a leg may be, short of cliffs. */
  readonly toleranceM: number;
  /** Above the ground. The tolerance shrinks so as to stay under it. */
  readonly ceilingM: number;
}

/** The lowest line over the ground that is nowhere too steep. */
interface Profile {
  readonly corners: readonly LatLon[];
  /** Which sample each corner is. */
  readonly cornerSamples: readonly number[];
  readonly alongM: Float64Array;
  readonly floorAmslM: Float64Array;
  /** How far the ground near each sample may be from the straight line through the samples. */
  readonly doubtM: Float64Array;
}

const FINEST_STEP_M = 2;
/** Twice this and a waypoint's lift of a third stay within the tolerance. */
const MAX_DOUBT_SHARE = 0.3;
/** Any less would take a waypoint every few metres. */
const LEAST_TOLERANCE_M = 3;

/** Lays paths over terrain. Throws TerrainGapError where the ground is unknown. */
export class TerrainFollower {
  private readonly stepM: number;

  constructor(
    private readonly ground: Ground,
    private readonly limits: FollowingLimits,
  ) {
    this.stepM = Math.max(FINEST_STEP_M, Math.min(20, ground.cellM / 4));
  }

  /** In three dimensions. `drape` cuts corners within the tolerance, so it is never longer. */
  lengthM(path: readonly LatLon[]): number {
    const { alongM, floorAmslM } = this.profile(path, this.limits.toleranceM);
    let lengthM = 0;
    for (let i = 1; i < alongM.length; i++) {
      lengthM += Math.sqrt((alongM[i]! - alongM[i - 1]!) ** 2 + (floorAmslM[i]! - floorAmslM[i - 1]!) ** 2);
    }
    return lengthM;
  }

  drape(path: readonly LatLon[], heightM: number): Waypoint[] {
    if (path.length === 0) return [];
    const toleranceM = this.toleranceAtM(heightM);
    const profile = this.profile(path, toleranceM);
    const { corners, cornerSamples, floorAmslM } = profile;
    // Waypoints stand a little above the floor, which lets a leg pass over small rises without another one.
    const liftM = toleranceM / 3;
    const waypoint = ({ lat, lon }: LatLon, sample: number): Waypoint => ({
      lat,
      lon,
      altitudeAmslM: floorAmslM[sample]! + heightM + liftM,
    });
    const waypoints = [waypoint(corners[0]!, 0)];
    for (let leg = 1; leg < corners.length; leg++) {
      const [first, last] = [cornerSamples[leg - 1]!, cornerSamples[leg]!];
      for (const sample of bends(profile, first, last, liftM, toleranceM - liftM)) {
        waypoints.push(
          waypoint(between(corners[leg - 1]!, corners[leg]!, (sample - first) / (last - first)), sample),
        );
      }
      waypoints.push(waypoint(corners[leg]!, last));
    }
    return waypoints;
  }

  private toleranceAtM(heightM: number): number {
    const { toleranceM, ceilingM } = this.limits;
    // A flight that is asked for above the ceiling gains nothing by more waypoints.
    if (heightM > ceilingM) return toleranceM;
    return Math.min(toleranceM, Math.max(LEAST_TOLERANCE_M, ceilingM - UNDER_CEILING_M - heightM));
  }

  /** Evenly spaced, and closer where the ground bends so sharply that the doubt would use up the tolerance. */
  private sample(from: LatLon, to: LatLon, legM: number, toleranceM: number): Float64Array {
    let coarserM: Float64Array | undefined;
    for (let steps = Math.max(2, Math.ceil(legM / this.stepM)); ; steps *= 2) {
      const groundM = new Float64Array(steps + 1);
      const mostDoubtM = legM / steps <= FINEST_STEP_M ? Infinity : toleranceM * MAX_DOUBT_SHARE;
      let isSure = true;
      for (let step = 0; step <= steps; step++) {
        // Every other one is known from the try before.
        groundM[step] =
          coarserM && step % 2 === 0
            ? coarserM[step / 2]!
            : this.ground.amslM(between(from, to, step / steps));
        if (step >= 2 && crestM(groundM, step - 1) > mostDoubtM) isSure = false;
      }
      if (isSure) return groundM;
      coarserM = groundM;
    }
  }

  private profile(path: readonly LatLon[], toleranceM: number): Profile {
    const corners = densify(path, MAX_LEG_M);
    const cornerSamples = [0];
    const firstAmslM = this.ground.amslM(corners[0]!);
    const legs = corners.slice(1).map((to, leg) => {
      const legM = distanceM(corners[leg]!, to);
      const groundM = this.sample(corners[leg]!, to, legM, toleranceM);
      cornerSamples.push(cornerSamples[leg]! + groundM.length - 1);
      return { legM, groundM };
    });
    const count = cornerSamples.at(-1)! + 1;
    const rows = new Float64Array(3 * count);
    const alongM = rows.subarray(0, count);
    const doubtM = rows.subarray(count, 2 * count);
    const floorAmslM = rows.subarray(2 * count);
    floorAmslM[0] = firstAmslM;
    let first = 0;
    for (const { legM, groundM } of legs) {
      const steps = groundM.length - 1;
      const startM = alongM[first]!;
      for (let step = 0; step <= steps; step++) {
        const bendM = Math.max(doubtM[first + step]!, crestM(groundM, step));
        alongM[first + step] = startM + (legM * step) / steps;
        doubtM[first + step] = bendM;
        floorAmslM[first + step] = groundM[step]! + bendM;
      }
      first += steps;
    }

    for (let i = 1; i < count; i++) {
      const lowestM = floorAmslM[i - 1]! - STEEPEST_GRADIENT * (alongM[i]! - alongM[i - 1]!);
      if (lowestM > floorAmslM[i]!) floorAmslM[i] = lowestM;
    }
    for (let i = count - 2; i >= 0; i--) {
      const lowestM = floorAmslM[i + 1]! - STEEPEST_GRADIENT * (alongM[i + 1]! - alongM[i]!);
      if (lowestM > floorAmslM[i]!) floorAmslM[i] = lowestM;
    }
    return { corners, cornerSamples, alongM, floorAmslM, doubtM };
  }
}

/** A crest or a dip between two samples shows as a bend in them, and is no larger than that bend. */
function crestM(groundM: Float64Array, step: number): number {
  const middle = Math.max(1, Math.min(groundM.length - 2, step));
  return Math.abs(2 * groundM[middle]! - groundM[middle - 1]! - groundM[middle + 1]!);
}

/**
 * The samples between two others that keep the straight pieces within the given distances of the floor. Each piece
 * reaches as far as it can.
 */
function bends(profile: Profile, first: number, last: number, belowM: number, aboveM: number): number[] {
  const { alongM, floorAmslM, doubtM } = profile;
  const samples: number[] = [];
  for (let from = first; ;) {
    // The gradients that pass all samples so far.
    let least = -Infinity;
    let most = Infinity;
    let farthest = from + 1;
    for (let i = from + 1; i <= last && least <= most; i++) {
      const runM = alongM[i]! - alongM[from]!;
      const riseM = floorAmslM[i]! - floorAmslM[from]!;
      if (runM === 0) return samples;
      if (riseM / runM >= least && riseM / runM <= most) farthest = i;
      least = Math.max(least, (riseM - belowM) / runM);
      most = Math.min(most, (riseM + Math.max(aboveM / 20, aboveM - 2 * doubtM[i]!)) / runM);
    }
    if (farthest === last) return samples;
    samples.push((from = farthest));
  }
}
