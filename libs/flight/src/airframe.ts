import type { PlanOptions, Vehicle } from '@picket/contracts';

/** How one aircraft flies. */
export interface Airframe {
  /** The speed that it is told to fly at, and that its range is stated for. */
  readonly speedMps: number;
  /** The most that it makes through the air, if that is less. */
  readonly topSpeedMps: number;
  /** The speed that its times are reckoned with: near its limit, an aircraft may fall short of what it is told. */
  readonly likelySpeedMps: number;
  readonly climbMps: number;
  readonly descentMps: number;
  /** Its rate of descent near the ground. */
  readonly crawlMps: number;
  /** On average, with the gentle start and end that autopilots give it. */
  readonly accelerationMps2: number;
  /** Its speed round a right angle. */
  readonly cornerMps: number;
  /** How much faster it takes a slighter bend: the power of the cotangent of half the turn. */
  readonly bendPower: number;
  /** It flies a leg no faster than it could stop within it, braking at this rate after this delay. */
  readonly stopping: { readonly brakingMps2: number; readonly delayS: number };
  /** It does not slow for a change of slope, and so is made to brake before a sharp one. */
  readonly brakesForSlopes: boolean;
  /** From the launch order until it lifts off, and what it loses in the slow first metres. */
  readonly launchS: number;
  /** The slow last metres, until it has disarmed. */
  readonly touchdownS: number;
}

interface Habits extends Pick<
  Airframe,
  'accelerationMps2' | 'cornerMps' | 'bendPower' | 'stopping' | 'brakesForSlopes' | 'launchS' | 'crawlMps'
> {
  /** The parameter's value that `accelerationMps2`, `cornerMps` and `stopping` were measured with. */
  readonly setAccelerationMps2: number;
  /** To come to rest over the pad, and to notice that it has landed. */
  readonly settlingS: number;
}

// With their default parameters. docs/autopilots.md tells how these were measured.
const PX4: Habits = {
  setAccelerationMps2: 3,
  accelerationMps2: 1.1,
  cornerMps: 1.6,
  bendPower: 0.5,
  stopping: { brakingMps2: 3, delayS: 1.5 },
  brakesForSlopes: true,
  launchS: 11,
  crawlMps: 0.7,
  settlingS: 5.5,
};
const ARDUCOPTER: Habits = {
  setAccelerationMps2: 2.5,
  accelerationMps2: 2.1,
  cornerMps: 1.8,
  bendPower: 1,
  stopping: { brakingMps2: 1.25, delayS: 2.8 },
  brakesForSlopes: false,
  launchS: 8,
  crawlMps: 0.5,
  settlingS: 7.5,
};
const HABITS: Record<string, Habits | undefined> = { px4: PX4, ardupilot: ARDUCOPTER };

/** The slower of the two in each respect. */
const ANY_AUTOPILOT: Habits = {
  ...PX4,
  stopping: ARDUCOPTER.stopping,
  crawlMps: ARDUCOPTER.crawlMps,
  settlingS: ARDUCOPTER.settlingS,
};

/** Both autopilots come down the last metres at their crawl. */
export const CRAWL_M = 10;
/** Any multicopter makes this speed, and one that is tuned for more makes that. */
export const SURE_SPEED_MPS = 10;
/**
 * No parameter tells whether an aircraft has the power for its speed limit. Reckoned at this share of it, times
 * are within a tenth both for one that has, and for one that makes only five sixths of it.
 */
const LIKELY_SHARE = 0.91;

/** What the operator has stated of a UAV. */
export function performanceOf(
  options: Pick<PlanOptions, 'vehicles' | 'speedMps' | 'rangeM'>,
  uav?: number,
): { speedMps: number; fullRangeM: number | undefined } {
  const own = options.vehicles.find((vehicle) => vehicle.uav === uav);
  return { speedMps: own?.speedMps ?? options.speedMps, fullRangeM: own?.rangeM ?? options.rangeM };
}

/** A vehicle's own parameters count for more than the plan's options, since it flies by them. */
export function airframeOf(
  speedMps: number,
  options: Pick<PlanOptions, 'maxClimbMps' | 'maxDescentMps'>,
  vehicle?: Partial<Pick<Vehicle, 'autopilot' | 'handling'>>,
): Airframe {
  const { setAccelerationMps2, settlingS, ...habits } = HABITS[vehicle?.autopilot ?? ''] ?? ANY_AUTOPILOT;
  const own = vehicle?.handling;
  const limitMps = own?.topSpeedMps ?? speedMps;
  const topSpeedMps = Math.min(speedMps, limitMps);
  const descentMps = own?.descentMps ?? options.maxDescentMps;
  const crawlMps = Math.min(descentMps, own?.landingMps ?? habits.crawlMps);
  // Its limit on jerk takes most of what a higher setting would give.
  const agility = Math.min(1, (own?.accelerationMps2 ?? Infinity) / setAccelerationMps2);
  return {
    ...habits,
    speedMps,
    topSpeedMps,
    likelySpeedMps: Math.min(
      topSpeedMps,
      Math.max(SURE_SPEED_MPS, own?.cruiseMps ?? 0, LIKELY_SHARE * limitMps),
    ),
    climbMps: own?.climbMps ?? options.maxClimbMps,
    descentMps,
    crawlMps,
    accelerationMps2: habits.accelerationMps2 * agility,
    cornerMps: habits.cornerMps * Math.sqrt(agility),
    stopping: { ...habits.stopping, brakingMps2: habits.stopping.brakingMps2 * agility },
    touchdownS: settlingS + CRAWL_M / crawlMps - CRAWL_M / descentMps,
  };
}
