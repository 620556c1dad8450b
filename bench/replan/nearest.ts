import { distanceM, type Pass } from '@picket/geo';
import type { ReplanVehicle } from '@picket/planning';
import type { Case } from '../../libs/planning/src/replan/testing/cases.js';
import { coverM, finishOfS, routeLengthM } from '../../libs/planning/src/replan/testing/rules.js';

export interface Outcome {
  readonly coverM: number;
  readonly finishS: number;
}

/**
 * The baseline: the vehicle nearest to the zones that nobody holds takes them all, before or after its own and in
 * the better direction. Any route that is too long loses zones from its end.
 */
export function nearestTakesAll({ problem: { vehicles, openZones }, setting }: Case): Outcome {
  const fitted = (vehicle: ReplanVehicle, passes: readonly Pass[]): readonly Pass[] =>
    passes.length > 0 && routeLengthM(vehicle, passes, setting) > vehicle.rangeM
      ? fitted(vehicle, passes.slice(0, -1))
      : passes;
  const plan = vehicles.map((vehicle) => fitted(vehicle, vehicle.current));
  const held = new Set(plan.flat().map(({ zone }) => zone));
  const orphans = openZones.filter((zone) => !held.has(zone)).sort((a, b) => a - b);
  const awayM = vehicles.map(({ start }) =>
    Math.min(...orphans.map((zone) => distanceM(start, setting.zones.start(zone)))),
  );
  const nearest = awayM.indexOf(Math.min(...awayM));
  const own = plan[nearest]!;

  const forward = orphans.map((zone) => ({ zone, reversed: false }));
  const backward = orphans.map((zone) => ({ zone, reversed: true })).reverse();
  return [forward, backward]
    .flatMap((taken) => [own.concat(taken), [...taken, ...own]])
    .map((passes) => plan.with(nearest, fitted(vehicles[nearest]!, passes)))
    .map((routes) => ({
      coverM: coverM(
        routes.flat().map(({ zone }) => zone),
        setting,
      ),
      finishS: Math.max(...routes.map((passes, i) => finishOfS(vehicles[i]!, passes, setting))),
    }))
    .sort((a, b) => Math.round(b.coverM - a.coverM) || a.finishS - b.finishS)[0]!;
}
