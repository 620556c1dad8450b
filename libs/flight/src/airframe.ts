import type { PlanOptions, Vehicle } from '@picket/contracts';

/** How one aircraft flies. */
export interface Airframe {
  /** The speed that it is told to fly at, and that its range is stated for. */
  readonly speedMps: number;
  /** The most that it makes through the air, if that is less. */
  readonly topSpeedMps: number;
  readonly climbMps: number;
  readonly descentMps: number;
  readonly landingMps: number;
  /** On average, with the gentle start and end that autopilots give it. */
  readonly accelerationMps2: number;
  /** How near a corner it passes, which sets the speed there. */
  readonly cornerM: number;
  /** From the launch order until it lifts off. */
  readonly launchS: number;
  /** The slow last metres, until it has disarmed. */
  readonly touchdownS: number;
}

type Habits = Omit<Airframe, 'speedMps' | 'topSpeedMps'>;

/** With their default parameters. docs/flight.md tells how these were measured. */
const HABITS: Record<string, Habits | undefined> = {
  px4: {
    climbMps: 2.5,
    descentMps: 1.5,
    landingMps: 1.5,
    accelerationMps2: 1.2,
    cornerM: 2,
    launchS: 6,
    touchdownS: 12,
  },
  ardupilot: {
    climbMps: 2.5,
    descentMps: 1.5,
    landingMps: 1.5,
    accelerationMps2: 1.8,
    cornerM: 4,
    launchS: 8,
    touchdownS: 18,
  },
};

/** The slower of the two in each respect. */
const ANY_AUTOPILOT: Habits = { ...HABITS.px4!, launchS: 8, touchdownS: 18 };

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
  const habits = HABITS[vehicle?.autopilot ?? ''] ?? ANY_AUTOPILOT;
  const own = vehicle?.handling;
  const descentMps = own?.descentMps ?? options.maxDescentMps;
  return {
    ...habits,
    speedMps,
    topSpeedMps: Math.min(speedMps, own?.topSpeedMps ?? Infinity),
    climbMps: own?.climbMps ?? options.maxClimbMps,
    descentMps,
    landingMps: Math.min(habits.landingMps, descentMps),
  };
}
