import { type Landscape, Zones } from '@picket/geo';
import { landscapeFor, type Replan, replan } from '@picket/planning';
import type { PatrolBrief, ReplanJob } from './ports.js';

export interface Survey {
  readonly zones: Zones;
  readonly landscape: Landscape;
}

/** `groundAmslM` is the level of the ground when the brief has no terrain. */
export function survey(brief: PatrolBrief, groundAmslM: number, zones?: Zones): Survey {
  const options = { ...brief.options, ceilingM: brief.settings.ceilingM };
  return {
    zones: zones ?? new Zones(brief.corridor, brief.plan.zoneLengthM),
    landscape: landscapeFor(brief.depots, options, brief.terrain, groundAmslM),
  };
}

/** Synchronous, for up to the patrol's time budget: a server calls it in a worker thread. */
export function runReplanJob({ brief, groundAmslM, problem }: ReplanJob): Replan {
  const endMs = performance.now() + brief.settings.replanBudgetS * 1000;
  return replan(problem, { ...survey(brief, groundAmslM), outOfTime: () => performance.now() > endMs });
}
