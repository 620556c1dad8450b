import { type Cartesian, chordM } from '@picket/geo';

/** Any direction would do for the sweep; a skew one keeps corridors along a meridian or a parallel spread out. */
const along = ({ x, y, z }: Cartesian): number => (x + y + z) / Math.sqrt(3);

/** The pairs that are within `reachM` of each other, seen from above. */
export function nearPairs<Item extends { readonly at: Cartesian }>(
  items: readonly Item[],
  reachM: number,
): [Item, Item][] {
  const swept = items.toSorted((a, b) => along(a.at) - along(b.at));
  const pairs: [Item, Item][] = [];
  for (const [i, a] of swept.entries()) {
    for (let j = i + 1; j < swept.length && along(swept[j]!.at) - along(a.at) < reachM; j++) {
      if (chordM(a.at, swept[j]!.at) < reachM) pairs.push([a, swept[j]!]);
    }
  }
  return pairs;
}
