import { densify, distanceM, type LatLon } from './geodesy.js';

export interface Waypoint extends LatLon {
  readonly altitudeAmslM: number;
}

/** What a route must respect: the ground under it and the areas it must go round. */
export interface Landscape {
  readonly hasTerrain?: boolean;
  readonly hasNoFlyAreas?: boolean;
  /** How much higher above the ground than asked a draped path may run, short of cliffs. */
  readonly excessM?: number;
  /** The shortest permitted way, both ends included; undefined when there is none. */
  transit(from: LatLon, to: LatLon): LatLon[] | undefined;
  /** The point itself, or the nearest place that is clear if it is in a no-fly area or its margin. */
  wayOut(point: LatLon): LatLon;
  /** The length of `transit`, climbs included; Infinity without a way or over unknown ground. Called very often. */
  transitLengthM(from: LatLon, to: LatLon): number;
  /**
   * Whether a line may be flown as it is, and keeps `marginM` (default 0) from every no-fly area. With `isLow`, also
   * under the height of cruise, as in a take-off or a landing.
   */
  permits(path: readonly LatLon[], marginM?: number, isLow?: boolean): boolean;
  /**
   * Waypoints that follow `path` at least `heightM` above the ground. Every point of `path` is among them.
   * Climbs begin ahead of the hill, so drape a flight whole. Throws TerrainGapError over unknown ground.
   */
  drape(path: readonly LatLon[], heightM: number): Waypoint[];
  /** What a vehicle would hit: land, water or a depot's roof. */
  groundAmslM(point: LatLon): number;
  /** The terrain data's own height, if there is any. */
  surveyedAmslM?(point: LatLon): number;
}

/** Autopilots fly straight in a local projection; over this length that is the geodesic to within a metre. */
export const MAX_LEG_M = 2000;

/** A vehicle holds its altitude only to within a few metres. */
export const UNDER_CEILING_M = 3;

/** Level ground with nothing to avoid. */
export function flatLandscape(groundAmslM = 0): Landscape {
  return {
    transit: (from, to) => [from, to],
    wayOut: (point) => point,
    transitLengthM: distanceM,
    permits: () => true,
    drape: (path, heightM) =>
      densify(path, MAX_LEG_M).map(({ lat, lon }) => ({ lat, lon, altitudeAmslM: groundAmslM + heightM })),
    groundAmslM: () => groundAmslM,
  };
}

/** In three dimensions. */
export function flownLengthM(waypoints: readonly Waypoint[]): number {
  let lengthM = 0;
  for (let i = 1; i < waypoints.length; i++) {
    const [from, to] = [waypoints[i - 1]!, waypoints[i]!];
    lengthM += Math.hypot(distanceM(from, to), to.altitudeAmslM - from.altitudeAmslM);
  }
  return lengthM;
}
