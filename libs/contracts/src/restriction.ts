import { z } from 'zod';

/** The year 2200. */
const LATEST_MS = 7_258_118_400_000;
const instantSchema = z.number().min(0).max(LATEST_MS);

export const heightLimitSchema = z.object({
  heightM: z.number().min(-1000).max(1e7),
  above: z.enum(['ground', 'sea', 'ellipsoid']).describe('The ellipsoid is that of WGS84'),
});
export type HeightLimit = z.infer<typeof heightLimitSchema>;

export const WEEKDAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;

export const TIME_OF_DAY =
  /^(?:dawn|sunrise|sunset|dusk|((?:[01]\d|2[0-3]):[0-5]\d|24:00)(?:Z|([+-])((?:0\d|1[0-4]):[0-5]\d)))$/;

const timeOfDaySchema = z
  .string()
  .regex(
    TIME_OF_DAY,
    'Give a time with its zone, such as 08:30Z or 08:30+02:00, or dawn, sunrise, sunset or dusk',
  )
  .describe('08:30Z, 08:30+02:00, sunrise, sunset, or dawn and dusk, which bound civil twilight');

export const dailyHoursSchema = z.strictObject({
  days: z.array(z.enum(WEEKDAYS)).min(1).max(7).optional().describe('On which it begins. Default: every day'),
  from: timeOfDaySchema,
  until: timeOfDaySchema,
});
export type DailyHours = z.infer<typeof dailyHoursSchema>;

const span = { fromMs: instantSchema.optional(), untilMs: instantSchema.optional() };
const isInOrder = ({ fromMs = -1, untilMs = Infinity }: { fromMs?: number; untilMs?: number }): boolean =>
  fromMs < untilMs;

export const timeSpanSchema = z.strictObject(span).refine(isInOrder, 'It ends before it begins');
export type TimeSpan = z.infer<typeof timeSpanSchema>;

export const periodSchema = z
  .strictObject({
    ...span,
    daily: z.array(dailyHoursSchema).min(1).max(50).optional().describe('Default: round the clock'),
  })
  .refine(isInOrder, 'It ends before it begins');
export type Period = z.infer<typeof periodSchema>;

export const areaKindSchema = z.enum([
  'prohibited',
  'authorisation',
  'conditional',
  'u-space',
  'information',
]);
export type AreaKind = z.infer<typeof areaKindSchema>;

/** What narrows an area from all heights and all times. */
export const areaLimits = {
  floor: heightLimitSchema.optional().describe('Default: the ground'),
  ceiling: heightLimitSchema.optional().describe('Default: none'),
  times: z.array(periodSchema).min(1).max(200).optional().describe('Closed in any of these. Default: always'),
};

export const areaTerms = {
  kind: areaKindSchema.optional().describe('Every kind is kept out of, but "information"'),
  message: z.string().max(1000).optional().describe("The authority's conditions, and whom to ask"),
  authorised: z.boolean().optional().describe("The operator's word that the flight may enter"),
};

export interface Restriction {
  readonly name?: string | undefined;
  readonly floor?: HeightLimit | undefined;
  readonly ceiling?: HeightLimit | undefined;
  readonly times?: Period[] | undefined;
  readonly kind?: AreaKind | undefined;
  readonly message?: string | undefined;
  readonly authorised?: boolean | undefined;
}

export const hasDepth = ({ floor, ceiling }: Restriction): boolean =>
  !floor || floor.above !== ceiling?.above || floor.heightM < ceiling.heightM;

export const mayBeAuthorised = ({ kind }: Restriction): boolean =>
  kind === 'authorisation' || kind === 'conditional' || kind === 'u-space';

/** Whether flights must keep out of it, at its heights and in its hours. */
export const isBinding = (area: Restriction): boolean =>
  area.kind !== 'information' && !(area.authorised && mayBeAuthorised(area));

export const AREA_KIND_TEXTS: Record<AreaKind, string> = {
  prohibited: 'prohibited',
  authorisation: 'needs authorisation',
  conditional: 'open on conditions',
  'u-space': 'U-space',
  information: 'for information',
};

const DATUMS = { ground: 'above ground', sea: 'above sea level', ellipsoid: 'above the ellipsoid' };
const PERIODS_SHOWN = 3;

export function instantText(atMs: number): string {
  return `${new Date(atMs).toISOString().slice(0, 16).replace('T', ' ')}Z`;
}

export function heightsText({ floor, ceiling }: Restriction): string {
  const metres = ({ heightM }: HeightLimit): string => `${Math.round(heightM)} m`;
  const whole = (limit: HeightLimit): string => `${metres(limit)} ${DATUMS[limit.above]}`;
  if (!floor) return ceiling ? `up to ${whole(ceiling)}` : 'all heights';
  if (!ceiling) return `from ${whole(floor)}`;
  return `${floor.above === ceiling.above ? metres(floor) : whole(floor)} to ${whole(ceiling)}`;
}

export function hoursText({ times }: Restriction): string {
  if (!times) return 'always';
  const more = times.length > PERIODS_SHOWN ? [`and ${times.length - PERIODS_SHOWN} more periods`] : [];
  return [...times.slice(0, PERIODS_SHOWN).map(periodText), ...more].join('; ');
}

export function periodText({ fromMs, untilMs, daily = [] }: Period): string {
  const dayText = (day: string): string => day[0]!.toUpperCase() + day.slice(1);
  const parts = [
    daily
      .map(({ days, from, until }) => `${days?.map(dayText).join(' ') ?? 'daily'} ${from} to ${until}`)
      .join(' and '),
    fromMs !== undefined && `from ${instantText(fromMs)}`,
    untilMs !== undefined && `until ${instantText(untilMs)}`,
  ];
  return parts.filter(Boolean).join(' ') || 'always';
}

/** Such as "prohibited, 50 m to 150 m above ground, daily 16:00Z to 17:00Z". */
export function restrictionText(area: Restriction): string {
  const kind = area.kind && (area.authorised ? 'authorised' : AREA_KIND_TEXTS[area.kind]);
  return [kind, heightsText(area), hoursText(area)].filter(Boolean).join(', ');
}

/** `index` is its place among a plan's areas. */
export const areaName = ({ name }: Restriction, index: number): string => name ?? `Area ${index + 1}`;
