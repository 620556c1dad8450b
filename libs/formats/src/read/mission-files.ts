import type { LatLon } from '@picket/geo';
import { coordinates, type MissionItem } from '@picket/mavlink';
import { fileError, tooManyVertices, FILE_LIMITS } from '../limits.js';
import { quoted } from '../words.js';
import { parseDecimal } from './angle.js';
import type { Drawing } from './drawing.js';
import { isRecord, listOf } from './properties.js';

export const WAYPOINTS_HEADING = /^\s*"?QGC WPL/i;

/** Frames in which x and y are latitude and longitude: above the sea, home or terrain, and their `_INT` twins. */
export const GLOBAL_FRAMES: readonly number[] = [0, 3, 10, 5, 6, 11];

/** An item as both file formats hold it: its position is in degrees. */
export interface FileItem {
  readonly frame: number;
  readonly command: number;
  readonly autocontinue: number;
  readonly params: readonly number[];
}

export function toMissionItem({ params, ...item }: FileItem): MissionItem {
  const [param1 = 0, param2 = 0, param3 = 0, param4 = 0, x = 0, y = 0, z = 0] = params;
  const position = GLOBAL_FRAMES.includes(item.frame) ? coordinates({ lat: x, lon: y }) : { x, y };
  return { ...item, param1, param2, param3, param4, ...position, z };
}

/** Row 0 is home, not an item to fly, except in QGroundControl's version 120. */
export function parseWaypointsFile(text: string): { home: FileItem | undefined; items: FileItem[] } {
  const items: FileItem[] = [];
  let home: FileItem | undefined;
  let hasHomeRow: boolean | undefined;
  let line = 0;
  for (const [, whole] of text.matchAll(/([^\r\n]*)(?:\r\n|\r|\n|$)/g)) {
    line++;
    const row = whole!.trim();
    if (row === '' || row.startsWith('#')) continue;
    if (hasHomeRow === undefined) {
      hasHomeRow = !row.includes('120');
      continue;
    }
    const cells = row.split(/[\s;]/.test(row.replaceAll(', ', ',')) ? /[\s;]+/ : ',', 13);
    const numbers = cells.map(parseDecimal);
    const bad = cells.find((cell, i) => Number.isNaN(numbers[i]) && !/^-?nan$/i.test(cell));
    if (cells.length !== 12 || bad !== undefined) {
      const fault = bad === undefined ? quoted(row) : quoted(bad);
      throw fileError(`Line ${line}: a row of a waypoints file is 12 numbers, and ${fault} does not fit.`);
    }
    const item = {
      frame: numbers[2]!,
      command: numbers[3]!,
      autocontinue: numbers[11]!,
      params: numbers.slice(4, 11),
    };
    if (hasHomeRow && numbers[0] === 0 && !home && items.length === 0 && item.command === NAV_WAYPOINT)
      home = item;
    else if (items.push(item) > FILE_LIMITS.vertices) throw tooManyVertices();
  }
  return { home, items };
}

const NAV_WAYPOINT = 16;

/** A plan's `SimpleItem`. Old plans keep the position in `coordinate`, and null stands for NaN. */
export function simpleItemOf(item: unknown, place: string): FileItem {
  const { frame, command, autoContinue, params, coordinate, ...rest } = isRecord(item) ? item : {};
  const leading = params ?? [rest.param1, rest.param2, rest.param3, rest.param4];
  const values = [...listOf(leading), ...listOf(coordinate)];
  const numeric = (value: unknown): number =>
    typeof value === 'string' ? parseDecimal(value) : Number(value ?? NaN);
  if (values.length < 7 || Number.isNaN(numeric(frame) + numeric(command))) {
    throw fileError(`${place} lacks its command, its frame or its seven parameters.`);
  }
  return {
    frame: numeric(frame),
    command: numeric(command),
    autocontinue: autoContinue === false ? 0 : 1,
    params: values.slice(0, 7).map(numeric),
  };
}

export function verticesOf(positions: unknown, place: string, drawing: Drawing): LatLon[] {
  return listOf(positions).map((position) => vertexOf(position, place, drawing));
}

/** Unlike GeoJSON, these files put the latitude first. */
export function vertexOf(position: unknown, place: string, drawing: Drawing): LatLon {
  const [lat, lon] = listOf(position).map((value) => Number(value ?? NaN));
  return drawing.vertex(lat ?? NaN, lon ?? NaN, () => place);
}
