import { type Flight, InputError, type Plan, type PlanOptions, type Tour } from '@picket/contracts';
import { flyWork, performanceOf, toFlight } from '@picket/flight';
import type { Depot, Landscape, Zones } from '@picket/geo';
import { flyingOf, padOf, tourPasses } from '@picket/planning';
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
    return { tour, depot, flight: flightOf(tour, depot, setting) };
  });
}

function flightOf(tour: Tour, depot: Depot, { plan, zones, depots, options, landscape }: Setting): Flight {
  const { speedMps } = performanceOf(options, tour.uav);
  const { heightM, reservePercent } = options;
  const { route } =
    flyWork(flyingOf(speedMps, options), {
      zones,
      landscape,
      passes: tourPasses(plan, tour),
      pad: padOf(depot, landscape),
      heightM,
      // A plan by bare length has not counted the climb to a layer against the range.
      transitM: reservePercent === undefined ? heightM : (tour.transitM ?? heightM),
    }) ?? {};
  if (!route) {
    throw new InputError(
      `No-fly areas or missing terrain leave UAV ${tour.uav} no way to fly its tour.`,
      'plan',
    );
  }
  const flight = toFlight(route, speedMps);
  if (landscape.hasTerrain) return flight;

  // Without terrain the landscape's level is only a stand-in, and must not pass for a height above the sea.
  const { elevationAmslM } = depot;
  const groundM =
    elevationAmslM === undefined ? 0 : Math.max(...depots.flatMap((other) => other.elevationAmslM ?? []));
  return {
    ...flight,
    datum: elevationAmslM === undefined ? 'home' : 'amsl',
    points: flight.points.map((point, i) => ({ ...point, altitudeM: groundM + route.points[i]!.heightM })),
    landingAltitudeM: elevationAmslM ?? 0,
  };
}
