import type { Vehicle } from '@picket/contracts';
import { swapBattery } from '@picket/flight';
import {
  courseOf,
  hasOffers,
  isFlying,
  isGrounded,
  isHeld,
  type Lost,
  type Member,
  type Outing,
  outingOf,
  routeOf,
} from '../member/member.js';
import { diagnose, isLocated, ownWords } from '../scene/diagnosis.js';
import { isAtPad, whyUnready } from '../scene/readiness.js';
import { mayStayHeld, watchBattery, watchHeldBattery } from './battery.js';
import { releaseMissedZones, releaseStuckZone } from './coverage.js';
import { findOut, type Supervising } from './recovery.js';

const OVERLOAD_PATIENCE = 3;
const LIFTED_OFF_M = 1.5;
const TAKE_OFF_LIMIT_MS = 30_000;
const UNREADY_LIMIT_MS = 30_000;
const FRESH_BATTERY_PERCENT = 5;
/** A vehicle is taken back once it has been heard for this long, and twice that after each further silence. */
const STEADY_MS = 5000;
const MAX_STEADY_MS = 60_000;

/** Holds one member against what its vehicle reports. */
export function supervise(parts: Supervising, member: Member): void {
  const { scene, outbox, fleet } = parts;
  const [{ state }, watch, report] = [member, scene.watchOf(member), scene.freshReport(member)];
  watch.steadySinceMs = report && (watch.steadySinceMs ?? scene.nowMs);
  if (!report) {
    watch.headway.reset();
    const heardAtMs = Math.max(scene.lastReport(member)?.heardAtMs ?? 0, scene.listeningSinceMs);
    // An overloaded server may have lost the frames itself.
    const silenceS =
      scene.setup.settings.silenceS * (scene.overloadedAtMs > heardAtMs ? OVERLOAD_PATIENCE : 1);
    if (!('dropout' in state) && scene.nowMs - heardAtMs > silenceS * 1000)
      fleet.lose(member, 'silence', `has not been heard for ${silenceS} s`);
    return;
  }
  if (report.flightPoint !== undefined && !hasOffers(member) && report.airborne)
    watch.point = report.flightPoint;
  if (
    !report.armed &&
    (report.batteryPercent ?? 0) - (watch.lastPercent ?? Infinity) >= FRESH_BATTERY_PERCENT
  ) {
    swapBattery(member.battery);
    outbox.changed();
  }
  watch.lastPercent = report.batteryPercent ?? watch.lastPercent;

  if ('dropout' in state) followLost(parts, member, report, state);
  else if (state.name === 'unsure') findOut(parts, member, report);
  else if (state.name === 'launching') superviseLaunch(parts, member, report);
  else if ('outing' in state) superviseFlight(parts, member, report, state.outing);
  else superviseGrounded(parts, member, report);
}

function followLost(parts: Supervising, member: Member, report: Vehicle, { name, dropout }: Lost): void {
  const { scene, outbox, fleet } = parts;
  if (name === 'silent') {
    const neededMs = STEADY_MS * 2 ** Math.max(0, (outingOf(member)?.silences ?? 0) - 1);
    const steadyMs = scene.nowMs - scene.watchOf(member).steadySinceMs!;
    if (steadyMs >= Math.min(neededMs, MAX_STEADY_MS)) fleet.takeBack(member, 'it is heard again');
    return;
  }
  if (name === 'kept') watchKept(parts, member, report);
  const wasFlying = isFlying(member);
  // The wait lets a start that was still on its way show itself.
  const isDown = wasFlying ? !report.airborne : !report.armed && scene.nowMs - dropout.atMs >= STEADY_MS;
  if (isGrounded(member) || !isDown) return;
  const isHome = isAtPad(member, report.position);
  if (name === 'turning-back' && isHome)
    return fleet.takeBack(member, 'its link-loss failsafe has brought it home');
  if (wasFlying && dropout.kind !== 'crash')
    outbox.tellOf(member, 'landed', 'info', `has landed ${isHome ? 'at' : 'away from'} its depot`);
  fleet.ground(member, wasFlying);
}

function watchKept({ scene, outbox, roster }: Supervising, member: Member, report: Vehicle): void {
  if (report.mode !== 'hold' || report.failsafe) return roster.move(member, 'left');
  if (!isLocated(report) || mayStayHeld(scene, member, report)) return;
  roster.move(member, 'told', 'return');
  outbox.tellOf(member, 'command', 'alert', 'is short of battery, and is sent home from its hold');
}

function superviseGrounded({ scene, fleet }: Supervising, member: Member, report: Vehicle): void {
  if (report.airborne) return fleet.lose(member, 'takeover', 'took off, and not on an order from Picket');
  const watch = scene.watchOf(member);
  const unready = member.work.length > 0 ? whyUnready(scene, report) : undefined;
  watch.unreadySinceMs = unready === undefined ? undefined : (watch.unreadySinceMs ?? scene.nowMs);
  if (unready !== undefined && scene.nowMs - watch.unreadySinceMs! > UNREADY_LIMIT_MS)
    fleet.lose(member, 'order-failed', `cannot take off: ${unready}`);
}

function superviseLaunch({ scene, fleet }: Supervising, member: Member, report: Vehicle): void {
  if (member.order) return;
  const isUp = (report.position?.altitudeAmslM ?? -Infinity) > member.pad.altitudeAmslM + LIFTED_OFF_M;
  if (report.airborne && isUp) return fleet.noteTakeOff(member);
  const trouble = diagnose(scene, member, report);
  if (trouble) return fleet.lose(member, trouble.kind, trouble.reason);
  if (!report.armed || scene.nowMs - (member.lastOrder?.atMs ?? 0) > TAKE_OFF_LIMIT_MS)
    fleet.lose(member, 'order-failed', `did not take off${ownWords(report)}`);
}

function superviseFlight(parts: Supervising, member: Member, report: Vehicle, outing: Outing): void {
  const { scene, outbox, roster, fleet } = parts;
  const [{ settings }, watch] = [scene.setup, scene.watchOf(member)];
  if (!report.airborne) {
    // After a restart the item number may not be known, but a take-off that failed would have been over long ago.
    const isLongAloft = scene.nowMs - outing.sinceMs > 2 * TAKE_OFF_LIMIT_MS;
    const isAtLastPoint = watch.point >= (outing.confirmed?.route.points.length ?? Infinity) - 1;
    if (
      !(courseOf(member) === 'landing' || isLongAloft || isAtLastPoint) ||
      !isAtPad(member, report.position)
    )
      return fleet.lose(
        member,
        'crash',
        `is on the ground where it was not meant to land${ownWords(report)}`,
      );
    outbox.tellOf(member, 'landed', 'info', `has landed at ${member.depot}`);
    return fleet.ground(member, true);
  }
  const trouble = diagnose(scene, member, report);
  if (trouble) return fleet.lose(member, trouble.kind, trouble.reason);

  const route = member.order ? undefined : routeOf(member);
  if (!route || isHeld(member)) watch.headway.reset();
  if (!isLocated(report)) return;
  if (!route) return watchHeldBattery(parts, member, report);
  const lag = isHeld(member) ? undefined : watch.headway.judge(route, watch.point, report.position, settings);
  if (lag) {
    const { stallS, offRouteM } = settings;
    const reason =
      lag === 'stalled' ? `has made no headway for ${stallS} s` : `is more than ${offRouteM} m off its route`;
    return fleet.lose(member, lag, reason + ownWords(report));
  }
  if (courseOf(member) !== 'rerouting') {
    releaseMissedZones(parts, member, route);
    if (route.partial && watch.point >= route.lastWorkPoint && member.work.length > 0) {
      releaseStuckZone(parts, member);
      roster.move(member, 'workChanged');
    }
  }
  watchBattery(parts, member, report, route);
}
