import type { FlightMode } from '../model/truth.js';

export const STABILIZE = 0;
export const AUTO = 3;
export const GUIDED = 4;
export const LOITER = 5;
export const RTL = 6;
export const LAND_MODE = 9;
export const BRAKE = 17;

interface CopterMode {
  readonly name: string;
  readonly flightMode: FlightMode;
  readonly armable: boolean;
  readonly needsPosition: boolean;
}

export const MODES = new Map<number, CopterMode>([
  [STABILIZE, { name: 'STABILIZE', flightMode: 'manual', armable: true, needsPosition: false }],
  [2, { name: 'ALT_HOLD', flightMode: 'manual', armable: true, needsPosition: false }],
  [AUTO, { name: 'AUTO', flightMode: 'mission', armable: false, needsPosition: true }],
  [GUIDED, { name: 'GUIDED', flightMode: 'guided', armable: true, needsPosition: true }],
  [LOITER, { name: 'LOITER', flightMode: 'manual', armable: true, needsPosition: true }],
  [RTL, { name: 'RTL', flightMode: 'return', armable: false, needsPosition: true }],
  [LAND_MODE, { name: 'LAND', flightMode: 'land', armable: false, needsPosition: false }],
  [16, { name: 'POSHOLD', flightMode: 'manual', armable: true, needsPosition: true }],
  [BRAKE, { name: 'BRAKE', flightMode: 'hold', armable: false, needsPosition: true }],
]);
