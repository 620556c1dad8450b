export * from './cartesian.js';
export * from './corridor.js';
export * from './geodesy.js';
export * from './landscape.js';
export * from './random.js';
export * from './simplify.js';
export * from './zones.js';
