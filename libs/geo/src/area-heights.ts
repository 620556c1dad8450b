import type { HeightLimit } from '@picket/contracts';
import type { Depot } from './corridor.js';
import { UNDER_CEILING_M } from './landscape.js';
import type { NoFlyArea } from './no-fly.js';
import type { Terrain, TerrainGrid } from './terrain.js';

/** Where an area lies, seen from the flights. One that is `below` is flown over, but not climbed or landed through. */
export type Standing = 'in-the-way' | 'below' | 'above';

/** The heights that flights may use. */
export interface FlightBand {
  /** Above the ground: the least in cruise, and the most. */
  readonly heightM?: number | undefined;
  readonly ceilingM?: number;
  readonly toleranceM?: number;
  readonly terrain?: Terrain | undefined;
  readonly depots?: readonly Depot[];
  /** The level of the ground when there is no terrain. */
  readonly groundAmslM?: number;
}

interface Relief {
  readonly lowestAmslM: number;
  readonly highestAmslM: number;
}

/** For the errors of a vehicle's altitude and of the terrain. */
const CLEAR_M = 10;
/** Nowhere is sea level farther than this from the ellipsoid. */
const GEOID_M = 110;
/** A vehicle's altitude follows the ground that lies this far ahead of it, too. About 200 m. */
const BESIDE_DEG = 0.002;
const UNKNOWN: Relief = { lowestAmslM: -Infinity, highestAmslM: Infinity };

/** An area is in the way, all over, if its band meets the flights' anywhere or that cannot be ruled out. */
export function standingOf(area: NoFlyArea, band: FlightBand): Standing {
  const { floor, ceiling } = area;
  const { heightM = 0, ceilingM = Infinity, toleranceM = 15, terrain } = band;
  const topM = Math.max(ceilingM, heightM + (terrain ? toleranceM : 0) + UNDER_CEILING_M);
  const doubtM = ({ above }: HeightLimit): number => CLEAR_M + (above === 'ellipsoid' ? GEOID_M : 0);
  if (floor) {
    // Flights keep their own distance from the ceiling, so an area may begin right at it.
    const overGroundM =
      floor.above === 'ground'
        ? floor.heightM
        : floor.heightM - doubtM(floor) - reliefUnder(area, band).highestAmslM;
    if (overGroundM >= topM) return 'above';
  }
  if (!ceiling) return 'in-the-way';
  const baseM = ceiling.above === 'ground' ? 0 : reliefUnder(area, band).lowestAmslM;
  return ceiling.heightM + doubtM(ceiling) - baseM <= heightM ? 'below' : 'in-the-way';
}

const reliefs = new WeakMap<Terrain, WeakMap<NoFlyArea['points'], Relief>>();

function reliefUnder({ points }: NoFlyArea, { terrain, depots = [], groundAmslM = 0 }: FlightBand): Relief {
  const statedM = depots.flatMap((depot) => depot.elevationAmslM ?? []);
  if (!terrain) {
    const isKnown = depots.length > 0 && statedM.length === depots.length;
    return isKnown ? { lowestAmslM: groundAmslM, highestAmslM: groundAmslM } : UNKNOWN;
  }
  const known = reliefs.get(terrain) ?? new WeakMap<NoFlyArea['points'], Relief>();
  const relief = known.get(points) ?? survey(terrain, points);
  reliefs.set(terrain, known.set(points, relief));
  const [south, north] = extentOf(points.map(({ lat }) => lat));
  const roofsM = depots.flatMap(({ lat, elevationAmslM }) =>
    lat > south && lat < north ? (elevationAmslM ?? []) : [],
  );
  // The sea covers what lies under its level.
  return { ...relief, highestAmslM: Math.max(relief.highestAmslM, 0, ...roofsM) };
}

function extentOf(degrees: readonly number[], besideDeg = BESIDE_DEG): [number, number] {
  return [Math.min(...degrees) - besideDeg, Math.max(...degrees) + besideDeg];
}

/** Of the box round the area. Nothing is flown over ground that the terrain lacks, so that does not count. */
function survey({ grids }: Terrain, points: NoFlyArea['points']): Relief {
  let [lowestAmslM, highestAmslM] = [Infinity, -Infinity];
  for (const grid of grids) {
    const { top, bottom, left, right } = cellsOf(grid, points);
    for (let row = top; row <= bottom; row++) {
      for (let column = left; column <= right; column++) {
        const amslM = grid.heightsAmslM[row * grid.columns + column]!;
        if (amslM < lowestAmslM) lowestAmslM = amslM;
        if (amslM > highestAmslM) highestAmslM = amslM;
      }
    }
  }
  return lowestAmslM <= highestAmslM ? { lowestAmslM, highestAmslM } : UNKNOWN;
}

function cellsOf(
  { northLat, westLon, latStepDeg, lonStepDeg, rows, columns }: TerrainGrid,
  points: NoFlyArea['points'],
): Record<'top' | 'bottom' | 'left' | 'right', number> {
  const [south, north] = extentOf(points.map(({ lat }) => lat));
  const [west, east] = extentOf(
    points.map(({ lon }) => ((lon - westLon + 540) % 360) - 180),
    BESIDE_DEG / Math.cos((points[0]!.lat * Math.PI) / 180),
  );
  return {
    top: Math.max(0, Math.floor((northLat - north) / latStepDeg)),
    bottom: Math.min(rows - 1, Math.ceil((northLat - south) / latStepDeg)),
    left: Math.max(0, Math.floor(west / lonStepDeg)),
    right: Math.min(columns - 1, Math.ceil(east / lonStepDeg)),
  };
}
