import type { TourCosts } from '../model/costs.js';

/** Lengths that differ by less than this are equal; it absorbs rounding. */
export const TOLERANCE_M = 1e-6;

/** A kind of UAV at one depot. Its tour scores `metres * pace + offsetM`, and the worst score is minimised. */
export interface Flyer {
  readonly depot: number;
  readonly costs: TourCosts;
  readonly speedMps: number;
  readonly rangeM: number;
  readonly pace: number;
  readonly offsetM: number;
  readonly mustFly: boolean;
  /** The UAVs of this kind. */
  readonly uavs: readonly number[];
}

/** One UAV's share of the corridor, between two cuts. They are equal if it stays home. */
export interface Run {
  readonly flyer: Flyer;
  readonly firstCut: number;
  readonly endCut: number;
}

export interface Step {
  readonly from: number;
  readonly to: number;
  /** Absent on a step that sends no UAV. */
  readonly flyer?: Flyer;
}

/**
 * The orders in which UAVs may take their runs: every path from state 0 to the last state. Steps are sorted by
 * `to`, and lead to higher states.
 */
export interface Lineup {
  readonly steps: readonly Step[];
  /** False when there were too many orders to hold them all. */
  readonly complete: boolean;
}

export interface Squad {
  readonly flyer: Flyer;
  readonly count: number;
}

export function score(flyer: Flyer, tourM: number): number {
  return tourM * flyer.pace + flyer.offsetM;
}

/** The longest tour that is within the flyer's range and scores no more than `bound`. */
export function limitM(flyer: Flyer, bound: number): number {
  return Math.min(flyer.rangeM + TOLERANCE_M, (bound - flyer.offsetM) / flyer.pace);
}

export function runM({ flyer, firstCut, endCut }: Run, costs = flyer.costs): number {
  return firstCut === endCut ? 0 : costs.out(firstCut) + costs.back(endCut - 1);
}

export function zonesOf({ firstCut, endCut }: Run): number[] {
  return Array.from({ length: endCut - firstCut }, (_, i) => firstCut + i);
}

export function worstScore(runs: readonly Run[]): number {
  return runs.reduce(
    (worst, run) => (run.firstCut === run.endCut ? worst : Math.max(worst, score(run.flyer, runM(run)))),
    0,
  );
}

export function inOrder(flyers: readonly Flyer[]): Lineup {
  return { steps: flyers.map((flyer, i) => ({ from: i, to: i + 1, flyer })), complete: true };
}

/** Shared among the depots that have UAVs of several kinds. */
const MAX_ORDER_STEPS = 60_000;

/** Depots keep their order; within a depot, the kinds of UAV may come in any order. */
export function fleetLineup(squadsByDepot: readonly (readonly Squad[])[]): Lineup {
  const steps: Step[] = [];
  const maxSteps = MAX_ORDER_STEPS / squadsByDepot.filter((squads) => squads.length > 1).length;
  let complete = true;
  for (const squads of squadsByDepot) {
    const states = squads.reduce((product, { count }) => product * (count + 1), 1);
    if (squads.length <= 1 || states * squads.length <= maxSteps) addEveryOrder(steps, squads, states);
    else {
      addLikelyOrders(steps, squads);
      complete = false;
    }
  }
  return { steps, complete };
}

/** A state counts how many of each squad have had their turn, as the digits of one number. */
function addEveryOrder(steps: Step[], squads: readonly Squad[], states: number): void {
  const base = steps.at(-1)?.to ?? 0;
  for (let state = 1; state < states; state++) {
    let unit = 1;
    for (const { flyer, count } of squads) {
      if (Math.floor(state / unit) % (count + 1) > 0)
        steps.push({ from: base + state - unit, to: base + state, flyer });
      unit *= count + 1;
    }
  }
}

/** The ablest UAVs go where the transit is longest: to one end of the depot's share, or to both. */
function addLikelyOrders(steps: Step[], squads: readonly Squad[]): void {
  const flyers = squads.flatMap(({ flyer, count }) => Array<Flyer>(count).fill(flyer));
  const orders = [
    flyers.toSorted((a, b) => b.speedMps - a.speedMps || Math.sign(b.rangeM - a.rangeM) || 0),
    flyers.toSorted((a, b) => Math.sign(b.rangeM - a.rangeM) || b.speedMps - a.speedMps),
  ].flatMap((ablestFirst) => [
    ablestFirst,
    ablestFirst.toReversed(),
    [...ablestFirst.filter((_, i) => i % 2 === 0), ...ablestFirst.filter((_, i) => i % 2 === 1).reverse()],
  ]);
  const base = steps.at(-1)?.to ?? 0;
  let state = base;
  const ends = orders.map((order) => {
    order.forEach((flyer, i) => steps.push({ from: i === 0 ? base : state, to: ++state, flyer }));
    return state;
  });
  for (const from of ends) steps.push({ from, to: state + 1 });
}

/** `uavs` UAVs, at whichever depots suit; `flyers` has one for each depot. */
export function spreadLineup(flyers: readonly Flyer[], uavs: number): Lineup {
  const steps: Step[] = [];
  flyers.forEach((flyer, depot) => {
    for (let used = 0; used <= uavs; used++) {
      const to = depot * (uavs + 1) + used;
      if (depot > 0) steps.push({ from: to - uavs - 1, to });
      if (used > 0) steps.push({ from: to - 1, to, flyer });
    }
  });
  return { steps, complete: true };
}
