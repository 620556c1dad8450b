import { type FlightPoint, InputError, type Plan, type PlanOptions, type Tour } from '@picket/contracts';
import { type Depot, type Landscape, type LatLon, simplify, type Zones } from '@picket/geo';
import { tourPasses } from '@picket/planning';
import { concatenate } from '../lines/chains.js';
import { quoted } from '../words.js';
import type { FlownTour } from './plan-picture.js';

interface Setting {
  readonly plan: Plan;
  readonly zones: Zones;
  readonly depots: readonly Depot[];
  readonly options: PlanOptions;
  readonly landscape: Landscape;
}

export function flyTours(setting: Setting): FlownTour[] {
  const { plan, depots, options, landscape } = setting;
  const highestAmslM = Math.max(...depots.flatMap((depot) => depot.elevationAmslM ?? []));
  return plan.tours.map((tour) => {
    const depot = depots.find(({ id }) => id === tour.depot);
    if (!depot)
      throw new InputError(`The plan's depot ${quoted(tour.depot)} is not among the depots.`, 'depots');
    const groundM = landscape.groundAmslM(depot);
    const homeAmslM = landscape.hasTerrain ? groundM : depot.elevationAmslM;
    // Without terrain the landscape's level is only a stand-in, and must not pass for a height above the sea.
    const shiftM = landscape.hasTerrain ? 0 : (homeAmslM === undefined ? 0 : highestAmslM) - groundM;
    const flight = {
      datum: homeAmslM === undefined ? ('home' as const) : ('amsl' as const),
      takeOff: true,
      points: routeOf(tour, depot, setting).map((point) => ({
        ...point,
        altitudeM: point.altitudeM + shiftM,
      })),
      landingAltitudeM: homeAmslM ?? 0,
      speedMps: options.vehicles.find(({ uav }) => uav === tour.uav)?.speedMps ?? options.speedMps,
    };
    return { tour, depot, flight };
  });
}

function routeOf(tour: Tour, depot: Depot, { plan, zones, options, landscape }: Setting): FlightPoint[] {
  const runs: LatLon[][][] = [];
  let last = -1;
  for (const { zone } of tourPasses(plan, tour)) {
    if (zone !== last + 1 || zones.gapBeforeM(zone) > 0) runs.push([]);
    runs.at(-1)!.push(zones.path((last = zone)));
  }
  const path: (LatLon & { overZones: boolean })[] = [{ lat: depot.lat, lon: depot.lon, overZones: false }];
  const follow = (points: LatLon[], overZones: boolean): void => {
    for (const { lat, lon } of points.slice(1)) path.push({ lat, lon, overZones });
  };
  const goTo = (to: LatLon): void => {
    const way = landscape.transit(path.at(-1)!, to);
    if (!way)
      throw new InputError(`No-fly areas leave UAV ${tour.uav} no way to fly its tour.`, 'noFlyAreas');
    follow(way, false);
  };
  for (const run of runs) {
    goTo(run[0]![0]!);
    follow(simplify(concatenate(run), 1), true);
  }
  goTo(depot);
  let next = 0;
  return landscape.drape(path, options.heightM).map(({ lat, lon, altitudeAmslM }) => {
    const target = path[Math.min(next, path.length - 1)]!;
    if (target.lat === lat && target.lon === lon) next++;
    return { lat, lon, altitudeM: altitudeAmslM, overZones: target.overZones };
  });
}
