export { mergeCommits } from './merge-commits.js';
export { MAX_PATROL_ZONES } from './muster.js';
export type * from './ports.js';
export * from './supervisor.js';
export { runReplanJob } from './survey.js';
