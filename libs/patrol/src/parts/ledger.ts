import { type Gap, GAP_TEXTS, type GapReason, type Run } from '@picket/contracts';
import type { Pass } from '@picket/geo';
import { describeZones, toZoneRanges } from '@picket/planning';
import type { Member } from '../member/member.js';
import type { LedgerState, PatrolState, WaitingTour } from '../record/patrol-state.js';
import type { Scene } from '../scene/scene.js';
import type { Outbox } from './outbox.js';
import type { ReplanRequests } from './replan-queue.js';
import { ZoneMarks } from './zone-marks.js';

/** A zone that vehicles have gone past this often, unseen, is given up for the round. */
const MAX_MISSES = 3;
/** These hold whatever vehicles turn up, and all but the first for the rest of the round. */
const FINAL_GAPS: readonly (GapReason | undefined)[] = ['closed', 'no-fly', 'unconfirmed', 'recalled'];

/** Accounts for each zone of the round: it is flown, some member's work, in a waiting tour, a gap, or waiting for the replanner. */
export class Ledger {
  readonly marks: ZoneMarks;
  private outOfReach: ReadonlySet<number>;

  constructor(
    private readonly scene: Scene,
    private readonly outbox: Outbox,
    private readonly replans: ReplanRequests,
    private readonly state: LedgerState,
  ) {
    this.outOfReach = new Set(state.outOfReach);
    this.marks = new ZoneMarks(scene.setup.zones, scene.setup.settings.coverageToleranceM);
  }

  beginRound(tours: WaitingTour[], outOfReach: readonly number[]): void {
    Object.assign(this.state, { gaps: {}, misses: {}, waitingTours: tours, outOfReach });
    this.outOfReach = new Set(outOfReach);
    this.marks.clear();
    this.declareGap(outOfReach, 'range');
  }

  handOut(tour: WaitingTour, member: Member): void {
    this.state.waitingTours = this.state.waitingTours.filter((other) => other !== tour);
    this.assign(member, tour.work);
  }

  /** Frees the zones of the tours that wait at a depot, for the replanner to share out. */
  releaseTours(depot: string, cause: string): void {
    this.state.waitingTours = this.state.waitingTours.filter((tour) => tour.depot !== depot);
    this.replans.need(cause);
  }

  dropTours(): void {
    this.state.waitingTours = [];
  }

  /** The zones of this round that are still wanted and that nobody has. */
  unowned(): number[] {
    const { state, setup } = this.scene;
    const owned = this.owned();
    const zones: number[] = [];
    for (let zone = 1; state.roundOpen && zone <= setup.zones.count; zone++) {
      if (!owned.has(zone) && this.isWanted(zone)) zones.push(zone);
    }
    return zones;
  }

  assign(member: Member, work: readonly Pass[]): void {
    const wanted = work.filter(({ zone }) => this.isWanted(zone));
    this.write(member, wanted);
    for (const { zone } of wanted) Reflect.deleteProperty(this.state.gaps, zone);
  }

  /** Takes a member's work from `fromIndex` on away from it, for others to fly. Gives the zones, in rising order. */
  takeAway(member: Member, cause: string, fromIndex = 0): number[] {
    const zones = sortedZones(member.work.slice(fromIndex));
    this.write(member, member.work.slice(0, fromIndex));
    if (zones.length > 0) this.replans.need(cause);
    // These reached their limit while this member had them.
    this.giveUpOnMissed(zones);
    return zones;
  }

  cover({ vehicleId }: Member, zone: number): void {
    const { state, nowMs } = this.scene;
    this.state.lastFlownAtMs[zone - 1] = nowMs;
    this.state.lastFlownInRound[zone - 1] = state.round;
    Reflect.deleteProperty(this.state.gaps, zone);
    for (const member of state.members) this.strike(member, [zone]);
    this.outbox.changed().coverage.push({ round: state.round, zone, vehicleId, atMs: nowMs });
  }

  /** The member has gone past these without positions to show it, or turned back before them. */
  miss(member: Member, passes: readonly Pass[], how?: string): void {
    if (passes.length === 0) return;
    const missed = sortedZones(passes);
    const zones = toZoneRanges(missed);
    for (const zone of missed) this.state.misses[zone] = (this.state.misses[zone] ?? 0) + 1;
    const what = how
      ? `${how} ${describeZones(zones)}`
      : `went past ${describeZones(zones)} without positions to show it`;
    this.outbox.tellOf(member, 'zones-missed', 'warning', what, { zones });
    const owned = this.owned();
    this.giveUpOnMissed(missed.filter((zone) => !owned.has(zone)));
    this.replans.need(`${member.vehicleId} missed zones`);
  }

  strike(member: Member, zones: readonly number[]): void {
    const kept = member.work.filter(({ zone }) => !zones.includes(zone));
    if (kept.length < member.work.length) this.write(member, kept);
  }

  /** Closed areas now shut these zones, and no others. Gives the members that lose work by it. */
  shut(zones: readonly number[]): Member[] {
    const [{ state }, shut] = [this, new Set(zones)];
    const opened = Object.keys(state.gaps)
      .map(Number)
      .filter((zone) => state.gaps[zone] === 'closed' && !shut.has(zone));
    for (const zone of opened) Reflect.deleteProperty(state.gaps, zone);
    if (opened.length > 0) this.replans.need('an area has opened');
    this.declareGap(
      zones.filter((zone) => this.isWanted(zone)),
      'closed',
      false,
    );
    const openOf = (work: readonly Pass[]): Pass[] => work.filter(({ zone }) => !shut.has(zone));
    state.waitingTours = state.waitingTours
      .map((tour) => ({ ...tour, work: openOf(tour.work) }))
      .filter(({ work }) => work.length > 0);
    const losers = this.scene.state.members.filter(({ work }) => openOf(work).length < work.length);
    for (const member of losers) this.write(member, openOf(member.work));
    return losers;
  }

  /** Records why these zones are not going to be flown, and says so for those of which it is news. */
  declareGap(zones: readonly number[], reason: GapReason, isFinal = true): void {
    const fresh = zones.filter((zone) => this.state.gaps[zone] !== reason).sort((a, b) => a - b);
    if (fresh.length === 0) return;
    for (const zone of fresh) this.state.gaps[zone] = reason;
    const ranges = toZoneRanges(fresh);
    const text = `Not being flown${isFinal ? '' : ' for now'}: ${describeZones(ranges)} (${GAP_TEXTS[reason]}).`;
    const isExpected = !isFinal || reason === 'recalled' || reason === 'no-fly';
    this.outbox.tell('uncoverable', isExpected ? 'warning' : 'alert', text, {
      zones: ranges,
      gapReason: reason,
    });
  }

  private giveUpOnMissed(zones: readonly number[]): void {
    const spent = zones.filter((zone) => (this.state.misses[zone] ?? 0) >= MAX_MISSES);
    this.declareGap(spent, 'unconfirmed');
  }

  private isWanted(zone: number): boolean {
    const gap = this.state.gaps[zone];
    const isGivenUp = FINAL_GAPS.includes(gap) || this.outOfReach.has(zone);
    return !this.scene.isFlown(zone) && !isGivenUp;
  }

  private owned(): Set<number> {
    const owners = [...this.scene.state.members, ...this.state.waitingTours];
    return new Set(owners.flatMap(({ work }) => work.map(({ zone }) => zone)));
  }

  private write(member: { work: readonly Pass[] }, work: readonly Pass[]): void {
    member.work = work;
    this.outbox.changed();
  }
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
