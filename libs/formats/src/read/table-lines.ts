import { distanceM, type LatLon, nearDistanceM } from '@picket/geo';
import { fileError } from '../limits.js';
import { lengthText, quoted, tidyName } from '../words.js';
import type { Drawing } from './drawing.js';

export interface TablePoint {
  readonly at: LatLon;
  readonly fileLine: number;
  readonly line: string;
  readonly part: string;
  readonly name: string;
  readonly sequence: number;
}

type Column = 'line' | 'part' | 'name';

/** A leg this many times the usual one is worth a look: a typing slip, or the start of another line. */
const SUSPECT_LEG_RATIO = 100;
const SUSPECT_LEG_M = 5000;

export function addTableLines(points: readonly TablePoint[], drawing: Drawing): void {
  const naming = (['line', 'name'] as const).find((column) => sortsIntoLines(points, column));
  for (const [name, line] of groupBy(points, naming)) {
    for (const part of groupBy(line, sortsIntoLines(line, 'part') ? 'part' : undefined).values()) {
      if (part.length === 1 && points.length > 1) {
        throw fileError(
          `Line ${part[0]!.fileLine} is the only point of ${quoted(name || part[0]!.part)}. Is its name mistyped?`,
        );
      }
      const ordered = inSequence(part, drawing);
      const path = ordered.map(({ at }) => at);
      noteSuspectLeg(ordered, drawing);
      drawing.addLine(path, { name: tidyName(name) });
    }
  }
}

/** A blank cell continues the value above it, as merged cells are saved. */
export function groupBy<Row extends TablePoint>(
  points: readonly Row[],
  column: Column | undefined,
): Map<string, Row[]> {
  const groups = new Map<string, Row[]>();
  let key = '';
  for (const point of points) {
    if (column && point[column] !== '') key = point[column];
    const group = groups.get(key);
    if (group) group.push(point);
    else groups.set(key, [point]);
  }
  return groups;
}

/** The same heading may stand over the names of points, of kinds of points, or of lines. */
export function sortsIntoLines(points: readonly TablePoint[], column: Column): boolean {
  if (points.every((point) => point[column] === '')) return false;
  const groups = [...groupBy(points, column).values()];
  if (column !== 'name') return groups.length <= points.length / 2;
  if (points.some(({ name }) => name === '') || groups.some((group) => group.length < 2)) return false;
  const runs = points.filter((point, i) => point.name !== points[i - 1]?.name).length;
  return (
    runs === groups.length ||
    (new Set(points.map(({ sequence }) => sequence || 0)).size < points.length && groups.every(isNumbered))
  );
}

function isNumbered(points: readonly TablePoint[]): boolean {
  const numbers = new Set(points.map(({ sequence }) => sequence));
  return numbers.size === points.length && !numbers.has(NaN);
}

export function inSequence<Row extends TablePoint>(points: Row[], drawing: Drawing): Row[] {
  if (!points.some((point, i) => i > 0 && point.sequence < points[i - 1]!.sequence)) return points;
  if (!isNumbered(points)) {
    drawing.note(
      'The sequence column has blanks or repeats, so the rows were taken in the order of the file.',
    );
    return points;
  }
  drawing.note('Put the rows in the order of their sequence column.');
  return points.toSorted((a, b) => a.sequence - b.sequence);
}

export function noteSuspectLeg(points: readonly TablePoint[], drawing: Drawing): void {
  if (points.length < 4) return;
  const legsM = Float64Array.from(points, ({ at }, i) =>
    i === 0 ? 0 : nearDistanceM(points[i - 1]!.at, at),
  );
  const sortedM = legsM.filter((legM) => legM > 0).sort();
  const longestM = sortedM.at(-1) ?? 0;
  if (longestM <= SUSPECT_LEG_M || longestM <= SUSPECT_LEG_RATIO * sortedM[(sortedM.length - 1) >> 2]!)
    return;
  const at = legsM.indexOf(longestM);
  const [from, to] = [points[at - 1]!, points[at]!];
  drawing.note(
    `The point on line ${to.fileLine} is ${lengthText(distanceM(from.at, to.at))} from the one before, far more than is usual in this file. Check it.`,
  );
}
