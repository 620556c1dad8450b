import { nameKey, tidyName } from '../words.js';
import type { Label, Properties } from './drawing.js';

/** Best first. Identifiers are left out: exports number every part, and that does not make parts zones. */
export const NAME_KEYS =
  'name zone zonename linename routename title label nom nombre nome naam nazwa bezeichnung название имя'
    .split(' ')
    .map(nameKey);

const MAX_ALIASES = 50;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

/** The first of `keys` that has a value, whatever its case and punctuation in the file. */
export function propertyOf(properties: Properties, keys: readonly string[]): unknown {
  const entries = Object.entries(properties).filter(([, value]) => tidyName(value) !== undefined);
  const byKey = new Map(entries.map(([key, value]) => [nameKey(key), value]));
  return byKey.get(keys.find((key) => byKey.has(key)) ?? '\0');
}

export function labelOf(properties: Properties): Label {
  const names: { rank: number; name: string }[] = [];
  for (const [key, value] of Object.entries(properties)) {
    const plain = nameKey(key);
    const rank = NAME_KEYS.indexOf(plain);
    if (rank < 0 && !/^name|name$/.test(plain)) continue;
    const name = tidyName(value);
    if (name !== undefined) names.push({ rank: rank < 0 ? NAME_KEYS.length : rank, name });
  }
  const [name, ...aliases] = names.sort((a, b) => a.rank - b.rank).map((found) => found.name);
  return aliases.length > 0 ? { name, aliases: aliases.slice(0, MAX_ALIASES) } : { name };
}
