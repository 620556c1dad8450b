import type { PlanHooks } from '../model/hooks.js';
import type { Model } from '../model/model.js';
import { type Lineup, type Run, score, TOLERANCE_M } from './lineup.js';
import { type Probe, probe, runsOf, type Span } from './probe.js';

export interface Solution {
  readonly span: Span;
  /** One for each UAV, in corridor order. */
  readonly runs: readonly Run[];
  /** What the search has proven about the least worst score. */
  readonly lowerBound: number;
}

/** A ring is tried from as many cuts as this many sweeps allow. */
const MAX_RING_SWEEPS = 400_000;

/** The least worst score over the lineup, or undefined if no plan is within range. */
export function minimise(model: Model, lineup: Lineup, hooks: PlanHooks): Solution | undefined {
  const spans = spansOf(model, lineup);
  let best: (Bisection & { span: Span }) | undefined;
  // A ring's progress is in its cuts, not in the search from each.
  const searchHooks = model.closed ? { outOfTime: hooks.outOfTime } : hooks;
  let tried = 0;
  for (const span of spans) {
    if (best && hooks.outOfTime?.()) break;
    hooks.onProgress?.({ stage: 'solving', share: tried / spans.length });
    tried++;
    // Most cuts of a ring fail this one probe.
    const bound = best ? best.bound - 2 * TOLERANCE_M : Infinity;
    const first = probe(lineup, span, bound);
    if (first.feasible && bound >= 0) best = { span, ...search(lineup, span, first, searchHooks) };
  }
  if (!best) return undefined;
  const exhaustive = lineup.complete && tried === (model.closed ? model.zoneCount : 1);
  return {
    span: best.span,
    runs: runsOf(lineup, best.probe, best.span, best.bound),
    lowerBound: exhaustive ? best.lowerBound : model.closed ? remotestZoneBound(model, lineup) : 0,
  };
}

const SAMPLED_ZONES = 32;

/** Wherever a ring is cut, some UAV has to fly each zone, on the first lap or the second. */
function remotestZoneBound({ zoneCount }: Model, { steps }: Lineup): number {
  const flyers = [...new Set(steps.flatMap((step) => step.flyer ?? []))];
  const bounds = Array.from({ length: SAMPLED_ZONES }, (_, i) => {
    const zone = Math.floor((i * zoneCount) / SAMPLED_ZONES);
    return flyers.reduce((least, flyer) => {
      const tourM = Math.min(flyer.costs.shortestOver(zone), flyer.costs.shortestOver(zone + zoneCount));
      return Math.min(least, score(flyer, tourM));
    }, Infinity);
  });
  return Math.max(0, ...bounds);
}

export function withinRange(model: Model, lineup: Lineup): boolean {
  return spansOf(model, lineup).some((span) => probe(lineup, span, Infinity).feasible);
}

/** Whether a failure of `withinRange` proves that there is no plan. */
export function searchesAll(model: Model, lineup: Lineup): boolean {
  return lineup.complete && (!model.closed || spansOf(model, lineup).length === model.zoneCount);
}

interface Bisection {
  readonly probe: Probe;
  readonly bound: number;
  readonly lowerBound: number;
}

/** `start` is a feasible probe. */
function search(lineup: Lineup, span: Span, start: Probe, hooks: PlanHooks): Bisection {
  const strict = (bound: number): Probe => probe(lineup, span, bound);
  if (!lineup.steps.some((step) => step.flyer?.mustFly)) return bisect(strict, start, 0, hooks);
  // Sweeps are far quicker when UAVs may stay home. That optimum is a lower bound, and usually the answer.
  const { bound, lowerBound } = bisect((bound) => probe(lineup, span, bound, true), start, 0, hooks);
  const atBound = strict(bound + TOLERANCE_M / 4);
  if (atBound.feasible) return { probe: atBound, bound: bound + TOLERANCE_M / 4, lowerBound };
  return bisect(strict, start, bound, hooks);
}

/** Each probe moves a bound to a value that occurs in the table, so the search ends on the optimum itself. */
function bisect(
  probeAt: (bound: number) => Probe,
  start: Probe,
  knownLow: number,
  hooks: PlanHooks,
): Bisection {
  let [best, low, high] = [start, knownLow, start.sameFrom];
  const evenShare = high / start.reached.length;
  for (let round = 1; high - low > TOLERANCE_M / 2 && !hooks.outOfTime?.(); round++) {
    hooks.onProgress?.({ stage: 'solving', share: round / (round + Math.log2(2 + high - low)) });
    // Doubling from below, since a bound that is far too loose reaches scattered cuts, which are slow to sweep.
    const middle = Math.min((low + high) / 2, Math.max(2 * low, evenShare));
    if (middle <= low || middle >= high) return { probe: best, bound: high, lowerBound: high };
    const result = probeAt(middle);
    if (result.feasible) [best, high] = [result, Math.min(middle, result.sameFrom)];
    else low = Math.min(high, Math.max(middle, result.sameBelow));
  }
  return { probe: best, bound: high, lowerBound: low };
}

function spansOf({ closed, zoneCount }: Model, lineup: Lineup): Span[] {
  const count = closed ? Math.min(zoneCount, Math.ceil(MAX_RING_SWEEPS / lineup.steps.length)) : 1;
  // Scattered rather than in turn, since neighbouring cuts would each beat the one before by a little.
  const scatter = (i: number): number => (i * 0.6180339887498949) % 1;
  return Array.from({ length: count }, (_, i) => i)
    .sort((a, b) => scatter(a) - scatter(b))
    .map((i) => Math.floor((i * zoneCount) / count))
    .map((firstCut) => ({ firstCut, endCut: firstCut + zoneCount }));
}

/** The least count up to `most` for which `holds`, which stays true once it is; undefined if there is none. */
export function leastCount(most: number, holds: (count: number) => boolean): number | undefined {
  let [low, high] = [1, 1];
  while (!holds(high)) {
    if (high >= most) return undefined;
    [low, high] = [high + 1, Math.min(most, 2 * high)];
  }
  while (low < high) {
    const middle = (low + high) >> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return high;
}
