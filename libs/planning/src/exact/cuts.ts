/**
 * A set of cuts, as the first and last cut of each unbroken range in rising order. Cut c lies before zone c,
 * so reaching it means that c zones have been flown.
 */
export type Cuts = readonly number[];

export const NO_CUTS: Cuts = [];

/** `first` must not be below the start of the last range. */
export function appendCuts(cuts: number[], first: number, last: number): void {
  const end = cuts.length - 1;
  if (end < 0 || first > cuts[end]! + 1) cuts.push(first, last);
  else if (last > cuts[end]!) cuts[end] = last;
}

export function union(a: Cuts, b: Cuts): Cuts {
  if (a.length === 0) return b;
  if (b.length === 0) return a;
  if (a.length === 2 && b.length === 2 && a[0]! <= b[0]! && b[0]! <= a[1]! + 1)
    return [a[0]!, Math.max(a[1]!, b[1]!)];
  const both: number[] = [];
  for (let i = 0, j = 0; i < a.length || j < b.length;) {
    if (j >= b.length || (i < a.length && a[i]! <= b[j]!)) appendCuts(both, a[i++]!, a[i++]!);
    else appendCuts(both, b[j++]!, b[j++]!);
  }
  return both;
}

/** Whether any cut from `first` to `last` is in the set. */
export function meets(cuts: Cuts, first: number, last = first): boolean {
  let low = 0;
  let high = cuts.length / 2;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (cuts[2 * middle + 1]! < first) low = middle + 1;
    else high = middle;
  }
  return 2 * low < cuts.length && cuts[2 * low]! <= last;
}
