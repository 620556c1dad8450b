import { type Depot, type LatLon, nearDistanceM, type Terrain, terrainAmslM } from '@picket/geo';
import { atAltitude, METRES_PER_DEGREE, shifted } from './places.js';

const PAD_SPACING_M = 12;
/** A depot this far above the terrain stands on a roof, and this far below it in a clearing that the survey missed. */
const [HIGHEST_ROOF_M, DEEPEST_CLEARING_M] = [60, 30];
const APRON_M = 15;

export type Ground = (point: LatLon) => number;
export type FleetDepot = Omit<Depot, 'id'>;

/** The first pad is the depot itself; the others stand in rings of 6, 12, 18 and so on. */
export function padsOf(depot: FleetDepot): LatLon[] {
  const centre = atAltitude(depot, 0);
  const pads = [centre];
  for (let ring = 1; pads.length < depot.uavs; ring++)
    for (let slot = 0; slot < 6 * ring; slot++)
      pads.push(shifted(centre, (60 * slot) / ring, PAD_SPACING_M * ring));
  return pads.slice(0, depot.uavs);
}

/**
 * What can be hit. A depot's stated height holds round its pads unless it is too far from the terrain to be
 * true. Terrain below sea level is under water, unless a depot stands below sea level. Where there is no
 * terrain, the ground is level with the nearest depot.
 */
export function groundOf(depots: readonly FleetDepot[], terrain: Terrain = { grids: [] }): Ground {
  const sites = depots.map((depot) => {
    const surveyedM = terrainAmslM(terrain, depot.lat, depot.lon);
    const statedM = depot.elevationAmslM;
    // A boat floats over any depth.
    const aboveM = statedM === undefined ? NaN : statedM - (statedM < 0 ? surveyedM : Math.max(0, surveyedM));
    const isBuilt = aboveM <= HIGHEST_ROOF_M && aboveM >= -DEEPEST_CLEARING_M;
    const levelAmslM = (isBuilt || Number.isNaN(surveyedM) ? statedM : surveyedM) ?? 0;
    const radiusM = nearDistanceM(depot, padsOf(depot).at(-1) ?? depot) + APRON_M;
    return { lat: depot.lat, lon: depot.lon, levelAmslM, radiusM, isBuilt };
  });
  const platforms = sites.filter(({ isBuilt }) => isBuilt);
  const lowestM = sites.some(({ levelAmslM }) => levelAmslM < 0) ? -Infinity : 0;
  const firstAmslM = sites[0]?.levelAmslM ?? 0;
  const levelWithNearest: Ground = sites.every(({ levelAmslM }) => levelAmslM === firstAmslM)
    ? () => firstAmslM
    : (point) =>
        sites.reduce((best, site) => (nearDistanceM(site, point) < nearDistanceM(best, point) ? site : best))
          .levelAmslM;

  return (point) => {
    for (const platform of platforms) {
      const mayBeOn = Math.abs(point.lat - platform.lat) * METRES_PER_DEGREE < 2 * platform.radiusM;
      if (mayBeOn && nearDistanceM(platform, point) <= platform.radiusM) return platform.levelAmslM;
    }
    const surveyedM = terrainAmslM(terrain, point.lat, point.lon);
    return Number.isNaN(surveyedM) ? levelWithNearest(point) : Math.max(lowestM, surveyedM);
  };
}
