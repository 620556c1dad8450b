import { isHolding, isInFailsafe, type Vehicle } from '@picket/contracts';
import { courseOf, dutyOf, isGrounded, isHeld, lossOf, type Member, type Mode } from '../member/member.js';
import type { Touching } from '../parts/parts.js';
import { mayFlyUnheard } from '../rounds/under-way.js';
import { isComingDown, isLocated } from '../scene/diagnosis.js';
import { hasChargeToHold } from '../scene/endurance.js';
import type { Scene } from '../scene/scene.js';
import { returnHazard } from '../scene/way-home.js';

type Ordering = Touching<'outbox' | 'roster' | 'fleet'>;

/** After this, whoever has a vehicle may have taken it since the call. */
const AT_ONCE_MS = 1500;
/** A silent vehicle that is heard again has this long to be taken back, and recalled on its layer. */
const TAKE_BACK_WITHIN_MS = 20_000;
const SHORT = 'it is short of battery';

/** Puts a vehicle in one of the autopilot's own modes, whoever has it. */
export function sendByOperator(
  { scene, outbox, roster, fleet }: Ordering,
  member: Member,
  report: Vehicle,
  mode: Mode,
): void {
  // As the reason of its loss, this also keeps a vehicle that was only silent from being taken back by itself.
  if (!lossOf(member) || member.state.name === 'silent')
    fleet.lose(member, 'withdrawn', `is told by the operator to ${mode}`);
  const hazard = mode === 'return' && returnHazard(scene, member);
  scene.watchOf(member).isWarnedOfReturn = Boolean(hazard);
  if (hazard)
    outbox.tellOf(member, 'unsafe-return', 'alert', `is told to return, although that would ${hazard}`);
  roster.amend(member, { failures: 0, calledAtMs: undefined });
  roster.relieve(member, 'hold');
  roster.move(member, 'seenAloft', scene.nowMs);
  roster.move(member, 'told', mode, scene.nowMs, report.mode);
  roster.issue(member, { kind: mode, byOperator: true });
}

/** A hold, resume or recall of the patrol reaches each vehicle once: by steering, or else by an order from here. */
export function deliverCalls(parts: Ordering): void {
  const { scene, roster } = parts;
  for (const member of scene.state.members) {
    const [{ calledAtMs }, report] = [member, scene.freshReport(member)];
    if (calledAtMs === undefined || !report || isLeftToSteering(scene, member, report, calledAtMs)) continue;
    roster.amend(member, { calledAtMs: undefined });
    if (!report.airborne) continue;
    if (lossOf(member)) callLost(parts, member, report, scene.nowMs - calledAtMs > AT_ONCE_MS);
    else if (scene.state.holdOrdered && !scene.isToldToHold(member)) leaveOut(parts, member, 'hold', SHORT);
  }
}

function isLeftToSteering(scene: Scene, member: Member, report: Vehicle, calledAtMs: number): boolean {
  const { name } = member.state;
  if (name === 'silent') {
    const heardMs = scene.nowMs - Math.max(calledAtMs, scene.watchOf(member).heardAgainAtMs ?? Infinity);
    return heardMs < TAKE_BACK_WITHIN_MS || (scene.state.holdOrdered ? isHeld(member) : !report.airborne);
  }
  if (lossOf(member) || isGrounded(member)) return false;
  const hasFollowed = scene.isToldToHold(member) ? isHeld(member) : courseOf(member) !== 'rerouting';
  return !hasFollowed || name === 'unsure' || member.order !== undefined || isInFailsafe(report);
}

function callLost(parts: Ordering, member: Member, report: Vehicle, isLate: boolean): void {
  const { scene } = parts;
  const mode = modeCalledFor(scene, member, report);
  if (!mode) return;
  const isFailing = isInFailsafe(report) || member.state.name === 'turning-back';
  const hazard = mode === 'return' && returnHazard(scene, member);
  if (isComingDown(report.mode) && isFailing) leaveOut(parts, member, mode, 'a failsafe is bringing it down');
  else if (hazard) leaveOut(parts, member, mode, `its own return would ${hazard}`);
  else if (mode === 'hold' && isLocated(report) && !hasChargeToHold(scene, member, report))
    leaveOut(parts, member, mode, SHORT);
  else if (
    isLate &&
    member.state.name !== 'kept' &&
    (isFailing || !['mission', 'hold', 'return'].includes(report.mode))
  )
    leaveOut(parts, member, mode, `it is now in ${report.modeName}, and not by Picket`);
  else sendByOperator(parts, member, report, mode);
}

function modeCalledFor({ state: patrol }: Scene, member: Member, report: Vehicle): Mode | undefined {
  const { state } = member;
  if (dutyOf(member, 'hold') && state.name !== 'out-of-hand') return undefined;
  if (patrol.holdOrdered) return state.name === 'kept' ? undefined : 'hold';
  if ('after' in state && state.after) return state.after;
  const mode = state.name === 'being-told' && state.over ? state.mode : report.mode;
  return patrol.status === 'recalling' && !isComingDown(mode) ? 'return' : undefined;
}

function leaveOut({ outbox }: Ordering, member: Member, mode: Mode, why: string): void {
  outbox.tellOf(
    member,
    'command-refused',
    'alert',
    `is not told to ${mode}: ${why}. An order to it alone goes through`,
  );
}

/** The vehicles that are not known to hold or to stand on the ground. */
export function notHolding(scene: Scene): string[] {
  return scene.state.members.flatMap((member) => (mayBeMoving(scene, member) ? member.vehicleId : []));
}

function mayBeMoving(scene: Scene, member: Member): boolean {
  const report = lossOf(member) ? scene.freshReport(member) : scene.lastReport(member);
  if (!report) return lossOf(member) ? mayFlyUnheard(scene, member) : !isGrounded(member);
  if (!report.airborne) return report.armed && !isGrounded(member);
  return !isHolding(report);
}
