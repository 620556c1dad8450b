// Slow and obvious solvers, which share no code with the real ones.

export interface Uav {
  /** The length of its tour over zones `first` to `last`, counted from 0. */
  tourM(first: number, last: number): number;
  speedMps?: number;
  rangeM?: number;
  mustFly?: boolean;
}

export function tableTourM(table, depot: number) {
  const { toZone, fromZone } = table.depots[depot];
  return (first: number, last: number): number =>
    table.zoneLengths
      .slice(first, last + 1)
      .reduce((sum, lengthM) => sum + lengthM, toZone[first] + fromZone[last]);
}

export function tableUavs(table, mustFly = false, rangeM = Infinity): Uav[] {
  return table.depots.flatMap(({ uavs }, depot) =>
    Array(uavs).fill({ tourM: tableTourM(table, depot), mustFly, rangeM }),
  );
}

/** Every plan within range for UAVs in this order, as each one's tour length; null for one that stays home. */
export function* everyPlan(uavs: Uav[], zoneCount: number, first = 0): Generator<(number | null)[]> {
  const [uav, ...others] = uavs;
  if (!uav) {
    if (first === zoneCount) yield [];
    return;
  }
  if (!uav.mustFly) for (const rest of everyPlan(others, zoneCount, first)) yield [null, ...rest];
  for (let last = first; last < zoneCount; last++) {
    const tourM = uav.tourM(first, last);
    if (tourM > (uav.rangeM ?? Infinity)) continue;
    for (const rest of everyPlan(others, zoneCount, last + 1)) yield [tourM, ...rest];
  }
}

/** The least longest flight, and the least total length that goes with it. Infinity if there is no plan. */
export function exhaustive(uavs: Uav[], zoneCount: number) {
  let best = { longest: Infinity, totalM: Infinity };
  for (const tours of everyPlan(uavs, zoneCount)) {
    const longest = Math.max(...tours.map((tourM, i) => (tourM ?? 0) / (uavs[i].speedMps ?? 1)));
    const totalM = tours.reduce((sum: number, tourM) => sum + (tourM ?? 0), 0);
    if (longest < best.longest - 1e-7 || (longest < best.longest + 1e-7 && totalM < best.totalM))
      best = { longest, totalM };
  }
  return best;
}

/** The same by dynamic programming, for tables too large to enumerate. */
export function quadratic(table, mustFly: boolean) {
  const sumsM = [0];
  for (const lengthM of table.zoneLengths) sumsM.push(sumsM.at(-1) + lengthM);
  const fold = (combine: (before: number, tourM: number) => number): number => {
    let best = sumsM.map((_, cut) => (cut === 0 ? 0 : Infinity));
    for (const { uavs, toZone, fromZone } of table.depots) {
      for (let uav = 0; uav < uavs; uav++) {
        best = best.map((stay, end, before) => {
          let least = mustFly ? Infinity : stay;
          for (let first = 0; first < end; first++) {
            least = Math.min(
              least,
              combine(before[first], toZone[first] + sumsM[end] - sumsM[first] + fromZone[end - 1]),
            );
          }
          return least;
        });
      }
    }
    return best.at(-1);
  };
  const longest = fold(Math.max);
  return { longest, totalM: fold((before, tourM) => (tourM <= longest + 1e-7 ? before + tourM : Infinity)) };
}

/** Whether no tour need be longer than `limitM`, by looking at every zone for every UAV. */
export function canBeFlown({ zoneLengths, depots }, limitM: number): boolean {
  let reached = [true, ...zoneLengths.map(() => false)];
  for (const { toZone, fromZone } of depots.flatMap((depot) => Array(depot.uavs).fill(depot))) {
    const next = [...reached];
    let shortestM = Infinity;
    zoneLengths.forEach((lengthM, zone) => {
      shortestM = Math.min(shortestM, reached[zone] ? toZone[zone] : Infinity) + lengthM;
      next[zone + 1] ||= shortestM + fromZone[zone] <= limitM;
    });
    reached = next;
  }
  return reached.at(-1)!;
}

export function permutations<Item>(items: Item[]): Item[][] {
  if (items.length <= 1) return [items];
  return items.flatMap((item, i) => permutations(items.toSpliced(i, 1)).map((rest) => [item, ...rest]));
}

/** Every way to take one choice from each list, joined. */
export function joins<Item>(choices: Item[][][]): Item[][] {
  return choices.reduce((heads, tails) => heads.flatMap((head) => tails.map((tail) => [...head, ...tail])), [
    [],
  ] as Item[][]);
}

/** Every way to put `uavs` UAVs at `depots` depots. */
export function spreads(uavs: number, depots: number): number[][] {
  if (depots === 1) return [[uavs]];
  return Array.from({ length: uavs + 1 }, (_, here) =>
    spreads(uavs - here, depots - 1).map((rest) => [here, ...rest]),
  ).flat();
}
