import { isBinding, type TimeSpan } from '@picket/contracts';
import { type Standing, standingOf } from './area-heights.js';
import { isClosedDuring } from './area-hours.js';
import { Detours } from './detours.js';
import { type LatLon, pathLengthM } from './geodesy.js';
import { Ground, type GroundSettings } from './ground.js';
import { flatLandscape, type Landscape } from './landscape.js';
import { type NoFlyArea, NoFlyMap } from './no-fly.js';
import { Region } from './region.js';
import { type FollowingLimits, TerrainFollower } from './terrain-following.js';
import { type Terrain, TerrainGapError } from './terrain.js';

/** What is closed for the time being, whatever its hours say. Plain data, so that it can be sent to a worker thread. */
export interface Closed {
  readonly areas: readonly NoFlyArea[];
  /** A convex outline that the ways round them must not leave. */
  readonly fence?: readonly LatLon[] | undefined;
}

export interface LandscapeSettings extends Partial<FollowingLimits>, GroundSettings {
  readonly noFlyAreas?: readonly NoFlyArea[];
  /** How far transit keeps from the areas. */
  readonly noFlyMarginM?: number;
  /** Convex outlines, beyond which there may be other areas. */
  readonly noFlyReadWithin?: readonly (readonly LatLon[])[] | undefined;
  /** An area with hours counts only if they meet this time. */
  readonly flightTime?: TimeSpan | undefined;
  /** The least height of cruise, above the ground. */
  readonly heightM?: number;
  readonly terrain?: Terrain;
  /** The level of the ground when there is no terrain. */
  readonly groundAmslM?: number;
}

const origins = new WeakMap<Landscape, LandscapeSettings>();

export function createLandscape(settings: LandscapeSettings = {}): Landscape {
  return landscapeOf(settings, { areas: [] });
}

/** A landscape of `createLandscape`, with these areas closed as well as its own. */
export function closing(landscape: Landscape, closed: Closed | undefined): Landscape {
  return closed ? landscapeOf(settingsOf(landscape), closed) : landscape;
}

/** Where an area lies for the flights of a landscape, or for those under another ceiling. */
export function standingIn(landscape: Landscape, area: NoFlyArea, ceilingM?: number): Standing {
  const settings = settingsOf(landscape);
  return standingOf(area, { ...settings, ceilingM: ceilingM ?? settings.ceilingM });
}

/** Whether an area is open in a landscape for that time, although it closes at others. */
export function isLeftOpen(area: NoFlyArea, flightTime: TimeSpan | undefined): boolean {
  return area.times !== undefined && !(flightTime && isClosedDuring(area, flightTime));
}

function settingsOf(landscape: Landscape): LandscapeSettings {
  const settings = origins.get(landscape);
  if (!settings) throw new Error('Heights and hours need a landscape that createLandscape has made.');
  return settings;
}

function landscapeOf(settings: LandscapeSettings, closed: Closed): Landscape {
  const { toleranceM = 15, ceilingM = Infinity, groundAmslM = 0, depots = [], terrain } = settings;
  const level = avoiding(flatLandscape(groundAmslM), settings, closed);
  const lowestAmslM = Math.min(groundAmslM, ...depots.flatMap((depot) => depot.elevationAmslM ?? []));
  const landscape = terrain
    ? following(level, new Ground(terrain, settings), { toleranceM, ceilingM })
    : { ...level, excessM: groundAmslM - lowestAmslM };
  origins.set(landscape, settings);
  return landscape;
}

function avoiding(landscape: Landscape, settings: LandscapeSettings, closed: Closed): Landscape {
  const { noFlyAreas = [], noFlyMarginM = 10, noFlyReadWithin = [], flightTime } = settings;
  const own = noFlyAreas.filter((area) => isBinding(area) && !isLeftOpen(area, flightTime));
  const lying = (standing: Standing, areas: readonly NoFlyArea[]): NoFlyArea[] =>
    areas.filter((area) => standingOf(area, settings) === standing);
  const [lasting, passing] = [lying('in-the-way', own), lying('in-the-way', closed.areas)];
  const [map, lowMap] = [mapOf([...lasting, ...passing]), mapOf(lying('below', [...own, ...closed.areas]))];
  const regions = noFlyReadWithin.map((outline) => new Region(outline));
  if (!map && !lowMap && regions.length === 0) return landscape;

  const permits: Landscape['permits'] = (path, marginM = 0, isLow = false) =>
    regions.every((region) => path.every((point) => region.holds(point))) &&
    keepsOut(map, path, marginM) &&
    (!isLow || keepsOut(lowMap, path, marginM));
  if (!map) return { ...landscape, hasNoFlyAreas: lowMap !== undefined, permits };
  const bounds = closed.fence ? [...regions, new Region(closed.fence)] : regions;
  const detours = new Detours(map, noFlyMarginM, (point) => bounds.every((region) => region.holds(point)));
  const lastingMap = passing.length > 0 ? mapOf(lasting) : undefined;
  return {
    ...landscape,
    hasNoFlyAreas: true,
    transit: (from, to) => detours.between(from, to),
    // The way out of what has just been closed must not lead through what always was.
    wayOut: (point) =>
      lastingMap && keepsOut(lastingMap, [point], 0)
        ? detours.wayOut(point, (out) => keepsOut(lastingMap, [point, out], 0))
        : detours.wayOut(point),
    transitLengthM(from, to) {
      const way = detours.between(from, to);
      return way ? pathLengthM(way) : Infinity;
    },
    permits,
  };
}

function mapOf(areas: readonly NoFlyArea[]): NoFlyMap | undefined {
  return areas.length > 0 ? new NoFlyMap(areas) : undefined;
}

function keepsOut(map: NoFlyMap | undefined, path: readonly LatLon[], marginM: number): boolean {
  if (!map) return true;
  const points = path.map((point) => map.project(point));
  if (points[0] && map.contains(points[0])) return false;
  return points.every((point, i) => map.clears(points[i - 1] ?? point, point, marginM));
}

function following(landscape: Landscape, ground: Ground, limits: FollowingLimits): Landscape {
  const follower = new TerrainFollower(ground, limits);
  const lengthM = (way: readonly LatLon[] | undefined): number => {
    try {
      return way ? follower.lengthM(way) : Infinity;
    } catch (error) {
      // Ground of unknown height cannot be flown over.
      if (error instanceof TerrainGapError) return Infinity;
      throw error;
    }
  };
  return {
    ...landscape,
    hasTerrain: true,
    excessM: limits.toleranceM,
    transitLengthM: (from, to) => lengthM(landscape.transit(from, to)),
    drape: (path, heightM) => follower.drape(path, heightM),
    groundAmslM: (point) => ground.amslM(point),
    surveyedAmslM: (point) => ground.surveyedAmslM(point),
  };
}
