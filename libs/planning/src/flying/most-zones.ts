import { limitM, type Squad } from '../exact/lineup.js';
import { Staircase } from '../exact/staircase.js';

const STAYS_HOME = -1;
const LEAVES_OUT = -2;

/** The most zones that the squads can fly, taking their turns in order and leaving zones out. In rising order. */
export function mostZones(zoneCount: number, squads: readonly Squad[]): number[] {
  /** For each cut, the most zones before it that the UAVs so far can fly. */
  let flown = new Int32Array(zoneCount + 1);
  /** For each UAV and cut: where its run to there begins, or why it has none. */
  const turns: Int32Array[] = [];
  const starts = new Staircase();
  for (const { flyer, count } of squads) {
    const { costs } = flyer;
    const rangeM = Math.min(limitM(flyer, Infinity), Number.MAX_VALUE);
    for (let turn = 0; turn < count; turn++) {
      const next = flown.slice();
      const from = new Int32Array(zoneCount + 1).fill(STAYS_HOME);
      starts.clear();
      for (let zone = 0; zone < zoneCount; zone++) {
        if (costs.out(zone) < Infinity) starts.add(costs.out(zone), zone - flown[zone]!, zone);
        const cut = zone + 1;
        if (next[zone]! > next[cut]!) [next[cut], from[cut]] = [next[zone]!, LEAVES_OUT];
        const step = starts.bestUpTo(rangeM - costs.back(zone));
        if (step >= 0 && cut - starts.values[step]! > next[cut]!)
          [next[cut], from[cut]] = [cut - starts.values[step]!, starts.ids[step]!];
      }
      if (from.every((start) => start === STAYS_HOME)) break;
      flown = next;
      turns.push(from);
    }
  }

  const zones: number[] = [];
  let cut = zoneCount;
  for (const from of turns.reverse()) {
    while (from[cut] === LEAVES_OUT) cut--;
    const start = from[cut] === STAYS_HOME ? cut : from[cut]!;
    while (cut > start) zones.push(--cut);
  }
  return zones.reverse();
}
