export * from './airspace.js';
export type { Flyer, Way } from './flyer.js';
export * from './minimum.js';
export { Pads } from './pads.js';
export type { Piece } from './piece.js';
export { levelPieces, type Reservation, reserve, type WayAhead } from './reservations.js';
export { bestOf, slotCostS, timetable } from './timetable.js';
export { Track } from './track.js';
