export * from './airspace.js';
export * from './depot-traffic.js';
export * from './proximity.js';
export * from './reservations.js';
export * from './right-of-way.js';
