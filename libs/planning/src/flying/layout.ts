import { type Corridor, Zones } from '@picket/geo';
import type { CorridorModel } from '../model/corridor-model.js';
import { rotateRing } from '../model/ring.js';

/** The corridor as it is flown: a ring begins at the cut that was chosen. */
export interface Layout {
  readonly corridor: Corridor;
  readonly zones: Zones;
  readonly excludedZones: number[];
  /** What the plan calls one of the model's zones. */
  readonly numberOf: (zone: number) => number;
}

export function layoutOf(site: CorridorModel, firstCut: number): Layout {
  const { count, corridorLengthM } = site.zones;
  const firstZone = site.closed ? site.zoneNumber(firstCut) : 1;
  const renumber = (zone: number): number => ((zone - firstZone + count) % count) + 1;
  const corridor = rotateRing(site.zones, firstZone);
  return {
    corridor,
    // The true length cuts a turned ring into the same zones however its own length rounds.
    zones: firstZone === 1 ? site.zones : new Zones(corridor, corridorLengthM / count),
    excludedZones: site.excludedZones.map(renumber).sort((a, b) => a - b),
    numberOf: (zone) => renumber(site.zoneNumber(zone % site.zoneCount)),
  };
}
