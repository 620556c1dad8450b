import type { Vehicle } from '@picket/contracts';
import { hasOffers, isFlying, isHeld, type Member, type Mode } from '../member/member.js';
import type { Touching } from '../parts/parts.js';
import { isInFailsafe } from '../scene/diagnosis.js';

/**
 * Sends a lost vehicle the order that waits for it. Picket's own goes only to one that nobody else has. The
 * operator's goes over anything, but not over what has happened since it was given.
 */
export function tellLost(
  { outbox, roster }: Touching<'outbox' | 'roster'>,
  member: Member,
  report: Vehicle,
): void {
  const { state, order } = member;
  if (order || state.name !== 'being-told' || !report.airborne) return;
  const { mode, over } = state;
  const isInOwnHold = report.mode === 'hold' && (isHeld(member) || hasOffers(member));
  const isStillOurs = !isInFailsafe(report) && (report.mode === 'mission' || isInOwnHold);
  if (over !== undefined && (report.mode === over || isStillOurs || report.unusable)) {
    const fromHold = report.mode === 'hold' && !report.unusable;
    roster.issue(member, { kind: mode, byOperator: true, fromHold });
  } else if (isStillOurs) {
    if (report.hasFix) roster.issue(member, { kind: mode, byOperator: false });
  } else if (report.mode === mode) settleTelling({ roster }, member, mode, true);
  else {
    roster.move(member, 'left');
    const what = `is not told to ${mode}: it is in ${report.modeName}, and not by Picket`;
    outbox.tellOf(member, 'command-refused', 'alert', what);
  }
}

export function settleTelling(
  { roster }: Pick<Touching<'roster'>, 'roster'>,
  member: Member,
  mode: Mode,
  hasObeyed: boolean,
): void {
  roster.move(member, mode === 'hold' && hasObeyed ? 'kept' : 'left');
}

/** The operator's hold does not wait until Picket has found out what a vehicle is doing. */
export function holdUnknown({ scene, roster }: Touching<'roster'>, member: Member, report: Vehicle): void {
  if (!scene.isToldToHold(member) || !isFlying(member) || member.order?.kind === 'hold') return;
  if (!report.airborne || report.mode !== 'mission' || isInFailsafe(report)) return;
  roster.move(member, 'held');
  roster.issue(member, { kind: 'hold', byOperator: false });
}
