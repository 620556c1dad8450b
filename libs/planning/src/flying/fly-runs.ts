import { InputError, type PlanOptions, type Tour } from '@picket/contracts';
import { type Flying, flyWork, layerOfRankM, roundTimeS, type Route, type Work } from '@picket/flight';
import { Zones } from '@picket/geo';
import { type Run, TOLERANCE_M } from '../exact/lineup.js';
import { roundM } from '../exact/shortfall.js';
import type { CorridorModel } from '../model/corridor-model.js';
import { tourPasses } from '../model/zone-ranges.js';
import { toursOf } from '../tours.js';
import { type Layout, layoutOf } from './layout.js';
import { flyingOf, layersOf, padOf, withLongLegs } from './setting.js';

/** More zones than a patrol can have are not traced one by one. */
export const MAX_TRACED_ZONES = 20_000;

/** Who flies which zones. A ring is numbered from `firstCut`. */
export interface Shares {
  readonly runs: readonly Run[];
  readonly firstCut: number;
}

export interface FlownTour {
  readonly run: Run;
  readonly tour: Tour & { rangeUsedM: number };
  readonly flying: Flying;
  readonly route: Route;
  /** The zones that the route's passes count: the plan's, unless it has too many. */
  readonly zones: Zones;
}

export interface FlownRound {
  readonly layout: Layout;
  /** In corridor order. */
  readonly flights: readonly FlownTour[];
  readonly roundS: number;
}

/** Puts each tour through the flight model, on the layer that its UAV will have. */
export function flyRuns(site: CorridorModel, options: PlanOptions, { runs, firstCut }: Shares): FlownRound {
  const { landscape, places } = site;
  const layout = layoutOf(site, firstCut);
  const flown = runs.filter((run) => run.firstCut < run.endCut);
  const tours = toursOf(site, flown, layout.numberOf);
  const launchOrder = tours
    .map((_, i) => i)
    .sort((a, b) => tours[a]!.sortie - tours[b]!.sortie || tours[b]!.lengthM - tours[a]!.lengthM);
  const layersM = layersOf(landscape, options);
  const ranks = places.map(() => new Map<number, number>());
  const flyingAt = new Map<number, Flying>();
  const flights = new Array<FlownTour>(tours.length);
  for (const i of launchOrder) {
    const [run, tour] = [flown[i]!, tours[i]!];
    const { depot, speedMps } = run.flyer;
    const rankOf = ranks[depot]!;
    if (!rankOf.has(tour.uav)) rankOf.set(tour.uav, rankOf.size);
    const transitM = layerOfRankM(layersM, rankOf.get(tour.uav)!);
    if (!flyingAt.has(speedMps)) flyingAt.set(speedMps, flyingOf(speedMps, options));
    const flying = flyingAt.get(speedMps)!;
    const traced = toTrace(site, layout, tour);
    const pad = padOf(places[depot]!, landscape);
    const flight = flyWork(flying, { pad, heightM: options.heightM, transitM, ...traced });
    if (!flight) {
      throw new InputError(
        `No-fly areas or missing terrain leave UAV ${tour.uav} no way to fly its tour.`,
        'corridor',
      );
    }
    const timed = Object.assign(tour, {
      durationS: roundM(flight.timeS),
      rangeUsedM: roundM(flight.rangeM),
      transitM,
    });
    flights[i] = { run, tour: timed, flying, route: flight.route, zones: traced.zones };
  }
  const sorties = launchOrder.map((i) => {
    const { tour, flying } = flights[i]!;
    return { depot: tour.depot, uav: tour.uav, timeS: tour.durationS, flying };
  });
  return { layout, flights, roundS: roundM(roundTimeS(sorties, options.turnaroundS)) };
}

export function fits({ run, tour }: FlownTour): boolean {
  return tour.rangeUsedM <= run.flyer.rangeM + TOLERANCE_M;
}

function toTrace(
  { landscape }: CorridorModel,
  layout: Layout,
  tour: Tour,
): Pick<Work, 'zones' | 'passes' | 'landscape'> {
  const { zones } = layout;
  if (zones.count <= MAX_TRACED_ZONES || landscape.hasTerrain || layout.excludedZones.length > 0)
    return { zones, landscape, passes: tourPasses(layout, tour) };
  const stretches = zones.lines(tour.firstZone, tour.lastZone).map((points) => ({ points }));
  const whole = new Zones({ name: '', stretches, zonesGiven: true });
  return {
    zones: whole,
    landscape: withLongLegs(landscape),
    passes: tourPasses(layout, { firstZone: 1, lastZone: whole.count }),
  };
}
