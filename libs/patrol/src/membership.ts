import type { Dropout, DropoutKind, Position, Vehicle } from '@picket/contracts';
import { nearDistanceM } from '@picket/geo';
import { toZoneRanges } from '@picket/planning';
import type { Context } from './context.js';
import { fullRangeM, usableRangeM } from './range.js';
import { release, reserve } from './reservations.js';
import { effortLeftM } from './route/route.js';
import { depotAt, type PatrolSetup, performanceOf } from './setup.js';
import type { MemberState } from './state.js';
import { takeAway } from './work.js';

const AT_PAD_M = 50;
/** One may be a bad battery. After this many, it is the stated range that is wrong. */
const WEAK_BATTERIES_BELIEVED = 2;

export interface Recruit {
  readonly vehicleId: string;
  readonly depot: string;
  readonly uav?: number | undefined;
  readonly position: Position;
}

export function newMember(
  setup: PatrolSetup,
  { vehicleId, depot, uav, position }: Recruit,
  nowMs: number,
): MemberState {
  return {
    vehicleId,
    uav,
    depot,
    ...performanceOf(setup.options, uav),
    pad: padAt(position),
    maxItems: setup.settings.maxMissionItems,
    phase: 'grounded',
    phaseSinceMs: nowMs,
    work: [],
    needsMission: false,
    offered: [],
    failures: 0,
    unsure: false,
    held: false,
    operatorHold: false,
    landing: false,
    needsParking: false,
    readyAtMs: nowMs,
    blockedUntilMs: 0,
    backAfterLanding: false,
    silences: 0,
    flownM: 0,
    aloftS: 0,
    rangeSlackM: 0,
  };
}

export function padAt({ lat, lon, altitudeAmslM }: Position): MemberState['pad'] {
  return { lat, lon, altitudeAmslM };
}

export function isAtPad(member: MemberState, position: Position | undefined): boolean {
  return position !== undefined && nearDistanceM(position, member.pad) <= AT_PAD_M;
}

export function enterPhase(context: Context, member: MemberState, phase: MemberState['phase']): void {
  member.phase = phase;
  member.phaseSinceMs = context.nowMs;
  context.changed();
}

/** Announces a dropout, and frees the member's work from `fromIndex` on for others. */
export function announceDropout(
  context: Context,
  member: MemberState,
  kind: DropoutKind,
  reason: string,
  fromIndex = 0,
): Dropout {
  const { vehicleId } = member;
  const last = context.reports.get(vehicleId)?.position;
  const dropout = { kind, reason, atMs: context.nowMs, position: last && { lat: last.lat, lon: last.lon } };
  const cause = `${vehicleId} dropped out (${kind})`;
  const zones = toZoneRanges(takeAway(context, member, cause, fromIndex));
  // A replan under way may be counting on this vehicle even though it had no zones yet.
  if (context.pendingReplan ?? context.state.proposal) context.needReplan(cause);
  const severity = kind === 'withdrawn' ? 'warning' : 'alert';
  context.tell('dropout', severity, `${vehicleId} ${reason}.`, { vehicleId, zones, dropout });
  return dropout;
}

/** The vehicle is out of Picket's hands. */
export function lose(context: Context, member: MemberState, kind: DropoutKind, reason: string): void {
  context.abandonOrder(member);
  member.lost = announceDropout(context, member, kind, reason);
  member.givingWaySinceMs = undefined;
  member.landing = member.unsure = false;
  // Left alone, it would go on with a mission that it is not flying properly, or stay in Picket's hold.
  const needsReturn =
    ['stalled', 'off-route', 'order-failed'].includes(kind) || (kind === 'fix' && member.held);
  member.pendingMode = member.phase === 'flying' && needsReturn ? 'return' : undefined;
  member.backAfterLanding = false;
  if (kind === 'silence' && member.phase !== 'grounded') {
    member.silences++;
    member.silentFrom ??= silentFrom(context, member);
  }
  if (member.phase !== 'grounded' && kind !== 'crash') reserve(context, member);
}

function silentFrom(context: Context, member: MemberState): MemberState['silentFrom'] {
  const { atMs = context.nowMs, bootMs = 0 } = context.reports.get(member.vehicleId)?.position ?? {};
  return {
    point: context.watchOf(member).point,
    atMs,
    bootMs,
    leastMs: (flightLeftMs(context, member) ?? 0) / 2,
  };
}

/** From its last report to its landing; undefined if its route or position is not known. */
export function flightLeftMs(context: Context, member: MemberState): number | undefined {
  const position = context.reports.get(member.vehicleId)?.position;
  const route = member.offered.length === 0 ? member.sortie?.route : undefined;
  if (!route || !position) return undefined;
  const leftM = effortLeftM(route, position, context.watchOf(member).point, context.airOf(member));
  return (1000 * leftM) / member.speedMps;
}

/** The vehicle stays in hand, gives up its work and is flown home. */
export function retire(
  context: Context,
  member: MemberState,
  kind: 'battery' | 'withdrawn',
  reason: string,
): void {
  member[kind === 'battery' ? 'drained' : 'withdrawn'] = announceDropout(context, member, kind, reason);
  member.needsMission = member.phase !== 'grounded';
  member.operatorHold = false;
}

/** Takes a vehicle back. What it holds and does is found out before it gets work. */
export function takeBack(context: Context, member: MemberState, why: string): void {
  const { vehicleId } = member;
  member.lost = member.pendingMode = member.heldWhileLost = undefined;
  member.backAfterLanding = false;
  member.failures = 0;
  member.unsure = true;
  context.tell('joined', 'info', `${vehicleId} is back in the fleet: ${why}.`, { vehicleId });
}

/** The vehicle is on the ground, and nothing of its flight is left. */
export function ground(context: Context, member: MemberState, hasFlown: boolean): void {
  const { relaunch, turnaroundS } = context.setup.settings;
  context.abandonOrder(member);
  enterPhase(context, member, 'grounded');
  release(context, member);
  member.sortie = member.givingWaySinceMs = member.pendingMode = member.silentFrom = undefined;
  member.silences = 0;
  member.heldWhileLost = undefined;
  member.landing = false;
  member.offered = [];
  member.needsMission = member.unsure = member.held = false;
  member.needsParking = !member.lost || member.lost.kind === 'order-failed';
  context.watchOf(member).beginRoute();
  if (!hasFlown) return;
  member.readyAtMs = relaunch === 'automatic' ? context.nowMs + turnaroundS * 1000 : undefined;
  member.drained = undefined;
  takeAway(context, member, `${member.vehicleId} is on the ground with zones unflown`);
}

export function noteFreshBattery(context: Context, member: MemberState): void {
  // With no stated range, the last measurement is still the best guess.
  if (member.fullRangeM !== undefined && member.measuredRangeM !== undefined && member.flownM > 0) {
    member.weakBatteries = fullRangeM(member) < member.fullRangeM ? (member.weakBatteries ?? 0) + 1 : 0;
    if (member.weakBatteries < WEAK_BATTERIES_BELIEVED) member.measuredRangeM = undefined;
  }
  member.flownM = member.aloftS = member.rangeSlackM = 0;
  context.changed();
}

/** Why a vehicle on the ground could not take off now. */
export function whyUnready(context: Context, report: Vehicle): string | undefined {
  if (report.unusable) return report.unusable;
  if (report.armed) return 'it is armed';
  if (report.failsafe) return 'it is in a failsafe';
  if (!report.hasFix || !report.position) return 'it has no position fix';
  if (!depotAt(context.setup, report.position)) return 'it is at no depot';
  if (!report.readyToArm) return `its own checks fail${report.warning ? ` (${report.warning})` : ''}`;
  return undefined;
}

function isOut(member: MemberState): boolean {
  return (member.lost ?? member.drained ?? member.withdrawn) !== undefined;
}

/** Whether the member can be given work now. */
export function isAvailable(context: Context, member: MemberState): boolean {
  const { nowMs, setup } = context;
  const report = context.reports.get(member.vehicleId);
  if (!report?.position || isOut(member) || member.unsure || member.operatorHold) return false;
  if (member.landing || member.blockedUntilMs > nowMs) return false;
  if (member.phase !== 'grounded') return true;
  return (
    (member.readyAtMs ?? Infinity) <= nowMs &&
    whyUnready(context, report) === undefined &&
    usableRangeM(member, report, setup.settings) > 0
  );
}
