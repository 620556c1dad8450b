import { nameKey, quoted, tidyName } from '../words.js';
import type { Properties } from './drawing.js';
import { parseDecimal } from './angle.js';
import { isRecord } from './properties.js';

/** For readers of formats that define a radius in metres. */
export const RADIUS_IN_METRES = 'radius (m)';

export type Radius =
  | { readonly radiusM: number; readonly isUnitAssumed: boolean }
  /** Completes a sentence that begins with the feature's name. */
  | { readonly fault: string };

/** Below this, a number without a unit is as likely to be kilometres, miles or a marker's pixels. */
const LEAST_BARE_M = 20;
const MAX_RADIUS_M = 1_000_000;
const ADVICE = 'Write it with its unit, like "300 m" or "1.5 km".';

const FOOT_M = 0.3048;
const UNITS: [RegExp, number][] = [
  [/^(m|mtrs?|meters?|metres?|metros?|metri|м)$/, 1],
  [/^(kms?|kilomet(er|re|ro)s?|км)$/, 1000],
  [/^(ft|feet|foot)$/, FOOT_M],
  [/^(yds?|yards?)$/, 3 * FOOT_M],
  [/^(mi|sm|(statute)?miles?)$/, 5280 * FOOT_M],
  [/^(nmi?|nauticalmiles?)$/, 1852],
];

/** What stands before the word, the word, and what stands after it. */
const SIZE_KEY =
  /^(.*?)(radius|radii|rayon|raggio|raio|straal|promien|umkreis|радиус|diamet(?:er|re|ro)|durchmesser)(?:value|in)?(.*)$/;
/** These have other meanings too, so they count only with a unit. */
const SHORT_KEY = /^()(radio|rad|r)(?:in)?(.*)$/;
const UNIT_KEY = /^(units?|uom|einheit|unite|unidad|unitofmeasure(ment)?)$/;
const STYLE_KEY = /marker|icon|symbol|style|border|stroke|pixel|px/;
const HEIGHT_KEY =
  /^(lower|upper|floor|ceiling)|^(m(in|ax))?(alt|altitude|height)(m(in|ax)|limit)?(m|ft)?(agl|a?msl)?$/;

export const isHeightKey = (key: string): boolean => HEIGHT_KEY.test(nameKey(key));

export const isSizeWithUnit = (key: string): boolean =>
  unitM(SIZE_KEY.exec(nameKey(key))?.[3] ?? '') !== undefined;

/** A heading under which people do put a radius, but other things as well. */
export function mayBeRadius(key: string): boolean {
  const unit = /^(?:radio|rad|r|buffer|distance|dist|range|size)(?:in)?(.*)$/.exec(nameKey(key))?.[1];
  return unit === '' || unitM(unit ?? '') !== undefined;
}

/** The radius that a point's properties give it, if they give one. Of several, the largest. */
export function radiusOf(properties: Properties): Radius | undefined {
  const entries = Object.entries(properties).filter(
    ([, value]) => value !== null && value !== undefined && (typeof value !== 'string' || tidyName(value)),
  );
  let largest: Extract<Radius, { radiusM: number }> | undefined;
  for (const entry of entries) {
    const radius = sizeIn(entry, entries);
    if (radius && 'fault' in radius) return radius;
    if (radius && radius.radiusM > (largest?.radiusM ?? 0)) largest = radius;
  }
  if (largest && entries.some(([, value]) => typeof value === 'string' && /^circle.?marker$/i.test(value))) {
    return { fault: 'is a circle marker, whose radius is in pixels. Draw it as a circle.' };
  }
  return largest;
}

type Entry = [key: string, value: unknown];

function sizeIn([key, value]: Entry, entries: readonly Entry[]): Radius | undefined {
  const plain = nameKey(key);
  const long = SIZE_KEY.exec(plain);
  const [, before = '', word, after = ''] = long ?? SHORT_KEY.exec(plain) ?? [];
  if (!word || UNIT_KEY.test(after) || STYLE_KEY.test(before + after)) return undefined;
  const { number, unit: written } = split(value);
  if (!long && (after !== '' || written === '') && !unitM(after)) return undefined;

  const fault = (why: string): Radius => ({
    fault: `has ${quoted(key)} = ${quoted(value)}, ${why}. ${ADVICE}`,
  });
  const own = [
    written,
    after,
    unitM(before) ? before : '',
    ...unitsUnder(entries, (other) => UNIT_KEY.test(SIZE_KEY.exec(other)?.[3] ?? '')),
  ].filter((unit) => unit !== '');
  const units = own.length > 0 ? own : unitsUnder(entries, (other) => UNIT_KEY.test(other));
  const factors = new Set(units.map(unitM));
  const [factorM = 1] = factors;

  const amount = parseDecimal(withoutGrouping(number));
  if (Number.isNaN(amount)) return fault('which is not a number');
  if (amount <= 0) return fault('which encloses nothing');
  if (factors.has(undefined)) return fault(`in the unknown unit ${quoted(units.find((u) => !unitM(u)))}`);
  if (factors.size > 1) return fault('with two different units');
  if (own.length === 0 && factorM === FOOT_M && entries.some(([other]) => isHeightKey(other)))
    return fault('and its unit of feet may be meant for its heights alone');
  if (typeof value === 'string' && factorM < 1000 && /^[1-9]\d?[.,]\d{3}$/.test(number))
    return fault('where the separator may mark decimals or thousands');
  if (units.length === 0 && amount < LEAST_BARE_M) return fault('which may be metres, kilometres or miles');
  const radiusM = (amount * factorM) / (/^d/.test(word) ? 2 : 1);
  if (radiusM > MAX_RADIUS_M) return fault('which is over 1,000 km');
  return { radiusM, isUnitAssumed: units.length === 0 };
}

/** Takes 300, "300 m" and { "value": 300, "unit": "m" } apart. */
function split(value: unknown): { number: string; unit: string } {
  const parts = isRecord(value) ? [value.value, value.unit ?? value.units ?? value.uom] : [value];
  const text = parts
    .map((part) => tidyName(part) ?? '')
    .join(' ')
    .replace(/^'|^="(.*)"$/, '$1');
  const [, number = '', unit = ''] = /^(.*\d)(.*)$/.exec(text) ?? [];
  // A unit of signs alone, such as ' or °, is kept so that it is refused.
  return { number, unit: nameKey(unit) || unit.trim().replace(/^\.$/, '') };
}

/** Drops the marks between thousands, where they can be nothing else. */
function withoutGrouping(number: string): string {
  if (/^\d{1,3}([ '’]\d{3})+([.,]\d+)?$/.test(number)) return number.replace(/[ '’]/g, '');
  const mark = /^\d{1,3}([.,])\d{3}(?!\1)[.,]\d+$/.exec(number)?.[1];
  return mark ? number.replace(mark, '') : number;
}

function unitsUnder(entries: readonly Entry[], isWanted: (plainKey: string) => boolean): string[] {
  return entries.filter(([key]) => isWanted(nameKey(key))).map(([, unit]) => nameKey(quoted(unit)) || '?');
}

function unitM(unit: string): number | undefined {
  return UNITS.find(([spelling]) => spelling.test(unit))?.[1];
}
