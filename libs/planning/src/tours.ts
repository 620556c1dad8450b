import type { Tour } from '@picket/contracts';
import { type Run, runM } from './exact/lineup.js';
import type { Model } from './model/model.js';
import { roundM } from './exact/shortfall.js';

/** A run's length over the ground, which in wind is not the length it is scored by. */
export function flownM(model: Model, run: Run): number {
  return roundM(runM(run, model.costs(run.flyer.depot)));
}

export function durationS(run: Run): number {
  return roundM(runM(run) / run.flyer.speedMps);
}

/** Gives each run a UAV and a sortie. `numberOf` turns the model's zones into the plan's. */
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
        durationS: durationS(run),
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

/** Until the last UAV is home from its last sortie. */
export function roundTimeS(tours: readonly Tour[], turnaroundS: number): number {
  const busyS = new Map<number, number>();
  for (const tour of tours)
    busyS.set(tour.uav, (busyS.get(tour.uav) ?? -turnaroundS) + turnaroundS + tour.durationS);
  return roundM(Math.max(...busyS.values()));
}
