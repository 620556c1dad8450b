export type Axis = 'lat' | 'lon';

export interface Angle {
  readonly degrees: number;
  /** Known when a hemisphere was written. */
  readonly axis?: Axis;
}

const MAX_LENGTH = 64;
const DECIMAL = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
const NUMBER = String.raw`(\d+(?:[.,]\d+)?)`;
const HEMISPHERE = '(north|south|east|west|[nsew])?';
/** Degree signs as keyboards and wrongly guessed code pages give them. */
const DEGREES = String.raw`(?:deg(?:rees)?|[°odø¡*\ufffd])`;
const SEXAGESIMAL = new RegExp(
  `^${HEMISPHERE} ?([+-])? ?${NUMBER}` +
    `(?:(?: ?${DEGREES} ?|[ :-])${NUMBER}(?:(?: ?(?:'|min|m) ?|[ :-])${NUMBER} ?(?:"|''|sec)?| ?(?:'|min))?| ?${DEGREES})?` +
    ` ?${HEMISPHERE}$`,
);

/** A number with a decimal point or comma; NaN for anything else, a blank included. */
export function parseDecimal(text: string): number {
  const plain = text.trim().replace(/^[−–]/, '-');
  return plain.length <= MAX_LENGTH && DECIMAL.test(plain) ? Number(plain.replace(',', '.')) : NaN;
}

/** Decimal degrees, or degrees with minutes and seconds, with a sign or a hemisphere. */
export function parseAngle(text: string): Angle | undefined {
  const decimal = parseDecimal(text);
  if (!Number.isNaN(decimal)) return { degrees: decimal };
  // A last O is east in German and Dutch, but west in French and Spanish.
  if (text.length > MAX_LENGTH || /o\s*$/i.test(text)) return undefined;
  const match = SEXAGESIMAL.exec(normalised(text));
  if (!match) return undefined;

  const [, before, sign, whole, minutes, seconds, after] = match;
  const parts = [whole, minutes, seconds].filter((part) => part !== undefined).map(parseDecimal);
  const wellFormed = parts.every(
    (part, i) => (i === 0 || part <= 60) && (i === parts.length - 1 || Number.isInteger(part)),
  );
  const hemisphere = (before ?? after)?.[0];
  const negative = hemisphere === 's' || hemisphere === 'w';
  if (!wellFormed || (before && after) || (sign === '-' && hemisphere && !negative)) return undefined;
  const degrees =
    parts.reduce((sum, part, i) => sum + part / 60 ** i, 0) * (negative || sign === '-' ? -1 : 1);
  if (!hemisphere) return { degrees };
  return { degrees, axis: 'ns'.includes(hemisphere) ? 'lat' : 'lon' };
}

function normalised(text: string): string {
  return (
    text
      .replace(/Â?[°º˚]/g, '°')
      .replace(/[′’‘´`]/g, "'")
      .replace(/[″”“]/g, '"')
      .normalize('NFKC')
      .replace(/\p{Cf}/gu, '')
      .replace(/[−–—‐]/g, '-')
      .replace(/\s+/g, ' ')
      .trim()
      // A spreadsheet's ways to keep a number as text.
      .replace(/^'|^="(.*)"$/, '$1')
      // In 12d30m15s the s is for seconds, not south.
      .replace(/(m ?[\d.,]+ ?)s/, '$1"')
      .toLowerCase()
  );
}

/** Two angles in one cell, as map sites copy them: "48.1, 11.5" or "48°06'N 11°30'E". */
export function splitPair(text: string): [string, string] | undefined {
  if (text.length > 2 * MAX_LENGTH) return undefined;
  const inner = text.trim().replace(/^[([]|[)\]]$/g, '');
  for (const separator of [/;|\//, /,\s/, /\s+/, /,/, /(?<=[\d\W][NS])\s/i, /\s(?=[EW])/i]) {
    const halves = inner.split(separator);
    if (halves.length === 2 && halves.every((half) => parseAngle(half))) return [halves[0]!, halves[1]!];
  }
  return undefined;
}
