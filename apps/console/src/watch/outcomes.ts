import { hasEnded, type Member, type Patrol, type Vehicle, type VehicleCommand } from '@picket/contracts';
import { isHeard } from './fleet.js';

/** `unknown`: it may or may not have taken effect. */
export interface Outcome {
  readonly state: 'pending' | 'confirmed' | 'refused' | 'unknown';
  readonly detail?: string | undefined;
}

export type FleetCommand = 'hold' | 'resume' | 'recall';

const ON_THE_GROUND: readonly Member['activity'][] = ['spare', 'waiting', 'turnaround'];
const UNDER_WAY: readonly Member['activity'][] = ['transit', 'patrolling', 'returning', 'landing'];
const CONFIRMED: Outcome = { state: 'confirmed' };

interface Seen {
  readonly member: Member;
  readonly vehicle: Vehicle | undefined;
  readonly nowMs: number;
}

/**
 * How a command that the server has accepted is going. Accepting is not doing: only the vehicle's answer or its
 * telemetry confirms an order. `before` is the member when the command was sent.
 */
export function vehicleOutcome(command: VehicleCommand, before: Member | undefined, now: Seen): Outcome {
  const { member, vehicle, nowMs } = now;
  const { activity, dropout, lastOrder, pendingOrder } = member;
  // These change only what Picket holds of the vehicle.
  if (command === 'battery-swapped') return CONFIRMED;
  if (command === 'withdraw') return dropout ? CONFIRMED : { state: 'pending' };
  if (command === 'join')
    return dropout && dropout.atMs === before?.dropout?.atMs ? { state: 'pending' } : CONFIRMED;

  const isAnswered =
    lastOrder?.kind === command && lastOrder.atMs !== before?.lastOrder?.atMs && pendingOrder !== command;
  if (isAnswered && lastOrder.ok) return CONFIRMED;
  if (isAnswered && activity === 'out')
    return { state: isHeard(vehicle, nowMs) ? 'refused' : 'unknown', detail: lastOrder.reason };
  if (dropout && dropout.kind !== 'withdrawn' && dropout.atMs !== before?.dropout?.atMs) {
    return { state: 'unknown', detail: `it ${dropout.reason}` };
  }
  if (!isHeard(vehicle, nowMs)) return { state: 'pending', detail: 'the vehicle is not heard' };
  if (command === 'hold' || command === 'resume') {
    if (ON_THE_GROUND.includes(activity) && !vehicle.armed) {
      return {
        state: 'confirmed',
        detail: command === 'hold' ? 'it stays on the ground' : 'it may take off again',
      };
    }
    const isDone =
      command === 'hold'
        ? activity === 'holding'
        : UNDER_WAY.includes(activity) && vehicle.mode === 'mission';
    if (isDone && pendingOrder === undefined) return CONFIRMED;
  }
  return {
    state: 'pending',
    detail: isAnswered ? `trying again: ${lastOrder.reason ?? 'no answer'}` : undefined,
  };
}

export function fleetOutcome(
  command: FleetCommand,
  patrol: Patrol,
  vehicles: ReadonlyMap<string, Vehicle>,
  nowMs: number,
): Outcome {
  const isTaken =
    command === 'recall'
      ? patrol.status === 'recalling'
      : (command === 'hold') === (patrol.holdOrdered ?? false);
  if (!isTaken && !hasEnded(patrol.status)) return { state: 'pending' };
  const hasObeyed = ({ vehicleId, activity, pendingOrder }: Member): boolean => {
    const vehicle = vehicles.get(vehicleId);
    if (command === 'hold')
      return !patrol.notHolding?.includes(vehicleId) && (activity === 'out' || isHeard(vehicle, nowMs));
    if (command === 'resume' && activity === 'out') return true;
    if (!isHeard(vehicle, nowMs)) return false;
    // A recalled vehicle is "returning" before it has its new mission, so only landing proves a recall.
    if (command === 'recall')
      return !vehicle.armed && (activity === 'out' || ON_THE_GROUND.includes(activity));
    return activity !== 'holding' && pendingOrder !== 'resume';
  };
  const [obeyed, all] = [patrol.members.filter(hasObeyed).length, patrol.members.length];
  const doing = { hold: 'holding or on the ground', resume: 'released', recall: 'on the ground' }[command];
  const unsettled = hasEnded(patrol.status) ? 'unknown' : 'pending';
  return { state: obeyed === all ? 'confirmed' : unsettled, detail: `${obeyed} of ${all} ${doing}` };
}
