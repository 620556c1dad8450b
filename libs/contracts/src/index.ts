export * from './input-error.js';
export * from './flight.js';
