import { distanceM, type LatLon, nearDistanceM, type Stretch } from '@picket/geo';
import { FILE_LIMITS, tooMany } from '../limits.js';
import type { Drawing } from '../read/drawing.js';
import { counted, lengthText } from '../words.js';
import { cutAtBranches } from './branches.js';
import { concatenate, SAME_END_M } from './chains.js';
import { flyingOrder } from './flying-order.js';

/** Separate or branching lines as stretches in flying order, each flown once. */
export function layOutNetwork(lines: readonly Stretch[], drawing: Drawing): Stretch[] {
  if (lines.length > FILE_LIMITS.separateLines) {
    throw tooMany(
      FILE_LIMITS.separateLines,
      'separate lines to put in order',
      ' Choose one with --line, or export fewer.',
    );
  }
  const pieces = cutAtBranches(lines.map(({ points }) => points)).flatMap((cut, line) =>
    cut.map((points) => ({ name: lines[line]!.name, points })),
  );
  const visits = flyingOrder(pieces.map(({ points }) => points));

  const runs: { name: string | undefined; paths: LatLon[][] }[] = [];
  let transitM = 0;
  for (const { path, reversed } of visits) {
    const { name, points } = pieces[path]!;
    const flown = reversed ? points.toReversed() : points;
    const run = runs.at(-1);
    const here = run?.paths.at(-1)!.at(-1) ?? flown[0]!;
    transitM += distanceM(here, flown[0]!);
    if (run && run.name === name && nearDistanceM(here, flown[0]!) <= SAME_END_M) run.paths.push(flown);
    else runs.push({ name, paths: [flown] });
  }
  drawing.note(
    `Put ${counted(lines.length, 'separate or branching line')} in one order, with ${lengthText(transitM)} of transit back from spurs and over gaps.`,
  );
  return runs.map(({ name, paths }) => stretchOf(name, concatenate(paths)));
}

export function stretchOf(name: string | undefined, points: readonly LatLon[]): Stretch {
  return name === undefined ? { points } : { name, points };
}
