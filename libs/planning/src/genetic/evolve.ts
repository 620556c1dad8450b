import type { Random } from '@picket/geo';

/** How many zones each part takes. The last count follows from the others, as in the paper. */
export type Counts = Int32Array;

export interface Partition<Detail> {
  readonly zoneCount: number;
  /** The fewest zones that each part may take. */
  readonly least: readonly number[];
  /** A sensible share for each part, which the first generation is scattered around. */
  readonly weights: readonly number[];
  /** Fills in each part's cost, and may return something to keep with the candidate. */
  judge(counts: Counts, costs: Float64Array): Detail;
}

export interface Candidate<Detail> {
  readonly counts: Counts;
  readonly costs: Float64Array;
  readonly worst: number;
  /** Breaks ties towards balance; the worst cost alone is flat in most directions. */
  readonly sumOfSquares: number;
  readonly detail: Detail;
}

export interface Evolution {
  readonly random: Random;
  readonly outOfTime?: () => boolean;
  readonly onGeneration?: (share: number) => void;
}

const POPULATION = 40;
const ELITE = 2;
const MAX_GENERATIONS = 200;
/** The search ends after this many generations without a better worst cost. */
const PATIENCE = 25;
const CROSSOVER_RATE = 0.8;
const MUTATION_RATE = 0.7;

/** Minimises the worst part's cost: tournament selection, blending crossover, creep mutation and elitism. */
export function evolve<Detail>(problem: Partition<Detail>, evolution: Evolution): Candidate<Detail> {
  const { random, outOfTime, onGeneration } = evolution;
  const free = problem.least.reduce((left, least) => left - least, problem.zoneCount);
  const first = judged(problem, apportion(problem, problem.weights, free));
  if (problem.least.length === 1 || free === 0) return first;

  let population = [first];
  while (population.length < POPULATION && !outOfTime?.()) {
    const weights = problem.weights.map((weight) => weight * (0.05 + random()));
    population.push(judged(problem, apportion(problem, weights, free)));
  }
  population.sort(fitterFirst);
  // The population is sorted, so the winner of a tournament of three is the lowest of three indices.
  const parent = (): Candidate<Detail> =>
    population[Math.floor(Math.min(random(), random(), random()) * population.length)]!;

  for (let generation = 1, stale = 0; generation <= MAX_GENERATIONS && stale < PATIENCE; generation++) {
    const next = population.slice(0, ELITE);
    while (next.length < POPULATION && !outOfTime?.()) {
      const mother = parent();
      const counts =
        random() < CROSSOVER_RATE
          ? blend(problem, mother.counts, parent().counts, random())
          : mother.counts.slice();
      if (random() < MUTATION_RATE) mutate(problem, counts, mother, random);
      next.push(judged(problem, counts));
    }
    next.sort(fitterFirst);
    stale = next[0]!.worst < population[0]!.worst ? 0 : stale + 1;
    population = next;
    if (next.length < POPULATION) break;
    onGeneration?.(Math.max(generation / MAX_GENERATIONS, generation / (generation + PATIENCE - stale)));
  }
  return population[0]!;
}

function fitterFirst(a: Candidate<unknown>, b: Candidate<unknown>): number {
  return a.worst - b.worst || a.sumOfSquares - b.sumOfSquares;
}

function judged<Detail>(problem: Partition<Detail>, counts: Counts): Candidate<Detail> {
  const costs = new Float64Array(counts.length);
  const detail = problem.judge(counts, costs);
  let [worst, sumOfSquares] = [0, 0];
  for (const cost of costs) {
    worst = Math.max(worst, cost);
    sumOfSquares += cost * cost;
  }
  return { counts, costs, worst, sumOfSquares, detail };
}

/** Shares out the free zones by weight. Rounding the running total keeps the sum exact. */
function apportion({ least }: Partition<unknown>, weights: readonly number[], free: number): Counts {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  let [running, given] = [0, 0];
  return Int32Array.from(weights, (weight, part) => {
    running += weight;
    const extra = Math.round((free * running) / total) - given;
    given += extra;
    return least[part]! + extra;
  });
}

/** A child between its parents, in where each part ends. Every child is a valid partition. */
function blend({ least }: Partition<unknown>, mother: Counts, father: Counts, share: number): Counts {
  const child = new Int32Array(mother.length);
  let [mothers, fathers, given] = [0, 0, 0];
  for (let part = 0; part < child.length; part++) {
    mothers += mother[part]! - least[part]!;
    fathers += father[part]! - least[part]!;
    const extra = Math.max(0, Math.round(mothers + (fathers - mothers) * share) - given);
    given += extra;
    child[part] = least[part]! + extra;
  }
  return child;
}

/** Moves zones from one part to another: mostly a few, and half the time out of the mother's worst part. */
function mutate(
  { least }: Partition<unknown>,
  counts: Counts,
  mother: Candidate<unknown>,
  random: Random,
): void {
  const parts = counts.length;
  const giver = random() < 0.5 ? mother.costs.indexOf(mother.worst) : Math.floor(random() * parts);
  const taker = (giver + 1 + Math.floor(random() * (parts - 1))) % parts;
  const spare = counts[giver]! - least[giver]!;
  const moved = Math.min(spare, Math.floor((spare + 1) ** (random() * random())));
  counts[giver]! -= random() < 0.05 ? spare : moved;
  counts[taker]! += spare + least[giver]! - counts[giver]!;
}
