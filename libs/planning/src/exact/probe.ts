import { type Cuts, meets, NO_CUTS, union } from './cuts.js';
import { type Flyer, limitM, type Lineup, type Run, runM, score, TOLERANCE_M } from './lineup.js';
import { cheapestStart, Sweep } from './sweep.js';

/** The zones to fly. */
export interface Span {
  readonly firstCut: number;
  readonly endCut: number;
}

/** Whether the zones can be flown with no score above a bound. */
export interface Probe {
  readonly feasible: boolean;
  /** The answer is the same for any bound from `sameFrom` up to, but not at, `sameBelow`. */
  readonly sameFrom: number;
  readonly sameBelow: number;
  /** For each state of the lineup. */
  readonly reached: readonly Cuts[];
}

/** `relaxed` lets every UAV stay home, even one that must fly. */
export function probe({ steps }: Lineup, { firstCut, endCut }: Span, bound: number, relaxed = false): Probe {
  const sweep = new Sweep(endCut);
  const reached: Cuts[] = [[firstCut, firstCut]];
  let sameFrom = 0;
  let sameBelow = Infinity;
  // Where one UAV added no cut, the next of its kind will add none either.
  let spent: { flyer: Flyer; cuts: Cuts } | undefined;
  for (const { from, to, flyer } of steps) {
    let cuts = reached[from]!;
    if (flyer && !(spent?.flyer === flyer && spent.cuts === cuts)) {
      cuts = sweep.run(flyer.costs, cuts, limitM(flyer, bound), relaxed || !flyer.mustFly);
      if (cuts === reached[from]) spent = { flyer, cuts };
      sameFrom = Math.max(sameFrom, score(flyer, sweep.mostAcceptedM));
      if (sweep.leastRefusedM < Infinity && sweep.leastRefusedM <= flyer.rangeM + TOLERANCE_M) {
        sameBelow = Math.min(sameBelow, score(flyer, sweep.leastRefusedM));
      }
    }
    reached[to] = union(to < reached.length ? reached[to]! : NO_CUTS, cuts);
  }
  return { feasible: reached.at(-1)!.at(-1) === endCut, sameFrom, sameBelow, reached };
}

/** Walks a feasible probe back from the end, to one run for each UAV. */
export function runsOf({ steps }: Lineup, { reached }: Probe, span: Span, bound: number): Run[] {
  const runs: Run[] = [];
  let cut = span.endCut;
  for (let i = steps.length - 1, state = steps[i]!.to; state > 0;) {
    while (steps[i]!.to > state) i--;
    // The least excess rather than the first fit, so that rounding can never leave the walk without a step.
    let best: { from: number; run?: Run } | undefined;
    let leastExcessM = Infinity;
    for (; i >= 0 && steps[i]!.to === state; i--) {
      const { from, flyer } = steps[i]!;
      if (!flyer?.mustFly && meets(reached[from]!, cut)) {
        best = { from, run: flyer && { flyer, firstCut: cut, endCut: cut } };
        leastExcessM = -Infinity;
      } else if (flyer && leastExcessM > -Infinity) {
        const run = { flyer, firstCut: cheapestStart(flyer.costs, reached[from]!, cut), endCut: cut };
        const excessM =
          run.firstCut < 0 ? Infinity : runM(run) - Math.min(limitM(flyer, bound), Number.MAX_VALUE);
        if (excessM < leastExcessM) [best, leastExcessM] = [{ from, run }, excessM];
      }
    }
    state = best!.from;
    if (best!.run) {
      runs.push(best!.run);
      cut = best!.run.firstCut;
    }
  }
  return runs.reverse();
}
