const MAX_NAME_LENGTH = 200;

export function counted(count: number, thing: string, things = `${thing}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? thing : things}`;
}

export function lengthText(lengthM: number): string {
  if (lengthM < 1000) return `${lengthM.toFixed(lengthM < 100 ? 1 : 0)} m`;
  return `${(lengthM / 1000).toLocaleString('en', { minimumFractionDigits: 1, maximumFractionDigits: 1 })} km`;
}

/** One line of bounded length, with nothing that a terminal would act on. Undefined when nothing is left. */
export function tidyName(value: unknown): string | undefined {
  if (typeof value !== 'string' && typeof value !== 'number') return undefined;
  const name = String(value)
    .trim()
    .slice(0, MAX_NAME_LENGTH)
    .replace(/[\u200b\ufeff\p{Cs}]/gu, '')
    .replace(/[\p{Cc}\s]+/gu, ' ')
    .trim()
    .normalize();
  return name === '' ? undefined : name;
}

/** A user's value, short enough for a message. */
export function quoted(value: unknown): string {
  const text = tidyName(typeof value === 'string' ? value : JSON.stringify(value)) ?? '';
  return `"${text.length > 60 ? `${text.slice(0, 60)}…` : text}"`;
}

export function someOf(names: readonly string[], shown = 5): string {
  const rest = names.length > shown ? ` and ${names.length - shown} more` : '';
  return names.slice(0, shown).map(quoted).join(', ') + rest;
}

/** A name as it is compared: without case, accents, spaces or punctuation. */
export function nameKey(name: string): string {
  return name
    .normalize('NFD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

export function baseName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1).replace(/\.\w+$/, '');
}

export function causeOf(error: unknown): string {
  return (
    tidyName(error instanceof Error ? error.message : String(error))?.replace(/\.$/, '') ?? 'unknown cause'
  );
}
