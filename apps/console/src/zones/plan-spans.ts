import type { Plan } from '@picket/contracts';
import { type Span, stateSpans } from './spans.js';

/** The plan's tours, less the zones that no-fly areas shut. */
export function planSpans({ zoneCount, tours, excludedZones }: Plan): Span[] {
  const shares = tours.map(({ uav, firstZone, lastZone }) => ({
    uav,
    runs: [{ firstZone, lastZone, reversed: false }],
  }));
  const excluded = excludedZones.map((zone) => ({ firstZone: zone, lastZone: zone }));
  return stateSpans(zoneCount, shares, () => false, excluded);
}
