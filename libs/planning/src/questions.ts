import {
  type FleetAnswer,
  InputError,
  type PlanAnswer,
  type PlanOptions,
  type PlanQuestion,
} from '@picket/contracts';
import { type Lineup, spreadLineup } from './exact/lineup.js';
import { leastCount, minimise, searchesAll, withinRange } from './exact/minimise.js';
import { RangeShortfallError, refusal } from './exact/shortfall.js';
import { type Fleet, fleetOf, flyerOf, type Kind } from './fleet.js';
import { Fitting } from './flying/fitting.js';
import { FlightCosts } from './flying/flight-costs.js';
import { MAX_TRACED_ZONES } from './flying/fly-runs.js';
import { flyingOf } from './flying/setting.js';
import { orShortfall, wholeRound } from './flying/whole-round.js';
import { HOPELESS, type Inquiry, judge, longest, longestFlown } from './judge.js';
import { usableShareOf } from './model/corridor-model.js';
import { countUavs, type Model } from './model/model.js';
import { tableModel } from './model/table-model.js';
import { PATROL_DEFAULTS, withDefaults } from './options.js';
import { type CorridorRequest, modelCorridor, type TableRequest } from './plan.js';
import { sortieLineup } from './solve-fleet.js';

const MAX_SPREAD_UAVS = 1000;
const MAX_CURVE_UAVS = 100;
/** Beyond the fewest that the solver finds, this many more are tried for tours that fit on their layers. */
const MAX_EXTRA_UAVS = 20;

/**
 * Always uses the exact solver. Throws InputError, and for `fewest-uavs`, RangeShortfallError when no number
 * of UAVs would do.
 */
export function answerQuestion(question: PlanQuestion, request: CorridorRequest | TableRequest): PlanAnswer {
  const options = withDefaults(request.options);
  const site = 'table' in request ? undefined : modelCorridor(request, options);
  const model = site ?? tableModel((request as TableRequest).table, options);
  // Each of a question's many searches would start the progress again.
  const hooks = { outOfTime: request.outOfTime };
  const costs =
    site && options.reservePercent !== undefined ? new FlightCosts(site, options, hooks) : undefined;
  const inquiry = { model, site, costs, options, hooks };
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
  const rangeM = (options.rangeM ?? Infinity) * model.usableShare;
  switch (question.question) {
    case 'fewest-uavs': {
      const fleet = fewestUavs(inquiry, question.revisitS);
      warnings.push(...flyingNeeds(inquiry, question.revisitS, fleet));
      return { question: 'fewest-uavs', ...fleet, warnings };
    }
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

function kindOf({ speedMps }: PlanOptions, uavs: number, rangeM: number): Kind {
  return { speedMps, rangeM, uavs: Array.from({ length: uavs }, (_, i) => i + 1) };
}

function anySpread(model: Model, options: PlanOptions, uavs: number, rangeM: number): Lineup {
  const flyers = model.depots.map((_, depot) =>
    flyerOf(model, depot, kindOf(options, uavs, rangeM), options.speedMps, options.everyUavFlies),
  );
  return spreadLineup(flyers, uavs);
}

function bestSpread(inquiry: Inquiry, uavs: number, rangeM: number): FleetAnswer {
  const { model, options, hooks } = inquiry;
  const { verdict, runs } = judge(inquiry, (costed) => anySpread(costed, options, uavs, rangeM));
  // A fleet that falls short is still shown at its best.
  const unlimited = runs ? undefined : minimise(model, anySpread(model, options, uavs, Infinity), hooks);
  const flying = (runs ?? unlimited?.runs ?? []).filter((run) => run.firstCut < run.endCut);
  const figures = unlimited && longest(inquiry, { runs: flying, firstCut: unlimited.span.firstCut });
  const spread = model.depots.map(({ id }, depot) => ({
    depot: id,
    uavs: flying.filter((run) => run.flyer.depot === depot).length,
  }));
  const busiest = spread.reduce((most, depot) => (depot.uavs > most.uavs ? depot : most));
  busiest.uavs += uavs - flying.length;
  return { uavs, spread, ...verdict, ...figures };
}

function fewestUavs(given: Inquiry, revisitS: number | undefined): FleetAnswer {
  const { model, costs, hooks } = given;
  const options = { ...given.options, everyUavFlies: false, maxSorties: 1 };
  const inquiry = { ...given, options };
  if (revisitS === undefined && options.rangeM === undefined) {
    throw new InputError('The fewest UAVs depend on a range or a revisit interval; give one.', 'revisitS');
  }
  if (revisitS !== undefined && !(revisitS > options.turnaroundS)) {
    throw new InputError(
      `A revisit interval of ${revisitS} s leaves no time to fly after a turnaround of ${options.turnaroundS} s.`,
      'revisitS',
    );
  }
  // No flight takes longer than the range that it uses would at this speed.
  const paceMps = costs ? flyingOf(options.speedMps, options).airframe.likelySpeedMps : options.speedMps;
  const inTimeM = ((revisitS ?? Infinity) - options.turnaroundS) * paceMps;
  const rangeM = Math.min((options.rangeM ?? Infinity) * model.usableShare, inTimeM);
  const most = Math.min(model.zoneCount, MAX_SPREAD_UAVS);
  const costed = costs ? new Fitting(costs).model() : model;
  const refuse = (error: Error): never => {
    if (rangeM === inTimeM)
      error.message = `The revisit interval allows tours of ${Math.floor(inTimeM)} m. ${error.message}`;
    throw error;
  };
  const least =
    leastCount(most, (count) => withinRange(costed, anySpread(costed, options, count, rangeM))) ??
    refuse(refusal(costed, anySpread(costed, options, most, rangeM), hooks));
  const fewerFail = (uavs: number): boolean => {
    const fewer = anySpread(model, options, uavs - 1, rangeM);
    return uavs === 1 || (searchesAll(model, fewer) && !(costs && withinRange(model, fewer)));
  };
  if (!costs) {
    const fleet = bestSpread(inquiry, least, rangeM);
    return { ...fleet, optimal: fleet.optimal && fewerFail(least) };
  }
  for (let uavs = least; ; uavs++) {
    const answer = bestSpread(inquiry, uavs, rangeM);
    // The planner has the last word, since it is what this fleet will be given to.
    const fleet = answer.spread.map((depot) => (depot.uavs > 0 ? [kindOf(options, depot.uavs, rangeM)] : []));
    const round = wholeRound(costs, fleet, options, hooks);
    if (!(round instanceof RangeShortfallError))
      return { ...answer, completes: true, shortfallM: 0, ...longestFlown(round), optimal: fewerFail(uavs) };
    if (uavs >= Math.min(most, least + MAX_EXTRA_UAVS)) refuse(round);
  }
}

/** An answer by bare length says what flying takes, where that differs. */
function flyingNeeds(bare: Inquiry, revisitS: number | undefined, fleet: FleetAnswer): string[] {
  if (!bare.site || bare.costs || bare.site.zoneCount > MAX_TRACED_ZONES) return [];
  const { reservePercent } = PATROL_DEFAULTS;
  const options = { ...bare.options, reservePercent };
  const site = { ...bare.site, usableShare: usableShareOf(options) };
  const costs = new FlightCosts(site, options, bare.hooks);
  const needed = orShortfall(() => fewestUavs({ ...bare, model: site, site, costs, options }, revisitS));
  const lead = `This counts bare lengths. With take-off, corners, climbs, landing and a reserve of ${reservePercent} %,`;
  if (needed instanceof RangeShortfallError) return [`${lead} no fleet can fly the round. ${needed.message}`];
  if (needed.spread.every(({ uavs }, depot) => uavs <= fleet.spread[depot]!.uavs)) return [];
  const spread = needed.spread.map(({ depot, uavs }) => `${depot}: ${uavs}`).join(', ');
  return [`${lead} flying the round on one charge each takes ${needed.uavs} (${spread}).`];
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
            : judge(
                inquiry,
                (costed) => sortieLineup(costed, rest, { ...options, everyUavFlies: false }).lineup,
              ).verdict;
        return lost.uavs.map((uav) => ({ uav, depot: model.depots[depot]!.id, ...verdict }));
      }),
    )
    .sort((a, b) => a.uav - b.uav);
}
