import {
  type AreaKind,
  type DailyHours,
  hasDepth,
  type HeightLimit,
  heightLimitSchema,
  type Period,
  periodSchema,
  type Restriction,
  WEEKDAYS,
} from '@picket/contracts';
import { nameKey, tidyName } from '../words.js';
import type { Properties } from './drawing.js';
import { firstTranslation } from './geozones.js';
import { isRecord } from './properties.js';
import { isHeightKey } from './radius.js';

/** Besides heights: KML's extrusion, and the usual names of times. */
const LIMITS_KEY = /^(extrude|begin|end|when|hours|schedule)$|^(valid|start|end)(from|to|until|date|time)/;

const KINDS = new Map<string, AreaKind>([
  ['prohibited', 'prohibited'],
  ['reqauthorisation', 'authorisation'],
  ['reqauthorization', 'authorisation'],
  ['conditional', 'conditional'],
  ['uspace', 'u-space'],
  ['norestriction', 'information'],
]);
const DATUMS = new Map<string, HeightLimit['above']>([
  ['agl', 'ground'],
  ['amsl', 'sea'],
  ['wgs84', 'ellipsoid'],
]);
const UNITS_M = new Map([
  ['m', 1],
  ['ft', 0.3048],
]);
const SUN_EVENTS = new Map([
  ['bmct', 'dawn'],
  ['sr', 'sunrise'],
  ['ss', 'sunset'],
  ['eect', 'dusk'],
]);

const ZONE = /(?:(Z)|([+-]\d\d):?(\d\d)?)$/i;
const HOUR_MS = 3_600_000;
/** Local time is at most this far from UTC. */
const ANY_ZONE_MS = 14 * HOUR_MS;
/** Files say "for ever" with the year 9999. */
const FOR_EVER_MS = Date.UTC(2200, 0);
const MAX_PERIODS = 200;

const isGiven = (value: unknown): boolean => (value ?? '') !== '';
const wordOf = (value: unknown): string => nameKey((tidyName(value) ?? '').normalize('NFKC'));
const oneOrMore = (value: unknown): unknown[] => (isGiven(value) ? [value].flat() : []);

/** Reads what ED-269 and ED-318 say of one shape. Whatever is in doubt is left out, which only closes more. */
export class GeozoneLimits {
  readonly restriction: Restriction;
  /** Whether the shape has heights or hours that are not in `restriction`. */
  hasUnread: boolean;

  constructor(properties: Properties) {
    this.hasUnread = Object.entries(properties).some(
      ([key, value]) => isGiven(value) && (isHeightKey(key) || LIMITS_KEY.test(nameKey(key))),
    );
    const kind = KINDS.get(wordOf(properties.restriction ?? properties.type));
    const all = {
      ...this.heightsOf(properties.layer),
      times: this.timesOf(properties.limitedApplicability ?? properties.applicability),
      kind,
      message: kind && messageOf(properties),
    };
    this.restriction = Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
  }

  /** For a value that the file gives: undefined means that it could not be read. */
  private read<Value>(value: Value | undefined): Value | undefined {
    this.hasUnread ||= value === undefined;
    return value;
  }

  private heightsOf(layer: unknown): Pick<Restriction, 'floor' | 'ceiling'> | undefined {
    if (!isRecord(layer)) return undefined;
    const limitOf = (height: unknown, datum: unknown): HeightLimit | undefined => {
      if (!isGiven(height)) return undefined;
      const heightM = Number(tidyName(height)) * (UNITS_M.get(wordOf(layer.uom ?? 'm')) ?? NaN);
      const limit = { heightM: Math.round(heightM * 100) / 100, above: DATUMS.get(wordOf(datum)) };
      return this.read(heightLimitSchema.safeParse(limit).data);
    };
    const isFromGround = Number(layer.lower) === 0;
    const floor = isFromGround ? undefined : limitOf(layer.lower, layer.lowerReference);
    const ceiling = limitOf(layer.upper, layer.upperReference);
    // A ceiling of 0 stands for one that is not known.
    return this.read(hasDepth({ floor, ceiling }) && ceiling?.heightM !== 0 ? { floor, ceiling } : undefined);
  }

  private timesOf(applicability: unknown): Period[] | undefined {
    const periods = oneOrMore(applicability).map((period) => this.periodOf(period));
    if (periods.length === 0 || !periods.every((period) => period !== undefined)) return undefined;
    return this.read(periods.length <= MAX_PERIODS ? periods : undefined);
  }

  /** Undefined for "always". */
  private periodOf(value: unknown): Period | undefined {
    const given = isRecord(value) ? value : {};
    if (given.permanent === true || wordOf(given.permanent) === 'yes') return undefined;
    const daily = oneOrMore(given.schedule ?? given.dailyPeriod).map(dailyHoursOf);
    const isWhole = daily.every((hours) => hours.length > 0);
    this.hasUnread ||= !isWhole;
    const [fromMs, untilMs] = [this.instantOf(given.startDateTime, -1), this.instantOf(given.endDateTime, 1)];
    const period = {
      ...(fromMs !== undefined && fromMs > 0 && { fromMs }),
      ...(untilMs !== undefined && untilMs < FOR_EVER_MS && { untilMs }),
      ...(isWhole && daily.length > 0 && { daily: daily.flat() }),
    };
    if (Object.keys(period).length > 0) return this.read(periodSchema.safeParse(period).data);
    this.hasUnread ||= (fromMs ?? untilMs) === undefined;
    return undefined;
  }

  /** Without a zone, the earliest that it can mean, or with a `side` of 1 the latest. */
  private instantOf(value: unknown, side: -1 | 1): number | undefined {
    if (!isGiven(value)) return undefined;
    const [, date, time, rest = ''] =
      /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(.*))?$/i.exec(tidyName(value) ?? '') ?? [];
    const zone = zoneOf(rest);
    const atMs = Date.parse(`${date}T${time ?? (side > 0 ? '24:00' : '00:00')}${zone ?? 'Z'}`);
    const isSound = date !== undefined && !Number.isNaN(atMs) && (rest === '' || zone !== undefined);
    return this.read(isSound ? atMs + (zone ? 0 : side * ANY_ZONE_MS) : undefined);
  }
}

function zoneOf(text: string): string | undefined {
  const [whole, utc, hours, minutes = '00'] = ZONE.exec(text) ?? [];
  if (whole !== text.trim()) return undefined;
  return utc ? 'Z' : `${hours}:${minutes}`;
}

/** Empty if it cannot be read. An end that has both a time and an event gives each reading. */
function dailyHoursOf(given: unknown): DailyHours[] {
  if (!isRecord(given)) return [];
  const words = oneOrMore(given.day).map(wordOf);
  const days = WEEKDAYS.filter((day) => words.includes(day));
  const isEveryDay = words.length === 0 || words.includes('any');
  if (!isEveryDay && days.length < new Set(words).size) return [];
  const readings = (time: unknown, event: unknown, round: (minutes: number) => number): string[] => {
    const all = [
      ...oneOrMore(time).map((each) => timeOfDay(each, round)),
      ...oneOrMore(event).map((each) => SUN_EVENTS.get(wordOf(each))),
    ];
    return all.every((each) => each !== undefined) ? all : [];
  };
  return readings(given.startTime, given.startEvent, Math.floor).flatMap((from) =>
    readings(given.endTime, given.endEvent, Math.ceil).map((until) => ({
      ...(!isEveryDay && { days }),
      from,
      until,
    })),
  );
}

/** Undefined without a zone: it could be UTC or local time. */
function timeOfDay(value: unknown, round: (minutes: number) => number): string | undefined {
  const [, hours, minutes, seconds = '0', rest = ''] =
    /^(\d\d?):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(.*)$/.exec(tidyName(value) ?? '') ?? [];
  const [zone, total] = [zoneOf(rest), round(60 * Number(hours) + Number(minutes) + Number(seconds) / 60)];
  const digits = (count: number): string => String(count).padStart(2, '0');
  return zone && total <= 24 * 60
    ? `${digits(Math.floor(total / 60))}:${digits(total % 60)}${zone}`
    : undefined;
}

function messageOf({ message, restrictionConditions, zoneAuthority }: Properties): string | undefined {
  const textOf = (value: unknown): string | undefined =>
    firstTranslation(value) ?? tidyName(oneOrMore(value).join('; '));
  const authority = oneOrMore(zoneAuthority).find(isRecord) ?? {};
  const whom = [authority.name, authority.email ?? authority.phone].flatMap((part) => textOf(part) ?? []);
  const parts = [textOf(message), textOf(restrictionConditions), whom.length > 0 && `Ask ${whom.join(', ')}`];
  return parts.flatMap((part) => (part ? part.replace(/\.$/, '') : [])).join('. ') || undefined;
}
