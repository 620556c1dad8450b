import type { Plan } from '@picket/contracts';
import { type Share, type Span, stateSpans } from './spans.js';

/** The plan's tours, less the zones that it passes over. `scheduled` are the tours as preflight has shared them out. */
export function planSpans(
  { zoneCount, tours, excludedZones, unreachable }: Plan,
  scheduled?: readonly Share[],
): Span[] {
  if (scheduled) return stateSpans(zoneCount, scheduled, () => false);
  const shares = tours.map(({ uav, firstZone, lastZone }) => ({
    uav,
    runs: [{ firstZone, lastZone, reversed: false }],
  }));
  const excluded = excludedZones.map((zone) => ({ firstZone: zone, lastZone: zone }));
  return stateSpans(zoneCount, shares, () => false, [...excluded, ...(unreachable?.zones ?? [])]);
}
