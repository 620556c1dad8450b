import type { Position } from '@picket/contracts';
import { costAloft, type Route, type RoutePass } from '@picket/flight';
import { chordM, toCartesian } from '@picket/geo';
import { isGrounded, type Member, outingOf, sortiesOf } from '../member/member.js';
import { sortedZones } from '../parts/ledger.js';
import type { Touching } from '../parts/parts.js';
import type { Scene } from '../scene/scene.js';
import { groundUnderM } from '../scene/way-home.js';

/** Between two reports farther apart than this, the vehicle could have been anywhere. */
const MAX_STEP_MS = 5000;
const MAX_STEP_M = 120;
const HEIGHT_TOLERANCE_M = 5;
/** Time for the last positions over a zone to arrive after the item number has moved on. */
const POSITIONS_LAG_MS = 3000;

/** Credits the zones that the step up to this position completes. Nothing else ever marks a zone as flown. */
export function creditPosition(
  { scene, ledger }: Touching<'ledger'>,
  member: Member,
  position: Position,
): void {
  const watch = scene.watchOf(member);
  const before = watch.lastPosition;
  watch.lastPosition = position;
  if (!before || isGrounded(member)) return;
  const [stepMs, upM] = [position.bootMs - before.bootMs, position.altitudeAmslM - before.altitudeAmslM];
  // A vehicle may have stood on the ground for most of a long gap.
  member.battery.flownM += costAloft(
    scene.flyingOf(member),
    Math.max(0, Math.min(stepMs, MAX_STEP_MS)) / 1000,
    upM,
  ).rangeM;
  const [from, to] = [toCartesian(before), toCartesian(position)];
  if (stepMs < 0 || stepMs > MAX_STEP_MS || chordM(from, to) > MAX_STEP_M) return;
  if (!scene.state.roundOpen) return;

  const { flightPoint: point, mode } = scene.lastReport(member) ?? {};
  // Leaving the mission stops the camera.
  if (scene.setup.settings.cameraSpacingM !== undefined && mode !== 'mission' && mode !== 'hold') return;
  for (const sortie of sortiesOf(member)) {
    // In transit the camera is off, even where transit is at the zones' own height.
    if (sortie === outingOf(member)?.confirmed && point !== undefined && isInTransit(sortie.route, point))
      continue;
    for (const pass of ledger.marks.near(sortie.route.passes, from, to)) {
      // The last metres of a pass that has ended a round are no start on the next, or they would be left out of that.
      if (pass === watch.lastCovered) continue;
      if (scene.isFlown(pass.zone) || !isAtHeight(pass, before) || !isAtHeight(pass, position)) continue;
      if (isTooLow(scene, position)) return;
      if (!ledger.marks.mark(pass.zone, from, to)) continue;
      watch.lastCovered = pass;
      ledger.cover(member, pass.zone);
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

/** The altitudes of a pass along a slope reach down to the ground at its upper end. */
function isTooLow(scene: Scene, position: Position): boolean {
  const { landscape, options } = scene.setup;
  if (!landscape.hasTerrain) return false;
  return position.altitudeAmslM - groundUnderM(scene, position) < options.heightM - HEIGHT_TOLERANCE_M;
}

/** Hands back the zones that the mission has gone past although positions did not show them flown. */
export function releaseMissedZones(
  { scene, ledger }: Touching<'ledger'>,
  member: Member,
  route: Route,
): void {
  const watch = scene.watchOf(member);
  const behind = watch.pointBehind;
  if (behind && scene.nowMs - behind.atMs < POSITIONS_LAG_MS) return;
  watch.pointBehind = { point: watch.point, atMs: scene.nowMs };
  if (!behind) return;
  const passed = new Set(sortedZones(route.passes.filter(({ lastPoint }) => lastPoint < behind.point)));
  const missed = member.work.filter(({ zone }) => passed.has(zone));
  ledger.strike(member, sortedZones(missed));
  ledger.miss(member, missed);
}

/** Counts what a vehicle went past in a silence, or a radio shadow would have vehicles sent into it for ever. */
export function countUnheardZones(
  parts: Touching<'ledger' | 'roster'>,
  member: Member,
  upToPoint = Infinity,
): void {
  const passed = endSilence(parts, member).filter(({ lastPoint }) => lastPoint < upToPoint);
  parts.ledger.miss(member, passed);
}

/** Likewise for a shadow that sets off the link-loss failsafe: the zone that the vehicle was making for counts. */
export function countTurnBack(parts: Touching<'ledger' | 'roster'>, member: Member): void {
  parts.ledger.miss(member, endSilence(parts, member).slice(0, 1), 'lost its link on the way over');
}

/** Gives the passes that lay ahead when the vehicle fell silent, and that the round still lacks. */
function endSilence({ scene, roster }: Touching<'roster'>, member: Member): RoutePass[] {
  const { silentFrom, confirmed } = outingOf(member) ?? {};
  roster.move(member, 'silenceCounted');
  if (!silentFrom || !confirmed || !scene.state.roundOpen) return [];
  return confirmed.route.passes.filter(
    ({ zone, lastPoint }) => lastPoint >= silentFrom.point && !scene.isFlown(zone),
  );
}

/** A zone that is flown in parts is missed when a whole part has shown no more of it than the one before. */
export function releaseStuckZone({ scene, ledger }: Touching<'ledger'>, member: Member): void {
  const watch = scene.watchOf(member);
  const pass = member.work[0]!;
  const before = watch.lastPart;
  const now = { round: scene.state.round, zone: pass.zone, flownM: ledger.marks.flownM(pass) };
  watch.lastPart = now;
  if (before?.round !== now.round || before.zone !== now.zone || before.flownM !== now.flownM) return;
  ledger.strike(member, [pass.zone]);
  ledger.miss(member, [pass]);
}
