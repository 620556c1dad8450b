import { isGrounded, lossOf, type Member, type Mode } from '../member/member.js';
import type { Touching } from '../parts/parts.js';
import { isAwaited } from '../rounds/under-way.js';
import { isComingDown, isLocated } from '../scene/diagnosis.js';
import { hasChargeToHold } from '../scene/endurance.js';
import type { Scene } from '../scene/scene.js';

type Ordering = Touching<'outbox' | 'roster' | 'fleet'>;

/** Puts a vehicle in one of the autopilot's own modes, whoever has it. If it is not heard, the order waits. */
export function sendByOperator({ scene, roster, fleet }: Ordering, member: Member, mode: Mode): void {
  // As the reason of its loss, this also keeps a vehicle that was only silent from being taken back by itself.
  if ((lossOf(member)?.kind ?? 'silence') === 'silence')
    fleet.lose(member, 'withdrawn', `is told by the operator to ${mode}`);
  roster.amend(member, { failures: 0 });
  roster.move(member, 'seenAloft', scene.nowMs);
  roster.move(member, 'told', mode, scene.lastReport(member)?.mode ?? 'mission');
  if (scene.freshReport(member)) roster.issue(member, { kind: mode, byOperator: true });
  else roster.abandonOrder(member);
}

/** Steering holds the vehicles in Picket's hands. This holds the others, and names those that must come down. */
export function holdTheRest(parts: Ordering): void {
  const { scene, outbox } = parts;
  for (const member of scene.state.members) {
    const report = scene.freshReport(member);
    if (!report?.airborne || member.state.name === 'kept') continue;
    const isOut = isBeyondSteering(member);
    const isShort = isOut
      ? isLocated(report) && !hasChargeToHold(scene, member, report)
      : !scene.isToldToHold(member);
    const isFailing = isComingDown(report.mode) && (report.failsafe || member.state.name === 'turning-back');
    const why = isShort ? 'it is short of battery' : isFailing && 'a failsafe is bringing it down';
    if (why)
      outbox.tellOf(
        member,
        'command-refused',
        'alert',
        `is not held: ${why}. To stop it even so, hold it alone`,
      );
    else if (isOut) sendByOperator(parts, member, 'hold');
  }
}

/** Those that a hold of the patrol stopped on their way down go on with that. */
export function releaseTheRest({ scene, roster }: Ordering): void {
  for (const member of scene.state.members) {
    const { state, duties } = member;
    const isKept = state.name === 'kept' || (state.name === 'being-told' && state.mode === 'hold');
    if (isKept && isComingDown(state.over) && !duties.some(({ name }) => name === 'hold'))
      roster.move(member, 'told', state.over, 'hold');
  }
}

/** Steering flies home the vehicles in Picket's hands. The others get the autopilot's own return. */
export function recallTheRest(parts: Ordering): void {
  const { scene } = parts;
  for (const member of scene.state.members.filter(isBeyondSteering)) {
    const { state } = member;
    const mode = state.name === 'being-told' && state.over ? state.mode : scene.lastReport(member)?.mode;
    const mayBeAloft = scene.isHeardAloft(member) || (!isGrounded(member) && !scene.freshReport(member));
    if (mayBeAloft && !isComingDown(mode)) sendByOperator(parts, member, 'return');
  }
}

/** A silent vehicle is steered again as soon as it is heard. */
function isBeyondSteering(member: Member): boolean {
  return lossOf(member) !== undefined && member.state.name !== 'silent';
}

/** The vehicles that are not known to hold or to stand on the ground. */
export function notHolding(scene: Scene): string[] {
  return scene.state.members.flatMap((member) => (mayBeMoving(scene, member) ? member.vehicleId : []));
}

function mayBeMoving(scene: Scene, member: Member): boolean {
  const report = lossOf(member) ? scene.freshReport(member) : scene.lastReport(member);
  if (!report) return lossOf(member) ? isAwaited(scene, member) : !isGrounded(member);
  // The report may be of the other aircraft with its id.
  if (report.unusable && report.airborne) return member.state.name !== 'kept';
  return report.airborne ? report.mode !== 'hold' : report.armed && !isGrounded(member);
}
