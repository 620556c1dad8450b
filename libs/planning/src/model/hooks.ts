export interface PlanProgress {
  readonly stage: 'measuring' | 'solving' | 'evolving' | 'answering';
  /** Of this stage, from 0 to 1. */
  readonly share: number;
}

export interface PlanHooks {
  /** Called often. An error thrown from it ends the planning. */
  readonly onProgress?: (progress: PlanProgress) => void;
  /** Polled during a search; once true, the best result so far is returned, with a lower bound. */
  readonly outOfTime?: () => boolean;
}
