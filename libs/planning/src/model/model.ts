import { InputError, MAX_DEPOTS, MAX_UAVS, type Plan } from '@picket/contracts';
import type { TourCosts } from './costs.js';

export type ModelDepot = Plan['depots'][number];

/** What the solvers see of a corridor or a table: the zones that may be flown, counted from 0. */
export interface Model {
  readonly zoneCount: number;
  readonly zonesLengthM: number;
  /** What the user calls one of the model's zones. */
  zoneNumber(zone: number): number;
  /** The user's zones that the model leaves out. */
  readonly excludedZones: readonly number[];
  /** A ring. Its costs go round twice, so that a round may begin at any zone. */
  readonly closed: boolean;
  /** In corridor order. */
  readonly depots: readonly ModelDepot[];
  readonly windMps: number;
  /** How much of a UAV's range a tour may use. */
  readonly usableShare: number;
  /** Metres flown, or with a speed, metres through the moving air. */
  costs(depot: number, speedMps?: number): TourCosts;
  /** Why some tour has no length, if one has none. */
  readonly obstacle?: InputError;
  readonly warnings: readonly string[];
}

/** Numbers the UAVs through the depots as given. */
export function numberUavs(depots: readonly { id: string; uavs: number }[]): ModelDepot[] {
  if (depots.length === 0) throw new InputError('A plan needs at least one depot.', 'depots');
  if (depots.length > MAX_DEPOTS) {
    throw new InputError(`There are ${depots.length} depots; the limit is ${MAX_DEPOTS}.`, 'depots');
  }
  const ids = new Set<string>();
  let count = 0;
  return depots.map(({ id, uavs }) => {
    if (ids.has(id)) throw new InputError(`Two depots are named "${id}".`, 'depots');
    ids.add(id);
    if (!Number.isInteger(uavs) || uavs < 0) {
      throw new InputError(`Depot "${id}" needs a whole number of UAVs, not ${uavs}.`, 'depots');
    }
    count += uavs;
    if (count > MAX_UAVS)
      throw new InputError(`The depots have more than ${MAX_UAVS} UAVs, the limit.`, 'depots');
    return { id, uavs, firstUav: count - uavs + 1 };
  });
}

export function countUavs(depots: readonly { uavs: number }[]): number {
  return depots.reduce((count, depot) => count + depot.uavs, 0);
}
