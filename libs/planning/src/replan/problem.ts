import type { Airframe, Wind } from '@picket/flight';
import type { Closed, Landscape, LatLon, Pass, Waypoint, Zones } from '@picket/geo';

/** What the flight model needs to know of a vehicle. A route's cost is `flyWork` of `inHand` and its passes. */
export interface VehicleFlight {
  readonly airframe: Airframe;
  readonly pad: Waypoint;
  /** Where it is, if it is in the air. */
  readonly airborneAt?: Waypoint | undefined;
  readonly transitM: number;
  /** It finishes these first, whatever the replan says. They are not among the open zones. */
  readonly inHand: readonly Pass[];
  /** How much of the first pass in hand is flown already. */
  readonly skipM: number;
}

/** What all flights of a replan have in common. */
export interface FleetFlight {
  readonly heightM: number;
  readonly toleranceM: number;
  readonly wind?: Wind | undefined;
}

/** A vehicle that the replanner may use: in the air, a spare, or one that has landed. */
export interface ReplanVehicle {
  readonly id: string;
  /** Where it can take up new work. */
  readonly start: LatLon;
  /** Where it must land. */
  readonly home: LatLon;
  /** A vehicle on the ground costs nothing if it gets no work; one in the air must still fly home. */
  readonly airborne: boolean;
  /** Seconds until it leaves `start`: the zone in hand, or turnaround and climb. With `flight`, only a wait on the ground. */
  readonly readyInS: number;
  /**
   * How far it may fly from `start`, its reserve already taken off. May be Infinity.
   * With `flight`, the charge that it may use from now until it has landed, as a `Cost.rangeM`.
   */
  readonly rangeM: number;
  readonly speedMps: number;
  /** What it will fly from `start` if it is left alone. */
  readonly current: readonly Pass[];
  /** Given for every vehicle if the problem has a `flight`, and otherwise for none. */
  readonly flight?: VehicleFlight | undefined;
}

export interface ReplanProblem {
  /** Every zone still to fly, those in the vehicles' `current` included. */
  readonly openZones: readonly number[];
  readonly vehicles: readonly ReplanVehicle[];
  /** A mission is only changed to cover more, or to finish more than this much sooner. */
  readonly minGainS: number;
  readonly seed: number;
  /** With it, times and ranges are the flight model's. Without, they are level flight in still air. */
  readonly flight?: FleetFlight | undefined;
  /** Besides the areas of the setting's landscape. */
  readonly closed?: Closed | undefined;
}

export interface ReplanSetting {
  readonly zones: Zones;
  readonly landscape: Landscape;
  /** Polled during the search; once true, the best result so far is returned. */
  readonly outOfTime?: () => boolean;
  /** Multiplies the search's work, and so its time. Default 1. */
  readonly effort?: number;
}

export interface ReplanRoute {
  readonly vehicleId: string;
  readonly passes: readonly Pass[];
  /** From `start` over the passes to `home`, in the landscape's metres even with `flight`. */
  readonly lengthM: number;
  /** Whether `passes` differs from the vehicle's `current`. */
  readonly changed: boolean;
}

export interface Replan {
  /** One for each vehicle, in the order given. */
  readonly routes: readonly ReplanRoute[];
  /** Open zones that no route holds, in corridor order. */
  readonly unassignedZones: readonly number[];
  /** Seconds until the last vehicle is home. */
  readonly finishS: number;
  /** No assignment of the same zones finishes sooner than this. */
  readonly lowerBoundS: number;
}
