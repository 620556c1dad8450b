import { type DailyHours, type Period, TIME_OF_DAY, type TimeSpan, WEEKDAYS } from '@picket/contracts';
import type { LatLon } from './geodesy.js';
import type { NoFlyArea } from './no-fly.js';
import { DAY_MS, type SunEvent, sunEventMs } from './sun.js';

/** An unbroken time for which an area is closed. Its ends may be infinite. */
export interface Spell {
  readonly fromMs: number;
  readonly untilMs: number;
}

const MINUTE_MS = 60_000;
/** For the formula's error, and the breadth of an area. */
const SUN_DOUBT_MS = 5 * MINUTE_MS;
/** Every day of the week comes round in this many, with one to spare for time zones. */
const DAYS_AHEAD = 8;
/** 1 January 1970 was a Thursday. */
const FIRST_WEEKDAY = 3;

/** The spell that holds `atMs`, or else the next; undefined if it never closes again. One of over a week may be cut. */
export function nextSpell({ times = [{}], points }: NoFlyArea, atMs: number): Spell | undefined {
  const [first, ...later] = times
    .flatMap((period) => spellsOf(period, points[0]!, atMs))
    .filter(({ fromMs, untilMs }) => untilMs > Math.max(fromMs, atMs))
    .sort((a, b) => Math.sign(a.fromMs - b.fromMs) || 0);
  if (!first) return undefined;
  const untilMs = later.reduce(
    (endMs, spell) => (spell.fromMs <= endMs ? Math.max(endMs, spell.untilMs) : endMs),
    first.untilMs,
  );
  return { fromMs: first.fromMs, untilMs };
}

export function isClosedDuring(area: NoFlyArea, { fromMs = 0, untilMs = Infinity }: TimeSpan): boolean {
  return (nextSpell(area, fromMs)?.fromMs ?? Infinity) < untilMs;
}

function spellsOf(
  { fromMs = -Infinity, untilMs = Infinity, daily }: Period,
  at: LatLon,
  atMs: number,
): Spell[] {
  if (!daily) return [{ fromMs, untilMs }];
  const spells: Spell[] = [];
  const today = Math.floor(Math.max(atMs, fromMs) / DAY_MS);
  for (let day = today - 2; day <= today + DAYS_AHEAD; day++) {
    for (const hours of daily) {
      if (hours.days && !hours.days.includes(WEEKDAYS.at((day + FIRST_WEEKDAY) % 7)!)) continue;
      const spell = spellOn(day, hours, at);
      spells.push({ fromMs: Math.max(fromMs, spell.fromMs), untilMs: Math.min(untilMs, spell.untilMs) });
    }
  }
  return spells;
}

function spellOn(day: number, { from, until }: DailyHours, at: LatLon): Spell {
  const fromMs = momentMs(from, day, at);
  // An end that is not after the beginning is the next day's.
  const untilMs = [-1, 0, 1, 2]
    .map((later) => momentMs(until, day + later, at))
    .find((endMs, i) => (endMs === undefined ? i > 0 : endMs > (fromMs ?? Infinity)));
  if (fromMs === undefined || untilMs === undefined) {
    // Where the sun does not rise or set, the hours could mean all day, and the night after.
    const midnightMs = Math.round((day - at.lon / 360) * DAY_MS);
    return { fromMs: Math.min(midnightMs, fromMs ?? Infinity), untilMs: midnightMs + 1.5 * DAY_MS };
  }
  const doubtMs = (time: string): number => (/^\d/.test(time) ? 0 : SUN_DOUBT_MS);
  return { fromMs: fromMs - doubtMs(from), untilMs: untilMs + doubtMs(until) };
}

function momentMs(time: string, day: number, at: LatLon): number | undefined {
  const [, clock, sign, offset = '00:00'] = TIME_OF_DAY.exec(time) ?? [];
  if (clock === undefined) return sunEventMs(time as SunEvent, day, at);
  const msOf = (text: string): number => (60 * Number(text.slice(0, 2)) + Number(text.slice(3))) * MINUTE_MS;
  return day * DAY_MS + msOf(clock) + (sign === '-' ? 1 : -1) * msOf(offset);
}
