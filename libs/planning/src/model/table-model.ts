import { InputError, type PlanOptions } from '@picket/contracts';
import { chainOf, TableCosts } from './costs.js';
import { type Model, numberUavs } from './model.js';

/** A PlanTable, whose rows may also be typed arrays. */
export interface Table {
  readonly zoneLengths: ArrayLike<number>;
  readonly depots: readonly {
    readonly id: string;
    readonly uavs: number;
    readonly toZone: ArrayLike<number>;
    readonly fromZone: ArrayLike<number>;
  }[];
}

export function tableModel({ zoneLengths, depots }: Table, options: PlanOptions): Model {
  const needsPlaces = options.wind ? 'wind' : options.noFlyAreas.length > 0 ? 'noFlyAreas' : undefined;
  if (needsPlaces) {
    throw new InputError(
      'A table has no positions, so wind and no-fly areas cannot apply to it.',
      needsPlaces,
    );
  }
  const zoneCount = zoneLengths.length;
  if (zoneCount === 0) throw new InputError('The table has no zones.', 'zoneLengths');
  const chain = chainOf(zoneCount, (zone) => {
    const lengthM = zoneLengths[zone]!;
    if (lengthM >= 0 && lengthM < Infinity) return lengthM;
    throw new InputError(`Zone ${zone + 1} has a length of ${lengthM}.`, 'zoneLengths');
  });
  const numbered = numberUavs(depots);
  const costs = depots.map((depot, i) => {
    for (const row of ['toZone', 'fromZone'] as const) {
      if (depot[row].length === zoneCount) continue;
      throw new InputError(
        `Depot "${depot.id}" has ${depot[row].length} distances in ${row}, but there are ${zoneCount} zones.`,
        `depots.${i}.${row}`,
      );
    }
    const tours = new TableCosts(chain, depot.toZone, depot.fromZone);
    if (tours.valid) return tours;
    throw new InputError(
      `Depot "${depot.id}" has a distance that is negative or not a number.`,
      `depots.${i}`,
    );
  });
  return {
    zoneCount,
    zonesLengthM: chain.endM.at(-1)!,
    zoneNumber: (zone) => zone + 1,
    excludedZones: [],
    closed: false,
    depots: numbered,
    windMps: 0,
    usableShare: 1 - (options.reservePercent ?? 0) / 100,
    costs: (depot) => costs[depot]!,
    warnings:
      options.zoneLengthM === undefined
        ? []
        : ['A table brings its own zones, so the zone length is not used.'],
  };
}
