import { nearDistanceM, type Waypoint } from '@picket/geo';

/** The vehicle before must be this high when the next is launched. */
const STACK_GAP_M = 25;

/** A vehicle that is away from its pad, or about to be. */
export interface PadUser {
  readonly pad: Waypoint;
  readonly position: Waypoint | undefined;
  /** `at-pad` is a launch or an arrival. Of a `stray`, only the position is known. */
  readonly traffic: 'at-pad' | 'leaving' | 'other' | 'stray';
}

/** Among pads that share a column of air: one launch at a time, and none while a vehicle is coming in. */
export function isClearToLaunch(from: Waypoint, others: readonly PadUser[], separationM: number): boolean {
  return others.every(({ pad, position, traffic }) => {
    if (nearDistanceM(pad, from) >= 2 * separationM) return true;
    if (traffic === 'at-pad') return false;
    if (!position || nearDistanceM(position, pad) >= separationM) return true;
    // Behind one that is climbing out there is room. Under one that hovers or comes down there is none.
    if (traffic === 'leaving') return position.altitudeAmslM > from.altitudeAmslM + STACK_GAP_M;
    return traffic === 'stray' && position.altitudeAmslM < pad.altitudeAmslM + 1;
  });
}
