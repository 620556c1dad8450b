import { InputError } from '@picket/contracts';
import type { Corridor } from '@picket/geo';
import { fileError } from '../limits.js';
import { candidatesOf, choiceError, choose } from '../lines/candidates.js';
import { type Chain, chainParts, chainPoints, gapsM, withoutCopies } from '../lines/chains.js';
import { layOutNetwork, stretchOf } from '../lines/network.js';
import { middleLines } from '../lines/polygon-zones.js';
import type { Drawing, DrawnLine, Label } from '../read/drawing.js';
import { readDrawing } from '../read/read-drawing.js';
import { baseName, counted, lengthText, quoted, tidyName } from '../words.js';

export interface CorridorOptions {
  /** Names the corridor. The format is told from the content. */
  readonly fileName?: string | undefined;
  /** In a file with several lines, the one to take: its name, or its number in the list. */
  readonly line?: string | undefined;
  readonly allLines?: boolean | undefined;
}

type Shape = Omit<Corridor, 'name'> & { readonly name?: string };

/** In a file of points alone, this `line` joins them. */
const POINTS_AS_LINE = 'points';

/** What editors and GPS units call a shape when the user does not name it. */
const AUTOMATIC_NAME =
  /^((line|linestring|polyline|path|track|part|feature)[ _#-]*\d*$|untitled|active log)/i;

/** `notes` say what was joined, skipped or assumed. Throws `LineChoiceError` where the user has to choose. */
export async function readCorridor(
  bytes: Uint8Array,
  options: CorridorOptions = {},
): Promise<{ corridor: Corridor; notes: string[] }> {
  if (options.line !== undefined && options.allLines) {
    throw new InputError('Give --line or --all-lines, not both.', 'line');
  }
  const drawing = await readDrawing(bytes, 'corridor');
  const { name, ...shape } = shapeOf(drawing, options);
  const fallback = tidyName(baseName(options.fileName ?? '')) ?? drawing.title ?? shape.stretches[0]?.name;
  return { corridor: { name: name ?? fallback ?? 'Corridor', ...shape }, notes: drawing.notes };
}

function shapeOf(drawing: Drawing, { line, allLines }: CorridorOptions): Shape {
  const { lines, polygons, points } = drawing;
  if (lines.length + polygons.length === 0) return shapeOfPoints(drawing, line);
  drawing.skip('point', 'points', points.length);

  const middles = line === undefined && lines.length === 0 && areZones(polygons) && middleLines(polygons);
  if (middles) {
    drawing.note(`Kept ${polygons.length} named polygons as zones, each flown along its middle.`);
    return { stretches: middles, zonesGiven: true };
  }

  const outlines = polygons.map(({ outline, ...label }) => ({ ...label, points: outline }));
  const drawn = [...lines, ...outlines];
  const all = withoutCopies(drawn);
  drawing.skip('exact copy of a line', 'exact copies of lines', drawn.length - all.length);
  const chosen = line === undefined ? undefined : choose(all, line);
  const parts = chosen?.parts ?? all;
  if (chosen && parts.length < all.length) {
    drawing.note(
      `Took ${quoted(chosen.name)}, and left out ${counted(all.length - parts.length, 'other part')}.`,
    );
  }

  const chains = chainsOf(parts);
  if (chains.length > 1 && !chosen && !allLines) {
    const candidates = candidatesOf(parts);
    throw choiceError(`The file has ${candidates.length} lines that are separate or branch.`, candidates);
  }
  const taken = new Set(parts.map((part) => part.points));
  const perimeters = polygons.filter(({ outline }) => taken.has(outline));
  if (perimeters.length > 0)
    drawing.note(`Took the outline of ${counted(perimeters.length, 'polygon')} as a perimeter.`);
  drawing.skip(
    'hole in a polygon',
    'holes in polygons',
    perimeters.reduce((sum, { holes }) => sum + holes.length, 0),
  );
  return { ...(chosen && { name: chosen.name }), ...shapeOfChains(chains, drawing) };
}

function shapeOfPoints(drawing: Drawing, line: string | undefined): Shape {
  const path = drawing.points.map(({ at }) => at);
  const joinable = path.some(({ lat, lon }) => lat !== path[0]!.lat || lon !== path[0]!.lon);
  if (joinable && line?.toLowerCase() === POINTS_AS_LINE) {
    drawing.note(`Joined ${path.length} points in the order of the file.`);
    return { stretches: [{ points: path }] };
  }
  const advice = joinable
    ? `Use it for depots, or join the points in their order with --line ${POINTS_AS_LINE}.`
    : '';
  throw fileError(
    ['The file has no line or polygon to patrol.', drawing.describe(), advice].filter(Boolean).join(' '),
  );
}

function chainsOf(parts: readonly DrawnLine[]): Chain[] {
  return chainParts(parts).flatMap((chain) => {
    // Two names between the same two ends are two ways to go (there and back, or a track and its route).
    const [one, other, third] = chain.links;
    if (!chain.closed || !one || !other || third || one.part.name === other.part.name) return [chain];
    return [one, other].map(({ part }) => ({ links: [{ part, reversed: false }], closed: false }));
  });
}

function areZones(shapes: readonly Label[]): boolean {
  const names = new Set(shapes.map(({ name }) => name));
  const given = (name: string | undefined): boolean => name !== undefined && !AUTOMATIC_NAME.test(name);
  return shapes.length > 1 && names.size === shapes.length && [...names].every(given);
}

function shapeOfChains(chains: readonly Chain[], drawing: Drawing): Shape {
  const runs = chains.map(runsOfOneName);
  const [only] = runs;
  if (runs.length === 1 && only && areZones(only.map(({ links }) => links[0]!.part))) {
    drawing.note(`Kept ${only.length} named segments as zones.`);
    noteJoins(only, drawing);
    return { stretches: only.map((run) => stretchOf(nameOf(run), chainPoints(run))), zonesGiven: true };
  }
  noteJoins(chains, drawing);
  const stretches = chains.map((chain) => stretchOf(nameOf(chain), chainPoints(chain)));
  return { stretches: stretches.length === 1 ? stretches : layOutNetwork(stretches, drawing) };
}

/** A zone may be drawn in several parts. */
function runsOfOneName({ links }: Chain): Chain[] {
  const starts = [...links.keys()].filter((i) => i === 0 || links[i]!.part.name !== links[i - 1]!.part.name);
  return starts.map((start, i) => ({ links: links.slice(start, starts[i + 1]), closed: false }));
}

function nameOf({ links }: Chain): string | undefined {
  const { name } = links[0]!.part;
  return links.every(({ part }) => part.name === name) ? name : undefined;
}

function noteJoins(chains: readonly Chain[], drawing: Drawing): void {
  const joined = chains.filter(({ links }) => links.length > 1);
  if (joined.length === 0) return;
  const links = joined.flatMap((chain) => chain.links);
  const reversed = links.filter((link) => link.reversed).length;
  const gaps = joined.flatMap(gapsM);
  const widestM = gaps.reduce((mostM, gapM) => Math.max(mostM, gapM), 0);
  const how = [
    `Joined ${counted(links.length, 'part')} into ${counted(joined.length, 'line')}`,
    reversed > 0 && `turning ${reversed} round`,
    gaps.length > 0 && `bridging ${counted(gaps.length, 'gap')} of up to ${lengthText(widestM)}`,
  ];
  drawing.note(`${how.filter(Boolean).join(', ')}.`);
}
