import { isInFailsafe, type Vehicle } from '@picket/contracts';
import { hasOffers, isFlying, isHeld, type Member } from '../member/member.js';
import type { Touching } from '../parts/parts.js';
import { crossingHazard, isInOrderedReturn, returnHazard } from '../scene/way-home.js';

/** The operator chose the place to land by where the vehicle was. */
const LAND_LAPSES_MS = 10_000;
/** Time to take over a vehicle that can neither be routed home nor return safely. */
export const WAIT_FOR_OPERATOR_S = 120;
export const MAX_TELLINGS = 8;

/**
 * Sends a lost vehicle the order that waits for it. Picket's own goes only to one that nobody else has. The
 * operator's goes over anything, but not over what has happened since it was given.
 */
export function tellLost(
  { scene, outbox, roster }: Touching<'outbox' | 'roster'>,
  member: Member,
  report: Vehicle,
): void {
  const { state, order } = member;
  if (state.name !== 'being-told' || !report.airborne) return;
  const { mode, over, atMs } = state;
  // Over a poor link an order takes its time, and a vehicle that strays does not wait for it.
  const isOwnReturn = mode === 'return' && over === undefined;
  if (
    isOwnReturn &&
    order?.kind === 'return' &&
    report.mode === 'mission' &&
    crossingHazard(scene, member, report)
  )
    roster.abandonOrder(member);
  if (member.order) return;
  const giveUp = (why: string): void => {
    roster.move(member, 'left');
    outbox.tellOf(member, 'command-refused', 'alert', `is not told to ${mode}: ${why}`);
  };
  const isInOwnHold = report.mode === 'hold' && (isHeld(member) || hasOffers(member));
  const isStillOurs = !isInFailsafe(report) && (report.mode === 'mission' || isInOwnHold);
  // A return that was chosen for the battery's sake is not called off for it.
  const hazardOf = state.dropout.kind === 'battery' ? crossingHazard : returnHazard;
  const hazard = isOwnReturn && isStillOurs ? hazardOf(scene, member, report) : undefined;
  if (report.mode === mode && !report.unusable) roster.move(member, 'obeyed');
  else if (hazard) {
    roster.move(member, 'told', 'hold', scene.nowMs);
    const what = `is told to hold, since its own return would ${hazard}. If it does, it is landed where it is in ${WAIT_FOR_OPERATOR_S} s, or sooner if its battery needs that`;
    outbox.tellOf(member, 'unsafe-return', 'alert', what);
  } else if (mode === 'land' && !isInOwnHold && scene.nowMs - atMs > LAND_LAPSES_MS)
    giveUp('it has flown on since the order');
  else if (over !== undefined && (report.mode === over || isStillOurs || report.unusable))
    roster.issue(member, {
      kind: mode,
      byOperator: true,
      fromHold: report.mode === 'hold' && !report.unusable,
    });
  else if (mode === 'land' && isInOrderedReturn(scene, member, report))
    roster.issue(member, { kind: mode, byOperator: false, fromReturn: true });
  else if (!isStillOurs) giveUp(`it is in ${report.modeName}, and not by Picket`);
  else if (report.hasFix) roster.issue(member, { kind: mode, byOperator: false });
}

/** A hold does not wait until Picket has found out what a vehicle is doing. */
export function holdUnknown({ scene, roster }: Touching<'roster'>, member: Member, report: Vehicle): void {
  if (!scene.mustHold(member) || !isFlying(member) || member.order?.kind === 'hold') return;
  if (
    !report.airborne ||
    report.mode !== 'mission' ||
    isInFailsafe(report) ||
    member.failures >= MAX_TELLINGS
  )
    return;
  roster.move(member, 'held');
  roster.issue(member, { kind: 'hold', byOperator: false });
}
