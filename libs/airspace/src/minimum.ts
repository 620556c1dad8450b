import type { PatrolSettings } from '@picket/contracts';

/** Two flying vehicles in Picket's hands are never truly nearer than this, in flight or over the pads. */
export const MINIMUM_M = 10;

/** How far one vehicle may truly be from where its route or its report has it. */
const POSITION_ERROR_M = 3;
const ALTITUDE_ERROR_M = 2.5;
/** Under way it also cuts corners, and is pushed aside by gusts. */
const STRAYING_M = 7;

/** Two vehicles are clear of each other if they are this far apart in altitude, or else the sum of their radii. */
export const VERTICAL_M = MINIMUM_M + 2 * ALTITUDE_ERROR_M;
/** Of one that hovers, takes off or lands. */
export const UPRIGHT_RADIUS_M = MINIMUM_M / 2 + POSITION_ERROR_M;
export const LEAST_RADIUS_M = UPRIGHT_RADIUS_M + STRAYING_M;

/** Slower than this over the ground, a vehicle hovers. */
export const STANDING_MPS = 1;

export function radiusOf({ separationM }: Pick<PatrolSettings, 'separationM'>): number {
  return Math.max(LEAST_RADIUS_M, separationM / 2);
}
