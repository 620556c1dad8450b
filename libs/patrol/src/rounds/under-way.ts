import { dutyOf, isFlying, isGrounded, isHeld, lossOf, type Member } from '../member/member.js';
import { reservationOf } from '../parts/sky.js';
import type { Scene } from '../scene/scene.js';

/** Turns and the landing make a flight longer than its length says. */
const FLIGHT_MARGIN = 1.25;
const LANDING_MS = 30_000;
/** With every zone flown and no order to give it, waiting longer would only keep the other vehicles from new work. */
const UNNEEDED_WAIT_MS = 60_000;

/** Whether the patrol must stay for a vehicle: one in hand, one that is coming down, or one that may yet be heard. */
export function isUnderWay(scene: Scene, member: Member): boolean {
  const [{ state, order }, report] = [member, scene.freshReport(member)];
  if (!lossOf(member)) return state.name !== 'parked' || order !== undefined;
  if (!report) return isAwaited(scene, member);
  if (!report.airborne) return isFlying(member);
  return (
    !['out-of-hand', 'turning-back'].includes(state.name) ||
    order !== undefined ||
    ['return', 'land'].includes(report.mode)
  );
}

/** An unheard vehicle that may still be in the air, and that would need Picket if it were heard again. */
export function isAwaited(scene: Scene, member: Member): boolean {
  const { nowMs, setup, state } = scene;
  const loss = lossOf(member);
  if (!loss || isGrounded(member) || scene.freshReport(member) || member.state.name === 'out-of-hand')
    return false;
  if (nowMs - scene.listeningSinceMs < setup.settings.silenceS * 1000) return true;
  if (!reservationOf(scene, member)) return false;
  const flightMs = (isHeld(member) ? undefined : scene.flightLeftMs(member)) ?? Infinity;
  const unheardMs = nowMs - (scene.lastReport(member)?.heardAtMs ?? loss.atMs);
  const hasOrderWaiting =
    state.status === 'recalling' || member.state.name === 'being-told' || dutyOf(member, 'withdrawn');
  const limitMs = state.roundOpen || hasOrderWaiting || isHeld(member) ? Infinity : UNNEEDED_WAIT_MS;
  return (
    unheardMs < Math.min(setup.settings.awaitSilentS * 1000, limitMs, FLIGHT_MARGIN * flightMs + LANDING_MS)
  );
}
