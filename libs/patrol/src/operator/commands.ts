import {
  ConflictError,
  hasEnded,
  isInFailsafe,
  type PatrolCommand,
  type Vehicle,
  type VehicleCommand,
} from '@picket/contracts';
import { swapBattery } from '@picket/flight';
import { dutyOf, isFlying, isGrounded, lossOf, type Member, type Mode } from '../member/member.js';
import type { Parts, Touching } from '../parts/parts.js';
import { depotAt } from '../record/setup.js';
import { adopt } from '../rounds/replanning.js';
import { endRound } from '../rounds/rounds.js';
import { isLocated } from '../scene/diagnosis.js';
import { hasChargeToHold, SHORT_HOLD_S } from '../scene/endurance.js';
import { footingFor, whyUnready } from '../scene/readiness.js';
import { sendByOperator } from './orders.js';

type Commanding = Touching<'outbox' | 'roster' | 'fleet' | 'replans'>;

/** Carries out the operator's command, or throws a ConflictError and changes nothing. */
export function obey(parts: Touching<keyof Parts>, command: PatrolCommand): void {
  const { outbox, mandate } = parts;
  if (hasEnded(mandate.status)) throw new ConflictError('The patrol has ended.');
  switch (command.kind) {
    case 'hold':
      if (!mandate.holdOrdered) outbox.tell('held', 'warning', 'The operator holds the patrol.');
      mandate.holdOrdered = true;
      return callAll(parts);
    case 'resume':
      if (!mandate.holdOrdered && mandate.status === 'recalling')
        throw new ConflictError('The patrol has been recalled.');
      if (!mandate.holdOrdered && !mandate.launchesSuspended) return;
      mandate.holdOrdered = mandate.launchesSuspended = false;
      outbox.tell('resumed', 'info', 'The operator resumes the patrol.');
      return callAll(parts);
    case 'recall':
      return recall(parts);
    case 'approve':
    case 'decline':
      return decide(parts, command.kind, command.revision);
    case 'close':
      return parts.closures.close(command.area);
    case 'open':
      return parts.closures.open(command.id);
    case 'vehicle':
      return commandVehicle(parts, command.vehicleId, command.command);
  }
}

function callAll({ scene, roster }: Commanding): void {
  for (const member of scene.state.members) roster.amend(member, { calledAtMs: scene.nowMs });
}

function recall(parts: Touching<keyof Parts>): void {
  const { scene, outbox, roster, ledger, mandate } = parts;
  if (mandate.status !== 'recalling' || mandate.holdOrdered)
    outbox.tell('recalled', 'warning', 'The operator recalls the patrol.');
  [mandate.status, mandate.holdOrdered] = ['recalling', false];
  for (const member of scene.state.members) {
    ledger.assign(member, []);
    roster.relieve(member, 'hold');
    roster.move(member, 'workChanged');
  }
  callAll(parts);
  ledger.dropTours();
  if (!scene.state.roundOpen) return;
  ledger.declareGap(ledger.unowned(), 'recalled');
  endRound(parts);
}

function decide(parts: Touching<keyof Parts>, decision: 'approve' | 'decline', revision: number): void {
  const { scene, outbox, ledger, replanQueue } = parts;
  const { proposal } = scene.state;
  if (proposal?.revision.number !== revision) {
    const instead = proposal ? `; ${proposal.revision.number} has taken its place` : '';
    throw new ConflictError(`Revision ${revision} is not waiting for approval${instead}.`);
  }
  if (decision === 'approve') {
    if (adopt(parts, proposal)) return;
    throw new ConflictError('One of its vehicles can no longer take part; a new replan follows.');
  }
  replanQueue.reset();
  outbox.tell('command', 'info', `The operator declines revision ${revision}.`, { revision });
  const declined = ledger.unowned().filter((zone) => !proposal.unassignedZones.includes(zone));
  ledger.declareGap(declined, 'declined');
}

function commandVehicle(parts: Commanding, vehicleId: string, command: VehicleCommand): void {
  const { scene, outbox, roster, fleet } = parts;
  const [member, report] = [scene.member(vehicleId), scene.freshReport({ vehicleId })];
  const refuse = (why: string): never => {
    throw new ConflictError(`${vehicleId} ${why}.`);
  };
  const heard = (): Vehicle => report ?? refuse('is not being heard');
  const note = (text: string): void => outbox.tell('command', 'info', text, { vehicleId });
  if (!member) {
    if (command !== 'join') refuse('is not part of this patrol');
    const obstacle = admit(parts, heard());
    return obstacle ? refuse(`cannot join: ${obstacle}`) : undefined;
  }

  const [loss, isWithdrawn] = [lossOf(member), dutyOf(member, 'withdrawn')];
  // Picket's own hold would not go to a vehicle that someone else may have.
  const isOut =
    loss ??
    (report?.airborne &&
      (isInFailsafe(report) || report.unusable !== undefined || !['mission', 'hold'].includes(report.mode)));
  const order = (mode: Mode): void => {
    if (!heard().airborne) refuse('is not in the air');
    sendByOperator(parts, member, heard(), mode);
  };
  switch (command) {
    case 'hold': {
      if (isOut) order('hold');
      roster.charge(member, { name: 'hold', sinceMs: scene.nowMs });
      const hasCharge =
        !report?.airborne || !isLocated(report) || hasChargeToHold(scene, member, report, SHORT_HOLD_S);
      const isShort = !hasCharge || dutyOf(member, 'recharge');
      return note(
        `The operator holds ${vehicleId}${isShort ? `, for ${SHORT_HOLD_S} s: it is short of battery` : ''}.`,
      );
    }
    case 'resume':
      if (loss ?? (isWithdrawn && !dutyOf(member, 'hold'))) return rejoin(parts, member, heard());
      roster.relieve(member, 'hold');
      return note(`The operator resumes ${vehicleId}.`);
    case 'return':
    case 'land':
      return order(command);
    case 'withdraw':
      if (loss && loss.kind !== 'silence' && report?.airborne)
        refuse(`is out of Picket's hands. "return" or "land" brings it down`);
      if (!isWithdrawn) fleet.retire(member, 'withdrawn', 'is withdrawn by the operator');
      return;
    case 'join':
      if (loss ?? isWithdrawn) return rejoin(parts, member, heard());
      return dutyOf(member, 'recharge') && refuse('is short of battery and must come home');
    case 'battery-swapped':
      if (!isGrounded(member)) refuse('is not known to be on the ground');
      swapBattery(member.battery);
      roster.move(member, 'readied', scene.nowMs);
      scene.watchOf(member).availableAtPercent = -1;
      return note(`${vehicleId} has a fresh battery, the operator says.`);
  }
}

function rejoin(
  { scene, outbox, roster, fleet, replans }: Commanding,
  member: Member,
  report: Vehicle,
): void {
  const { vehicleId } = member;
  if (lossOf(member)) {
    const isSteerable = ['mission', 'hold'].includes(report.mode) && !isInFailsafe(report) && report.hasFix;
    const inAir = isSteerable
      ? undefined
      : `it is in ${isInFailsafe(report) ? 'a failsafe' : report.modeName}; hold it first`;
    const obstacle = report.airborne ? inAir : whyUnready(scene, report);
    if (obstacle) throw new ConflictError(`${vehicleId} cannot join: ${obstacle}.`);
    roster.abandonOrder(member);
    fleet.takeBack(member, "on the operator's word");
    roster.move(member, 'foundOut');
    if (report.airborne) {
      roster.move(member, 'seenAloft', scene.nowMs);
      roster.move(member, 'rejoinedAloft', report.mode === 'hold');
    } else if (!isGrounded(member)) fleet.ground(member, isFlying(member));
  } else outbox.tellOf(member, 'joined', 'info', "is back in the fleet, on the operator's word");
  roster.relieve(member, 'withdrawn', 'hold');
  replans.need(`${vehicleId} is back`);
}

/** Makes a vehicle that stands at a depot a member, or says why not. */
export function admit(
  { scene, outbox, roster, replans }: Commanding,
  report: Vehicle,
  isSpare = false,
): string | undefined {
  const { id: vehicleId, position } = report;
  const footing = whyUnready(scene, report) ?? footingFor(scene, vehicleId, position!);
  if (typeof footing === 'string') return footing;
  const depot = depotAt(scene.setup, position!)!.id;
  roster.enlist({ vehicleId, depot, ...footing });
  outbox.tell('joined', 'info', `${vehicleId} has joined the fleet at ${depot}.`, { vehicleId });
  if (!isSpare) replans.need(`${vehicleId} has joined`);
  return undefined;
}
