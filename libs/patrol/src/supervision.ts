import type { Vehicle } from '@picket/contracts';
import { mayStayHeld, watchBattery, watchHeldBattery } from './battery.js';
import type { Context } from './context.js';
import { releaseMissedZones, releaseStuckZone } from './coverage.js';
import { diagnose, isLocated, ownWords } from './diagnosis.js';
import { enterPhase, ground, isAtPad, lose, noteFreshBattery, takeBack, whyUnready } from './membership.js';
import { findOut } from './recovery.js';
import type { MemberState } from './state.js';

const OVERLOAD_PATIENCE = 3;
const LIFTED_OFF_M = 1.5;
const TAKE_OFF_LIMIT_MS = 30_000;
const UNREADY_LIMIT_MS = 30_000;
const FRESH_BATTERY_PERCENT = 5;
/** A vehicle is taken back once it has been heard for this long, and twice that after each further silence. */
const STEADY_MS = 5000;
const MAX_STEADY_MS = 60_000;

/** Holds one member against what its vehicle reports. */
export function supervise(context: Context, member: MemberState): void {
  const { nowMs, setup } = context;
  const watch = context.watchOf(member);
  const report = context.freshReport(member.vehicleId);
  watch.steadySinceMs = report && (watch.steadySinceMs ?? nowMs);
  if (!report) {
    watch.headway.reset();
    const heardAtMs = Math.max(
      context.reports.get(member.vehicleId)?.heardAtMs ?? 0,
      context.listeningSinceMs,
    );
    // An overloaded server may have lost the frames itself.
    const silenceS = setup.settings.silenceS * (context.overloadedAtMs > heardAtMs ? OVERLOAD_PATIENCE : 1);
    if (!member.lost && nowMs - heardAtMs > silenceS * 1000) {
      lose(context, member, 'silence', `has not been heard for ${silenceS} s`);
    }
    return;
  }
  if (report.flightPoint !== undefined && member.offered.length === 0 && report.airborne)
    watch.point = report.flightPoint;
  watchForFreshBattery(context, member, report);

  if (member.lost) followLost(context, member, report);
  else if (member.unsure) findOut(context, member, report);
  else if (member.phase === 'grounded') superviseGrounded(context, member, report);
  else if (member.phase === 'launching') superviseLaunch(context, member, report);
  else superviseFlight(context, member, report);
}

function watchForFreshBattery(
  context: Context,
  member: MemberState,
  { batteryPercent, armed }: Vehicle,
): void {
  const watch = context.watchOf(member);
  const rise = (batteryPercent ?? 0) - (watch.lastPercent ?? Infinity);
  if (!armed && rise >= FRESH_BATTERY_PERCENT) noteFreshBattery(context, member);
  watch.lastPercent = batteryPercent ?? watch.lastPercent;
}

function followLost(context: Context, member: MemberState, report: Vehicle): void {
  const steadyMs = context.nowMs - context.watchOf(member).steadySinceMs!;
  if (member.lost?.kind === 'silence') {
    const neededMs = STEADY_MS * 2 ** Math.max(0, member.silences - 1);
    if (steadyMs >= Math.min(neededMs, MAX_STEADY_MS)) takeBack(context, member, 'it is heard again');
    return;
  }
  const { vehicleId } = member;
  if (member.heldWhileLost) watchLostHold(context, member, report);
  const wasFlying = member.phase === 'flying';
  // The wait lets a start that was still on its way show itself.
  const hasNotStarted =
    member.phase === 'launching' && !report.armed && context.nowMs - member.lost!.atMs >= STEADY_MS;
  if (hasNotStarted || (wasFlying && !report.airborne)) {
    if (member.backAfterLanding && isAtPad(member, report.position)) {
      return takeBack(context, member, 'its link-loss failsafe has brought it home');
    }
    if (wasFlying && member.lost?.kind !== 'crash') {
      const where = isAtPad(member, report.position) ? 'at its depot' : 'away from its depot';
      context.tell('landed', 'info', `${vehicleId} has landed ${where}.`, { vehicleId });
    }
    ground(context, member, wasFlying);
  }
}

function watchLostHold(context: Context, member: MemberState, report: Vehicle): void {
  const { vehicleId } = member;
  if (report.mode !== 'hold' || report.failsafe) {
    member.heldWhileLost = undefined;
    context.changed();
  } else if (!member.pendingMode && isLocated(report) && !mayStayHeld(context, member, report)) {
    member.pendingMode = 'return';
    context.tell('command', 'alert', `${vehicleId} is short of battery, and is sent home from its hold.`, {
      vehicleId,
    });
  }
}

function superviseGrounded(context: Context, member: MemberState, report: Vehicle): void {
  if (report.airborne) {
    return lose(context, member, 'takeover', 'took off, and not on an order from Picket');
  }
  const watch = context.watchOf(member);
  const unready = member.work.length > 0 ? whyUnready(context, report) : undefined;
  watch.unreadySinceMs = unready === undefined ? undefined : (watch.unreadySinceMs ?? context.nowMs);
  if (unready !== undefined && context.nowMs - watch.unreadySinceMs! > UNREADY_LIMIT_MS) {
    lose(context, member, 'order-failed', `cannot take off: ${unready}`);
  }
}

function superviseLaunch(context: Context, member: MemberState, report: Vehicle): void {
  if (member.order) return;
  const { vehicleId } = member;
  if (
    report.airborne &&
    (report.position?.altitudeAmslM ?? -Infinity) > member.pad.altitudeAmslM + LIFTED_OFF_M
  ) {
    enterPhase(context, member, 'flying');
    return context.tell('took-off', 'info', `${vehicleId} has taken off.`, { vehicleId });
  }
  const trouble = diagnose(context, member, report);
  if (trouble) return lose(context, member, trouble.kind, trouble.reason);
  if (!report.armed || context.nowMs - (member.lastOrder?.atMs ?? 0) > TAKE_OFF_LIMIT_MS) {
    lose(context, member, 'order-failed', `did not take off${ownWords(report)}`);
  }
}

function superviseFlight(context: Context, member: MemberState, report: Vehicle): void {
  const { vehicleId, sortie } = member;
  const watch = context.watchOf(member);
  if (!report.airborne) {
    // After a restart the item number may not be known, but a take-off that failed would have been over long ago.
    const isLongAloft = context.nowMs - member.phaseSinceMs > 2 * TAKE_OFF_LIMIT_MS;
    const wasLanding =
      member.landing || isLongAloft || (sortie && watch.point >= sortie.route.points.length - 1);
    if (!wasLanding || !isAtPad(member, report.position)) {
      return lose(
        context,
        member,
        'crash',
        `is on the ground where it was not meant to land${ownWords(report)}`,
      );
    }
    context.tell('landed', 'info', `${vehicleId} has landed at ${member.depot}.`, { vehicleId });
    return ground(context, member, true);
  }
  const trouble = diagnose(context, member, report);
  if (trouble) return lose(context, member, trouble.kind, trouble.reason);

  const isOnRoute = sortie && !member.order && member.offered.length === 0;
  if (!isOnRoute || member.held) watch.headway.reset();
  if (!isLocated(report)) return;
  if (!isOnRoute) return watchHeldBattery(context, member, report);
  const { route } = sortie;
  const lag = member.held
    ? undefined
    : watch.headway.judge(route, watch.point, report.position, context.setup.settings);
  if (lag) {
    const { stallS, offRouteM } = context.setup.settings;
    const reason =
      lag === 'stalled' ? `has made no headway for ${stallS} s` : `is more than ${offRouteM} m off its route`;
    return lose(context, member, lag, reason + ownWords(report));
  }
  if (!member.needsMission) releaseMissedZones(context, member, route);
  if (route.partial && watch.point >= route.lastWorkPoint && member.work.length > 0 && !member.needsMission) {
    releaseStuckZone(context, member);
    member.needsMission = true;
  }
  watchBattery(context, member, report, route);
}
