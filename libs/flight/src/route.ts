import type { Flight } from '@picket/contracts';
import { nearDistanceM, type Pass, type Waypoint } from '@picket/geo';
import { brakesAt } from './braking.js';
import { airShare, type Wind } from './wind.js';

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
}

/** Climbing and descending are slow, so a metre of either takes about the battery of two flown level. */
export const VERTICAL_WEIGHT = 2;

/** In wind, range is used up by distance through the air. */
export interface Air {
  readonly speedMps: number;
  readonly wind: Wind;
}

export function effortM(from: Waypoint, to: Waypoint, air?: Air): number {
  const share = air ? airShare([from, to], air.speedMps, air.wind) : 1;
  return nearDistanceM(from, to) * share + VERTICAL_WEIGHT * Math.abs(to.altitudeAmslM - from.altitudeAmslM);
}

const effortsToLanding = new WeakMap<Route, number[]>();

/** The range that a vehicle at `position`, heading for `point`, needs until it has landed. A route has one `air`. */
export function effortLeftM(route: Route, position: Waypoint, point: number, air: Air | undefined): number {
  let efforts = effortsToLanding.get(route);
  if (!efforts) {
    efforts = new Array<number>(route.points.length + 1).fill(0);
    for (let i = route.points.length - 1; i >= 0; i--) {
      efforts[i] = efforts[i + 1]! + effortM(route.points[i]!, targetOf(route, i + 1), air);
    }
    effortsToLanding.set(route, efforts);
  }
  return effortM(position, targetOf(route, point), air) + (efforts[point] ?? 0);
}

export function targetOf(route: Route, point: number): Waypoint {
  return route.points[point] ?? route.pad;
}

export function toFlight(route: Route, speedMps: number, cameraSpacingM?: number): Flight {
  return {
    datum: 'amsl',
    takeOff: route.takeOff,
    points: route.points.map(({ lat, lon, altitudeAmslM, overZones }, index) => ({
      lat,
      lon,
      altitudeM: altitudeAmslM,
      overZones,
      brakes: brakesAt(route.points, index, speedMps),
    })),
    landingAltitudeM: route.pad.altitudeAmslM,
    speedMps,
    cameraSpacingM,
  };
}
