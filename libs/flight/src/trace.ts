import { type LatLon, MAX_LEG_M, type Pass, simplify, type Zones } from '@picket/geo';

/** Passes that follow one another without a gap, as one simplified line. */
export interface TracedRun {
  readonly path: readonly LatLon[];
  /** Each pass, with the indices in `path` that enclose it. */
  readonly passes: readonly (Pass & { readonly firstIndex: number; readonly lastIndex: number })[];
}

/** `skipM`: how much of the first pass is flown already. */
export function traceRuns(zones: Zones, passes: readonly Pass[], toleranceM: number, skipM = 0): TracedRun[] {
  const groups: Pass[][] = [];
  for (const pass of passes) {
    const group = groups.at(-1);
    if (group && continues(zones, group.at(-1)!, pass)) group.push(pass);
    else groups.push([pass]);
  }
  return groups.map((group, index) => traceRun(zones, group, toleranceM, index === 0 ? skipM : 0));
}

function continues(zones: Zones, before: Pass, pass: Pass): boolean {
  return (
    pass.reversed === before.reversed &&
    pass.zone === before.zone + (pass.reversed ? -1 : 1) &&
    zones.gapBeforeM(Math.max(pass.zone, before.zone)) < 0.5
  );
}

function traceRun(zones: Zones, passes: readonly Pass[], toleranceM: number, skipM: number): TracedRun {
  const line: (LatLon & { index: number })[] = [];
  const endIndices: number[] = [];
  const kept: typeof line = [];
  let pieceStart = 0;
  let pieceM = 0;
  for (const [number, pass] of passes.entries()) {
    const points = pathOf(zones, pass, number === 0 ? skipM : 0);
    for (const { lat, lon } of number === 0 ? points : points.slice(1))
      line.push({ lat, lon, index: line.length });
    endIndices.push(line.length - 1);
    pieceM += zones.lengthM(pass.zone);
    const next = passes[number + 1];
    // Simplified piece by piece, so that even on a straight line the item number tells which zones are behind.
    if (next && pieceM + zones.lengthM(next.zone) <= MAX_LEG_M) continue;
    for (const point of simplify(line.slice(pieceStart), toleranceM).slice(kept.length > 0 ? 1 : 0))
      kept.push(point);
    [pieceStart, pieceM] = [line.length - 1, 0];
  }

  let lastIndex = 0;
  return {
    path: kept,
    passes: passes.map(({ zone, reversed }, number) => {
      const firstIndex = kept[lastIndex]!.index > (endIndices[number - 1] ?? 0) ? lastIndex - 1 : lastIndex;
      while (kept[lastIndex]!.index < endIndices[number]!) lastIndex++;
      return { zone, reversed, firstIndex, lastIndex };
    }),
  };
}

function pathOf(zones: Zones, { zone, reversed }: Pass, skipM: number): LatLon[] {
  return reversed ? zones.path(zone, 0, zones.lengthM(zone) - skipM).reverse() : zones.path(zone, skipM);
}
