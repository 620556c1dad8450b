import { dutyOf, isFlying, isGrounded, isHeld, lossOf, type Member } from '../member/member.js';
import { reservationOf } from '../parts/sky.js';
import type { Scene } from '../scene/scene.js';

/** Turns and the landing make a flight longer than its length says. */
const FLIGHT_MARGIN = 1.25;
const LANDING_MS = 30_000;
/** With every zone flown and no order to give it, waiting longer would only keep the other vehicles from new work. */
const UNNEEDED_WAIT_MS = 60_000;

/** Whether the patrol must stay for a vehicle: one in hand, one that is heard in the air, or one that may yet be. */
export function isUnderWay(scene: Scene, member: Member): boolean {
  if (!lossOf(member)) return member.state.name !== 'parked' || member.order !== undefined;
  if (!scene.freshReport(member)) return isAwaited(scene, member);
  return scene.isHeardAloft(member) || isFlying(member);
}

/** An unheard vehicle that may still be in the air, and that would need Picket if it were heard again. */
export function isAwaited(scene: Scene, member: Member): boolean {
  const { nowMs, setup, state } = scene;
  const loss = lossOf(member);
  if (!loss || isGrounded(member) || scene.freshReport(member)) return false;
  if (nowMs - scene.listeningSinceMs < setup.settings.silenceS * 1000) return true;
  const flightMs = (isHeld(member) ? undefined : scene.flightLeftMs(member)) ?? Infinity;
  const unheardMs = nowMs - (scene.lastReport(member)?.heardAtMs ?? loss.atMs);
  // A vehicle that is taken to have crashed has no reservation, but a short gap in its reports is no proof.
  if (!reservationOf(scene, member)) return unheardMs < setup.settings.silenceS * 1000;
  const hasOrderWaiting =
    state.status === 'recalling' || member.state.name === 'being-told' || dutyOf(member, 'withdrawn');
  const limitMs = state.roundOpen || hasOrderWaiting || isHeld(member) ? Infinity : UNNEEDED_WAIT_MS;
  return (
    unheardMs < Math.min(setup.settings.awaitSilentS * 1000, limitMs, FLIGHT_MARGIN * flightMs + LANDING_MS)
  );
}
