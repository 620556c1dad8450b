import type { PatrolCommit } from './ports.js';

/** One commit with the effect of two of the same patrol. */
export function mergeCommits(earlier: PatrolCommit, later: PatrolCommit): PatrolCommit {
  return {
    ...later,
    events: [...earlier.events, ...later.events],
    coverage: [...earlier.coverage, ...later.coverage],
    revisions: [...earlier.revisions, ...later.revisions],
    endedRounds: [...earlier.endedRounds, ...later.endedRounds],
  };
}
