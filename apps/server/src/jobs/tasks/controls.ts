import type { PlanProgress } from '@picket/planning';

export interface TaskControls {
  /** Throws once the task is to stop. */
  readonly onProgress: (progress: PlanProgress) => void;
  readonly throwIfStopped: () => void;
}
