import { InputError, type RangeShortfall, type ZoneRange } from '@picket/contracts';
import { type Cuts, meets, NO_CUTS, union } from './cuts.js';
import { leastFlying } from './least-flying.js';
import {
  type Flyer,
  limitM,
  type Lineup,
  type Run,
  runM,
  score,
  TOLERANCE_M,
  worstScore,
  zonesOf,
} from './lineup.js';
import { minimise } from './minimise.js';
import { Sweep } from './sweep.js';
import type { PlanHooks } from '../model/hooks.js';
import type { Model } from '../model/model.js';
import { describeZones, toZoneRanges } from '../model/zone-ranges.js';

/** The UAVs cannot fly far enough. */
export class RangeShortfallError extends Error {
  override readonly name = 'RangeShortfallError';

  constructor(
    message: string,
    /** This much more range for every UAV would do. */
    readonly shortfallM: number,
    readonly zones: readonly ZoneRange[],
  ) {
    super(message);
  }

  toJSON(): RangeShortfall {
    return {
      error: 'rangeShortfall',
      message: this.message,
      shortfallM: this.shortfallM,
      zones: [...this.zones],
    };
  }
}

export function roundM(lengthM: number): number {
  return Math.round(lengthM * 1e6) / 1e6;
}

/** `zones` are the model's own. */
export function shortfallError(
  model: Model,
  excessM: number,
  zones: readonly number[],
  advice: string,
): RangeShortfallError {
  const shortfallM = excessM / model.usableShare;
  const numbers = Int32Array.from(zones, (zone) => model.zoneNumber(zone % model.zoneCount));
  const ranges = toZoneRanges(numbers.sort());
  const aside = model.obstacle ? ` Some transits were not considered. ${model.obstacle.message}` : '';
  const message = `The range is ${Math.ceil(roundM(shortfallM))} m too short for ${describeZones(ranges)}. ${advice}${aside}`;
  return new RangeShortfallError(message, roundM(shortfallM), ranges);
}

/** Says why a lineup has no plan: how much range it lacks, or what else stands in the way. */
export function refusal(model: Model, lineup: Lineup, hooks: PlanHooks): RangeShortfallError | InputError {
  const flyers = new Set(lineup.steps.flatMap((step) => step.flyer ?? []));
  const byExcess = new Map(
    [...flyers].map((flyer) => [flyer, { ...flyer, pace: 1, offsetM: -flyer.rangeM, rangeM: Infinity }]),
  );
  const steps = lineup.steps.map((step) => ({ ...step, flyer: step.flyer && byExcess.get(step.flyer) }));
  const solution = minimise(model, { ...lineup, steps }, hooks);
  if (!solution) {
    return (
      model.obstacle ??
      new InputError('Some zones have no way to or from a depot that has UAVs for them.', 'depots')
    );
  }
  const shortfallM = worstScore(solution.runs);
  const outOfReach = zonesOutOfReach(model, flyers);
  if (outOfReach.length > 0) {
    return shortfallError(
      model,
      shortfallM,
      outOfReach,
      'No UAV can fly there and back: add range, or a nearer depot.',
    );
  }
  const runs = leastFlying(solution);
  const over = runs.filter((run) => run.firstCut < run.endCut && score(run.flyer, runM(run)) > TOLERANCE_M);
  const outOfTurn = zonesOutOfTurn(runs);
  if (outOfTurn.length > 0) {
    return shortfallError(
      model,
      shortfallM,
      outOfTurn,
      'Depots take their zones in corridor order, and the one whose turn it is cannot fly there and back. Add range, or a nearer depot.',
    );
  }
  const advice = [...flyers].some((flyer) => flyer.mustFly)
    ? 'Add range or UAVs, or let some stay home.'
    : 'Add range or UAVs, or allow more sorties.';
  return shortfallError(model, shortfallM, over.flatMap(zonesOf), advice);
}

/** Zones that a depot with UAVs to spare cannot reach, and cannot pass on to the depot before or after it. */
function zonesOutOfTurn(runs: readonly Run[]): number[] {
  const idle = new Set(runs.filter((run) => run.firstCut === run.endCut).map((run) => run.flyer));
  const flying = runs.filter((run) => run.firstCut < run.endCut);
  const reaches = (run: Run | undefined, zone: number): boolean =>
    run !== undefined &&
    score(run.flyer, run.flyer.costs.out(zone) + run.flyer.costs.back(zone)) <= TOLERANCE_M;
  return flying.flatMap((run, i) => {
    if (!idle.has(run.flyer)) return [];
    let { firstCut, endCut } = run;
    while (firstCut < endCut && reaches(flying[i - 1], firstCut)) firstCut++;
    while (firstCut < endCut && reaches(flying[i + 1], endCut - 1)) endCut--;
    return zonesOf({ ...run, firstCut, endCut }).filter((zone) => !reaches(run, zone));
  });
}

/** The zones at which no tour within range ends. */
function zonesOutOfReach({ zoneCount }: Model, flyers: Iterable<Flyer>): number[] {
  const sweep = new Sweep(zoneCount);
  let ends: Cuts = NO_CUTS;
  for (const flyer of flyers)
    ends = union(ends, sweep.run(flyer.costs, [0, zoneCount], limitM(flyer, Infinity), false));
  return Array.from({ length: zoneCount }, (_, zone) => zone).filter((zone) => !meets(ends, zone + 1));
}
