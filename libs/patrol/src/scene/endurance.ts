import type { PatrolSettings } from '@picket/contracts';
import { rangeLeftM } from '@picket/flight';
import { dutyOf, lossOf, type Member } from '../member/member.js';
import type { Located } from './diagnosis.js';
import type { Scene } from './scene.js';
import { landHereM, ownRouteHomeM, returnHazard, straightReturnM } from './way-home.js';

/** A little above where battery failsafes usually act. */
const FAILSAFE_PERCENT = 12;
/** The operator may hold one vehicle this long whatever its battery, as to let a helicopter by. */
export const SHORT_HOLD_S = 20;

/** Whether it could still get down before its reserve: at home, or where it is if it can only return unsafely. */
export function hasChargeToHold(scene: Scene, member: Member, report: Located, forS = 0): boolean {
  const wayDownM = lossOf(member)
    ? returnHazard(scene, member)
      ? landHereM
      : straightReturnM
    : ownRouteHomeM;
  return (
    !report.batteryLow &&
    wayDownM(scene, member, report.position) + forS * member.speedMps < scene.usableRangeM(member)
  );
}

export function isInShortHold({ nowMs }: Scene, member: Member): boolean {
  return nowMs - (dutyOf(member, 'hold')?.sinceMs ?? -Infinity) < SHORT_HOLD_S * 1000;
}

/** Waits and the wind may use the reserve, but must leave enough to land before the battery failsafe. */
export function keptPercent({ reservePercent }: PatrolSettings): number {
  return Math.max(FAILSAFE_PERCENT, reservePercent / 2);
}

export function rangeToFailsafeM(scene: Scene, member: Member): number {
  return rangeLeftM(member.battery, scene.lastReport(member), keptPercent(scene.setup.settings));
}

/** How long it could wait in the air, and still fly a route of this cost. */
export function spareS(scene: Scene, member: Member, routeM: number): number {
  return Math.max(0, rangeToFailsafeM(scene, member) - routeM) / member.speedMps;
}
