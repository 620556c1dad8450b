import type { Chain } from '../model/costs.js';
import type { Cuts } from './cuts.js';
import { inOrder, limitM, type Run, TOLERANCE_M, worstScore } from './lineup.js';
import type { Solution } from './minimise.js';
import { probe } from './probe.js';
import { Staircase } from './staircase.js';

/** About this many cuts are weighed in all. Past that, each UAV tries evenly spaced ones. */
const MAX_CANDIDATES = 50_000;
const MIN_CANDIDATES_PER_UAV = 32;

/** The least flying from each of some cuts, in falling order, to the end. */
interface Layer {
  readonly cuts: number[];
  readonly totalM: number[];
  /** Where this UAV's run then ends, as an index into the next UAV's layer. */
  readonly next: number[];
}

/**
 * Of the plans with the same order of UAVs and no worse a score, the one that flies least in all. On a tie a UAV
 * stays home.
 */
export function leastFlying({ span, runs }: Solution): Run[] {
  const bound = worstScore(runs) + TOLERANCE_M / 2;
  const { reached } = probe(inOrder(runs.map((run) => run.flyer)), span, bound);
  const perUav = Math.max(MIN_CANDIDATES_PER_UAV, MAX_CANDIDATES / runs.length);
  const layers: Layer[] = [{ cuts: [span.endCut], totalM: [0], next: [] }];
  const ends = new Staircase();
  for (let i = runs.length - 1; i >= 0; i--) {
    const { flyer } = runs[i]!;
    const after = layers.at(-1)!;
    const earliest = earliestStart(flyer.costs.chain, after.cuts.at(-1)!, limitM(flyer, bound));
    const starts = candidates(reached[i]!, earliest, after.cuts[0]!, perUav, runs[i]!.firstCut);
    layers.push(layerBefore(after, starts, runs[i]!, limitM(flyer, bound), ends));
  }
  layers.reverse();
  let at = 0;
  return runs.map(({ flyer }, i) => {
    const firstCut = layers[i]!.cuts[at]!;
    at = layers[i]!.next[at]!;
    return { flyer, firstCut, endCut: layers[i + 1]!.cuts[at]! };
  });
}

/** No run that reaches `endCut` within the limit starts before this cut. */
function earliestStart({ startM, endM }: Chain, endCut: number, tourLimitM: number): number {
  let [low, high] = [0, endCut];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (endM[endCut - 1]! - startM[middle]! > tourLimitM) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** In falling order. Strides are powers of two, so that neighbouring UAVs' choices line up. */
function candidates(reached: Cuts, first: number, last: number, most: number, known: number): number[] {
  const width = Math.min(last, reached.at(-1) ?? 0) - Math.max(first, reached[0] ?? 0);
  let stride = 1;
  while (stride * most < width) stride *= 2;
  const cuts: number[] = [];
  for (let range = reached.length - 2; range >= 0; range -= 2) {
    const [low, high] = [Math.max(first, reached[range]!), Math.min(last, reached[range + 1]!)];
    for (let cut = high - (high % stride); cut >= low; cut -= stride) cuts.push(cut);
  }
  const at = cuts.findIndex((cut) => cut <= known);
  if (at < 0) cuts.push(known);
  else if (cuts[at] !== known) cuts.splice(at, 0, known);
  return cuts;
}

function layerBefore(
  after: Layer,
  starts: readonly number[],
  known: Run,
  tourLimitM: number,
  ends: Staircase,
): Layer {
  const { costs, mustFly } = known.flyer;
  const layer: Layer = { cuts: [], totalM: [], next: [] };
  ends.clear();
  let passed = 0;
  for (const cut of starts) {
    for (; passed < after.cuts.length && after.cuts[passed]! > cut; passed++) {
      const back = costs.back(after.cuts[passed]! - 1);
      ends.add(back, back + after.totalM[passed]!, passed);
    }
    let totalM = Infinity;
    let next = -1;
    if (passed > 0) {
      const out = costs.out(cut);
      // The run that the search found is allowed whatever rounding says, so some plan always comes through.
      const knownBack =
        cut === known.firstCut && cut < known.endCut ? costs.back(known.endCut - 1) : -Infinity;
      const step = ends.bestUpTo(Math.max(tourLimitM - out, knownBack));
      if (step >= 0) {
        totalM = out + ends.values[step]!;
        next = ends.ids[step]!;
      }
    }
    const mayStay = !mustFly && passed < after.cuts.length && after.cuts[passed] === cut;
    if (mayStay && after.totalM[passed]! <= totalM + TOLERANCE_M) {
      totalM = after.totalM[passed]!;
      next = passed;
    }
    if (totalM < Infinity) {
      layer.cuts.push(cut);
      layer.totalM.push(totalM);
      layer.next.push(next);
    }
  }
  return layer;
}
