import { InputError, type PlanOptions } from '@picket/contracts';
import type { Flyer, Squad } from './exact/lineup.js';
import { countUavs, type Model } from './model/model.js';

/** The UAVs of one depot that have the same speed and range. */
export interface Kind {
  readonly speedMps: number;
  /** What a tour may use of it. */
  readonly rangeM: number;
  readonly uavs: readonly number[];
}

/** The kinds at each depot, in corridor order. */
export type Fleet = readonly (readonly Kind[])[];

export function fleetOf({ depots, usableShare }: Model, options: PlanOptions): Fleet {
  const count = countUavs(depots);
  if (count === 0) throw new InputError('The depots have no UAVs.', 'depots');
  const own = new Map<number, PlanOptions['vehicles'][number]>();
  for (const vehicle of options.vehicles) {
    if (vehicle.uav > count)
      throw new InputError(`There is no UAV ${vehicle.uav}; the depots have ${count}.`, 'vehicles');
    if (own.has(vehicle.uav)) throw new InputError(`UAV ${vehicle.uav} is described twice.`, 'vehicles');
    own.set(vehicle.uav, vehicle);
  }
  return depots.map(({ firstUav, uavs }) => {
    const kinds: { speedMps: number; rangeM: number; uavs: number[] }[] = [];
    for (let uav = firstUav; uav < firstUav + uavs; uav++) {
      const speedMps = own.get(uav)?.speedMps ?? options.speedMps;
      const rangeM = (own.get(uav)?.rangeM ?? options.rangeM ?? Infinity) * usableShare;
      const kind = kinds.find((other) => other.speedMps === speedMps && other.rangeM === rangeM);
      if (kind) kind.uavs.push(uav);
      else kinds.push({ speedMps, rangeM, uavs: [uav] });
    }
    return kinds;
  });
}

/** Scores are flight times, written as the metres that the fastest UAV covers in them. */
export function fastestMps(fleet: Fleet): number {
  let topMps = 0;
  for (const kinds of fleet) for (const kind of kinds) topMps = Math.max(topMps, kind.speedMps);
  return topMps;
}

export function sumOver(fleet: Fleet, ofEachUav: (kind: Kind) => number): number {
  let sum = 0;
  for (const kinds of fleet) for (const kind of kinds) sum += kind.uavs.length * ofEachUav(kind);
  return sum;
}

export function flyerOf(
  model: Model,
  depot: number,
  kind: Kind,
  topSpeedMps: number,
  mustFly: boolean,
): Flyer {
  const { speedMps, rangeM, uavs } = kind;
  const costs = model.costs(depot, speedMps);
  return { depot, costs, speedMps, rangeM, pace: topSpeedMps / speedMps, offsetM: 0, mustFly, uavs };
}

/** Each sortie counts as one more UAV, which may stay home. */
export function squadsOf(model: Model, fleet: Fleet, everyUavFlies: boolean, sorties: number): Squad[][] {
  const topSpeedMps = fastestMps(fleet);
  return fleet.map((kinds, depot) =>
    kinds.flatMap((kind) => {
      const required = everyUavFlies ? kind.uavs.length : 0;
      const optional = Math.min(model.zoneCount, kind.uavs.length * sorties - required);
      return [
        { flyer: flyerOf(model, depot, kind, topSpeedMps, true), count: required },
        { flyer: flyerOf(model, depot, kind, topSpeedMps, false), count: optional },
      ].filter(({ count }) => count > 0);
    }),
  );
}

/** Every UAV made as good as the best at its depot, in speed and in range. No real fleet beats it. */
export function idealFleet(fleet: Fleet, windy: boolean): Fleet {
  return fleet.map((kinds) => {
    if (kinds.length <= 1) return kinds;
    const speedMps = fastestMps([kinds]);
    // In wind a faster UAV is only sure to need less time, not less distance.
    const rangeM = Math.max(...kinds.map((kind) => kind.rangeM * (windy ? speedMps / kind.speedMps : 1)));
    return [{ speedMps, rangeM, uavs: kinds.flatMap((kind) => kind.uavs) }];
  });
}
