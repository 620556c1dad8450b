/** How an autopilot moves its airframe, under the parameters that it has now. */
export interface Handling {
  readonly climbMps: number;
  readonly descentMps: number;
  /** For the changes of speed that it plans ahead. It is the mean, which is well below the parameter's peak. */
  readonly accelerationMps2: number;
  /** For those that take it by surprise. */
  readonly brakingMps2: number;
  /** Farther off its line than this, it gets back to it before it goes on. */
  readonly strayM: number;
  /** From the order to take off until it leaves the ground, and from touchdown until it disarms. */
  readonly spinUpS: number;
  readonly spinDownS: number;
  /** Without a rangefinder, these go by the height above home. */
  takeOffMps(heightM: number): number;
  landingMps(heightM: number): number;
  /** The most that it will make over the ground on a leg of this length. */
  legMps(lengthM: number): number;
  /** The speed at which it means to pass from one leg to the next. */
  passingMps(from: Heading, to: Heading): number;
}

/** A leg's direction as a unit vector, its length, and the most that it allows along itself. */
export interface Heading {
  readonly north: number;
  readonly east: number;
  readonly up: number;
  readonly lengthM: number;
  readonly mostMps: number;
  /** The rate of climb or descent is what holds it back. */
  readonly isSteep: boolean;
}

/** The cotangent of half the turn between two headings: infinite straight on, and 0 for a turn about. */
export function straightness(from: Heading, to: Heading, withSlope: boolean): number {
  const level = from.north * to.north + from.east * to.east;
  const cosine = withSlope
    ? level + from.up * to.up
    : level / Math.sqrt((1 - from.up ** 2) * (1 - to.up ** 2)) || 0;
  return cosine >= 1 ? Infinity : Math.sqrt(Math.max(0, 1 + cosine) / (1 - cosine));
}
