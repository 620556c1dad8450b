import { InputError, type TimeSpan, timeSpanSchema } from '@picket/contracts';
import { z } from 'zod';

const DAY_MS = 86_400_000;
const instantSchema = z.union([
  z.iso.datetime({ offset: true }),
  z.iso.datetime({ offset: true, precision: -1 }),
]);

export function nextDay(fromMs = Date.now()): TimeSpan {
  return { fromMs, untilMs: fromMs + DAY_MS };
}

export function parseDuring(text: string): TimeSpan {
  const ends = text.split(/[,/]/).map((end) => Date.parse(instantSchema.safeParse(end.trim()).data ?? ''));
  const span = timeSpanSchema.safeParse({ fromMs: ends[0], untilMs: ends[1] ?? NaN });
  if (span.success && ends.length === 2) return span.data;
  throw new InputError(
    `--during: "${text}" is not a beginning and a later end, each with its zone, as in 2030-06-01T08:00+02:00,2030-06-01T11:00+02:00.`,
    'flightTime',
  );
}
