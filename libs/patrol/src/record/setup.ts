import type { PatrolSettings, Plan, PlanOptions } from '@picket/contracts';
import { fenceAround } from '@picket/flight';
import { type Depot, type Landscape, type LatLon, nearDistanceM, type Zones } from '@picket/geo';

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

export function performanceOf(
  options: PlanOptions,
  uav?: number,
): { speedMps: number; fullRangeM: number | undefined } {
  const own = options.vehicles.find((vehicle) => vehicle.uav === uav);
  return { speedMps: own?.speedMps ?? options.speedMps, fullRangeM: own?.rangeM ?? options.rangeM };
}

const fences = new WeakMap<object, LatLon[] | undefined>();

/** One fence round all that any replan could send a vehicle to. */
export function fenceOf(setup: Omit<PatrolSetup, 'id' | 'planId'>): LatLon[] | undefined {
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
