import {
  chordM,
  closestShare,
  type Corridor,
  densify,
  type Depot,
  interpolate,
  toCartesian,
} from '@picket/geo';

/** A chord this long runs at most half a metre under the ground. */
const LEG_M = 5000;

/** The depots' indices, sorted by where the corridor comes nearest to each. */
export function corridorOrder(corridor: Corridor, depots: readonly Depot[]): number[] {
  const places = depots.map((depot, index) => ({
    index,
    depot,
    solid: toCartesian(depot),
    offM: Infinity,
    alongM: 0,
    /** Before this, the corridor cannot have come nearer. */
    nextLookM: 0,
  }));
  let alongM = 0;
  for (const { points } of depots.length > 1 ? corridor.stretches : []) {
    const dense = densify(points, LEG_M);
    let from = toCartesian(dense[0]!);
    for (const place of places) place.nextLookM = 0;
    for (let i = 1; i < dense.length; i++) {
      const to = toCartesian(dense[i]!);
      const legM = chordM(from, to);
      for (const place of places) {
        if (alongM + legM < place.nextLookM) continue;
        const fartherM = chordM(place.solid, from) - place.offM;
        place.nextLookM = alongM + fartherM;
        if (fartherM >= legM) continue;
        const share = closestShare(place.solid, from, to);
        const offM = chordM(place.solid, interpolate(from, to, share));
        if (offM < place.offM) [place.offM, place.alongM] = [offM, alongM + share * legM];
      }
      alongM += legM;
      from = to;
    }
  }
  return places
    .sort(
      (a, b) =>
        a.alongM - b.alongM ||
        // Of two depots beyond the same end, the farther stands outermost.
        (a.alongM < alongM / 2 ? b.offM - a.offM : a.offM - b.offM) ||
        a.depot.lat - b.depot.lat ||
        a.depot.lon - b.depot.lon ||
        a.index - b.index,
    )
    .map(({ index }) => index);
}
