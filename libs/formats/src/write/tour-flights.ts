import { LEAST_RADIUS_M, Pads, timetable, Track } from '@picket/airspace';
import { type Flight, InputError, type Plan, type PlanOptions, type Tour } from '@picket/contracts';
import { type Flying, flyWork, performanceOf, type Route, toFlight } from '@picket/flight';
import type { Depot, Landscape, Waypoint, Zones } from '@picket/geo';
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

/** Each tour as a patrol would fly it: from a pad of its own, on a layer, and launched so that it meets no other. */
export function flyTours(setting: Setting): FlownTour[] {
  const { plan, options } = setting;
  const pads = new Pads();
  const [taken, flights] = [new Map<Depot, number>(), new Map<Tour, FlownTour>()];
  const inOrder = plan.tours.toSorted((a, b) => a.sortie - b.sortie || b.lengthM - a.lengthM);
  const departures = inOrder.map((tour) => {
    const depot = setting.depots.find(({ id }) => id === tour.depot);
    if (!depot)
      throw new InputError(`The plan's depot ${quoted(tour.depot)} is not among the depots.`, 'depots');
    const vehicleId = String(tour.uav);
    if (!taken.has(depot)) pads.set(vehicleId, depot);
    taken.set(depot, taken.get(depot) ?? tour.uav);
    const isFirst = taken.get(depot) === tour.uav;
    const spot = isFirst ? depot : pads.spotAt(depot, vehicleId, (at) => setting.landscape.permits([at]));
    const pad = { lat: (spot ?? depot).lat, lon: (spot ?? depot).lon };
    const flying = flyingOf(performanceOf(options, tour.uav).speedMps, options);
    const route = routeOf(tour, padOf({ ...depot, ...pad }, setting.landscape), flying, setting);
    const flight = flightOf(route, flying.airframe.speedMps, depot, setting);
    // Nobody can make it wait in the air.
    const track = Track.of(route, flying, LEAST_RADIUS_M);
    return { vehicleId, options: [{ track, spareS: 0, flown: { tour, depot, pad, flight } }] };
  });
  for (const { flown, launchS } of timetable(departures, options.turnaroundS))
    flights.set(flown.tour, { ...flown, launchS: Math.ceil(launchS) });
  return plan.tours.map((tour) => flights.get(tour)!);
}

function routeOf(
  tour: Tour,
  pad: Waypoint,
  flying: Flying,
  { plan, zones, options, landscape }: Setting,
): Route {
  const { heightM, reservePercent } = options;
  const fly = (transitM: number): ReturnType<typeof flyWork> =>
    flyWork(flying, { zones, landscape, passes: tourPasses(plan, tour), pad, heightM, transitM });
  const layered = fly(tour.transitM ?? heightM);
  if (!layered) {
    throw new InputError(
      `No-fly areas or missing terrain leave UAV ${tour.uav} no way to fly its tour.`,
      'plan',
    );
  }
  // A plan by bare length has not counted the climb to a layer against the range.
  const fits = layered.rangeM <= (performanceOf(options, tour.uav).fullRangeM ?? Infinity);
  const isLayered = reservePercent !== undefined || (fits && plan.tours.length > 1);
  return (isLayered ? layered : fly(heightM)!).route;
}

function flightOf(route: Route, speedMps: number, depot: Depot, { depots, landscape }: Setting): Flight {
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
