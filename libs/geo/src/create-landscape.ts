import { Detours } from './detours.js';
import { type LatLon, pathLengthM } from './geodesy.js';
import { Ground, type GroundSettings } from './ground.js';
import { flatLandscape, type Landscape } from './landscape.js';
import { type NoFlyArea, NoFlyMap } from './no-fly.js';
import { type FollowingLimits, TerrainFollower } from './terrain-following.js';
import { type Terrain, TerrainGapError } from './terrain.js';

export interface LandscapeSettings extends Partial<FollowingLimits>, GroundSettings {
  readonly noFlyAreas?: readonly NoFlyArea[];
  /** How far transit keeps from the areas. */
  readonly noFlyMarginM?: number;
  readonly terrain?: Terrain;
  /** The level of the ground when there is no terrain. */
  readonly groundAmslM?: number;
}

export function createLandscape(settings: LandscapeSettings = {}): Landscape {
  const { noFlyAreas = [], noFlyMarginM = 10, terrain } = settings;
  const { toleranceM = 15, ceilingM = Infinity, groundAmslM = 0, depots = [] } = settings;
  let landscape = flatLandscape(groundAmslM);
  if (noFlyAreas.length > 0) landscape = avoiding(landscape, new NoFlyMap(noFlyAreas), noFlyMarginM);
  if (terrain) return following(landscape, new Ground(terrain, settings), { toleranceM, ceilingM });
  const lowestAmslM = Math.min(groundAmslM, ...depots.flatMap((depot) => depot.elevationAmslM ?? []));
  return { ...landscape, excessM: groundAmslM - lowestAmslM };
}

function avoiding(landscape: Landscape, map: NoFlyMap, transitMarginM: number): Landscape {
  const detours = new Detours(map, transitMarginM);
  return {
    ...landscape,
    hasNoFlyAreas: true,
    transit: (from, to) => detours.between(from, to),
    wayOut: (point) => detours.wayOut(point),
    transitLengthM(from, to) {
      const way = detours.between(from, to);
      return way ? pathLengthM(way) : Infinity;
    },
    permits(path, marginM = 0) {
      const points = path.map((point) => map.project(point));
      if (points[0] && map.contains(points[0])) return false;
      return points.every((point, i) => map.clears(points[i - 1] ?? point, point, marginM));
    },
  };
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
