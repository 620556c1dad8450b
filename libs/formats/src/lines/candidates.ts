import { type LatLon, pathLengthM, simplify } from '@picket/geo';
import type { DrawnLine } from '../read/drawing.js';
import { nameKey, quoted, tidyName } from '../words.js';
import { type Chain, chainParts, chainPoints } from './chains.js';
import { type LineChoice, LineChoiceError } from './line-choice.js';

const PREVIEW_DETAIL = 1 / 500;

/** Something that `--line` can name. */
export interface Candidate {
  readonly name: string;
  readonly chains: readonly Chain[];
}

/**
 * The parts of each name are one candidate. Parts without a name, and a file's only name, say nothing about
 * what belongs together, so there each unbranched line is a candidate, with a number.
 */
export function candidatesOf(parts: readonly DrawnLine[]): Candidate[] {
  const groups = new Map<string | undefined, DrawnLine[]>();
  for (const part of parts) {
    const name = part.name ?? part.layer;
    if (!groups.get(name)?.push(part)) groups.set(name, [part]);
  }
  return [...groups].flatMap(([name, group]) => {
    const chains = chainParts(group);
    if (name !== undefined && (groups.size > 1 || chains.length === 1)) return [{ name, chains }];
    let number = 0;
    return chains.map((chain) => {
      const numbered = (): string => `${name ?? 'line'} ${number}`;
      do number++;
      while (groups.has(numbered()));
      return { name: numbered(), chains: [chain] };
    });
  });
}

/** By name, exactly or loosely; else by another name that the file gives it; else by its place in the list. */
export function choose(parts: readonly DrawnLine[], line: string): { name: string; parts: DrawnLine[] } {
  const candidates = candidatesOf(parts);
  const wanted = tidyName(line) ?? '';
  const loosely = (name: string | undefined): boolean =>
    name !== undefined && nameKey(wanted) !== '' && nameKey(name) === nameKey(wanted);
  const exact = candidates.filter(({ name }) => name === wanted);
  const named = exact.length > 0 ? exact : candidates.filter(({ name }) => loosely(name));
  if (named.length === 1) return withParts(named[0]!);
  if (named.length > 1) throw choiceError(`Several lines have a name like ${quoted(line)}.`, named);

  const labelled = parts.filter(({ name, aliases = [], layer }) => [name, layer, ...aliases].some(loosely));
  if (labelled.length > 0) return { name: wanted, parts: labelled };
  // Where names are numbers themselves, a number that is not among them is a slip.
  const byPlace = /^\d+$/.test(wanted) && !candidates.some(({ name }) => /^\d+$/.test(name));
  const placed = byPlace ? candidates[Number(wanted) - 1] : undefined;
  if (placed) return withParts(placed);
  throw choiceError(`The file has no line named ${quoted(line)}.`, candidates);
}

function withParts({ name, chains }: Candidate): { name: string; parts: DrawnLine[] } {
  return { name, parts: chains.flatMap(({ links }) => links.map(({ part }) => part)) };
}

export function choiceError(problem: string, candidates: readonly Candidate[]): LineChoiceError {
  return new LineChoiceError(problem, candidates.map(choiceOf));
}

function choiceOf({ name, chains }: Candidate): LineChoice {
  const paths = chains.map(chainPoints).map((points) => ({ points, lengthM: pathLengthM(points) }));
  const lengthM = paths.reduce((sumM, path) => sumM + path.lengthM, 0);
  const [preview, ...otherPreviews] = paths
    .sort((a, b) => b.lengthM - a.lengthM)
    .map(({ points }): LatLon[] => (points.length > 2 ? simplify(points, lengthM * PREVIEW_DETAIL) : points));
  return { name, lengthM, preview: preview!, ...(otherPreviews.length > 0 && { otherPreviews }) };
}
