import type { Vehicle } from '@picket/contracts';
import { dutyOf, isFlying, isGrounded, isHeld, type Lost, type Member, outingOf } from '../member/member.js';
import type { Touching } from '../parts/parts.js';
import { isComingDown, isLocated } from '../scene/diagnosis.js';
import { hasChargeToHold, isInShortHold } from '../scene/endurance.js';
import { isAtPad } from '../scene/readiness.js';
import type { Scene } from '../scene/scene.js';
import { crossingHazard, isInOrderedReturn, isOverFitGround, returnHazard } from '../scene/way-home.js';
import { MAX_TELLINGS, WAIT_FOR_OPERATOR_S } from '../steering/telling.js';

type Following = Touching<'outbox' | 'roster' | 'fleet'>;

/** A vehicle is taken back once it has been heard for this long, and twice that after each further silence. */
const STEADY_MS = 5000;
const MAX_STEADY_MS = 60_000;
const UNSTEERED_LIMIT_MS = 60_000;
const TURNS_WITHIN_MS = 15_000;

/** Follows a vehicle that is heard but out of Picket's hands, until it is down or back. */
export function followLost(parts: Following, member: Member, report: Vehicle, state: Lost): void {
  const { scene, outbox, roster, fleet } = parts;
  const watch = scene.watchOf(member);
  if (state.name === 'silent') {
    watch.heardAgainAtMs ??= scene.nowMs;
    const neededMs = Math.min(
      STEADY_MS * 2 ** Math.max(0, (outingOf(member)?.silences ?? 0) - 1),
      MAX_STEADY_MS,
    );
    if (scene.nowMs - watch.steadySinceMs! >= neededMs) fleet.takeBack(member, 'it is heard again');
    else if (report.airborne) endHoldInTime(parts, member, report);
    return;
  }
  if (report.airborne) {
    roster.move(member, 'seenAloft', scene.nowMs);
    const hasLeft =
      state.name === 'kept'
        ? report.mode !== 'hold'
        : state.name === 'turning-back' && !isComingDown(report.mode);
    if (hasLeft && !report.unusable) roster.move(member, 'left');
    const isInOperatorsHold = isHeld(member) && report.mode === 'hold' && scene.isToldToHold(member);
    if (isInOperatorsHold && state.dropout.kind === 'order-failed' && member.failures < MAX_TELLINGS)
      roster.move(member, 'stranded');
    endHoldInTime(parts, member, report);
    warnOfReturn(parts, member, report);
    return warnIfUnsteered(parts, member, report);
  }
  const wasFlying = isFlying(member);
  // The wait lets a start that was still on its way show itself.
  const hasNotStarted = !report.armed && scene.nowMs - state.dropout.atMs >= STEADY_MS;
  if (isGrounded(member) || !(wasFlying || hasNotStarted)) return;
  watch.unsteeredSinceMs = undefined;
  const isHome = isAtPad(member, report.position);
  if (state.name === 'turning-back' && isHome)
    return fleet.takeBack(member, 'its link-loss failsafe has brought it home');
  const isForBattery = state.dropout.kind === 'battery' && member.lastOrder?.kind === 'return';
  if (wasFlying && isForBattery && isHome) return fleet.takeBack(member, 'its return has brought it home');
  // A launch that has failed may have left it far from its pad too.
  if ((wasFlying || (report.position && !isHome)) && state.dropout.kind !== 'crash') {
    if (isHome && !dutyOf(member, 'land-out'))
      outbox.tellOf(member, 'landed', 'info', 'has landed at its depot');
    else fleet.noteLandingOut(member);
  }
  fleet.ground(member, wasFlying);
}

function isShort(scene: Scene, member: Member, report: Vehicle): boolean {
  return isLocated(report) && !hasChargeToHold(scene, member, report) && !isInShortHold(scene, member);
}

/** No hold of Picket's outlasts the battery, and one that stands in for an unsafe return does not last long. */
function endHoldInTime({ scene, outbox, roster, fleet }: Following, member: Member, report: Vehicle): void {
  const [{ state }, watch] = [member, scene.watchOf(member)];
  const isInOwnHold =
    state.name === 'kept' || (state.name === 'silent' && isHeld(member) && report.mode === 'hold');
  if (!isInOwnHold) return;
  const isLeft =
    isStranded(scene, member) &&
    scene.nowMs - (watch.unsteeredSinceMs ?? Infinity) > WAIT_FOR_OPERATOR_S * 1000;
  if (!isLeft && !isShort(scene, member, report)) return;
  const mode =
    (state.name === 'kept' && state.after === 'land') || returnHazard(scene, member) ? 'land' : 'return';
  roster.relieve(member, 'hold');
  // In hand again, it can be given a route to its pad or to better ground.
  if (state.name === 'silent' && mode === 'land' && isLocated(report) && !isOverFitGround(scene, report))
    return fleet.takeBack(member, 'it is heard again, and short of battery');
  roster.move(member, 'told', mode, scene.nowMs, state.name === 'kept' ? 'hold' : undefined);
  const why = isLeft ? 'has not been taken over' : 'is short of battery';
  outbox.tellOf(member, 'command', 'alert', `${why}, and is told to ${mode} from its hold`);
}

/** It holds in place of a return that was not clear. */
function isStranded(scene: Scene, member: Member): boolean {
  const { state } = member;
  return state.name === 'kept' && state.after === 'return' && !scene.isToldToHold(member);
}

/**
 * A failsafe or a pilot may begin a return that Picket would not order, and an order may take effect later than it was
 * checked for. Only the operator may stop it.
 */
function warnOfReturn({ scene, outbox }: Following, member: Member, report: Vehicle): void {
  const [watch, isReturning] = [scene.watchOf(member), report.mode === 'return'];
  // Until it has turned, it is not on the line that it will fly.
  const isTurning = scene.nowMs - watch.notReturningAtMs < TURNS_WITHIN_MS;
  const isFirstLook = watch.isNews('returning', isReturning);
  if (!isReturning) watch.isWarnedOfReturn &&= member.state.name === 'being-told';
  if (!isReturning || watch.isWarnedOfReturn || !(isFirstLook || isTurning)) return;
  const isOrdered = member.state.name === 'being-told' || isInOrderedReturn(scene, member, report);
  const hazard = (isFirstLook && !isOrdered ? returnHazard : crossingHazard)(scene, member, report);
  if (!hazard) return;
  watch.isWarnedOfReturn = true;
  const what = `is returning${isOrdered ? '' : ' by itself'}, and would ${hazard}. Hold it, or tell it to land`;
  outbox.tellOf(member, 'unsafe-return', 'alert', what);
}

/** Of a vehicle that nobody may be flying, Picket can only warn. */
function warnIfUnsteered({ scene, outbox }: Following, member: Member, report: Vehicle): void {
  const [{ name }, watch] = [member.state, scene.watchOf(member)];
  const isUnsteered =
    name === 'out-of-hand' ? !isComingDown(report.mode) : name === 'kept' && !scene.isToldToHold(member);
  const sinceMs = (watch.unsteeredSinceMs = isUnsteered
    ? (watch.unsteeredSinceMs ?? scene.nowMs)
    : undefined);
  if (sinceMs === undefined || isStranded(scene, member)) return;
  const warn = (what: string): void => {
    const hazard = returnHazard(scene, member);
    const advice = hazard
      ? `Its own return would ${hazard}. Take it over, or tell it to land`
      : 'Tell it to return or land';
    outbox.tellOf(
      member,
      'command',
      'alert',
      `${what} in ${report.modeName}, and Picket does not steer it. ${advice}`,
    );
  };
  if (isShort(scene, member, report) && watch.isNews('battery', sinceMs)) warn('is short of battery');
  else if (scene.nowMs - sinceMs > UNSTEERED_LIMIT_MS && watch.isNews('unsteered', sinceMs))
    warn('is still in the air');
}
