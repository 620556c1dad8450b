import { InputError } from '@picket/contracts';

export function parseNumber(text: string, flag: string): number {
  // Maps and word processors hand out a typographic minus.
  const plain = text.trim().replace('−', '-');
  if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain)) return Number(plain);
  throw new InputError(`${flag} takes a plain number, without a unit or separators, not "${text}".`, flag);
}

export function countOf(flag: string): (text: string) => number {
  return (text) => {
    const count = parseNumber(text, flag);
    if (Number.isInteger(count) && count >= 0) return count;
    throw new InputError(`${flag} takes a whole number, not "${text}".`, flag);
  };
}
