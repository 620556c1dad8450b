import type { Order, OrderResult } from '@picket/contracts';
import type { Context } from './context.js';
import { ground, lose } from './membership.js';
import { carryOn, startAfresh } from './recovery.js';
import { release } from './reservations.js';
import type { MemberState } from './state.js';

type Failure = Extract<OrderResult, { ok: false }>;

const MAX_FAILURES = 4;
const MIN_MISSION_ITEMS = 16;

const ORDER_WORDS: Record<Order['kind'], string> = {
  launch: 'launch',
  divert: 'take its new mission',
  verify: 'show its mission',
  resume: 'resume',
  hold: 'hold',
  return: 'return',
  land: 'land',
  park: 'leave mission mode',
};

export function takeOrderResult(
  context: Context,
  member: MemberState,
  kind: Order['kind'],
  result: OrderResult,
): void {
  member.order = undefined;
  context.changed();
  if (kind === 'park') return;
  member.lastOrder = {
    kind,
    atMs: context.nowMs,
    ok: result.ok,
    reason: result.ok ? undefined : result.reason,
  };
  if (member.lost) return reportForLost(context, member, kind, result);
  if (result.ok) takeSuccess(context, member, kind);
  else takeFailure(context, member, kind, result);
}

function reportForLost(
  context: Context,
  member: MemberState,
  kind: Order['kind'],
  result: OrderResult,
): void {
  const { vehicleId } = member;
  const mayRetry = !result.ok && result.kind === 'no-answer' && ++member.failures < 2 * MAX_FAILURES;
  if (!mayRetry && member.pendingMode === kind) member.pendingMode = undefined;
  // After any other order, whatever became of it, there is nothing more that Picket could do for the hold.
  if (!mayRetry) member.heldWhileLost = kind === 'hold' && result.ok;
  if (result.ok)
    context.tell('command', 'info', `${vehicleId} confirms the order to ${kind}.`, { vehicleId });
  else
    context.tell('command-refused', 'alert', `${vehicleId} did not ${kind}: ${result.reason}.`, {
      vehicleId,
    });
}

function takeSuccess(context: Context, member: MemberState, kind: Order['kind']): void {
  const { vehicleId } = member;
  if (kind === 'resume') member.held = false;
  if (kind === 'hold' && member.operatorHold)
    context.tell('command', 'info', `${vehicleId} is holding.`, { vehicleId });
  if (kind !== 'verify') member.failures = 0;
  if (kind !== 'launch' && kind !== 'divert' && kind !== 'verify') return;

  const sortie = member.offered.at(-1) ?? member.sortie!;
  member.sortie = sortie;
  member.offered = [];
  context.watchOf(member).beginRoute();
  if (kind === 'verify')
    return carryOn(context, member, sortie, context.reports.get(vehicleId)?.flightPoint ?? 0);
  member.held = false;
  release(context, member);
  const { length } = sortie.route.passes;
  const what = length === 0 ? 'the way home' : `${length} ${length === 1 ? 'zone' : 'zones'}`;
  context.tell('mission-confirmed', 'info', `${vehicleId} holds its mission (${what}) and has started it.`, {
    vehicleId,
  });
}

function takeFailure(context: Context, member: MemberState, kind: Order['kind'], failure: Failure): void {
  const reason = `did not ${ORDER_WORDS[kind]}: ${failure.reason}`;
  const isSpent = failure.kind !== 'superseded' && ++member.failures >= MAX_FAILURES;
  switch (failure.kind) {
    case 'overridden':
      return lose(
        context,
        member,
        context.reports.get(member.vehicleId)?.failsafe ? 'failsafe' : 'takeover',
        reason,
      );
    case 'other-mission':
      if (member.offered.length > 0) return startAfresh(context, member);
      return lose(context, member, 'takeover', 'was given another mission, and not by Picket');
    case 'refused':
    case 'not-ready':
      return lose(context, member, 'order-failed', reason);
    case 'no-space': {
      const refused = member.offered.at(-1)?.route.points.length ?? 0;
      if (refused <= MIN_MISSION_ITEMS || member.maxItems <= MIN_MISSION_ITEMS)
        return lose(context, member, 'order-failed', reason);
      member.failures = 0;
      member.maxItems = Math.max(MIN_MISSION_ITEMS, Math.floor(refused / 2));
      if (kind === 'launch') return ground(context, member, false);
      member.needsMission = true;
      return;
    }
    case 'no-answer':
    case 'superseded':
      if (isSpent) return lose(context, member, 'order-failed', reason);
      member.unsure = true;
  }
}
