import type { Flight } from '@picket/contracts';
import type { Pass, Waypoint } from '@picket/geo';
import { brakesAt } from './braking.js';

export interface RoutePoint extends Waypoint {
  /** The layer that the point is on: its nominal height above the ground. */
  readonly heightM: number;
  /** Whether the leg that leads here is over zones. */
  readonly overZones: boolean;
}

/** A pass, and the points between which it is flown. */
export interface RoutePass extends Pass {
  readonly firstPoint: number;
  readonly lastPoint: number;
  /** The altitudes that it is flown between. */
  readonly lowestAmslM: number;
  readonly highestAmslM: number;
}

/** The whole way of one mission. It ends above the pad, and the vehicle lands straight down. */
export interface Route {
  readonly takeOff: boolean;
  readonly points: readonly RoutePoint[];
  readonly passes: readonly RoutePass[];
  /** After this point the vehicle is on its way home; -1 if it is from the start. */
  readonly lastWorkPoint: number;
  /** The board holds only this part of the work; the next part follows before the vehicle turns home. */
  readonly partial: boolean;
  readonly pad: Waypoint;
  /** It leads clear of a crewed aircraft, and the vehicle is held at this point. The rest is its way home. */
  readonly refugePoint?: number;
  /** It is flown at this speed and not the vehicle's own, so as to land after others. */
  readonly slowMps?: number;
  /** Release 0.1.0 uploaded it, without braking for slopes. It must be laid out alike, to be recognised on board. */
  readonly unbraked?: boolean;
}

export function targetOf(route: Route, point: number): Waypoint {
  return route.points[point] ?? route.pad;
}

/** `errorM` is how much higher the vehicle takes itself to be than it is. */
export function toFlight(route: Route, speedMps: number, cameraSpacingM?: number, errorM = 0): Flight {
  return {
    datum: 'amsl',
    takeOff: route.takeOff,
    points: route.points.map(({ lat, lon, altitudeAmslM, overZones }, index) => ({
      lat,
      lon,
      altitudeM: altitudeAmslM + errorM,
      overZones,
      brakes: !route.unbraked && brakesAt(route.points, index, speedMps),
    })),
    landingAltitudeM: route.pad.altitudeAmslM + errorM,
    speedMps,
    cameraSpacingM,
  };
}
