import {
  ConflictError,
  hasEnded,
  type PatrolCommand,
  type Vehicle,
  type VehicleCommand,
} from '@picket/contracts';
import type { Context } from './context.js';
import { ground, lose, newMember, noteFreshBattery, retire, takeBack, whyUnready } from './membership.js';
import { altitudeProblem } from './preflight.js';
import { adopt } from './replanning.js';
import { endRound } from './rounds.js';
import { depotAt } from './setup.js';
import type { MemberState } from './state.js';
import { declareGap, unownedZones } from './work.js';

/** Carries out the operator's command, or throws a ConflictError and changes nothing. */
export function obey(context: Context, command: PatrolCommand): void {
  const { state } = context;
  if (hasEnded(state.status)) throw new ConflictError('The patrol has ended.');
  switch (command.kind) {
    case 'hold':
      if (state.status === 'recalling')
        throw new ConflictError('The patrol is being recalled; hold its vehicles one by one.');
      if (state.status === 'holding') return;
      state.status = 'holding';
      return context.tell('held', 'warning', 'The operator holds the patrol.');
    case 'resume':
      if (state.status === 'recalling') throw new ConflictError('The patrol has been recalled.');
      if (state.status === 'active' && !state.launchesSuspended) return;
      state.status = 'active';
      state.launchesSuspended = false;
      return context.tell('resumed', 'info', 'The operator resumes the patrol.');
    case 'recall':
      return recall(context);
    case 'approve':
    case 'decline':
      return decide(context, command.kind, command.revision);
    case 'vehicle':
      return commandVehicle(context, command.vehicleId, command.command);
  }
}

function recall(context: Context): void {
  const { state } = context;
  if (state.status === 'recalling') return;
  state.status = 'recalling';
  context.tell('recalled', 'warning', 'The operator recalls the patrol.');
  for (const member of state.members) {
    member.work = [];
    member.operatorHold = false;
    member.needsMission = member.phase !== 'grounded';
    if (member.heldWhileLost || member.pendingMode === 'hold') member.pendingMode = 'return';
  }
  if (!state.roundOpen) return;
  declareGap(context, unownedZones(context), 'recalled');
  endRound(context);
}

function decide(context: Context, decision: 'approve' | 'decline', revision: number): void {
  const { proposal } = context.state;
  if (proposal?.revision.number !== revision) {
    const instead = proposal ? `; ${proposal.revision.number} has taken its place` : '';
    throw new ConflictError(`Revision ${revision} is not waiting for approval${instead}.`);
  }
  if (decision === 'approve') {
    if (!adopt(context, proposal))
      throw new ConflictError('One of its vehicles can no longer take part; a new replan follows.');
    return;
  }
  context.state.proposal = undefined;
  context.tell('command', 'info', `The operator declines revision ${revision}.`, { revision });
  declareGap(
    context,
    unownedZones(context).filter((zone) => !proposal.unassignedZones.includes(zone)),
    'declined',
  );
}

function commandVehicle(context: Context, vehicleId: string, command: VehicleCommand): void {
  const member = context.member(vehicleId);
  const heard = (): Vehicle => {
    const report = context.freshReport(vehicleId);
    if (!report) throw new ConflictError(`${vehicleId} is not being heard.`);
    return report;
  };
  const note = (text: string): void => context.tell('command', 'info', text, { vehicleId });
  if (!member) {
    if (command !== 'join') throw new ConflictError(`${vehicleId} is not part of this patrol.`);
    const obstacle = admit(context, heard());
    if (obstacle) throw new ConflictError(`${vehicleId} cannot join: ${obstacle}.`);
    return;
  }

  switch (command) {
    case 'hold':
      if (!member.lost) {
        if (member.drained) throw new ConflictError(`${vehicleId} is short of battery and must come home.`);
        member.operatorHold = true;
      } else if (heard().failsafe)
        throw new ConflictError(`${vehicleId} is in a failsafe, which a hold would cancel.`);
      else sendByOperator(context, member, heard(), 'hold');
      return note(`The operator holds ${vehicleId}.`);
    case 'resume':
      if (member.lost ?? member.withdrawn) return rejoin(context, member, heard());
      member.operatorHold = false;
      return note(`The operator resumes ${vehicleId}.`);
    case 'return':
    case 'land':
      return sendByOperator(context, member, heard(), command);
    case 'withdraw':
      if (member.lost && member.lost.kind !== 'silence' && context.freshReport(vehicleId)?.airborne)
        throw new ConflictError(`${vehicleId} is out of Picket's hands. "return" or "land" brings it down.`);
      if (!member.withdrawn) retire(context, member, 'withdrawn', 'is withdrawn by the operator');
      return;
    case 'join':
      if (member.lost ?? member.withdrawn) return rejoin(context, member, heard());
      if (member.drained) throw new ConflictError(`${vehicleId} is short of battery and must come home.`);
      return;
    case 'battery-swapped':
      if (member.phase !== 'grounded')
        throw new ConflictError(`${vehicleId} is not known to be on the ground.`);
      noteFreshBattery(context, member);
      member.readyAtMs = context.nowMs;
      context.watchOf(member).availableAtPercent = -1;
      return note(`${vehicleId} has a fresh battery, the operator says.`);
  }
}

function sendByOperator(
  context: Context,
  member: MemberState,
  report: Vehicle,
  kind: 'hold' | 'return' | 'land',
): void {
  if (!report.airborne) throw new ConflictError(`${member.vehicleId} is not in the air.`);
  // As the reason of its loss, this also keeps a vehicle that was only silent from being taken back by itself.
  if (!member.lost || member.lost.kind === 'silence')
    lose(context, member, 'withdrawn', `is told by the operator to ${kind}`);
  member.pendingMode = kind;
  member.backAfterLanding = false;
  context.issue(member, { kind, byOperator: true });
}

function rejoin(context: Context, member: MemberState, report: Vehicle): void {
  const { vehicleId } = member;
  if (member.lost) {
    const isSteerable = ['mission', 'hold'].includes(report.mode) && !report.failsafe && report.hasFix;
    const inAir = isSteerable
      ? undefined
      : `it is in ${report.failsafe ? 'a failsafe' : report.modeName}; hold it first`;
    const obstacle = report.airborne ? inAir : whyUnready(context, report);
    if (obstacle) throw new ConflictError(`${vehicleId} cannot join: ${obstacle}.`);
    context.abandonOrder(member);
    takeBack(context, member, "on the operator's word");
    if (!report.airborne && member.phase !== 'grounded') ground(context, member, member.phase === 'flying');
    member.held = report.airborne && report.mode === 'hold';
    member.phase = report.airborne ? 'flying' : 'grounded';
    // Whatever it holds after a pilot or a failsafe had it, it is not to go on with that.
    member.offered = report.airborne && member.sortie ? [member.sortie] : [];
    member.sortie = undefined;
    member.unsure = false;
    member.needsMission = report.airborne;
    if (!report.airborne) member.reservation = undefined;
  } else
    context.tell('joined', 'info', `${vehicleId} is back in the fleet, on the operator's word.`, {
      vehicleId,
    });
  member.withdrawn = undefined;
  member.operatorHold = false;
  context.needReplan(`${vehicleId} is back`);
}

/** Makes a vehicle that stands at a depot a member, or says why not. */
export function admit(context: Context, report: Vehicle): string | undefined {
  const { setup, state, nowMs } = context;
  const { id: vehicleId, position } = report;
  const obstacle = whyUnready(context, report) ?? altitudeProblem(setup, position!);
  if (obstacle) return obstacle;
  const depot = depotAt(setup, position!)!.id;
  state.members.push(newMember(setup, { vehicleId, depot, position: position! }, nowMs));
  context.tell('joined', 'info', `${vehicleId} has joined the fleet at ${depot}.`, { vehicleId });
  context.needReplan(`${vehicleId} has joined`);
  return undefined;
}
