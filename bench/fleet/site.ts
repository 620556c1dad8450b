import { type Corridor, type Depot, destination, type LatLon } from '@picket/geo';

export const PER_PATROL = 20;
/** The simulator gives each link this many system ids. */
export const PER_LINK = 250;
export const OPTIONS = { speedMps: 10, rangeM: 30_000, heightM: 30, zoneLengthM: 150, everyUavFlies: true };

/** With the way back, each UAV's share takes ten minutes. */
const SHARE_M = 3000;
const LEG_M = 250;
const LINES_APART_M = 1000;

/**
 * One of many winding lines that lie side by side. Each UAV has a depot near the start of its share, so that all are
 * soon over their zones, and the depots lie unevenly far from the line, so that they do not finish zones together.
 */
export function siteOf(patrol: number): { corridor: Corridor; depots: Depot[] } {
  const points: LatLon[] = [destination({ lat: 47, lon: 8 }, 0, patrol * LINES_APART_M)];
  for (let leg = 0; leg < (PER_PATROL * SHARE_M) / LEG_M; leg++)
    points.push(destination(points.at(-1)!, 90 + 20 * Math.sin(leg), LEG_M));
  const depots = Array.from({ length: PER_PATROL }, (_, i) => ({
    id: `d${i + 1}`,
    uavs: 1,
    ...destination(points[(i * SHARE_M) / LEG_M]!, 0, 20 + 8 * ((7 * i) % PER_PATROL)),
  }));
  return { corridor: { name: `Line ${patrol + 1}`, stretches: [{ points }] }, depots };
}
