import type { LatLon } from '@picket/geo';
import { writeToStandardError } from '@picket/server';

const PLAIN_STATUS_EVERY_MS = 5000;
const SAME_WARNING_EVERY_MS = 60_000;

let statusIsShown = false;
let plainStatus = { text: '', atMs: -Infinity };

/** Names come from users' files, and must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, ' ');
}

export function clearStatus(): void {
  if (statusIsShown) process.stderr.write('\r\x1b[K');
  statusIsShown = false;
}

/** The text may come from files and vehicles. */
export const asLine = (text: string): string => `${text.split('\n').map(printable).join('\n')}\n`;

/** Only a terminal is written to directly: a file's disk may stall, and a pipe fill. */
export function print(text: string): void {
  if (process.stderr.isTTY) process.stderr.write(text);
  else writeToStandardError(text);
}

/** A line that stays, on standard error. */
export function say(text: string): void {
  clearStatus();
  print(asLine(text));
}

/** A fault that is retried is told once a minute. */
export function sparingly(tell: (text: string) => void): (text: string) => void {
  let last = { text: '', atMs: -Infinity };
  return (text) => {
    if (text === last.text && performance.now() - last.atMs < SAME_WARNING_EVERY_MS) return;
    last = { text, atMs: performance.now() };
    tell(text);
  };
}

export const warn = sparingly((text) => say(`Warning: ${text}`));

/** A line that the next one replaces. In a log, one is kept every few seconds. */
export function showStatus(text: string): void {
  const { stderr } = process;
  if (stderr.isTTY) {
    stderr.write(`\r${printable(text).slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
    statusIsShown = true;
  } else if (text !== plainStatus.text && performance.now() - plainStatus.atMs >= PLAIN_STATUS_EVERY_MS) {
    plainStatus = { text, atMs: performance.now() };
    say(text);
  }
}

export function elapsed(durationMs: number): string {
  const hours = Math.floor(durationMs / 3_600_000);
  return `${hours}:${new Date(durationMs).toISOString().slice(14, 19)}`;
}

export const placeText = ({ lat, lon }: LatLon): string => `${lat.toFixed(5)},${lon.toFixed(5)}`;

export function table(rows: readonly (readonly string[])[]): string {
  const widths = rows[0]!.map((_, column) => Math.max(...rows.map((row) => row[column]!.length)));
  return rows
    .map((row) =>
      printable(
        row
          .map((cell, i) => cell.padEnd(widths[i]!))
          .join('  ')
          .trimEnd(),
      ),
    )
    .join('\n');
}
