import { densify, distanceM, type LatLon } from './geodesy.js';

export interface Waypoint extends LatLon {
  readonly altitudeAmslM: number;
}

/** What a route must respect: the ground under it and the areas it must go round. */
export interface Landscape {
  /** The shortest permitted way, both ends included; undefined when there is none. */
  transit(from: LatLon, to: LatLon): LatLon[] | undefined;
  /** The length of `transit`, or Infinity. Planners call this very often. */
  transitLengthM(from: LatLon, to: LatLon): number;
  /** Whether a line may be flown as it is. */
  permits(path: readonly LatLon[]): boolean;
  /** Waypoints that follow `path` at `heightM` above the ground. Every point of `path` is among them. */
  drape(path: readonly LatLon[], heightM: number): Waypoint[];
  groundAmslM(point: LatLon): number;
}

/** Autopilots fly straight in a local projection; over this length that is the geodesic to within a metre. */
export const MAX_LEG_M = 2000;

/** Level ground with nothing to avoid. */
export function flatLandscape(groundAmslM = 0): Landscape {
  return {
    transit: (from, to) => [from, to],
    transitLengthM: distanceM,
    permits: () => true,
    drape: (path, heightM) =>
      densify(path, MAX_LEG_M).map(({ lat, lon }) => ({ lat, lon, altitudeAmslM: groundAmslM + heightM })),
    groundAmslM: () => groundAmslM,
  };
}
