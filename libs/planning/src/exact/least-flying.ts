import type { Chain } from '../model/costs.js';
import type { Cuts } from './cuts.js';
import { type Flyer, inOrder, limitM, type Run, TOLERANCE_M, worstScore } from './lineup.js';
import type { Solution } from './minimise.js';
import { probe } from './probe.js';

/** About this many cuts are weighed in all. Past that, each UAV tries evenly spaced ones. */
const MAX_CANDIDATES = 100_000;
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
  for (let i = runs.length - 1; i >= 0; i--) {
    const { flyer } = runs[i]!;
    const after = layers.at(-1)!;
    const earliest = earliestStart(flyer.costs.chain, after.cuts.at(-1)!, limitM(flyer, bound));
    const starts = candidates(reached[i]!, earliest, after.cuts[0]!, perUav, runs[i]!.firstCut);
    layers.push(layerBefore(after, starts, runs[i]!, limitM(flyer, bound)));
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

function layerBefore(after: Layer, starts: readonly number[], known: Run, tourLimitM: number): Layer {
  const { costs, mustFly }: Flyer = known.flyer;
  const layer: Layer = { cuts: [], totalM: [], next: [] };
  const ends = new Staircase();
  let passed = 0;
  for (const cut of starts) {
    for (; passed < after.cuts.length && after.cuts[passed]! > cut; passed++) {
      const back = costs.back(after.cuts[passed]! - 1);
      ends.add(back, back + after.totalM[passed]!, passed);
    }
    let [totalM, next] = [Infinity, -1];
    if (passed > 0) {
      const out = costs.out(cut);
      // The run that the search found is allowed whatever rounding says, so some plan always comes through.
      const knownBack =
        cut === known.firstCut && cut < known.endCut ? costs.back(known.endCut - 1) : -Infinity;
      const step = ends.bestUpTo(Math.max(tourLimitM - out, knownBack));
      if (step >= 0) [totalM, next] = [out + ends.values[step]!, ends.ids[step]!];
    }
    if (!mustFly && after.cuts[passed] === cut && after.totalM[passed]! <= totalM + TOLERANCE_M) {
      [totalM, next] = [after.totalM[passed]!, passed];
    }
    if (totalM < Infinity) {
      layer.cuts.push(cut);
      layer.totalM.push(totalM);
      layer.next.push(next);
    }
  }
  return layer;
}

/** Answers "the least value among keys up to x". Keys fall and values rise along the arrays. */
class Staircase {
  readonly values: number[] = [];
  readonly ids: number[] = [];
  private readonly keys: number[] = [];

  bestUpTo(key: number): number {
    const step = this.firstUpTo(key);
    return step < this.keys.length ? step : -1;
  }

  add(key: number, value: number, id: number): void {
    const { keys, values, ids } = this;
    let end = keys.length > 0 && key < keys[keys.length - 1]! ? keys.length : this.firstUpTo(key);
    if (end < keys.length && values[end]! <= value) return;
    let first = end;
    if (end < keys.length && keys[end] === key) end++;
    while (first > 0 && values[first - 1]! >= value) first--;
    if (end === keys.length) {
      if (first < end) keys.length = values.length = ids.length = first;
      keys.push(key);
      values.push(value);
      ids.push(id);
    } else {
      keys.splice(first, end - first, key);
      values.splice(first, end - first, value);
      ids.splice(first, end - first, id);
    }
  }

  private firstUpTo(key: number): number {
    let low = 0;
    let high = this.keys.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.keys[middle]! > key) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
