import type { Vehicle } from '@picket/contracts';
import { nearDistanceM } from '@picket/geo';
import { isHeldUp } from './battery.js';
import type { Context } from './context.js';
import { isClearToLaunch } from './depot-traffic.js';
import { isLocated } from './diagnosis.js';
import { isAtPad, whyUnready } from './membership.js';
import { sendMission } from './missions.js';
import { release } from './reservations.js';
import { toFlight } from './route/route.js';
import type { MemberState } from './state.js';

const TOUCHDOWN_M = 15;

/** Gives each member the one order, if any, that brings its vehicle in line with what the patrol wants. */
export function steerAll(context: Context): void {
  callOffLaunches(context);
  const workM = ({ work, pad }: MemberState): number => reachM(context, work, pad);
  const { members } = context.state;
  const waiting = members.filter((member) => member.phase === 'grounded' && member.work.length > 0);
  // The longest tour decides when the round ends, so it goes first.
  if (waiting.length > 1) waiting.sort((a, b) => workM(b) - workM(a));
  for (const member of new Set([...waiting, ...members])) {
    const report = context.freshReport(member.vehicleId);
    if (report?.failsafe) leaveToFailsafe(context, member, report);
    if (!report || member.unsure || report.failsafe) continue;
    if (member.lost) steerLost(context, member, report);
    else if (member.phase === 'grounded') steerGrounded(context, member, report);
    else if (member.phase === 'flying') steerFlying(context, member, report);
  }
}

function reachM({ setup: { zones } }: Context, work: MemberState['work'], pad: MemberState['pad']): number {
  const legsM = nearDistanceM(pad, zones.entry(work[0]!)) + nearDistanceM(zones.exit(work.at(-1)!), pad);
  return work.reduce((sumM, { zone }) => sumM + zones.lengthM(zone), legsM);
}

function steerLost(context: Context, member: MemberState, report: Vehicle): void {
  if (member.order) return;
  if (member.phase === 'grounded') return park(context, member, report);
  const kind = member.pendingMode;
  if (!kind || !report.airborne || (kind !== 'land' && !report.hasFix)) return;
  const isStillOurs =
    report.mode === 'mission' ||
    (report.mode === 'hold' && (member.held || member.heldWhileLost === true || member.offered.length > 0));
  if (isStillOurs) context.issue(member, { kind, byOperator: false });
  else dropPendingMode(context, member, report);
}

function leaveToFailsafe(context: Context, member: MemberState, report: Vehicle): void {
  member.needsParking = false;
  if (!member.order) dropPendingMode(context, member, report);
}

function dropPendingMode(context: Context, member: MemberState, { mode, modeName }: Vehicle): void {
  const { vehicleId, pendingMode } = member;
  member.pendingMode = undefined;
  if (!pendingMode || pendingMode === mode) return;
  const text = `${vehicleId} is not told to ${pendingMode}: it is in ${modeName}, and not by Picket.`;
  context.tell('command-refused', 'alert', text, { vehicleId });
}

function steerGrounded(context: Context, member: MemberState, report: Vehicle): void {
  if (member.order) return;
  const mayLaunch =
    member.work.length > 0 &&
    mayTakeOff(context, member) &&
    (member.readyAtMs ?? Infinity) <= context.nowMs &&
    whyUnready(context, report) === undefined &&
    isClearToLaunch(context, member);
  if (mayLaunch && isLocated(report)) sendMission(context, member, report);
  else park(context, member, report);
}

function mayTakeOff({ state, storeFailedAtMs }: Context, member: MemberState): boolean {
  const isSuspended = state.launchesSuspended || storeFailedAtMs !== undefined;
  return state.status === 'active' && !isSuspended && !member.operatorHold;
}

function park(context: Context, member: MemberState, report: Vehicle): void {
  if (!member.needsParking || report.armed) return;
  member.needsParking = false;
  if (report.mode === 'mission') context.issue(member, { kind: 'park' });
}

/** A hold, a recall or a withdrawal stops a launch at once, also one whose link is down for the moment. */
export function callOffLaunches(context: Context): void {
  for (const member of context.state.members) {
    if (member.order?.kind !== 'launch' || (mayTakeOff(context, member) && member.work.length > 0)) continue;
    member.lastOrder = { kind: 'launch', atMs: context.nowMs, ok: false, reason: 'it was called off' };
    context.abandonOrder(member);
    member.unsure = true;
  }
}

function steerFlying(context: Context, member: MemberState, report: Vehicle): void {
  // No hold outlasts the battery.
  const isToldToHold = isHeldUp(context, member) && !member.drained;
  if (member.order) {
    if (!isToldToHold || member.order.kind === 'hold') return;
    // The operator's hold does not wait for an upload.
    member.needsMission ||= member.order.kind === 'divert';
    member.held = true;
    return context.issue(member, { kind: 'hold', byOperator: false });
  }
  if (isToldToHold || member.givingWaySinceMs !== undefined) {
    if (member.held) return;
    member.held = true;
    return context.issue(member, { kind: 'hold', byOperator: false });
  }

  const route = member.offered.length === 0 ? member.sortie?.route : undefined;
  const { point } = context.watchOf(member);
  const isGoingHome = route && point > route.lastWorkPoint && nearDistanceM(route.pad, member.pad) < 1;
  if (member.needsMission && member.work.length === 0 && isGoingHome) {
    member.needsMission = false;
    release(context, member);
  }
  // While a replan is being worked out, a mission sent now would be replaced at once.
  const isReplanning =
    (context.pendingReplan ?? context.state.replanCause) !== undefined &&
    !member.drained &&
    !member.withdrawn;
  // Resuming with its camera running, PX4 would first fly back to the waypoint before.
  const wouldTurnBack =
    member.held && context.setup.settings.cameraSpacingM !== undefined && route?.points[point]?.overZones;
  if (wouldTurnBack) member.needsMission = true;
  // A mission that took effect at touchdown would have it take off again.
  const isTouchingDown =
    !member.held &&
    isAtPad(member, report.position) &&
    report.position!.altitudeAmslM < member.pad.altitudeAmslM + TOUCHDOWN_M &&
    report.position!.climbMps < 0;
  const isClimbingOutOrLanding = route
    ? (route.takeOff && point === 0) || point >= route.points.length
    : isTouchingDown;
  if ((member.needsMission || !route) && !isClimbingOutOrLanding) {
    if (!isReplanning && isLocated(report)) sendMission(context, member, report);
  } else if (member.held && route) {
    const flight = toFlight(route, member.speedMps, context.setup.settings.cameraSpacingM);
    context.issue(member, { kind: 'resume', flight });
  }
}
