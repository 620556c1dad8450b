import { hasEnded, type Tour } from '@picket/contracts';
import { describeZones, tourPasses, toZoneRanges } from '@picket/planning';
import { dutyOf, isGrounded, lossOf, type Member, readyAtMs } from '../member/member.js';
import { listGaps } from '../parts/ledger.js';
import type { Touching } from '../parts/parts.js';
import { reservationOf } from '../parts/sky.js';
import type { Reassignment } from '../record/patrol-state.js';
import { isAvailable } from '../scene/readiness.js';
import type { Scene } from '../scene/scene.js';
import { NEW_ROUND, revisionOf } from './replanning.js';
import { isAwaited, isUnderWay } from './under-way.js';

type Rounds = Touching<'outbox' | 'roster' | 'ledger' | 'replanQueue' | 'rounds' | 'mandate'>;

/** A dropout and its replan make a round longer, and the next round must allow for that. */
const ROUND_MARGIN = 1.75;
/** One slow round counts for less with each quick one that follows. */
const DURATION_MEMORY = 0.9;
/** Time for an autopilot to get ready after a battery swap. */
const BOOT_MS = 120_000;

/** Hands the plan's tours to the vehicles that are ready. What is left over goes to the replanner. */
export function startRound(parts: Rounds): void {
  const { scene, outbox, ledger, replanQueue, rounds } = parts;
  const { state, setup } = scene;
  [rounds.round, rounds.roundOpen, rounds.roundStartedAtMs] = [state.round + 1, true, scene.nowMs];
  ledger.clear();
  outbox.tell('round-started', 'info', `Round ${state.round} has started.`);
  ledger.declareGap(setup.plan.excludedZones, 'no-fly');

  const ready = new Set(state.members.filter((member) => isGrounded(member) && isAvailable(scene, member)));
  const changes: Reassignment[] = [];
  for (const tour of setup.plan.tours.filter(({ sortie }) => sortie === 1)) {
    const member = pickFor(scene, tour, ready);
    if (!member) continue;
    ready.delete(member);
    changes.push({ vehicleId: member.vehicleId, work: tourPasses(setup.plan, tour) });
    ledger.assign(member, changes.at(-1)!.work);
  }
  const leftOver = ledger.unowned();
  outbox
    .changed()
    .revisions.push(revisionOf(parts, state.round === 1 ? 'the dispatch' : NEW_ROUND, changes, leftOver));
  replanQueue.reset(leftOver.length > 0 ? NEW_ROUND : undefined);
  for (const member of state.members)
    scene.watchOf(member).availableAtPercent = isAvailable(scene, member) ? 100 : -1;
}

/** The UAV that the plan names if it has the range, or else the one at the depot that has the most. */
function pickFor(scene: Scene, tour: Tour, ready: ReadonlySet<Member>): Member | undefined {
  const rangeM = (member: Member): number => Math.min(scene.usableRangeM(member), Number.MAX_VALUE);
  const atDepot = [...ready].filter((member) => member.depot === tour.depot);
  const named = atDepot.find((member) => member.uav === tour.uav);
  if (named && rangeM(named) >= tour.lengthM) return named;
  const { tours } = scene.setup.plan;
  const spare = atDepot.filter((member) => member === named || !tours.some(({ uav }) => uav === member.uav));
  return (spare.length > 0 ? spare : atDepot).sort((a, b) => rangeM(b) - rangeM(a))[0];
}

export function nextRoundAtMs({ state, setup }: Scene): number | undefined {
  const { repeat } = setup.settings;
  const isOver = state.status === 'recalling' || hasEnded(state.status);
  if (!repeat || isOver || state.round >= (repeat.rounds ?? Infinity)) return undefined;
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

  constructor(private readonly parts: Rounds) {}

  tend(): void {
    const { parts } = this;
    const { state, nowMs } = parts.scene;
    if (state.roundOpen && this.isRoundOver()) endRound(parts);
    this.reportOverdueZones();
    if (state.roundOpen) return;

    const nextMs = nextRoundAtMs(parts.scene);
    if (nextMs === undefined) {
      if (!this.waitsFor(isUnderWay)) endPatrol(parts);
    } else if (nowMs >= nextMs && !state.holdOrdered && parts.scene.storeFailedAtMs === undefined) {
      this.idleSinceMs = undefined;
      startRound(parts);
    }
  }

  private isRoundOver(): boolean {
    const { scene, ledger, replanQueue } = this.parts;
    const { state, setup, nowMs } = scene;
    const isWorking = state.members.some((member) => member.work.length > 0);
    if (!isWorking && ledger.unowned().length === 0) return true;
    if (!isWorking && (replanQueue.isComing || replanQueue.isDrafted || state.holdOrdered)) return false;
    if (isWorking || state.members.some((member) => mayYetHelp(scene, member))) {
      this.idleSinceMs = undefined;
      return false;
    }
    // With no vehicle at all, an open-ended patrol waits in this round rather than counting up empty ones.
    const { repeat, waitForVehiclesS } = setup.settings;
    if (repeat && repeat.rounds === undefined && !state.lastFlownInRound.includes(state.round)) return false;
    const idleMs = nowMs - (this.idleSinceMs ??= nowMs);
    // Gaps that wait for a vehicle must not keep the rest of the corridor from its next round.
    const isNextDue = nowMs >= (nextRoundAtMs(scene) ?? Infinity) && idleMs >= 60_000;
    return isNextDue || (idleMs >= waitForVehiclesS * 1000 && !this.waitsFor(mayComeBack));
  }

  /** Says so once if they are all unheard, since nothing else would show why the patrol does not end. */
  private waitsFor(isWaitedFor: (scene: Scene, member: Member) => boolean): boolean {
    const { scene, outbox } = this.parts;
    const members = scene.state.members.filter((member) => isWaitedFor(scene, member));
    if (members.length === 0) return false;
    if (!this.hasToldOfWait && members.every((member) => isAwaited(scene, member))) {
      this.hasToldOfWait = true;
      const text = `The patrol stays open for up to ${scene.setup.settings.awaitSilentS} s, since ${namesOf(members)} may be flying unheard.`;
      outbox.tell('command', 'warning', text);
    }
    return true;
  }

  private reportOverdueZones(): void {
    const { state, setup, nowMs } = this.parts.scene;
    const revisitS = setup.settings.repeat?.revisitS;
    if (revisitS === undefined || nowMs < this.overdueCheckAtMs || state.status === 'recalling') return;
    this.overdueCheckAtMs = nowMs + 2000;
    const overdue = state.lastFlownAtMs.flatMap((atMs, index) =>
      nowMs - (atMs ?? state.startedAtMs) > revisitS * 1000 && state.gaps[index + 1] !== 'no-fly'
        ? index + 1
        : [],
    );
    if (overdue.length > 0 && !this.wasOverdue) {
      const zones = toZoneRanges(overdue);
      const text = `The revisit interval of ${revisitS} s is not held for ${describeZones(zones)}.`;
      this.parts.outbox.tell('overdue', 'alert', text, { zones });
    }
    this.wasOverdue = overdue.length > 0;
  }
}

function mayYetHelp(scene: Scene, member: Member): boolean {
  const { name } = member.state;
  if (lossOf(member))
    return ['silent', 'turning-back'].includes(name) && scene.freshReport(member) !== undefined;
  if (dutyOf(member, 'withdrawn')) return false;
  const isInTurnaround = readyAtMs(member) > scene.nowMs && readyAtMs(member) < Infinity;
  const unreadyMs = scene.nowMs - (scene.watchOf(member).unreadySinceMs ?? -Infinity);
  const isBooting = scene.lastReport(member)?.awaiting !== undefined && unreadyMs < BOOT_MS;
  return (
    name === 'unsure' ||
    !isGrounded(member) ||
    isInTurnaround ||
    isBooting ||
    scene.storeFailedAtMs !== undefined
  );
}

function mayComeBack(scene: Scene, member: Member): boolean {
  return member.state.name !== 'out-of-hand' && isAwaited(scene, member);
}

export function endRound({ scene, outbox, ledger, replanQueue, rounds }: Rounds): void {
  const { state, setup, nowMs } = scene;
  const unflown = state.lastFlownInRound.flatMap((round, index) => (round === state.round ? [] : index + 1));
  const unexplained = unflown.filter((zone) => !state.gaps[zone]);
  ledger.declareGap(unexplained, 'no-vehicle');
  replanQueue.reset();
  rounds.roundOpen = false;
  outbox.changed().endedRounds.push({ round: state.round, gaps: listGaps(state) });
  if (unflown.length > 0) {
    rounds.hadGaps = true;
    const zones = toZoneRanges(unflown);
    const text = `Round ${state.round} has ended without ${describeZones(zones)}.`;
    return outbox.tell('round-ended', state.status === 'recalling' ? 'warning' : 'alert', text, { zones });
  }
  const tookMs = Math.max(setup.plan.roundS * 1000, nowMs - state.roundStartedAtMs);
  rounds.roundDurationMs = Math.max(tookMs, state.roundDurationMs * DURATION_MEMORY);
  outbox.tell('round-ended', 'info', `Round ${state.round}: all ${setup.zones.count} zones are covered.`);
}

function endPatrol({ scene, outbox, mandate }: Rounds): void {
  const { status, hadGaps, members } = scene.state;
  mandate.status = status === 'recalling' ? 'recalled' : hadGaps ? 'incomplete' : 'completed';
  mandate.endedAtMs = scene.nowMs;
  const missing = namesOf(members.filter((member) => lossOf(member) && reservationOf(scene, member)));
  const note = missing && ` Not known to have landed: ${missing}.`;
  outbox.tell('ended', missing ? 'warning' : 'info', `The patrol has ended: ${mandate.status}.${note}`);
}

function namesOf(members: readonly Member[]): string {
  return members.map(({ vehicleId }) => vehicleId).join(', ');
}
