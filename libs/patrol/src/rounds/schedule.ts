import { radiusOf, timetable, Track } from '@picket/airspace';
import { type Cost, type Flying, flyWork, type Route } from '@picket/flight';
import type { Pass, Waypoint } from '@picket/geo';
import { tourPasses } from '@picket/planning';
import { layersOf, type Site } from '../record/setup.js';
import { keptPercent } from '../scene/endurance.js';
import { type Option, withSlower } from '../scene/options.js';
import { ceilingBreach } from '../scene/route-hazards.js';

export interface Aircraft {
  readonly vehicleId: string;
  readonly uav?: number | undefined;
  readonly depot: string;
  readonly pad: Waypoint;
  readonly flying: Flying;
  /** Before the reserve: for its first sortie, and on a fresh battery. */
  readonly firstRangeM: number;
  readonly freshRangeM: number;
}

export interface PlannedSortie extends Cost {
  readonly aircraft: Aircraft;
  readonly sortie: number;
  readonly work: readonly Pass[];
  readonly route: Route;
  /** The range that it may use. */
  readonly limitM: number;
}

export interface RoundSchedule {
  /** Each vehicle's in the order flown. The zones of a tour that has no vehicle are in none. */
  readonly sorties: readonly (PlannedSortie & { readonly leastRangeM: number; readonly track: Track })[];
  /** No vehicle can fly these and come back, even on a fresh battery. */
  readonly outOfReach: readonly number[];
  readonly roundS: number;
}

/**
 * The plan as these aircraft can fly it. Each tour stays whole if it fits. What a half-charged battery or a plan that
 * kept no reserve leaves over goes to spares, and then to further sorties.
 */
export function scheduleRound(site: Site, fleet: readonly Aircraft[]): RoundSchedule {
  const { plan } = site;
  const book = new Book(site, fleet);
  const named = new Map(fleet.map((aircraft) => [aircraft.uav, aircraft]));
  const flying = new Set(plan.tours.map(({ uav }) => uav));
  const spares = new Set(
    fleet.filter(({ uav }) => !flying.has(uav ?? 0)).sort((a, b) => b.firstRangeM - a.firstRangeM),
  );
  const leftOver: Pass[][] = [];
  for (const tour of plan.tours.toSorted((a, b) => a.sortie - b.sortie || b.lengthM - a.lengthM)) {
    const work = tourPasses(plan, tour);
    let aircraft = named.get(tour.uav)?.depot === tour.depot ? named.get(tour.uav) : undefined;
    let fit = aircraft && book.fit(aircraft, work);
    const spare =
      fit?.work.length === work.length ? undefined : [...spares].find(({ depot }) => depot === tour.depot);
    if (spare && tour.sortie === 1 && spare.firstRangeM > (aircraft?.firstRangeM ?? 0)) {
      spares.delete(spare);
      named.set(tour.uav, (aircraft = spare));
      fit = book.fit(spare, work);
    }
    if (fit) book.add(fit);
    if (aircraft) leftOver.push(work.slice(fit?.work.length ?? 0));
  }

  const outOfReach = (plan.unreachable?.zones ?? []).flatMap(({ firstZone, lastZone }) =>
    Array.from({ length: lastZone - firstZone + 1 }, (_, i) => firstZone + i),
  );
  for (let work of leftOver) {
    while (work.length > 0) {
      const fit = book.best(work);
      if (fit) book.add(fit);
      else outOfReach.push(work[0]!.zone);
      work = work.slice(fit?.work.length ?? 1);
    }
  }
  const departures = book.sorties.map((sortie) => ({
    vehicleId: sortie.aircraft.vehicleId,
    options: withSlower(book.onEachLayer(sortie), sortie.aircraft.flying, sortie.limitM),
  }));
  const timed = timetable(departures, site.settings.turnaroundS);
  return {
    // A tour is handed to a vehicle that has the range for its lowest layer.
    sorties: timed.map(({ route, timeS, rangeM, track }, i) => ({
      ...book.sorties[i]!,
      route,
      timeS,
      rangeM,
      track,
      leastRangeM: book.sorties[i]!.rangeM,
    })),
    outOfReach: outOfReach.sort((a, b) => a - b),
    roundS: timed.reduce((mostS, { launchS, timeS }) => Math.max(mostS, launchS + timeS), 0),
  };
}

class Book {
  readonly sorties: PlannedSortie[] = [];
  private readonly layersM: number[];
  private readonly flown = new Map<Aircraft, number>();

  constructor(
    private readonly site: Site,
    private readonly fleet: readonly Aircraft[],
  ) {
    this.layersM = layersOf(site, fleet);
  }

  add(planned: PlannedSortie): void {
    this.sorties.push(planned);
    this.flown.set(planned.aircraft, planned.sortie);
  }

  /** By a spare on the charge that it has, or else by a vehicle that comes home for a battery anyway. */
  best(work: readonly Pass[]): PlannedSortie | undefined {
    const count = (aircraft: Aircraft): number => this.flown.get(aircraft) ?? 0;
    const most = (fleet: readonly Aircraft[], isFresh: boolean): PlannedSortie | undefined => {
      const rangeM = ({ firstRangeM, freshRangeM }: Aircraft): number =>
        isFresh ? freshRangeM : firstRangeM;
      // The last of each depot stays: the one with the most range, and of those the least to do.
      const ranked = fleet.toSorted((a, b) => Math.sign(rangeM(a) - rangeM(b) || count(b) - count(a)));
      const fits = [...new Map(ranked.map((one) => [one.depot, one])).values()].flatMap(
        (one) => this.fit(one, work, rangeM(one), true) ?? [],
      );
      return fits.sort((a, b) => b.work.length - a.work.length || a.timeS - b.timeS)[0];
    };
    const [idle, busy] = [true, false].map((isIdle) =>
      this.fleet.filter((one) => (count(one) === 0) === isIdle),
    );
    return most(idle!, false) ?? most(busy!, true) ?? most(idle!, true);
  }

  /** The longest start of the work that fits the aircraft's next sortie. Of doubtful work, one zone is tried first. */
  fit(
    aircraft: Aircraft,
    work: readonly Pass[],
    limitM = this.flown.has(aircraft) ? aircraft.freshRangeM : aircraft.firstRangeM,
    isDoubtful = false,
  ): PlannedSortie | undefined {
    const sortie = (this.flown.get(aircraft) ?? 0) + 1;
    const fly = (count: number): PlannedSortie | undefined =>
      this.fly({ aircraft, sortie, limitM, work: work.slice(0, count) }, this.layersM[0]!);
    let best: PlannedSortie | undefined;
    if (isDoubtful && !(best = fly(1))) return undefined;
    const whole = fly(work.length);
    if (whole) return whole;
    best ??= fly(1);
    for (let tooMany = work.length; best && tooMany - best.work.length > 1;) {
      const count = (best.work.length + tooMany) >> 1;
      const longer = fly(count);
      if (longer) best = longer;
      else tooMany = count;
    }
    return best;
  }

  /** As at its launch: from the lowest layer up, for as long as its range and the ceiling allow. */
  *onEachLayer(lowest: PlannedSortie): Generator<Option> {
    const { settings } = this.site;
    const { flying, freshRangeM } = lowest.aircraft;
    const waitShare = (settings.reservePercent - keptPercent(settings)) / (100 - settings.reservePercent);
    for (const [i, layerM] of this.layersM.entries()) {
      const flight = i === 0 ? lowest : this.fly(lowest, layerM);
      if (!flight || (i > 0 && ceilingBreach(this.site, flight.route))) return;
      const spareM = Number.isFinite(freshRangeM)
        ? flight.limitM + waitShare * freshRangeM - flight.rangeM
        : Infinity;
      const spareS = Math.max(0, spareM) / flying.airframe.speedMps;
      const { route, timeS, rangeM } = flight;
      yield { route, timeS, rangeM, spareS, flawS: 0, track: Track.of(route, flying, radiusOf(settings)) };
    }
  }

  private fly(
    { aircraft, sortie, work, limitM }: Omit<PlannedSortie, keyof Cost | 'route'>,
    transitM: number,
  ): PlannedSortie | undefined {
    const { zones, landscape, options, settings } = this.site;
    const flight = flyWork(aircraft.flying, {
      zones,
      landscape,
      passes: work,
      pad: aircraft.pad,
      heightM: options.heightM,
      transitM,
      toleranceM: settings.lineToleranceM,
    });
    return flight && flight.rangeM <= limitM ? { aircraft, sortie, work, limitM, ...flight } : undefined;
  }
}
