import { type Corridor, distanceM, type LatLon, type Zones } from '@picket/geo';

const CLOSED_WITHIN_M = 0.01;

/** Whether the corridor ends where it begins, and can begin at any other zone with the same zones. */
export function isRing(zones: Zones): boolean {
  const { stretches, zonesGiven } = zones.corridor;
  return (
    (zonesGiven ? stretches.length === zones.count : stretches.length === 1) &&
    distanceM(zones.start(1), zones.end(zones.count)) <= CLOSED_WITHIN_M
  );
}

/** The same ring, with `firstZone` as its zone 1. */
export function rotateRing(zones: Zones, firstZone: number): Corridor {
  const { corridor } = zones;
  if (firstZone === 1) return corridor;
  if (corridor.zonesGiven) {
    const { stretches } = corridor;
    return {
      ...corridor,
      stretches: [...stretches.slice(firstZone - 1), ...stretches.slice(0, firstZone - 1)],
    };
  }
  // Offsets from zone 1 reach along the whole stretch.
  const cutM = (firstZone - 1) * zones.lengthM(1);
  const [tail, head] = [zones.path(1, cutM, zones.corridorLengthM), zones.path(1, 0, cutM)];
  const same = (a: LatLon, b: LatLon): boolean => a.lat === b.lat && a.lon === b.lon;
  const points = tail.concat(same(tail.at(-1)!, head[0]!) ? head.slice(1) : head);
  return { ...corridor, stretches: [{ ...corridor.stretches[0], points }] };
}
