import { hasEnded, type Tour } from '@picket/contracts';
import { describeZones, tourPasses, toZoneRanges } from '@picket/planning';
import type { Context } from './context.js';
import { isAvailable } from './membership.js';
import { usableRangeM } from './range.js';
import { NEW_ROUND, revisionOf } from './replanning.js';
import type { MemberState, Reassignment } from './state.js';
import { isAwaited, isUnderWay } from './under-way.js';
import { assign, declareGap, listGaps, unownedZones } from './work.js';

/** A dropout and its replan make a round longer, and the next round must allow for that. */
const ROUND_MARGIN = 1.75;
/** One slow round counts for less with each quick one that follows. */
const DURATION_MEMORY = 0.9;

/** Hands the plan's tours to the vehicles that are ready. What is left over goes to the replanner. */
export function startRound(context: Context): void {
  const { state, setup, nowMs } = context;
  state.round++;
  state.roundOpen = true;
  state.roundStartedAtMs = nowMs;
  state.gaps = {};
  state.misses = {};
  context.marks.clear();
  context.tell('round-started', 'info', `Round ${state.round} has started.`);
  declareGap(context, setup.plan.excludedZones, 'no-fly');

  const ready = new Set(
    state.members.filter((member) => member.phase === 'grounded' && isAvailable(context, member)),
  );
  const changes: Reassignment[] = [];
  for (const tour of setup.plan.tours.filter(({ sortie }) => sortie === 1)) {
    const member = pickFor(context, tour, ready);
    if (!member) continue;
    ready.delete(member);
    changes.push({ vehicleId: member.vehicleId, work: tourPasses(setup.plan, tour) });
    assign(context, member, changes.at(-1)!.work);
  }
  const leftOver = unownedZones(context);
  context.effects.revisions.push(
    revisionOf(context, state.round === 1 ? 'the dispatch' : NEW_ROUND, changes, leftOver),
  );
  context.pendingReplan = state.proposal = undefined;
  state.replanCause = leftOver.length > 0 ? NEW_ROUND : undefined;
  for (const member of state.members)
    context.watchOf(member).availableAtPercent = isAvailable(context, member) ? 100 : -1;
}

/** The UAV that the plan names if it has the range, or else the one at the depot that has the most. */
function pickFor(context: Context, tour: Tour, ready: ReadonlySet<MemberState>): MemberState | undefined {
  const rangeM = (member: MemberState): number =>
    Math.min(
      usableRangeM(member, context.reports.get(member.vehicleId), context.setup.settings),
      Number.MAX_VALUE,
    );
  const atDepot = [...ready].filter((member) => member.depot === tour.depot);
  const named = atDepot.find((member) => member.uav === tour.uav);
  if (named && rangeM(named) >= tour.lengthM) return named;
  const { tours } = context.setup.plan;
  const spare = atDepot.filter((member) => member === named || !tours.some(({ uav }) => uav === member.uav));
  return (spare.length > 0 ? spare : atDepot).sort((a, b) => rangeM(b) - rangeM(a))[0];
}

export function nextRoundAtMs({ state, setup }: Context): number | undefined {
  const { repeat } = setup.settings;
  if (
    !repeat ||
    state.round >= (repeat.rounds ?? Infinity) ||
    state.status === 'recalling' ||
    hasEnded(state.status)
  ) {
    return undefined;
  }
  // A zone flown first in one round and last in the next waits for the period and a whole round.
  const revisitMs = repeat.revisitS && repeat.revisitS * 1000 - ROUND_MARGIN * state.roundDurationMs;
  const periodMs = Math.min(revisitMs ?? Infinity, (repeat.everyS ?? Infinity) * 1000);
  return Math.round(state.roundStartedAtMs + (Number.isFinite(periodMs) ? Math.max(0, periodMs) : 0));
}

/** Ends rounds, starts the next, and ends the patrol. */
export class RoundKeeper {
  private idleSinceMs: number | undefined;
  private overdueCheckAtMs = 0;
  private wasOverdue = false;
  private hasToldOfWait = false;

  constructor(private readonly context: Context) {}

  tend(): void {
    const { context } = this;
    const { state, nowMs } = context;
    if (state.roundOpen && this.isRoundOver()) endRound(context);
    this.reportOverdueZones();
    if (state.roundOpen) return;

    const nextMs = nextRoundAtMs(context);
    if (nextMs === undefined) {
      if (!this.waitsFor(state.members.filter((member) => isUnderWay(context, member)))) endPatrol(context);
    } else if (nowMs >= nextMs && state.status === 'active') {
      this.idleSinceMs = undefined;
      startRound(context);
    }
  }

  private isRoundOver(): boolean {
    const { context } = this;
    const { state, setup, nowMs } = context;
    if (state.members.some((member) => member.work.length > 0)) {
      this.idleSinceMs = undefined;
      return false;
    }
    if (unownedZones(context).length === 0) return true;
    const isDeciding = (state.replanCause ?? context.pendingReplan ?? state.proposal) !== undefined;
    const mayYetHelp = (member: MemberState): boolean =>
      (!member.lost &&
        !member.withdrawn &&
        (member.unsure || member.phase !== 'grounded' || (member.readyAtMs ?? 0) > nowMs)) ||
      ((member.lost?.kind === 'silence' || member.backAfterLanding) &&
        context.freshReport(member.vehicleId) !== undefined);
    if (isDeciding || state.status === 'holding') return false;
    if (state.members.some(mayYetHelp)) {
      this.idleSinceMs = undefined;
      return false;
    }
    // With no vehicle at all, an open-ended patrol waits in this round rather than counting up empty ones.
    const { repeat } = setup.settings;
    if (repeat && repeat.rounds === undefined && !state.lastFlownInRound.includes(state.round)) return false;
    this.idleSinceMs ??= nowMs;
    // Gaps that wait for a vehicle must not keep the rest of the corridor from its next round.
    const isNextDue = nowMs >= (nextRoundAtMs(context) ?? Infinity) && nowMs - this.idleSinceMs >= 60_000;
    const hasWaited = nowMs - this.idleSinceMs >= setup.settings.waitForVehiclesS * 1000;
    return (
      isNextDue || (hasWaited && !this.waitsFor(state.members.filter((member) => isAwaited(context, member))))
    );
  }

  /** Says so once if they are all unheard, since nothing else would show why the patrol does not end. */
  private waitsFor(members: readonly MemberState[]): boolean {
    const { context } = this;
    if (members.length === 0) return false;
    if (!this.hasToldOfWait && members.every((member) => isAwaited(context, member))) {
      this.hasToldOfWait = true;
      const names = members.map(({ vehicleId }) => vehicleId).join(', ');
      const text = `The patrol stays open for up to ${context.setup.settings.awaitSilentS} s, since ${names} may be flying unheard.`;
      context.tell('command', 'warning', text);
    }
    return true;
  }

  private reportOverdueZones(): void {
    const { context } = this;
    const { state, setup, nowMs } = context;
    const revisitS = setup.settings.repeat?.revisitS;
    if (revisitS === undefined || nowMs < this.overdueCheckAtMs || state.status === 'recalling') return;
    this.overdueCheckAtMs = nowMs + 2000;
    const overdue = state.lastFlownAtMs.flatMap((atMs, index) =>
      nowMs - (atMs ?? state.startedAtMs) > revisitS * 1000 && state.gaps[index + 1] !== 'no-fly'
        ? [index + 1]
        : [],
    );
    if (overdue.length > 0 && !this.wasOverdue) {
      const zones = toZoneRanges(overdue);
      context.tell(
        'overdue',
        'alert',
        `The revisit interval of ${revisitS} s is not held for ${describeZones(zones)}.`,
        { zones },
      );
    }
    this.wasOverdue = overdue.length > 0;
  }
}

export function endRound(context: Context): void {
  const { state, setup, nowMs } = context;
  const unflown = state.lastFlownInRound.flatMap((round, index) =>
    round === state.round ? [] : [index + 1],
  );
  declareGap(
    context,
    unflown.filter((zone) => !state.gaps[zone]),
    'no-vehicle',
  );
  state.roundOpen = false;
  context.pendingReplan = state.proposal = state.replanCause = undefined;
  state.hadGaps ||= unflown.length > 0;
  if (unflown.length === 0) {
    const plannedMs = setup.plan.roundS * 1000;
    state.roundDurationMs = Math.max(
      plannedMs,
      nowMs - state.roundStartedAtMs,
      state.roundDurationMs * DURATION_MEMORY,
    );
  }
  context.effects.endedRounds.push({ round: state.round, gaps: listGaps(state) });
  const zones = toZoneRanges(unflown);
  if (unflown.length === 0)
    context.tell('round-ended', 'info', `Round ${state.round}: all ${setup.zones.count} zones are covered.`);
  else {
    const severity = state.status === 'recalling' ? 'warning' : 'alert';
    context.tell('round-ended', severity, `Round ${state.round} has ended without ${describeZones(zones)}.`, {
      zones,
    });
  }
}

function endPatrol(context: Context): void {
  const { state } = context;
  const finished = state.hadGaps ? 'incomplete' : 'completed';
  state.status = state.status === 'recalling' ? 'recalled' : finished;
  state.endedAtMs = context.nowMs;
  const missing = state.members
    .filter((member) => member.lost && member.reservation)
    .map(({ vehicleId }) => vehicleId);
  const note = missing.length > 0 ? ` Not known to have landed: ${missing.join(', ')}.` : '';
  context.tell(
    'ended',
    missing.length > 0 ? 'warning' : 'info',
    `The patrol has ended: ${state.status}.${note}`,
  );
}
