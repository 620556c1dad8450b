import type { Aircraft, ZoneRange } from '@picket/contracts';
import type { LatLon } from '@picket/geo';

const RANGES_SHOWN = 6;
const clock = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium', hourCycle: 'h23' });
const calendar = new Intl.DateTimeFormat(undefined, {
  dateStyle: 'medium',
  timeStyle: 'short',
  hourCycle: 'h23',
});

export function lengthText(lengthM: number): string {
  if (Math.abs(lengthM) < 999.5) return `${Math.round(lengthM)} m`;
  return `${(lengthM / 1000).toFixed(lengthM < 99_950 ? 1 : 0)} km`;
}

export function durationText(durationS: number): string {
  const seconds = Math.max(0, Math.round(durationS));
  if (seconds < 60) return `${seconds} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  return `${Math.floor(minutes / 60)} h${minutes % 60 === 0 ? '' : ` ${minutes % 60} min`}`;
}

export const timeText = (atMs: number): string => clock.format(atMs);
export const dateText = (atMs: number): string => calendar.format(atMs);
export const placeText = ({ lat, lon }: LatLon): string => `${lat.toFixed(5)}, ${lon.toFixed(5)}`;
export const sentence = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

export function sizeText(bytes: number): string {
  return bytes < 1e6 ? `${Math.ceil(bytes / 1000)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

export function countZones(ranges: readonly ZoneRange[]): number {
  return ranges.reduce((count, { firstZone, lastZone }) => count + lastZone - firstZone + 1, 0);
}

/** Such as "zones 3–9, 12". */
export function zonesText(ranges: readonly ZoneRange[]): string {
  if (ranges.length === 0) return 'no zones';
  const shown = ranges
    .slice(0, RANGES_SHOWN)
    .map(({ firstZone, lastZone }) => (firstZone === lastZone ? firstZone : `${firstZone}–${lastZone}`));
  const more = ranges.length > RANGES_SHOWN ? ` and ${countZones(ranges.slice(RANGES_SHOWN))} more` : '';
  return `${countZones(ranges) === 1 ? 'zone' : 'zones'} ${shown.join(', ')}${more}`;
}

/** The least of 1, 2 and 5 times a power of ten that is at least `least`. */
export function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

/** Such as "HBZRC · 1,475 ft". Pilots give their altitudes in feet. */
export function aircraftText({ id, callsign, altitude, onGround, isStale }: Aircraft): string {
  const feet = altitude && `${(25 * Math.round(altitude.valueM / 7.62)).toLocaleString('en')} ft`;
  const height = onGround ? 'on the ground' : (feet ?? 'height unknown');
  return `${callsign ?? id} · ${height}${isStale ? ' · stale' : ''}`;
}
