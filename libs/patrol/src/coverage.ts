import type { Position } from '@picket/contracts';
import { nearDistanceM, toCartesian } from '@picket/geo';
import { describeZones, toZoneRanges } from '@picket/planning';
import type { Context } from './context.js';
import { effortM, type Route, type RoutePass } from './route/route.js';
import type { MemberState } from './state.js';
import { declareGap, MAX_MISSES, ownedZones, sortedZones } from './work.js';

/** Between two reports farther apart than this, the vehicle could have been anywhere. */
const MAX_STEP_MS = 5000;
const MAX_STEP_M = 120;
const HEIGHT_TOLERANCE_M = 5;
/** Time for the last positions over a zone to arrive after the item number has moved on. */
const POSITIONS_LAG_MS = 3000;

/** Credits the zones that the step up to this position completes. Nothing else ever marks a zone as flown. */
export function creditPosition(context: Context, member: MemberState, position: Position): void {
  const watch = context.watchOf(member);
  const before = watch.lastPosition;
  watch.lastPosition = position;
  if (!before || member.phase === 'grounded') return;
  member.flownM += effortM(before, position, context.airOf(member));
  const stepMs = position.bootMs - before.bootMs;
  if (stepMs < 0 || stepMs > MAX_STEP_MS || nearDistanceM(before, position) > MAX_STEP_M) {
    watch.drain.interrupt();
    return;
  }
  if (!context.state.roundOpen) return;

  const [from, to] = [toCartesian(before), toCartesian(position)];
  const { flightPoint: point, mode } = context.reports.get(member.vehicleId) ?? {};
  // Leaving the mission stops the camera.
  if (context.setup.settings.cameraSpacingM !== undefined && mode !== 'mission' && mode !== 'hold') return;
  for (const sortie of member.sortie ? [member.sortie, ...member.offered] : member.offered) {
    for (const pass of sortie.route.passes) {
      if (context.isFlown(pass.zone) || !context.marks.isNear(pass.zone, from, to)) continue;
      // In transit the camera is off, even where transit is at the zones' own height.
      if (sortie === member.sortie && point !== undefined && isInTransit(sortie.route, point)) continue;
      if (!isAtHeight(pass, before) || !isAtHeight(pass, position)) continue;
      if (context.marks.mark(pass.zone, from, to)) cover(context, member, pass.zone);
    }
  }
}

/** The item number can be some seconds old, so the legs next to the zones get the benefit of the doubt. */
function isInTransit({ points }: Route, point: number): boolean {
  return !points.slice(Math.max(0, point - 1), point + 3).some(({ overZones }) => overZones);
}

function isAtHeight({ lowestAmslM, highestAmslM }: RoutePass, { altitudeAmslM }: Position): boolean {
  return (
    altitudeAmslM >= lowestAmslM - HEIGHT_TOLERANCE_M && altitudeAmslM <= highestAmslM + HEIGHT_TOLERANCE_M
  );
}

function cover(context: Context, { vehicleId }: MemberState, zone: number): void {
  const { state, nowMs } = context;
  state.lastFlownAtMs[zone - 1] = nowMs;
  state.lastFlownInRound[zone - 1] = state.round;
  Reflect.deleteProperty(state.gaps, zone);
  for (const member of state.members) {
    const index = member.work.findIndex((pass) => pass.zone === zone);
    if (index >= 0) member.work.splice(index, 1);
  }
  context.effects.coverage.push({ round: state.round, zone, vehicleId, atMs: nowMs });
  context.changed();
}

/** Hands back the zones that the mission has gone past although positions did not show them flown. */
export function releaseMissedZones(context: Context, member: MemberState, route: Route): void {
  const watch = context.watchOf(member);
  const behind = watch.pointBehind;
  if (behind && context.nowMs - behind.atMs < POSITIONS_LAG_MS) return;
  watch.pointBehind = { point: watch.point, atMs: context.nowMs };
  if (!behind) return;
  const passed = new Set(
    route.passes.filter((pass) => pass.lastPoint < behind.point).map((pass) => pass.zone),
  );
  const missed = sortedZones(member.work.filter(({ zone }) => passed.has(zone)));
  member.work = member.work.filter(({ zone }) => !passed.has(zone));
  countMisses(context, member, missed);
}

/** Counts what a vehicle went past in a silence, or a radio shadow would have vehicles sent into it for ever. */
export function countUnheardZones(
  context: Context,
  member: MemberState,
  route: Route,
  upToPoint: number,
): void {
  const passed = endSilence(context, member, route.passes).filter(({ lastPoint }) => lastPoint < upToPoint);
  countMisses(context, member, sortedZones(passed));
}

/** Likewise for a shadow that sets off the link-loss failsafe: the zone that the vehicle was making for counts. */
export function countTurnBack(context: Context, member: MemberState): void {
  const [next] = endSilence(context, member, member.sortie?.route.passes ?? []);
  if (next) countMisses(context, member, [next.zone], 'lost its link on the way over');
}

/** Gives the passes that lay ahead when the vehicle fell silent, and that the round still lacks. */
function endSilence(context: Context, member: MemberState, passes: readonly RoutePass[]): RoutePass[] {
  const fromPoint = member.silentFrom?.point;
  member.silentFrom = undefined;
  if (fromPoint === undefined || !context.state.roundOpen) return [];
  return passes.filter(({ zone, lastPoint }) => lastPoint >= fromPoint && !context.isFlown(zone));
}

/** A zone that is flown in parts is missed when a whole part has shown no more of it than the one before. */
export function releaseStuckZone(context: Context, member: MemberState): void {
  const watch = context.watchOf(member);
  const pass = member.work[0]!;
  const before = watch.lastPart;
  const now = { round: context.state.round, zone: pass.zone, flownM: context.marks.flownM(pass) };
  watch.lastPart = now;
  if (before?.round !== now.round || before.zone !== now.zone || before.flownM !== now.flownM) return;
  member.work.shift();
  countMisses(context, member, [pass.zone]);
}

function countMisses(
  context: Context,
  { vehicleId }: MemberState,
  missed: readonly number[],
  how?: string,
): void {
  if (missed.length === 0) return;
  const { misses } = context.state;
  const zones = toZoneRanges(missed);
  for (const zone of missed) misses[zone] = (misses[zone] ?? 0) + 1;
  const text = how
    ? `${vehicleId} ${how} ${describeZones(zones)}.`
    : `${vehicleId} went past ${describeZones(zones)} without positions to show it.`;
  context.tell('zones-missed', 'warning', text, { vehicleId, zones });
  const owned = ownedZones(context.state);
  declareGap(
    context,
    missed.filter((zone) => misses[zone]! >= MAX_MISSES && !owned.has(zone)),
    'unconfirmed',
  );
  context.needReplan(`${vehicleId} missed zones`);
}
