import { InputError } from '@picket/contracts';
import type { LatLon } from '@picket/geo';
import { lengthText } from '../words.js';

const LINES_IN_MESSAGE = 30;

export interface LineChoice {
  /** Unique in the file; the value to pass as `line`. */
  readonly name: string;
  readonly lengthM: number;
  /** Simplified, for a map. */
  readonly preview: LatLon[];
  /** For a name with several separate parts, of which `preview` is the longest: the rest. */
  readonly otherPreviews?: LatLon[][];
}

/** The file holds several lines, and the user has to say which to patrol. */
export class LineChoiceError extends InputError {
  override readonly name: string = 'LineChoiceError';

  constructor(
    problem: string,
    readonly lines: LineChoice[],
  ) {
    const listed = lines
      .slice(0, LINES_IN_MESSAGE)
      .map(({ name, lengthM }) => `  "${name}"  ${lengthText(lengthM)}`);
    if (lines.length > listed.length) listed.push(`  and ${lines.length - listed.length} more`);
    super(
      [`${problem} Choose one with --line NAME, or take them all with --all-lines:`, ...listed].join('\n'),
      'line',
    );
  }
}
