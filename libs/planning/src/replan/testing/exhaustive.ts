import type { LatLon } from '@picket/geo';
import type { ReplanProblem, ReplanSetting, ReplanVehicle } from '../problem.js';

export interface Optimum {
  coverM: number;
  finishS: number;
  /** The least finish time with exactly these zones; Infinity if they cannot all be flown. */
  finishOfS(zones: readonly number[]): number;
}

/** The true optimum over every split, order and direction, by dynamic programming over subsets of the zones.
 * A vehicle with no way home is left out. */
export function exhaustive(problem: ReplanProblem, setting: ReplanSetting): Optimum {
  const [{ openZones, vehicles }, { zones, landscape }] = [problem, setting];
  const lengthsM = openZones.map((zone) => zones.lengthM(zone));
  // A pass enters at end e and leaves at end e ^ 1.
  const ends = openZones.flatMap((zone) => [zones.start(zone), zones.end(zone)]);
  const transitM = (from: LatLon, to: LatLon) => landscape.transitLengthM(from, to);
  const betweenM = Float64Array.from(ends.flatMap((from) => ends.map((to) => transitM(from, to))));
  const sets = 2 ** openZones.length;

  const aloneS = ({ start, home, airborne, readyInS, speedMps, rangeM }: ReplanVehicle) => {
    const finishesS = new Float64Array(sets).fill(Infinity);
    const directM = transitM(start, home);
    finishesS[0] = airborne && directM < Infinity ? readyInS + directM / speedMps : 0;
    if (directM > rangeM || directM === Infinity) return finishesS;
    const width = ends.length;
    const homewardM = ends.map((end) => transitM(end, home));
    const shortestM = new Float64Array(sets * width).fill(Infinity);
    ends.forEach((end, e) => {
      shortestM[(1 << (e >> 1)) * width + (e ^ 1)] = transitM(start, end) + lengthsM[e >> 1]!;
    });
    for (let set = 1; set < sets; set++) {
      for (let at = 0; at < width; at++) {
        const soFarM = shortestM[set * width + at]!;
        if (soFarM === Infinity || soFarM > rangeM) continue;
        const totalM = soFarM + homewardM[at]!;
        if (totalM <= rangeM) finishesS[set] = Math.min(finishesS[set]!, readyInS + totalM / speedMps);
        for (let e = 0; e < width; e++) {
          if (set & (1 << (e >> 1))) continue;
          const state = (set | (1 << (e >> 1))) * width + (e ^ 1);
          const furtherM = soFarM + betweenM[at * width + e]! + lengthsM[e >> 1]!;
          if (furtherM < shortestM[state]!) shortestM[state] = furtherM;
        }
      }
    }
    return finishesS;
  };

  return bestShares(problem, setting, vehicles.map(aloneS));
}

/** The best split of the zones, given each vehicle's soonest finish with each set of them. */
export function bestShares(
  { openZones }: ReplanProblem,
  { zones }: ReplanSetting,
  aloneS: readonly Float64Array[],
): Optimum {
  const lengthsM = openZones.map((zone) => zones.lengthM(zone));
  const sets = 2 ** openZones.length;
  let fleetS = new Float64Array(sets).fill(Infinity).fill(0, 0, 1);
  for (const ownS of aloneS) {
    const beforeS = fleetS;
    fleetS = beforeS.map((_, set) => {
      let bestS = Math.max(ownS[0]!, beforeS[set]!);
      for (let own = set; own > 0; own = (own - 1) & set) {
        if (ownS[own]! < bestS) bestS = Math.min(bestS, Math.max(ownS[own]!, beforeS[set ^ own]!));
      }
      return bestS;
    });
  }

  let [coverM, finishS] = [0, fleetS[0]!];
  fleetS.forEach((setS, set) => {
    if (setS === Infinity) return;
    const setM = lengthsM.reduce((sumM, lengthM, i) => (set & (1 << i) ? sumM + lengthM : sumM), 0);
    if (setM > coverM + 1e-3 || (setM > coverM - 1e-3 && setS < finishS)) [coverM, finishS] = [setM, setS];
  });
  const finishOfS = (held: readonly number[]) =>
    fleetS[held.reduce((set, zone) => set | (1 << openZones.indexOf(zone)), 0)]!;
  return { coverM, finishS, finishOfS };
}
