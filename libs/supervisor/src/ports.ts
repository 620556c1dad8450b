import type {
  Coverage,
  Patrol,
  PatrolEvent,
  PatrolSettings,
  Plan,
  PlanOptions,
  Revision,
  ZoneStates,
} from '@picket/contracts';
import type { Corridor, Depot, Terrain } from '@picket/geo';
import type { Replan, ReplanProblem } from '@picket/planning';

/** What a patrol flies, and how. It never changes once the patrol is dispatched. */
export interface PatrolBrief {
  readonly planId: string;
  /** As `planCorridor` gave it back. */
  readonly corridor: Corridor;
  readonly depots: readonly Depot[];
  readonly options: PlanOptions;
  readonly plan: Plan;
  readonly settings: PatrolSettings;
  readonly terrain?: Terrain | undefined;
}

/** One step of a patrol, to be stored whole or not at all. Storing it twice must change nothing. */
export interface PatrolCommit {
  /** Rises with each commit of the patrol, from 1. */
  readonly number: number;
  readonly patrol: Patrol;
  readonly zones: ZoneStates;
  /** JSON for `Supervisor.restore`, and opaque to the store. */
  readonly state: string;
  readonly events: readonly PatrolEvent[];
  readonly coverage: readonly Coverage[];
  readonly revisions: readonly Revision[];
  /** The zones left unflown by each round that ended in this step. */
  readonly endedRounds: readonly { readonly round: number; readonly gaps: Patrol['gaps'] }[];
}

export interface PatrolStore {
  /** Resolves once the commit would outlive the process. It may reject or hang: only launches depend on it. */
  commit(commit: PatrolCommit): Promise<void>;
}

/** All of it can be sent to a worker thread. */
export interface ReplanJob {
  readonly patrolId: string;
  readonly brief: PatrolBrief;
  readonly groundAmslM: number;
  readonly problem: ReplanProblem;
}

export interface Replanner {
  replan(job: ReplanJob): Promise<Replan>;
}

export interface SupervisorListener {
  /** After the store has it, or has failed. Across patrols, events come in the order of their sequence. */
  onCommit?(commit: PatrolCommit): void;
  /** Every frame from or to a vehicle. */
  onTraffic?(vehicleId: string, frame: Buffer): void;
  /** Something went wrong that supervision has carried on through. */
  onFault?(error: unknown, doing: string): void;
}
