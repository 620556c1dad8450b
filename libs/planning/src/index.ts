export * from './replan/index.js';
