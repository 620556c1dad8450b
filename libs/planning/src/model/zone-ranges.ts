import type { Plan, ZoneRange } from '@picket/contracts';
import type { Pass } from '@picket/geo';

/** The zones that a tour flies, in order. */
export function tourPasses(plan: Pick<Plan, 'excludedZones'>, tour: ZoneRange): Pass[] {
  const excluded = new Set(plan.excludedZones);
  const passes: Pass[] = [];
  for (let zone = tour.firstZone; zone <= tour.lastZone; zone++) {
    if (!excluded.has(zone)) passes.push({ zone, reversed: false });
  }
  return passes;
}

/** `zones` must be in rising order. */
export function toZoneRanges(zones: Iterable<number>): ZoneRange[] {
  const ranges: ZoneRange[] = [];
  for (const zone of zones) {
    const last = ranges.at(-1);
    if (last?.lastZone === zone - 1) last.lastZone = zone;
    else ranges.push({ firstZone: zone, lastZone: zone });
  }
  return ranges;
}

const RANGES_NAMED = 12;

/** Such as "zones 3-7, 12". */
export function describeZones(ranges: readonly ZoneRange[]): string {
  const named = ranges
    .slice(0, RANGES_NAMED)
    .map(({ firstZone, lastZone }) => (firstZone === lastZone ? `${firstZone}` : `${firstZone}-${lastZone}`));
  const one = ranges.length === 1 && ranges[0]!.firstZone === ranges[0]!.lastZone;
  return `${one ? 'zone' : 'zones'} ${named.join(', ')}${ranges.length > RANGES_NAMED ? ' and more' : ''}`;
}
