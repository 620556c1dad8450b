import { type Gap, GAP_TEXTS, type GapReason, type Run } from '@picket/contracts';
import type { Pass } from '@picket/geo';
import { describeZones, toZoneRanges } from '@picket/planning';
import type { Context } from './context.js';
import type { MemberState, PatrolState } from './state.js';

/** A zone that vehicles have gone past this often, unseen, is given up for the round. */
export const MAX_MISSES = 3;

/** These hold for the rest of the round, whatever vehicles turn up. */
const FINAL_GAPS: readonly (GapReason | undefined)[] = ['no-fly', 'unconfirmed', 'recalled'];

export function isGivenUp({ gaps }: PatrolState, zone: number): boolean {
  return FINAL_GAPS.includes(gaps[zone]);
}

export function ownedZones({ members }: PatrolState): Set<number> {
  return new Set(members.flatMap((member) => member.work.map((pass) => pass.zone)));
}

/** The zones of this round that are still wanted and that nobody has. */
export function unownedZones(context: Context): number[] {
  const { state, setup } = context;
  if (!state.roundOpen) return [];
  const owned = ownedZones(state);
  const zones: number[] = [];
  for (let zone = 1; zone <= setup.zones.count; zone++) {
    if (!context.isFlown(zone) && !owned.has(zone) && !isGivenUp(state, zone)) zones.push(zone);
  }
  return zones;
}

export function assign(context: Context, member: MemberState, work: readonly Pass[]): void {
  member.work = work.filter(({ zone }) => !context.isFlown(zone) && !isGivenUp(context.state, zone));
  member.needsMission = member.phase !== 'grounded';
  for (const { zone } of member.work) Reflect.deleteProperty(context.state.gaps, zone);
  context.changed();
}

/** Takes a member's work from `fromIndex` on away from it, for others to fly. Gives the zones, in rising order. */
export function takeAway(context: Context, member: MemberState, cause: string, fromIndex = 0): number[] {
  const zones = sortedZones(member.work.splice(fromIndex));
  if (zones.length > 0) context.needReplan(cause);
  // These reached their limit while this member had them.
  declareGap(
    context,
    zones.filter((zone) => (context.state.misses[zone] ?? 0) >= MAX_MISSES),
    'unconfirmed',
  );
  return zones;
}

/** Records why these zones are not going to be flown, and says so for those of which it is news. */
export function declareGap(
  context: Context,
  zones: readonly number[],
  reason: GapReason,
  isFinal = true,
): void {
  const { gaps } = context.state;
  const fresh = zones.filter((zone) => gaps[zone] !== reason).sort((a, b) => a - b);
  if (fresh.length === 0) return;
  for (const zone of fresh) gaps[zone] = reason;
  const ranges = toZoneRanges(fresh);
  const text = `Not being flown${isFinal ? '' : ' for now'}: ${describeZones(ranges)} (${GAP_TEXTS[reason]}).`;
  const isExpected = !isFinal || reason === 'recalled' || reason === 'no-fly';
  context.tell('uncoverable', isExpected ? 'warning' : 'alert', text, { zones: ranges, gapReason: reason });
}

export function listGaps({ gaps }: PatrolState): Gap[] {
  const zonesByReason = new Map<GapReason, number[]>();
  // Integer keys come in rising order.
  for (const [zone, reason] of Object.entries(gaps)) {
    const zones = zonesByReason.get(reason) ?? [];
    zones.push(Number(zone));
    zonesByReason.set(reason, zones);
  }
  return [...zonesByReason].map(([reason, zones]) => ({ reason, zones: toZoneRanges(zones) }));
}

export function sortedZones(passes: readonly Pass[]): number[] {
  return passes.map((pass) => pass.zone).sort((a, b) => a - b);
}

export function toRuns(passes: readonly Pass[]): Run[] {
  const runs: Run[] = [];
  for (const { zone, reversed } of passes) {
    const run = runs.at(-1);
    if (run?.reversed === true && reversed && zone === run.firstZone - 1) run.firstZone = zone;
    else if (run?.reversed === false && !reversed && zone === run.lastZone + 1) run.lastZone = zone;
    else runs.push({ firstZone: zone, lastZone: zone, reversed });
  }
  return runs;
}
