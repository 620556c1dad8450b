import {
  type Flight,
  InputError,
  patrolSettingsSchema,
  type Plan,
  type PlanOptions,
  type Tour,
} from '@picket/contracts';
import type { Depot, Landscape, Zones } from '@picket/geo';
import { buildRoute, toFlight } from '@picket/flight';
import { tourPasses } from '@picket/planning';
import { quoted } from '../words.js';
import type { FlownTour } from './plan-picture.js';

interface Setting {
  readonly plan: Plan;
  readonly zones: Zones;
  readonly depots: readonly Depot[];
  readonly options: PlanOptions;
  readonly landscape: Landscape;
}

/** Each tour as a patrol would fly it with the sky to itself. */
export function flyTours(setting: Setting): FlownTour[] {
  return setting.plan.tours.map((tour) => {
    const depot = setting.depots.find(({ id }) => id === tour.depot);
    if (!depot)
      throw new InputError(`The plan's depot ${quoted(tour.depot)} is not among the depots.`, 'depots');
    return { tour, depot, flight: onKnownDatum(flightOf(tour, depot, setting), depot, setting) };
  });
}

function flightOf(tour: Tour, depot: Depot, { plan, zones, options, landscape }: Setting): Flight {
  const route = buildRoute({
    zones,
    landscape,
    passes: tourPasses(plan, tour),
    pad: { lat: depot.lat, lon: depot.lon, altitudeAmslM: landscape.groundAmslM(depot) },
    toleranceM: patrolSettingsSchema.shape.lineToleranceM.parse(undefined),
    chooseHeights: ({ runs }) => ({ transitM: options.heightM, runsM: runs.map(() => options.heightM) }),
  });
  if (typeof route === 'string') {
    throw new InputError(
      `No-fly areas or missing terrain leave UAV ${tour.uav} no way to fly its tour.`,
      'plan',
    );
  }
  return toFlight(route, options.vehicles.find(({ uav }) => uav === tour.uav)?.speedMps ?? options.speedMps);
}

/** Without terrain the landscape's level is only a stand-in, and must not pass for a height above the sea. */
function onKnownDatum(
  flight: Flight,
  { elevationAmslM }: Depot,
  { depots, options, landscape }: Setting,
): Flight {
  if (landscape.hasTerrain) return flight;
  const groundM =
    elevationAmslM === undefined ? 0 : Math.max(...depots.flatMap((depot) => depot.elevationAmslM ?? []));
  return {
    ...flight,
    datum: elevationAmslM === undefined ? 'home' : 'amsl',
    points: flight.points.map((point) => ({ ...point, altitudeM: groundM + options.heightM })),
    landingAltitudeM: elevationAmslM ?? 0,
  };
}
