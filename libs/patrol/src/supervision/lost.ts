import type { Vehicle } from '@picket/contracts';
import { isFlying, isGrounded, type Lost, type Member, outingOf } from '../member/member.js';
import type { Touching } from '../parts/parts.js';
import { isComingDown, isLocated } from '../scene/diagnosis.js';
import { hasChargeToHold, isInShortHold } from '../scene/endurance.js';
import { isAtPad } from '../scene/readiness.js';

type Following = Touching<'outbox' | 'roster' | 'fleet'>;

/** A vehicle is taken back once it has been heard for this long, and twice that after each further silence. */
const STEADY_MS = 5000;
const MAX_STEADY_MS = 60_000;

/** Follows a vehicle that is heard but out of Picket's hands, until it is down or back. */
export function followLost(parts: Following, member: Member, report: Vehicle, state: Lost): void {
  const { scene, outbox, roster, fleet } = parts;
  if (state.name === 'silent') {
    const neededMs = STEADY_MS * 2 ** Math.max(0, (outingOf(member)?.silences ?? 0) - 1);
    const steadyMs = scene.nowMs - scene.watchOf(member).steadySinceMs!;
    if (steadyMs >= Math.min(neededMs, MAX_STEADY_MS)) fleet.takeBack(member, 'it is heard again');
    return;
  }
  if (report.airborne) {
    roster.move(member, 'seenAloft', scene.nowMs);
    if (state.name === 'kept' && report.mode !== 'hold' && !report.unusable) roster.move(member, 'left');
    return watchLostBattery(parts, member, report);
  }
  const wasFlying = isFlying(member);
  // The wait lets a start that was still on its way show itself.
  const hasNotStarted = !report.armed && scene.nowMs - state.dropout.atMs >= STEADY_MS;
  if (isGrounded(member) || !(wasFlying || hasNotStarted)) return;
  const isHome = isAtPad(member, report.position);
  if (state.name === 'turning-back' && isHome)
    return fleet.takeBack(member, 'its link-loss failsafe has brought it home');
  if (wasFlying && state.dropout.kind !== 'crash')
    outbox.tellOf(member, 'landed', 'info', `has landed ${isHome ? 'at' : 'away from'} its depot`);
  fleet.ground(member, wasFlying);
}

/** No hold of Picket's outlasts the battery. Of anyone else's, it can only warn. */
function watchLostBattery({ scene, outbox, roster }: Following, member: Member, report: Vehicle): void {
  const [{ state }, watch] = [member, scene.watchOf(member)];
  if (!isLocated(report) || hasChargeToHold(scene, member, report) || isInShortHold(scene, member)) return;
  if (state.name === 'kept') {
    const mode = state.over === 'land' ? 'land' : 'return';
    roster.move(member, 'told', mode, 'hold');
    outbox.tellOf(member, 'command', 'alert', `is short of battery, and is told to ${mode} from its hold`);
  } else if (state.name === 'out-of-hand' && state.dropout.kind !== 'crash' && !isComingDown(report.mode)) {
    const what = `is short of battery in ${report.modeName}, and Picket does not steer it. Tell it to return or land`;
    if (watch.isNews('battery', state.dropout.atMs)) outbox.tellOf(member, 'command', 'alert', what);
  }
}
