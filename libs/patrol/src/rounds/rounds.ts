import { hasEnded } from '@picket/contracts';
import { freshRangeM } from '@picket/flight';
import { describeZones, toZoneRanges } from '@picket/planning';
import { dutyOf, lossOf, type Member } from '../member/member.js';
import { listGaps } from '../parts/ledger.js';
import type { Touching } from '../parts/parts.js';
import { reservationOf } from '../parts/sky.js';
import { isAvailable, mayYetBeReady } from '../scene/readiness.js';
import type { Scene } from '../scene/scene.js';
import { NEW_ROUND, revisionOf } from './replanning.js';
import { type Aircraft, scheduleRound } from './schedule.js';
import { isAwaited, isUnderWay } from './under-way.js';
import { giveUpWaiting, handOutTours } from './waiting-tours.js';

type Rounds = Touching<'outbox' | 'roster' | 'ledger' | 'replanQueue' | 'rounds' | 'mandate' | 'closures'>;

/** A dropout and its replan make a round longer, and the next round must allow for that. */
const ROUND_MARGIN = 1.75;
/** One slow round counts for less with each quick one that follows. */
const DURATION_MEMORY = 0.9;
const EMPTY_ROUND_MS = 300_000;
const AWAIT_OPENING_MS = 3_600_000;

/** Lines up the plan's tours, and hands them to the vehicles that are ready. One with no vehicle goes to the replanner. */
export function startRound(parts: Rounds): void {
  const { scene, outbox, ledger, replanQueue, rounds } = parts;
  const { state, setup } = scene;
  [rounds.round, rounds.roundOpen, rounds.roundStartedAtMs] = [state.round + 1, true, scene.nowMs];
  outbox.tell('round-started', 'info', `Round ${state.round} has started.`);
  scene.takeWind(setup.options.wind);
  const inHand = state.members.filter((member) => !lossOf(member) && !dutyOf(member, 'withdrawn'));
  const { sorties, outOfReach, roundS } = scheduleRound(
    // As planned. The zones that are closed for now are taken out afterwards, to be flown when they open.
    scene.dispatched,
    inHand.map((member) => aircraftOf(scene, member)),
  );
  rounds.plannedRoundS = Math.round(roundS);
  const tours = sorties.map(({ aircraft: { vehicleId, depot }, work, leastRangeM }) => ({
    vehicleId,
    depot,
    work,
    rangeM: leastRangeM,
  }));
  ledger.beginRound(tours, outOfReach);
  ledger.declareGap(setup.plan.excludedZones, 'no-fly');

  const [changes, leftOver] = [handOutTours(parts), ledger.unowned()];
  outbox
    .changed()
    .revisions.push(revisionOf(parts, state.round === 1 ? 'the dispatch' : NEW_ROUND, changes, leftOver));
  replanQueue.reset(leftOver.length > 0 ? NEW_ROUND : undefined);
  for (const member of state.members)
    scene.watchOf(member).availableAtPercent = isAvailable(scene, member) ? 100 : -1;
}

/** The first round flies on the charge that the operator was shown. Later tours wait for one that is enough. */
function aircraftOf(scene: Scene, member: Member): Aircraft {
  const { vehicleId, uav, depot, pad, battery } = member;
  const freshM = freshRangeM(battery, scene.setup.settings);
  const firstRangeM = scene.state.round === 1 ? scene.usableRangeM(member) : freshM;
  return { vehicleId, uav, depot, pad, flying: scene.flyingOf(member), firstRangeM, freshRangeM: freshM };
}

export function nextRoundAtMs({ state, setup }: Scene): number | undefined {
  const { repeat } = setup.settings;
  const isOver = state.status === 'recalling' || hasEnded(state.status);
  if (!repeat || isOver || state.round >= (repeat.rounds ?? Infinity)) return undefined;
  // A zone flown first in one round and last in the next waits for the period and a whole round.
  const revisitMs = repeat.revisitS && repeat.revisitS * 1000 - ROUND_MARGIN * state.roundDurationMs;
  const periodMs = Math.min(revisitMs ?? Infinity, (repeat.everyS ?? Infinity) * 1000);
  // Rounds in which nothing can be flown would follow one another at every tick.
  const leastMs =
    state.outOfReach.length > 0 && !state.lastFlownInRound.includes(state.round) ? EMPTY_ROUND_MS : 0;
  return Math.round(state.roundStartedAtMs + Math.max(leastMs, Number.isFinite(periodMs) ? periodMs : 0));
}

/** Ends rounds, starts the next, and ends the patrol. */
export class RoundKeeper {
  private idleSinceMs: number | undefined;
  private readonly depotIdleSinceMs = new Map<string, number>();
  private overdueCheckAtMs = 0;
  private wasOverdue = false;
  private hasToldOfWait = false;

  constructor(private readonly parts: Rounds) {}

  tend(): void {
    const { parts } = this;
    const { state, nowMs } = parts.scene;
    this.tendWaitingTours();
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

  private tendWaitingTours(): void {
    const { parts } = this;
    // A replan may be counting on a vehicle that stands ready.
    const changes = parts.replanQueue.isDrafted ? [] : handOutTours(parts);
    if (changes.length > 0)
      parts.outbox.changed().revisions.push(revisionOf(parts, 'the next planned sortie', changes, []));
    giveUpWaiting(parts, this.depotIdleSinceMs);
  }

  private isRoundOver(): boolean {
    const { scene, ledger, replanQueue } = this.parts;
    const { state, setup, nowMs } = scene;
    const isWorking = state.waitingTours.length > 0 || state.members.some((member) => member.work.length > 0);
    if (!isWorking && this.awaitsOpening()) {
      this.idleSinceMs = undefined;
      const isNextDue =
        state.lastFlownInRound.includes(state.round) && nowMs >= (nextRoundAtMs(scene) ?? Infinity);
      return isNextDue && !replanQueue.isComing && !replanQueue.isDrafted;
    }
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

  /** Whether zones wait for an area that opens soon enough, or for its hours to begin. */
  private awaitsOpening(): boolean {
    const { scene, ledger, closures } = this.parts;
    const { state, setup, nowMs } = scene;
    if (closures.edition === 0 || state.members.every((member) => lossOf(member))) return false;
    const isCalledIn = state.members.some((member) => scene.watchOf(member).isCalledIn);
    if (isCalledIn && ledger.unowned().length > 0) return true;
    if (!Object.values(state.gaps).includes('closed')) return false;
    const nextMs = nextRoundAtMs(scene);
    // Rounds in which nothing can be flown would follow one another at every tick.
    if (nextMs !== undefined && !state.lastFlownInRound.includes(state.round)) return true;
    const waitMs = Math.max(AWAIT_OPENING_MS, setup.settings.waitForVehiclesS * 1000);
    return closures.mayOpenBy(Math.max(nowMs + waitMs, nextMs ?? 0));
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
  return !dutyOf(member, 'withdrawn') && mayYetBeReady(scene, member);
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
  const tookMs = Math.max((state.plannedRoundS ?? setup.plan.roundS) * 1000, nowMs - state.roundStartedAtMs);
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
