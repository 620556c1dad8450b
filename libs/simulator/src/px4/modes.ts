import type { FlightMode } from '../model/truth.js';

const AUTO = 4;

export const customMode = (main: number, sub: number): number => ((sub << 24) | ((main & 0xff) << 16)) >>> 0;

export const HOLD = customMode(AUTO, 3);
export const MISSION_MODE = customMode(AUTO, 4);
export const RETURN = customMode(AUTO, 5);
export const LAND_MODE = customMode(AUTO, 6);
export const POSITION = customMode(3, 0);

export const FLIGHT_MODES = new Map<number, FlightMode>([
  [HOLD, 'hold'],
  [MISSION_MODE, 'mission'],
  [RETURN, 'return'],
  [LAND_MODE, 'land'],
  // Manual, Altitude, Position, Acro and Stabilized.
  ...[1, 2, 3, 5, 7].map((main): [number, FlightMode] => [customMode(main, 0), 'manual']),
]);
