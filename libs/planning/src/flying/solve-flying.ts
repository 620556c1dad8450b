import type { Plan, PlanOptions } from '@picket/contracts';
import { RangeShortfallError } from '../exact/shortfall.js';
import type { Fleet } from '../fleet.js';
import type { CorridorModel } from '../model/corridor-model.js';
import type { PlanHooks } from '../model/hooks.js';
import { countUavs } from '../model/model.js';
import { describeZones, toZoneRanges } from '../model/zone-ranges.js';
import { type Solved, solveRuns } from '../solve-fleet.js';
import { FlightCosts } from './flight-costs.js';
import { fits, type FlownRound, flyRuns } from './fly-runs.js';
import { leastRange } from './least-range.js';
import { partRound } from './part-round.js';
import { orShortfall, wholeRound } from './whole-round.js';

export interface FlyableRound {
  readonly round: FlownRound;
  /** The search by bare length, whose bounds hold for any round of the same zones. */
  readonly byLength: Solved | undefined;
  /** Whether `round` is the one that it found. */
  readonly isByLength: boolean;
  readonly unreachable?: Plan['unreachable'];
}

/** The shortest tours are proven so, and are kept unless the flight model finds a round that is this much quicker. */
const WORTHWHILE = 1.02;

/** A round in which every tour fits its battery. Throws RangeShortfallError if no zone does. */
export function solveFlying(
  site: CorridorModel,
  fleet: Fleet,
  options: PlanOptions,
  hooks: PlanHooks,
): FlyableRound {
  const solved = orShortfall(() => solveRuns(site, fleet, options, hooks));
  const byLength = solved instanceof RangeShortfallError ? undefined : solved;
  const flown = byLength && flyRuns(site, options, byLength);
  const shortest = flown?.flights.every(fits) && !leavesUavIdle(site, flown) ? flown : undefined;
  if (shortest && !site.landscape.hasTerrain && !options.wind)
    return { round: shortest, byLength, isByLength: true };

  const costs = new FlightCosts(site, options, hooks);
  const whole = wholeRound(costs, fleet, options, hooks);
  const isWhole = !(whole instanceof RangeShortfallError);
  if (shortest && !(isWhole && whole.roundS * WORTHWHILE < shortest.roundS))
    return { round: shortest, byLength, isByLength: true };
  if (isWhole) return { round: whole, byLength, isByLength: false };

  const round = partRound(costs, fleet, options, hooks);
  const left = zonesLeft(site, round);
  if (left.length === 0) return { round, byLength: undefined, isByLength: false };
  const { round: leanest, shortfallM } = leastRange(costs, fleet, hooks);
  if (leanest && shortfallM === 0) return { round: leanest, byLength, isByLength: false };
  const zones = toZoneRanges(left.map(round.layout.numberOf).sort((a, b) => a - b));
  const inReach = left.every((zone) => isInReach(costs, fleet, zone));
  const advice = inReach
    ? 'Add range or UAVs, or allow more sorties.'
    : 'No UAV can fly there and back: add range, or a nearer depot.';
  const aside = site.obstacle ? ` Some transits were not considered. ${site.obstacle.message}` : '';
  const text = `The range is ${shortfallM} m too short for ${describeZones(zones)}, counting take-off, climbs, landing and a reserve of ${options.reservePercent!} %. ${advice}${aside}`;
  if (round.flights.length === 0) throw new RangeShortfallError(text, shortfallM, zones);
  return { round, byLength: undefined, isByLength: false, unreachable: { zones, shortfallM, text } };
}

function leavesUavIdle({ depots }: CorridorModel, { flights }: FlownRound): boolean {
  const flying = flights.filter(({ tour }) => tour.sortie === 1).length;
  return flying < flights.length && flying < countUavs(depots);
}

function zonesLeft({ zoneCount }: CorridorModel, { flights }: FlownRound): number[] {
  const flown = new Uint8Array(zoneCount);
  for (const { run } of flights)
    for (let zone = run.firstCut; zone < run.endCut; zone++) flown[zone % zoneCount] = 1;
  return Array.from(flown.keys()).filter((zone) => !flown[zone]);
}

function isInReach(costs: FlightCosts, fleet: Fleet, zone: number): boolean {
  return fleet.some((kinds, depot) =>
    kinds.some(({ speedMps, rangeM }) => {
      const { chain, toZoneM, fromZoneM } = costs.rows(depot, speedMps);
      return toZoneM[zone]! + chain.endM[zone]! - chain.startM[zone]! + fromZoneM[zone]! <= rangeM;
    }),
  );
}
