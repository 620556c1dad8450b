import { MAX_WAIT_MS } from '@picket/airspace';
import { costLeft, rangeLeftM } from '@picket/flight';
import { dutyOf, lossOf, type Member, routeOf } from '../member/member.js';
import type { Located } from './diagnosis.js';
import type { Scene } from './scene.js';
import { landHereM, ownRouteHomeM, returnHazard, straightReturnM } from './way-home.js';

/** A little above where battery failsafes usually act. */
const FAILSAFE_PERCENT = 12;
/** The operator may hold one vehicle this long whatever its battery, as to let a helicopter by. */
export const SHORT_HOLD_S = 20;

/** Whether it could still get down before its reserve: at home, or where it is if it can only return unsafely. */
export function hasChargeToHold(scene: Scene, member: Member, report: Located): boolean {
  const wayDownM = lossOf(member)
    ? returnHazard(scene, member)
      ? landHereM
      : straightReturnM
    : ownRouteHomeM;
  return !report.batteryLow && wayDownM(scene, member, report.position) < scene.usableRangeM(member);
}

export function isInShortHold({ nowMs }: Scene, member: Member): boolean {
  return nowMs - (dutyOf(member, 'hold')?.sinceMs ?? -Infinity) < SHORT_HOLD_S * 1000;
}

/** Waits and the wind may use the reserve, but must leave enough to land before the battery failsafe. */
export function rangeToFailsafeM(scene: Scene, member: Member): number {
  const keepPercent = Math.max(FAILSAFE_PERCENT, scene.setup.settings.reservePercent / 2);
  return rangeLeftM(member.battery, scene.lastReport(member), keepPercent);
}

/** Whether the longest wait for another vehicle would leave too little for its route. */
export function isPressed(scene: Scene, member: Member): boolean {
  const [route, position] = [routeOf(member), scene.positionOf(member)];
  if (!route || !position) return false;
  const routeM = costLeft(scene.flyingOf(member), route, position, scene.watchOf(member).point).rangeM;
  return routeM + (MAX_WAIT_MS / 1000) * member.speedMps > rangeToFailsafeM(scene, member);
}

export function hasChargeToGiveWay(scene: Scene, member: Member, report: Located): boolean {
  const [route, { point }, leftM] = [routeOf(member), scene.watchOf(member), rangeToFailsafeM(scene, member)];
  if (report.batteryLow) return false;
  const routeM = route ? costLeft(scene.flyingOf(member), route, report.position, point).rangeM : Infinity;
  return routeM < leftM || ownRouteHomeM(scene, member, report.position) < leftM;
}
