import { effortLeftM, effortM, rangeLeftM, VERTICAL_WEIGHT } from '@picket/flight';
import { dutyOf, type Member, routeOf } from '../member/member.js';
import type { Located } from './diagnosis.js';
import type { Scene } from './scene.js';

/** A little above where battery failsafes usually act. */
const FAILSAFE_PERCENT = 12;
/** The operator may hold one vehicle this long whatever its battery, as to let a helicopter by. */
export const SHORT_HOLD_S = 20;

/** Whether it could still get home before its reserve. */
export function hasChargeToHold(scene: Scene, member: Member, report: Located): boolean {
  return !report.batteryLow && wayHomeM(scene, member, report) < scene.usableRangeM(member);
}

export function isInShortHold({ nowMs }: Scene, member: Member): boolean {
  return nowMs - (dutyOf(member, 'hold')?.sinceMs ?? -Infinity) < SHORT_HOLD_S * 1000;
}

/** Giving way may use the reserve, but must leave enough to land before the battery failsafe. */
export function hasChargeToGiveWay(scene: Scene, member: Member, report: Located): boolean {
  const [route, { point }] = [routeOf(member), scene.watchOf(member)];
  const routeM = route ? effortLeftM(route, report.position, point, scene.airOf(member)) : Infinity;
  const keepPercent = Math.max(FAILSAFE_PERCENT, scene.setup.settings.reservePercent / 2);
  const neededM = Math.min(routeM, wayHomeM(scene, member, report));
  return !report.batteryLow && neededM < rangeLeftM(member.battery, report, keepPercent);
}

function wayHomeM(scene: Scene, member: Member, { position }: Located): number {
  return effortM(position, member.pad, scene.airOf(member)) + VERTICAL_WEIGHT * scene.setup.settings.ceilingM;
}
