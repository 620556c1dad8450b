import type { PatrolSettings, Plan, PlanOptions } from '@picket/contracts';
import { fenceAround, transitLayersM } from '@picket/flight';
import {
  type Depot,
  type Landscape,
  type LatLon,
  nearDistanceM,
  type Waypoint,
  type Zones,
} from '@picket/geo';

/** The fixed facts of a patrol. */
export interface PatrolSetup {
  readonly id: string;
  readonly planId: string;
  readonly zones: Zones;
  readonly landscape: Landscape;
  readonly depots: readonly Depot[];
  readonly plan: Plan;
  readonly options: PlanOptions;
  readonly settings: PatrolSettings;
}

/** Those that hold before there is a patrol. */
export type Site = Omit<PatrolSetup, 'id' | 'planId'>;

/** The nearest depot, if the point is at one. */
export function depotAt(
  { depots, settings }: Pick<PatrolSetup, 'depots' | 'settings'>,
  point: LatLon,
): Depot | undefined {
  const nearest = nearestDepot(depots, point);
  return nearDistanceM(nearest, point) <= settings.depotRadiusM ? nearest : undefined;
}

export function nearestDepot(depots: readonly Depot[], point: LatLon): Depot {
  return depots.reduce((best, depot) =>
    nearDistanceM(depot, point) < nearDistanceM(best, point) ? depot : best,
  );
}

/** Without terrain, the height above the lowest pad or depot is the most that is known to count against the ceiling. */
export function layersOf(
  { landscape, depots, options, settings }: Site,
  fleet: readonly { pad: Waypoint }[],
): number[] {
  const stated = depots.flatMap(({ lat, lon, elevationAmslM }) =>
    elevationAmslM === undefined ? [] : { pad: { lat, lon, altitudeAmslM: elevationAmslM } },
  );
  const excessM = landscape.hasTerrain
    ? landscape.excessM
    : [...fleet, ...stated].reduce(
        (mostM, { pad }) => Math.max(mostM, landscape.groundAmslM(pad) - pad.altitudeAmslM),
        0,
      );
  return transitLayersM(options.heightM, settings, { excessM });
}

const fences = new WeakMap<object, LatLon[] | undefined>();

/** One fence round all that any replan could send a vehicle to. */
export function fenceOf(setup: Site): LatLon[] | undefined {
  const { zones, depots, options, settings } = setup;
  if (!fences.has(setup)) {
    const lines = [...zones.corridor.stretches, ...options.noFlyAreas];
    const points = [...lines.flatMap((line) => line.points), ...depots];
    // Pads lie anywhere within a depot's radius, and detours keep a margin round no-fly areas.
    const marginM = settings.fenceMarginM + settings.depotRadiusM + options.noFlyMarginM;
    fences.set(setup, fenceAround(points, marginM));
  }
  return fences.get(setup);
}
