import { RangeShortfallError, roundM } from '../exact/shortfall.js';
import type { Fleet } from '../fleet.js';
import type { PlanHooks } from '../model/hooks.js';
import type { FlightCosts } from './flight-costs.js';
import type { FlownRound } from './fly-runs.js';
import { wholeRound } from './whole-round.js';

const STEP_M = 10;
const TRIES = 20;

/**
 * The whole round that needs the least range, and what every UAV lacks for it; 0 if it fits. Fitting tours to the flight
 * model is a search, which can fail with more range where it succeeded with less. This one works up from no range at
 * all, so it finds the same round whatever is added to every UAV's, and any range from there on is enough.
 */
export function leastRange(
  costs: FlightCosts,
  fleet: Fleet,
  hooks: PlanHooks,
): { round: FlownRound | undefined; shortfallM: number } {
  const { usableShare } = costs.site;
  const options = { ...costs.options, solver: 'exact' as const };
  const weakestM = Math.min(...fleet.flat().map(({ rangeM }) => rangeM));
  let [triedM, round] = [0, undefined as FlownRound | undefined];
  for (let tries = 0; !round && tries <= TRIES; tries++) {
    const tried = fleet.map((kinds) =>
      kinds.map((kind) => ({ ...kind, rangeM: roundM(kind.rangeM - weakestM) + triedM })),
    );
    const outcome = wholeRound(costs, tried, options, hooks);
    if (outcome instanceof RangeShortfallError) triedM += inSteps(outcome.shortfallM) * usableShare;
    else round = outcome;
  }
  const sparesM = round?.flights.map(({ run, tour }) => run.flyer.rangeM - tour.rangeUsedM) ?? [0];
  const lackM = roundM((triedM - Math.min(...sparesM) - weakestM) / usableShare);
  return { round, shortfallM: Math.max(round ? 0 : STEP_M, inSteps(lackM)) };
}

const inSteps = (lengthM: number): number => STEP_M * Math.ceil(lengthM / STEP_M);
