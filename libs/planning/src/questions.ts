import {
  type FleetAnswer,
  InputError,
  type PlanAnswer,
  type PlanOptions,
  type PlanQuestion,
} from '@picket/contracts';
import { leastFlying } from './exact/least-flying.js';
import { type Lineup, type Run, spreadLineup, TOLERANCE_M, worstScore } from './exact/lineup.js';
import { leastCount, minimise, searchesAll, withinRange } from './exact/minimise.js';
import { type Fleet, fleetOf, flyerOf } from './fleet.js';
import type { PlanHooks } from './model/hooks.js';
import { countUavs, type Model } from './model/model.js';
import { tableModel } from './model/table-model.js';
import { withDefaults } from './options.js';
import { type CorridorRequest, modelCorridor, type TableRequest } from './plan.js';
import { RangeShortfallError, refusal } from './exact/shortfall.js';
import { sortieLineup } from './solve-fleet.js';
import { durationS, flownM } from './tours.js';

const MAX_SPREAD_UAVS = 1000;
const MAX_CURVE_UAVS = 100;

type Verdict = Omit<FleetAnswer, 'uavs' | 'spread'>;

interface Inquiry {
  readonly model: Model;
  readonly options: PlanOptions;
  readonly hooks: PlanHooks;
}

/**
 * Always uses the exact solver. Throws InputError, and for `fewest-uavs`, RangeShortfallError when no number
 * of UAVs would do.
 */
export function answerQuestion(question: PlanQuestion, request: CorridorRequest | TableRequest): PlanAnswer {
  const options = withDefaults(request.options);
  const model = 'table' in request ? tableModel(request.table, options) : modelCorridor(request, options);
  // Each of a question's many searches would start the progress again.
  const inquiry = { model, options, hooks: { outOfTime: request.outOfTime } };
  const progress = (share: number): void => request.onProgress?.({ stage: 'answering', share });
  const warnings = [...model.warnings];
  if (model.excludedZones.length > 0) {
    warnings.push('Zones that no-fly areas keep from being flown are left out of the answer.');
  }
  if (question.question === 'losses')
    return { question: 'losses', losses: losses(inquiry, progress), warnings };

  if (options.vehicles.length > 0 || options.maxSorties > 1) {
    warnings.push(
      'This answer takes all UAVs to have the common speed and range, and to fly one sortie each.',
    );
  }
  const rangeM = options.rangeM ?? Infinity;
  switch (question.question) {
    case 'fewest-uavs':
      return { question: 'fewest-uavs', ...fewestUavs(inquiry, question.revisitS), warnings };
    case 'best-spread': {
      const uavs = fleetSize(inquiry, question.uavs, MAX_SPREAD_UAVS);
      return { question: 'best-spread', ...bestSpread(inquiry, uavs, rangeM), warnings };
    }
    case 'fleet-curve': {
      const most = fleetSize(inquiry, question.uavs, MAX_CURVE_UAVS);
      const fleets = Array.from({ length: most }, (_, i) => {
        progress((i / most) ** 2);
        return bestSpread(inquiry, i + 1, rangeM);
      });
      return { question: 'fleet-curve', fleets, warnings };
    }
  }
}

function fleetSize({ model, options }: Inquiry, asked: number | undefined, limit: number): number {
  const uavs = asked ?? countUavs(model.depots);
  const most = options.everyUavFlies ? Math.min(limit, model.zoneCount) : limit;
  if (Number.isInteger(uavs) && uavs >= 1 && uavs <= most) return uavs;
  throw new InputError(`This question takes from 1 to ${most} UAVs, not ${uavs}.`, 'uavs');
}

function anySpread({ model, options }: Inquiry, uavs: number, rangeM: number): Lineup {
  const kind = { speedMps: options.speedMps, rangeM, uavs: [] };
  return spreadLineup(
    model.depots.map((_, depot) => flyerOf(model, depot, kind, options.speedMps, options.everyUavFlies)),
    uavs,
  );
}

function bestSpread(inquiry: Inquiry, uavs: number, rangeM: number): FleetAnswer {
  const { model, hooks } = inquiry;
  const { verdict, runs } = judge(inquiry, anySpread(inquiry, uavs, rangeM));
  // A fleet that falls short is still shown at its best.
  const shown = runs ?? minimise(model, anySpread(inquiry, uavs, Infinity), hooks)?.runs ?? [];
  const flying = shown.filter((run) => run.firstCut < run.endCut);
  const spread = model.depots.map(({ id }, depot) => ({
    depot: id,
    uavs: flying.filter((run) => run.flyer.depot === depot).length,
  }));
  const busiest = spread.reduce((most, depot) => (depot.uavs > most.uavs ? depot : most));
  busiest.uavs += uavs - flying.length;
  return { uavs, spread, ...verdict, ...longest(model, flying) };
}

function fewestUavs(given: Inquiry, revisitS: number | undefined): FleetAnswer {
  const { model, options, hooks } = given;
  const inquiry = { ...given, options: { ...options, everyUavFlies: false } };
  if (revisitS === undefined && options.rangeM === undefined) {
    throw new InputError('The fewest UAVs depend on a range or a revisit interval; give one.', 'revisitS');
  }
  if (revisitS !== undefined && !(revisitS > options.turnaroundS)) {
    throw new InputError(
      `A revisit interval of ${revisitS} s leaves no time to fly after a turnaround of ${options.turnaroundS} s.`,
      'revisitS',
    );
  }
  const inTimeM = ((revisitS ?? Infinity) - options.turnaroundS) * options.speedMps;
  const rangeM = Math.min(options.rangeM ?? Infinity, inTimeM);
  const most = Math.min(model.zoneCount, MAX_SPREAD_UAVS);
  const uavs = leastCount(most, (count) => withinRange(model, anySpread(inquiry, count, rangeM)));
  if (uavs === undefined) {
    const error = refusal(model, anySpread(inquiry, most, rangeM), hooks);
    if (rangeM === inTimeM)
      error.message = `The revisit interval allows tours of ${Math.floor(inTimeM)} m. ${error.message}`;
    throw error;
  }
  const fleet = bestSpread(inquiry, uavs, rangeM);
  const fewerFail = uavs === 1 || searchesAll(model, anySpread(inquiry, uavs - 1, rangeM));
  return { ...fleet, optimal: fleet.optimal && fewerFail };
}

function losses(
  inquiry: Inquiry,
  progress: (share: number) => void,
): Extract<PlanAnswer, { question: 'losses' }>['losses'] {
  const { model, options } = inquiry;
  const fleet = fleetOf(model, options);
  const kindCount = fleet.flat().length;
  let done = 0;
  return fleet
    .flatMap((kinds, depot) =>
      kinds.flatMap((lost) => {
        progress(done++ / kindCount);
        const rest: Fleet = fleet.map((own) =>
          own
            .map((kind) => (kind === lost ? { ...kind, uavs: kind.uavs.slice(1) } : kind))
            .filter((kind) => kind.uavs.length > 0),
        );
        // After a loss, no survivor is made to fly for the sake of flying.
        const verdict =
          rest.flat().length === 0
            ? HOPELESS
            : judge(inquiry, sortieLineup(model, rest, { ...options, everyUavFlies: false }).lineup).verdict;
        return lost.uavs.map((uav) => ({ uav, depot: model.depots[depot]!.id, ...verdict }));
      }),
    )
    .sort((a, b) => a.uav - b.uav);
}

const HOPELESS: Verdict = {
  completes: false,
  shortfallM: null,
  longestTourM: null,
  longestFlightS: null,
  optimal: true,
};

function judge({ model, hooks }: Inquiry, lineup: Lineup): { verdict: Verdict; runs?: Run[] } {
  const solution = minimise(model, lineup, hooks);
  if (!solution) {
    const error = refusal(model, lineup, hooks);
    const shortfallM = error instanceof RangeShortfallError ? error.shortfallM : null;
    return {
      verdict: { ...HOPELESS, shortfallM, optimal: searchesAll(model, lineup) && !hooks.outOfTime?.() },
    };
  }
  const runs = leastFlying(solution);
  const optimal = worstScore(runs) <= solution.lowerBound + 2 * TOLERANCE_M;
  return { verdict: { completes: true, shortfallM: 0, ...longest(model, runs), optimal }, runs };
}

function longest(model: Model, runs: readonly Run[]): Pick<Verdict, 'longestTourM' | 'longestFlightS'> {
  const most = (measure: (run: Run) => number): number | null =>
    runs.length > 0 ? runs.reduce((top, run) => Math.max(top, measure(run)), 0) : null;
  return { longestTourM: most((run) => flownM(model, run)), longestFlightS: most(durationS) };
}
