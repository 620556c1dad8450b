export * from './build-route.js';
export * from './drain-meter.js';
export * from './fence.js';
export * from './headway.js';
export * from './look-ahead.js';
export * from './range.js';
export * from './route.js';
export * from './wind.js';
