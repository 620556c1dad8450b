import { nearDistanceM } from './cartesian.js';
import type { Depot } from './corridor.js';
import type { LatLon } from './geodesy.js';
import { type Terrain, terrainAmslM, terrainGapAt } from './terrain.js';

export interface GroundSettings {
  readonly depots?: readonly Depot[];
  /** The operator's word that terrain below sea level is land. */
  readonly dryBelowSea?: boolean | undefined;
}

/** No leg is steeper, so that 5 m of error in position cost at most 10 m of height, even at a wall. */
export const STEEPEST_GRADIENT = 2;

const METRES_PER_DEGREE = 111_000;
/** A depot's pads stand this near it. */
const ROOF_RADIUS_M = 50;
/** Less is within what surveys disagree by. */
const LOWEST_ROOF_M = 3;
const HIGHEST_ROOF_M = 150;
/** Terrain data holds treetops, and smooths over gorges. */
const DEEPEST_HOLLOW_M = 50;
/** Beside the sea, a depot may seem to lie this far under it. That shows nothing about the deeper ground. */
const SHORE_M = 5;
const FOOT_M = 0.3048;

/** Why a depot's stated height cannot be true where the terrain data has `surveyedAmslM`. */
export function depotHeightProblem({ id, elevationAmslM }: Depot, surveyedAmslM: number): string | undefined {
  if (elevationAmslM === undefined) return undefined;
  // The depot may float.
  const baseAmslM = elevationAmslM >= 0 ? Math.max(0, surveyedAmslM) : surveyedAmslM;
  const overM = elevationAmslM - baseAmslM;
  if (overM <= HIGHEST_ROOF_M && overM >= -DEEPEST_HOLLOW_M) return undefined;
  const isFeet = Math.abs(elevationAmslM * FOOT_M - baseAmslM) < DEEPEST_HOLLOW_M;
  const advice = isFeet ? 'If that is feet, give it in metres.' : 'Correct it, or leave it out.';
  return `Depot "${id}" is given as ${elevationAmslM} m above sea level, but the terrain there is at ${Math.round(surveyedAmslM)} m. ${advice}`;
}

/** What a vehicle would hit: the terrain, the sea over its floor, and the roofs that depots stand on. */
export class Ground {
  /** The spacing of the finest data. */
  readonly cellM: number;
  private readonly waterAmslM: number;
  private readonly roofs: readonly (LatLon & { readonly amslM: number; readonly reachDeg: number })[];

  constructor(
    private readonly terrain: Terrain,
    { depots = [], dryBelowSea }: GroundSettings,
  ) {
    const finestDeg = Math.min(...terrain.grids.map((grid) => Math.min(grid.latStepDeg, grid.lonStepDeg)));
    this.cellM = finestDeg * METRES_PER_DEGREE;
    const pads = depots.flatMap((depot) => {
      const { lat, lon } = depot;
      const surveyedM = this.surveyedAmslM(depot);
      if (Number.isNaN(surveyedM)) return [];
      const statedM = depotHeightProblem(depot, surveyedM) ? undefined : depot.elevationAmslM;
      return [{ lat, lon, surveyedM, amslM: statedM ?? surveyedM }];
    });
    const lowestAmslM = Math.min(0, ...pads.map((pad) => pad.amslM));
    this.waterAmslM = dryBelowSea || lowestAmslM < -SHORE_M ? -Infinity : lowestAmslM;
    this.roofs = pads.flatMap((pad) => {
      const overM = pad.amslM - Math.max(this.waterAmslM, pad.surveyedM);
      // Ample, since the land may fall away beside it.
      const reachDeg = (2 * ROOF_RADIUS_M + overM) / METRES_PER_DEGREE;
      return overM > LOWEST_ROOF_M ? [{ ...pad, reachDeg }] : [];
    });
  }

  /** NaN where it is unknown. */
  surveyedAmslM({ lat, lon }: LatLon): number {
    return terrainAmslM(this.terrain, lat, lon);
  }

  /** Throws TerrainGapError where it is unknown. */
  amslM(point: LatLon): number {
    let groundM = Math.max(this.waterAmslM, this.surveyedAmslM(point));
    if (Number.isNaN(groundM)) throw terrainGapAt(this.terrain, point);
    for (const roof of this.roofs) {
      if (Math.abs(roof.lat - point.lat) > roof.reachDeg) continue;
      // Its walls slope as steeply as a leg may, so that a path can be laid closely over them.
      const outsideM = Math.max(0, nearDistanceM(roof, point) - ROOF_RADIUS_M);
      groundM = Math.max(groundM, roof.amslM - STEEPEST_GRADIENT * outsideM);
    }
    return groundM;
  }
}
