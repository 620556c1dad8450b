import type { Order } from '@picket/contracts';
import { newBattery, performanceOf } from '@picket/flight';
import type { Duty, Member, MemberState } from '../member/member.js';
import { type FactsOf, type MemberEvent, TRANSITIONS } from '../member/transitions.js';
import type { Scene } from '../scene/scene.js';
import type { Outbox } from './outbox.js';

export type Recruit = Pick<Member, 'vehicleId' | 'depot' | 'uav' | 'pad' | 'errorM'>;

/** Writes members: their states, which follow the table of transitions, their duties and their orders. */
export class Roster {
  constructor(
    private readonly scene: Scene,
    private readonly outbox: Outbox,
    private readonly members: Member[],
  ) {}

  enlist(identity: Recruit): void {
    const { options, settings } = this.scene.setup;
    const { speedMps, fullRangeM } = performanceOf(options, identity.uav);
    const vehicle = { speedMps, maxItems: settings.maxMissionItems };
    const idle = { state: { name: 'parked', readyAtMs: this.scene.nowMs }, duties: [], work: [] } as const;
    this.members.push({ ...identity, ...vehicle, ...idle, battery: newBattery(fullRangeM), failures: 0 });
  }

  move<E extends MemberEvent>(member: Member, event: E, ...facts: FactsOf<E>): void {
    const transition = TRANSITIONS[event] as (state: MemberState, ...facts: unknown[]) => MemberState;
    const state = transition(member.state, ...facts);
    if (state !== member.state) this.write(member, { state });
  }

  /** A new duty ends the operator's hold. */
  charge(member: Member, duty: Duty): void {
    this.relieve(member, duty.name, 'hold');
    this.write(member, { duties: [...member.duties, duty] });
  }

  relieve(member: Member, ...names: Duty['name'][]): void {
    this.write(member, { duties: member.duties.filter(({ name }) => !names.includes(name)) });
  }

  amend(
    member: Member,
    changes: Partial<
      Pick<
        Member,
        'depot' | 'pad' | 'errorM' | 'maxItems' | 'failures' | 'lastOrder' | 'calledAtMs' | 'rallyPoints'
      >
    >,
  ): void {
    this.write(member, changes);
  }

  issue(member: Member, order: Order): void {
    const id = this.outbox.nextId();
    this.write(member, { order: { id, kind: order.kind } });
    this.outbox.changed().orders.push({ id, vehicleId: member.vehicleId, order });
  }

  closeOrder(member: Member): void {
    this.write(member, { order: undefined });
  }

  abandonOrder(member: Member): void {
    if (!member.order) return;
    this.closeOrder(member);
    this.outbox.changed().abandoned.push(member.vehicleId);
  }

  private write(member: Member, changes: Partial<Member>): void {
    Object.assign(member, changes);
    this.outbox.changed();
  }
}
