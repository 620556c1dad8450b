import type { Context } from './context.js';
import { flightLeftMs } from './membership.js';
import type { MemberState } from './state.js';

/** Turns and the landing make a flight longer than its length says. */
const FLIGHT_MARGIN = 1.25;
const LANDING_MS = 30_000;
/** With every zone flown and no order to give it, waiting longer would only keep the other vehicles from new work. */
const UNNEEDED_WAIT_MS = 60_000;

/** Whether the patrol must stay for a vehicle: one in hand, one that is coming down, or one that may yet be heard. */
export function isUnderWay(context: Context, member: MemberState): boolean {
  if (!member.lost)
    return member.phase !== 'grounded' || member.unsure || member.order !== undefined || member.needsParking;
  const report = context.freshReport(member.vehicleId);
  if (!report) return isAwaited(context, member);
  if (!report.airborne) return member.phase === 'flying';
  return wouldBeSteered(member) || member.order !== undefined || ['return', 'land'].includes(report.mode);
}

/** An unheard vehicle that may still be in the air, and that would need Picket if it were heard again. */
export function isAwaited(context: Context, member: MemberState): boolean {
  const { lost, vehicleId } = member;
  const { nowMs, setup, state } = context;
  if (!lost || member.phase === 'grounded' || context.freshReport(vehicleId)) return false;
  if (!wouldBeSteered(member) && !member.backAfterLanding) return false;
  if (nowMs - context.listeningSinceMs < setup.settings.silenceS * 1000) return true;
  if (!member.reservation) return false;
  const isHovering = member.held || member.heldWhileLost;
  const flightMs = (isHovering ? undefined : flightLeftMs(context, member)) ?? Infinity;
  const unheardMs = nowMs - (context.reports.get(vehicleId)?.heardAtMs ?? lost.atMs);
  const hasOrderWaiting =
    state.status === 'recalling' || (member.pendingMode ?? member.withdrawn) !== undefined;
  const isNeeded = state.roundOpen || hasOrderWaiting || isHovering;
  const limitMs = Math.min(setup.settings.awaitSilentS * 1000, isNeeded ? Infinity : UNNEEDED_WAIT_MS);
  return unheardMs < Math.min(limitMs, FLIGHT_MARGIN * flightMs + LANDING_MS);
}

function wouldBeSteered({ lost, pendingMode, heldWhileLost = false }: MemberState): boolean {
  return lost?.kind === 'silence' || pendingMode !== undefined || heldWhileLost;
}
