import { nearDistanceM, type Waypoint } from '@picket/geo';

/** PX4's defaults. A mission must not depend on parameters, or it could not be recognised after a restart. */
const [CLIMB_MPS, DESCENT_MPS, BRAKING_MPS2] = [3, 1.5, 3];
/** The time that it takes to begin a change of speed or of climb. */
const REACTION_S = 1;
const MAX_STRAY_M = 1;
/** PX4 stops before a leg that is shorter than this anyway. */
const VERTICAL_M = 2;

/**
 * Whether a vehicle has to brake at a point of a path, to keep to the slope that follows. PX4 looks ahead only in
 * plan, so it would carry its speed into a hillside. A path that begins in the air is entered level.
 */
export function brakesAt(path: readonly Waypoint[], index: number, speedMps: number): boolean {
  const [from, at, to] = [path[index - 1], path[index]!, path[index + 1]];
  if (!to || (at.altitudeAmslM === to.altitudeAmslM && at.altitudeAmslM === (from ?? at).altitudeAmslM))
    return false;
  const [before, after] = [from ? gradientOf(from, at) : 0, gradientOf(at, to)];
  if (before === undefined || after === undefined) return false;
  const speedOn = (gradient: number): number =>
    Math.min(speedMps, (gradient > 0 ? CLIMB_MPS : DESCENT_MPS) / Math.abs(gradient));
  const changeS = REACTION_S + Math.max(0, speedOn(before) - speedOn(after)) / BRAKING_MPS2;
  return (speedOn(before) * Math.abs(after - before) * changeS) / 2 > MAX_STRAY_M;
}

function gradientOf(from: Waypoint, to: Waypoint): number | undefined {
  const acrossM = nearDistanceM(from, to);
  return acrossM < VERTICAL_M ? undefined : (to.altitudeAmslM - from.altitudeAmslM) / acrossM;
}
