import { InputError, type Sighting } from '@picket/contracts';
import { createLink } from '../links/create-link.js';
import type { Link } from '../links/link.js';

const FOOT_M = 0.3048;
const KNOT_MPS = 1852 / 3600;
/** BaseStation leaves out the flags that follow the rate of climb, in some messages. */
const [LEAST_FIELDS, MOST_FIELDS] = [17, 22];
const MAX_LINE_CHARS = 1000;

/** The connection to a receiver's SBS port. Nothing is ever sent on it. */
export function createFeed(url: string): Link {
  const port = Number(/^tcp:(?:\/\/)?[^\s/]+:(\d+)$/i.exec(url.trim())?.[1]);
  if (port >= 1 && port <= 65_535) return createLink(url);
  throw new InputError(
    `--traffic takes tcp:HOST:PORT, such as tcp:127.0.0.1:30003, not "${url}".`,
    '--traffic',
  );
}

/** Reads the SBS (BaseStation) lines of dump1090 and readsb, in whatever pieces they arrive. */
export class SbsReader {
  /** Since the last line that was read. Blank lines, which keep a connection open, do not count. */
  unreadableLines = 0;
  private rest = '';

  read(bytes: Buffer): Sighting[] {
    const lines = (this.rest + bytes.toString('latin1')).split(/[\r\n]+/);
    this.rest = lines.pop()!;
    if (this.rest.length > MAX_LINE_CHARS) [this.rest, this.unreadableLines] = ['', this.unreadableLines + 1];
    return lines.flatMap((line) => {
      if (!line.trim() || /^(SEL|ID|AIR|STA|CLK),/.test(line)) return [];
      const sighting = sightingOf(line);
      this.unreadableLines = sighting ? 0 : this.unreadableLines + 1;
      return sighting ?? [];
    });
  }
}

/** Its times are not read: they are the receiver's local time, on a clock that may never have been set. */
function sightingOf(line: string): Sighting | undefined {
  // A connection that broke has left the start of another line in front.
  const start = Math.max(line.lastIndexOf('MSG,'), line.lastIndexOf('MLAT,'));
  const fields = line
    .slice(start)
    .split(',')
    .map((field) => field.trim());
  const [id = '', callsign = '', feet = '', knots, track, north, east, feetAMinute] = [
    fields[4],
    ...fields.slice(10),
  ];
  // A comma too many, as in a number, would shift each value into the next one's place.
  const isWhole = fields.length >= LEAST_FIELDS && fields.length <= MOST_FIELDS;
  if (start < 0 || !isWhole || !/^~?[0-9a-f]{6,8}$/i.test(id)) return undefined;
  const [lat, lon] = [numberOf(north, -90, 90), numberOf(east, -180, 180)];
  const valueM = numberOf(feet, -2000, 130_000, FOOT_M);
  const ground = numberOf(fields[MOST_FIELDS - 1], -1, 1);
  return {
    id: id.toUpperCase(),
    callsign: callsign.replace(/[^\w-]/g, '').slice(0, 8) || undefined,
    position: lat !== undefined && lon !== undefined && (lat !== 0 || lon !== 0) ? { lat, lon } : undefined,
    // With --gnss, an H marks a height by satellite.
    altitude: valueM === undefined ? undefined : { valueM, datum: feet.endsWith('H') ? 'gnss' : 'standard' },
    groundSpeedMps: numberOf(knots, 0, 2000, KNOT_MPS),
    trackDeg: numberOf(track, 0, 360),
    climbMps: numberOf(feetAMinute, -33_000, 33_000, FOOT_M / 60),
    onGround: ground === undefined ? undefined : ground !== 0,
  };
}

function numberOf(text = '', least: number, most: number, unit?: number): number | undefined {
  const value = /^[-+]?\d+(\.\d*)?(e[-+]?\d+)?H?$/i.test(text) ? parseFloat(text) : NaN;
  if (!(value >= least && value <= most)) return undefined;
  return unit === undefined ? value : Math.round(value * unit * 100) / 100;
}
