export * from './problem.js';
export * from './replan.js';
