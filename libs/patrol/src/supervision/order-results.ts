import { isInFailsafe, type Order, type OrderResult } from '@picket/contracts';
import { dutyOf, hasOffers, lossOf, type Member, outingOf, sortiesOf } from '../member/member.js';
import { tellOfRoute } from '../steering/missions.js';
import { MAX_TELLINGS } from '../steering/telling.js';
import { carryOn, startAfresh, type Supervising } from './recovery.js';

type Failure = Extract<OrderResult, { ok: false }>;

const MAX_FAILURES = 4;
const MIN_MISSION_ITEMS = 16;
/** A refusal to arm often passes, as while the position estimate settles. */
const RETRY_AFTER_S = 10;
const REFUSALS_WITH_WORK = 3;
const MAX_REFUSALS = 12;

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

export function takeOrderResult(parts: Supervising, member: Member, result: OrderResult): void {
  const { scene, roster } = parts;
  const { kind } = member.order!;
  roster.closeOrder(member);
  if (kind === 'park') return;
  const reason = result.ok ? undefined : result.reason;
  roster.amend(member, { lastOrder: { kind, atMs: scene.nowMs, ok: result.ok, reason } });
  if (lossOf(member)) reportForLost(parts, member, kind, result);
  else if (result.ok) takeSuccess(parts, member, kind);
  else takeFailure(parts, member, kind, result);
}

function reportForLost(
  { outbox, roster }: Supervising,
  member: Member,
  kind: Order['kind'],
  result: OrderResult,
): void {
  roster.amend(member, { failures: result.ok ? 0 : member.failures + 1 });
  const mayRetry = !result.ok && result.kind === 'no-answer' && member.failures < MAX_TELLINGS;
  // A later order may have taken this one's place.
  if (!mayRetry && member.state.name === 'being-told' && member.state.mode === kind)
    roster.move(member, result.ok ? 'obeyed' : 'left');
  if (result.ok) outbox.tellOf(member, 'command', 'info', `confirms the order to ${kind}`);
  else outbox.tellOf(member, 'command-refused', 'alert', `did not ${kind}: ${result.reason}`);
}

function takeSuccess(parts: Supervising, member: Member, kind: Order['kind']): void {
  const { scene, outbox, roster, sky } = parts;
  if (kind === 'resume' || kind === 'divert') roster.move(member, 'wentOn');
  if (kind === 'hold' && dutyOf(member, 'hold')) outbox.tellOf(member, 'command', 'info', 'is holding');
  if (kind !== 'verify') roster.amend(member, { failures: 0 });
  if (kind !== 'launch' && kind !== 'divert' && kind !== 'verify') return;

  const sortie = sortiesOf(member).at(-1)!;
  roster.move(member, 'confirmed', sortie);
  scene.watchOf(member).beginRoute();
  if (kind === 'verify') return carryOn(parts, member, sortie);
  scene.watchOf(member).refusalsToArm = 0;
  sky.release(member);
  const { length } = sortie.route.passes;
  const way = sortie.route.refugePoint === undefined ? 'the way home' : 'a way clear of traffic';
  const what = length === 0 ? way : `${length} ${length === 1 ? 'zone' : 'zones'}`;
  outbox.tellOf(member, 'mission-confirmed', 'info', `holds its mission (${what}) and has started it`);
  tellOfRoute(parts, member, sortie.route);
}

function takeFailure(parts: Supervising, member: Member, kind: Order['kind'], failure: Failure): void {
  const { scene, roster, fleet } = parts;
  const reason = `did not ${ORDER_WORDS[kind]}: ${failure.reason}`;
  if (failure.kind !== 'superseded') roster.amend(member, { failures: member.failures + 1 });
  switch (failure.kind) {
    case 'overridden': {
      const report = scene.lastReport(member);
      return fleet.lose(member, report && isInFailsafe(report) ? 'failsafe' : 'takeover', reason);
    }
    case 'other-mission':
      if (hasOffers(member)) return startAfresh(parts, member);
      return fleet.lose(member, 'takeover', 'was given another mission, and not by Picket');
    case 'refused':
      return fleet.lose(member, 'order-failed', reason);
    case 'not-ready':
      return tryLaunchAgain(parts, member, reason);
    case 'no-space': {
      const refused = outingOf(member)?.offered.at(-1)?.route.points.length ?? 0;
      if (Math.min(refused, member.maxItems) <= MIN_MISSION_ITEMS)
        return fleet.lose(member, 'order-failed', reason);
      roster.amend(member, { failures: 0, maxItems: Math.max(MIN_MISSION_ITEMS, Math.floor(refused / 2)) });
      return kind === 'launch' ? fleet.ground(member, false) : roster.move(member, 'workChanged');
    }
    case 'no-answer':
    case 'superseded':
      if (member.failures >= MAX_FAILURES) return fleet.lose(member, 'order-failed', reason);
      roster.move(member, 'doubted');
  }
}

function tryLaunchAgain(
  { scene, outbox, roster, ledger, fleet }: Supervising,
  member: Member,
  reason: string,
): void {
  const refusals = ++scene.watchOf(member).refusalsToArm;
  roster.amend(member, { failures: 0 });
  if (refusals >= MAX_REFUSALS) return fleet.lose(member, 'order-failed', reason);
  outbox.tellOf(
    member,
    'command-refused',
    'warning',
    `${reason}. It may be tried again in ${RETRY_AFTER_S} s`,
  );
  fleet.ground(member, false);
  roster.move(member, 'readied', scene.nowMs + RETRY_AFTER_S * 1000);
  if (refusals >= REFUSALS_WITH_WORK) ledger.takeAway(member, `${member.vehicleId} would not arm`);
}
