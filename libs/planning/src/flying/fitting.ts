import { chainOf, TableCosts, type TourCosts } from '../model/costs.js';
import type { Model } from '../model/model.js';
import type { FlightCosts, Rows } from './flight-costs.js';
import { fits, type FlownRound, type FlownTour, flyRuns, type Shares } from './fly-runs.js';

/** After this many tries, a tour's excess is charged to all of its depot's tours, which ends the search sooner. */
const LOCAL_TRIES = 8;

/** The flight model's costs for the solver, with what finished tours have shown them to leave out. */
export class Fitting {
  /** For each depot, by the zone that a tour ends with. Mostly the climb to a higher layer. */
  private readonly extrasM: (Float64Array | undefined)[] = [];

  constructor(private readonly costs: FlightCosts) {}

  /**
   * Searches until every tour that `search` gives is within range by the flight model itself. A tour that is not
   * costs more at the next try, so this ends, if only by what `search` throws.
   */
  static settle(costs: FlightCosts, search: (fitting: Fitting) => Shares): FlownRound {
    const fitting = new Fitting(costs);
    for (let tries = 1; ; tries++) {
      const round = flyRuns(costs.site, costs.options, search(fitting));
      const over = round.flights.filter((flight) => !fits(flight));
      if (over.length === 0) return round;
      for (const flight of over) fitting.charge(flight, tries);
    }
  }

  /** The whole corridor. */
  model(): Model {
    return { ...this.costs.site, costs: this.tabulated((rows) => rows) };
  }

  /** Only some zones, in rising order. Passing over the others costs `barrierM`. */
  part(zones: readonly number[], barrierM: number): Model {
    const { site } = this.costs;
    const picked = (row: Float64Array): Float64Array => Float64Array.from(zones, (zone) => row[zone]!);
    const pick = ({ chain: { startM, endM }, toZoneM, fromZoneM }: Rows): Rows => ({
      chain: chainOf(
        zones.length,
        (i) => endM[zones[i]!]! - startM[zones[i]!]!,
        (i) => startM[zones[i]!]! - endM[zones[i - 1]!]! + (zones[i] === zones[i - 1]! + 1 ? 0 : barrierM),
      ),
      toZoneM: picked(toZoneM),
      fromZoneM: picked(fromZoneM),
    });
    return {
      ...site,
      zoneCount: zones.length,
      closed: false,
      zoneNumber: (i) => site.zoneNumber(zones[i]! % site.zoneCount),
      costs: this.tabulated(pick),
    };
  }

  private tabulated(pick: (rows: Rows) => Rows): Model['costs'] {
    const tables = new Map<string, TourCosts>();
    return (depot, speedMps = this.costs.options.speedMps) => {
      const key = `${depot} ${speedMps}`;
      if (!tables.has(key)) {
        const rows = this.costs.rows(depot, speedMps);
        const extrasM = this.extrasM[depot];
        const homeM = extrasM
          ? rows.fromZoneM.map((m, zone) => m + extrasM[zone % extrasM.length]!)
          : rows.fromZoneM;
        const { chain, toZoneM, fromZoneM } = pick({ ...rows, fromZoneM: homeM });
        tables.set(key, new TableCosts(chain, toZoneM, fromZoneM));
      }
      return tables.get(key)!;
    };
  }

  private charge({ run, tour }: FlownTour, tries: number): void {
    const { zoneCount } = this.costs.site;
    const { depot, speedMps } = run.flyer;
    const { chain, toZoneM, fromZoneM } = this.costs.rows(depot, speedMps);
    const [firstZone, lastZone] = [run.firstCut, run.endCut - 1];
    const splitM =
      toZoneM[firstZone]! + chain.endM[lastZone]! - chain.startM[firstZone]! + fromZoneM[lastZone]!;
    const extraM = tour.rangeUsedM - splitM + tries ** 2;
    const extrasM = (this.extrasM[depot] ??= new Float64Array(zoneCount));
    const [first, end] = tries <= LOCAL_TRIES ? [run.firstCut, run.endCut] : [0, zoneCount];
    for (let zone = first; zone < end; zone++)
      extrasM[zone % zoneCount] = Math.max(extrasM[zone % zoneCount]!, extraM);
  }
}
