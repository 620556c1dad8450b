import type { Coverage, Gap, Order, PatrolEvent, Revision } from '@picket/contracts';
import type { ReplanProblem } from '@picket/planning';
import type { Member } from '../member/member.js';
import type { Scene } from '../scene/scene.js';

export type NewEvent = Omit<PatrolEvent, 'sequence' | 'patrolId'>;
type Details = Omit<NewEvent, 'kind' | 'severity' | 'text' | 'atMs'>;

export interface IssuedOrder {
  readonly id: number;
  readonly vehicleId: string;
  readonly order: Order;
}

/** What follows from the inputs. A launch must not be sent before the state and the records are stored. */
export class Effects {
  readonly events: NewEvent[] = [];
  readonly coverage: Coverage[] = [];
  readonly revisions: Revision[] = [];
  readonly endedRounds: { round: number; gaps: Gap[] }[] = [];
  readonly orders: IssuedOrder[] = [];
  /** Vehicles whose running order must stop at once. */
  readonly abandoned: string[] = [];
  replan?: { readonly id: number; readonly problem: ReplanProblem };
}

export class Outbox {
  private effects: Effects | undefined;

  constructor(
    private readonly scene: Scene,
    private readonly state: { lastId: number },
  ) {}

  /** Has the state stored, with whatever is added to the result. */
  changed(): Effects {
    return (this.effects ??= new Effects());
  }

  take(): Effects | undefined {
    const { effects } = this;
    this.effects = undefined;
    return effects;
  }

  nextId(): number {
    return ++this.state.lastId;
  }

  tell(kind: NewEvent['kind'], severity: NewEvent['severity'], text: string, details?: Details): void {
    this.changed().events.push({ atMs: this.scene.nowMs, kind, severity, text, ...details });
  }

  /** `what` follows the vehicle's name. */
  tellOf(
    { vehicleId }: Member,
    kind: NewEvent['kind'],
    severity: NewEvent['severity'],
    what: string,
    details?: Details,
  ): void {
    this.tell(kind, severity, `${vehicleId} ${what}.`, { vehicleId, ...details });
  }
}
