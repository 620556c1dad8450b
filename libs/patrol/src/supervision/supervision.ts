import { isInFailsafe, type Vehicle } from '@picket/contracts';
import { swapBattery } from '@picket/flight';
import {
  courseOf,
  dutyOf,
  hasOffers,
  isFlying,
  isHeld,
  type Member,
  type Outing,
  routeOf,
} from '../member/member.js';
import { diagnose, isLocated, ownWords } from '../scene/diagnosis.js';
import { isAtPad, whyUnready } from '../scene/readiness.js';
import { returnHazard } from '../scene/way-home.js';
import { measureDrain, watchBattery, watchHold, watchWind } from './battery.js';
import { releaseMissedZones, releaseStuckZone } from './coverage.js';
import { comeDownInTime } from './in-time.js';
import { followLost } from './lost.js';
import { findOut, type Supervising } from './recovery.js';

const OVERLOAD_PATIENCE = 3;
const LIFTED_OFF_M = 1.5;
const LIFT_OFF_MS = 6000;
const TAKE_OFF_LIMIT_MS = 30_000;
/** Longer than ArduCopter takes to boot, so that a late battery swap costs no replan. */
const UNREADY_LIMIT_MS = 60_000;
const FRESH_BATTERY_PERCENT = 5;

/** Holds one member against what its vehicle reports. */
export function supervise(parts: Supervising, member: Member): void {
  const { scene, outbox, fleet } = parts;
  const [{ state }, watch, report] = [member, scene.watchOf(member), scene.freshReport(member)];
  watch.steadySinceMs = report && (watch.steadySinceMs ?? scene.nowMs);
  if (!report) {
    watch.headway.reset();
    watch.unreadySinceMs = undefined;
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
  if (report.mode !== 'return') watch.notReturningAtMs = scene.nowMs;
  watch.lastPercent = report.batteryPercent ?? watch.lastPercent;
  watch.failsafeSinceMs = isInFailsafe(report) ? (watch.failsafeSinceMs ?? scene.nowMs) : undefined;

  if (report.airborne && isFlying(member) && isLocated(report)) {
    measureDrain(scene, member, report);
    if (comeDownInTime(parts, member, report)) return;
  }

  if ('dropout' in state) followLost(parts, member, report, state);
  else if (state.name === 'unsure') findOut(parts, member, report);
  else if (state.name === 'launching') superviseLaunch(parts, member, report);
  else if ('outing' in state) superviseFlight(parts, member, report, state.outing);
  else superviseGrounded(parts, member, report);
}

/** A vehicle that cannot take off stays in the fleet, and gets work again when it can. */
function superviseGrounded(
  { scene, outbox, ledger, fleet }: Supervising,
  member: Member,
  report: Vehicle,
): void {
  if (report.airborne) return fleet.lose(member, 'takeover', 'took off, and not on an order from Picket');
  const [watch, unready] = [scene.watchOf(member), whyUnready(scene, report)];
  const isNeeded =
    member.work.length > 0 ||
    (report.awaiting !== undefined && scene.state.waitingTours.length + ledger.unowned().length > 0);
  watch.unreadySinceMs = unready && isNeeded ? (watch.unreadySinceMs ?? scene.nowMs) : undefined;
  const awaiting = isNeeded ? report.awaiting : undefined;
  if (watch.isNews('readiness', awaiting) && awaiting)
    outbox.tellOf(member, 'command', 'info', `is not ready: ${unready!}`);
  if (member.work.length === 0 || scene.nowMs - (watch.unreadySinceMs ?? Infinity) <= UNREADY_LIMIT_MS)
    return;
  outbox.tellOf(
    member,
    'command-refused',
    'warning',
    `cannot take off yet, and gives up its zones: ${unready!}`,
  );
  ledger.takeAway(member, `${member.vehicleId} is not ready`);
}

function superviseLaunch({ scene, roster, fleet }: Supervising, member: Member, report: Vehicle): void {
  if (member.order) return;
  const isUp = (report.position?.altitudeAmslM ?? -Infinity) > member.pad.altitudeAmslM + LIFTED_OFF_M;
  const startedMs = scene.nowMs - (member.lastOrder?.atMs ?? 0);
  // A hold waits for the lift-off, but not for one that hangs just above the ground.
  const isDueToHold = scene.isToldToHold(member) && startedMs > LIFT_OFF_MS;
  if (report.airborne && (isUp || isDueToHold)) return fleet.noteTakeOff(member);
  const trouble = diagnose(scene, member, report);
  if (trouble) return fleet.lose(member, trouble.kind, trouble.reason);
  if (report.armed && startedMs <= TAKE_OFF_LIMIT_MS) return;
  fleet.lose(member, 'order-failed', `did not take off${ownWords(report)}`);
  // It hangs just above its pad, and would stay there for as long as its battery lasts.
  if (report.airborne) roster.move(member, 'told', 'land', scene.nowMs);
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
    fleet.noteLanding(member);
    return fleet.ground(member, true);
  }
  const trouble = diagnose(scene, member, report);
  if (trouble) return fleet.lose(member, trouble.kind, trouble.reason);
  if (watch.isNews('failsafe', report.fliesOn) && report.fliesOn && !report.batteryLow)
    outbox.tellOf(
      member,
      'command',
      'warning',
      `reports a failsafe, but flies on in Picket's hands${ownWords(report)}`,
    );

  const route = member.order ? undefined : routeOf(member);
  if (!route || isHeld(member)) watch.headway.reset();
  if (!isLocated(report)) return;
  watchHold(parts, member, report, route);
  if (!route) return;
  const lag = isHeld(member) ? undefined : watch.headway.judge(route, watch.point, report.position, settings);
  if (lag) {
    const { stallS, offRouteM } = settings;
    const reason =
      lag === 'stalled' ? `has made no headway for ${stallS} s` : `is more than ${offRouteM} m off its route`;
    // A new mission may free it. One that strays is not given another, with which it would stray further.
    if (lag === 'off-route' || dutyOf(member, 'withdrawn') || !returnHazard(scene, member))
      return fleet.lose(member, lag, reason + ownWords(report));
    fleet.retire(member, lag, `${reason}, and is given a route home${ownWords(report)}`);
    return fleet.sendAnotherWay(member);
  }
  if (courseOf(member) !== 'rerouting') {
    releaseMissedZones(parts, member, route);
    if (route.partial && watch.point >= route.lastWorkPoint && member.work.length > 0) {
      releaseStuckZone(parts, member);
      roster.move(member, 'workChanged');
    }
  }
  watchWind(parts, member, report, route);
  watchBattery(parts, member, report, route);
}
