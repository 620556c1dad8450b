import { type FleetAnswer, InputError, type PlanOptions, type Tour } from '@picket/contracts';
import { leastFlying } from './exact/least-flying.js';
import { type Lineup, type Run, TOLERANCE_M, worstScore } from './exact/lineup.js';
import { minimise, searchesAll } from './exact/minimise.js';
import { RangeShortfallError, refusal } from './exact/shortfall.js';
import { Fitting } from './flying/fitting.js';
import type { FlightCosts } from './flying/flight-costs.js';
import { type FlownRound, flyRuns, type Shares } from './flying/fly-runs.js';
import type { CorridorModel } from './model/corridor-model.js';
import type { PlanHooks } from './model/hooks.js';
import type { Model } from './model/model.js';
import { toursOf } from './tours.js';

export interface Inquiry {
  /** By bare length. */
  readonly model: Model;
  /** The same, unless it is a table. */
  readonly site: CorridorModel | undefined;
  /** For a question about flying. */
  readonly costs: FlightCosts | undefined;
  readonly options: PlanOptions;
  readonly hooks: PlanHooks;
}

type Verdict = Omit<FleetAnswer, 'uavs' | 'spread'>;
type Longest = Pick<Verdict, 'longestTourM' | 'longestFlightS'>;

export const HOPELESS: Verdict = {
  completes: false,
  shortfallM: null,
  longestTourM: null,
  longestFlightS: null,
  optimal: true,
};

/** Whether a fleet can fly the whole round, and how well. */
export function judge(
  inquiry: Inquiry,
  lineupOf: (costed: Model) => Lineup,
): { verdict: Verdict; runs?: Run[] } {
  const { model, costs, hooks } = inquiry;
  const share = (costed: Model): Shares & { runs: Run[]; lowerBound: number } => {
    const lineup = lineupOf(costed);
    const solution = minimise(costed, lineup, hooks);
    if (!solution) throw refusal(costed, lineup, hooks);
    return { runs: leastFlying(solution), firstCut: solution.span.firstCut, lowerBound: solution.lowerBound };
  };
  const completed = { completes: true, shortfallM: 0 };
  try {
    if (costs) {
      const round = Fitting.settle(costs, (fitting) => share(fitting.model()));
      const runs = round.flights.map(({ run }) => run);
      return { verdict: { ...completed, ...longestFlown(round), optimal: false }, runs };
    }
    const shares = share(model);
    const optimal = worstScore(shares.runs) <= shares.lowerBound + 2 * TOLERANCE_M;
    return { verdict: { ...completed, ...longest(inquiry, shares), optimal }, runs: shares.runs };
  } catch (error) {
    const isShort = error instanceof RangeShortfallError;
    const hasNoWay = error instanceof InputError && (error === model.obstacle || error.field === 'depots');
    if (!isShort && !hasNoWay) throw error;
    const optimal = !costs && searchesAll(model, lineupOf(model)) && !hooks.outOfTime?.();
    return { verdict: { ...HOPELESS, shortfallM: isShort ? error.shortfallM : null, optimal } };
  }
}

export function longest({ model, site, options }: Inquiry, shares: Shares): Longest {
  return site
    ? longestFlown(flyRuns(site, options, shares))
    : longestOf(toursOf(model, shares.runs, (zone) => zone));
}

export function longestFlown({ flights }: FlownRound): Longest {
  return longestOf(flights.map(({ tour }) => tour));
}

function longestOf(tours: readonly Tour[]): Longest {
  const most = (field: 'lengthM' | 'durationS'): number =>
    tours.reduce((top, tour) => Math.max(top, tour[field]), 0);
  return { longestTourM: most('lengthM'), longestFlightS: most('durationS') };
}
