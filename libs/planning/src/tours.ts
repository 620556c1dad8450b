import type { PlanOptions, Tour } from '@picket/contracts';
import { type Run, runM } from './exact/lineup.js';
import type { Model } from './model/model.js';
import { roundM } from './exact/shortfall.js';

/** A run's length over the ground, which in wind is not the length it is scored by. */
function flownM(model: Model, run: Run): number {
  return roundM(runM(run, model.costs(run.flyer.depot)));
}

/** Gives each run a UAV, a sortie and the time of its cost. `numberOf` turns the model's zones into the plan's. */
export function toursOf(model: Model, runs: readonly Run[], numberOf: (zone: number) => number): Tour[] {
  const byKind = new Map<readonly number[], Tour[]>();
  const tours = runs
    .filter((run) => run.firstCut < run.endCut)
    .map((run) => {
      const { depot, uavs } = run.flyer;
      const tour = {
        depot: model.depots[depot]!.id,
        firstZone: numberOf(run.firstCut),
        lastZone: numberOf(run.endCut - 1),
        lengthM: flownM(model, run),
        uav: 0,
        sortie: 1,
        durationS: roundM(runM(run) / run.flyer.speedMps),
      };
      if (!byKind.get(uavs)?.push(tour)) byKind.set(uavs, [tour]);
      return tour;
    });
  for (const [uavs, own] of byKind) deal(own, uavs);
  return tours;
}

/** With several sorties, each wave's longest tour goes to the UAV that has flown least. */
function deal(tours: readonly Tour[], uavs: readonly number[]): void {
  const queue = tours.length > uavs.length ? tours.toSorted((a, b) => b.durationS - a.durationS) : tours;
  const loads = uavs.map((uav) => ({ uav, flownS: 0 }));
  queue.forEach((tour, i) => {
    if (i % uavs.length === 0) loads.sort((a, b) => a.flownS - b.flownS);
    const load = loads[i % uavs.length]!;
    tour.uav = load.uav;
    tour.sortie = Math.floor(i / uavs.length) + 1;
    load.flownS += tour.durationS;
  });
}

/** The range that a tour uses up. Of a table or an older plan, only the bare length is known. */
export function rangeUsedM(tour: Tour, speedMps: number, { wind }: PlanOptions): number {
  return tour.rangeUsedM ?? (wind ? tour.durationS * speedMps : tour.lengthM);
}
