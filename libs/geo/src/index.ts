export * from './area-hours.js';
export type { Standing } from './area-heights.js';
export * from './cartesian.js';
export * from './circle.js';
export * from './corridor.js';
export * from './geodesy.js';
export * from './landscape.js';
export * from './random.js';
export * from './region.js';
export * from './simplify.js';
export * from './zones.js';
export * from './create-landscape.js';
export { depotHeightProblem } from './ground.js';
export type { NoFlyArea } from './no-fly.js';
export {
  overKnownGround,
  type Terrain,
  terrainAmslM,
  TerrainGapError,
  type TerrainGrid,
  tileName,
} from './terrain.js';
