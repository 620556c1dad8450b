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

/** Whether a lost vehicle that is not heard may still be in the air, if it has been unheard for less than `limitMs`. */
export function mayFlyUnheard(scene: Scene, member: Member, limitMs = Infinity): boolean {
  const [loss, silenceMs] = [lossOf(member), scene.setup.settings.silenceS * 1000];
  if (!loss || isGrounded(member) || scene.freshReport(member)) return false;
  if (scene.nowMs - scene.listeningSinceMs < silenceMs) return true;
  const unheardMs = scene.nowMs - (scene.lastReport(member)?.heardAtMs ?? loss.atMs);
  // A vehicle that is taken to have crashed has no reservation, but a short gap in its reports is no proof.
  if (!reservationOf(scene, member)) return unheardMs < silenceMs;
  const flightMs = (isHeld(member) ? undefined : scene.flightLeftMs(member)) ?? Infinity;
  return unheardMs < Math.min(limitMs, FLIGHT_MARGIN * flightMs + LANDING_MS);
}

/** The patrol waits for such a vehicle longer if it would need Picket when heard again. */
export function isAwaited(scene: Scene, member: Member): boolean {
  const { setup, state } = scene;
  const hasOrderWaiting =
    state.status === 'recalling' || member.state.name === 'being-told' || dutyOf(member, 'withdrawn');
  const limitMs = state.roundOpen || hasOrderWaiting || isHeld(member) ? Infinity : UNNEEDED_WAIT_MS;
  return mayFlyUnheard(scene, member, Math.min(setup.settings.awaitSilentS * 1000, limitMs));
}
