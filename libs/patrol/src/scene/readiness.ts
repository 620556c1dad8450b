import type { Position, Vehicle } from '@picket/contracts';
import { nearDistanceM } from '@picket/geo';
import { courseOf, isGrounded, type Member, readyAtMs } from '../member/member.js';
import { depotAt } from '../record/setup.js';
import { ownWords } from './diagnosis.js';
import type { Scene } from './scene.js';

const AT_PAD_M = 50;

export function isAtPad(member: Member, position: Position | undefined): boolean {
  return position !== undefined && nearDistanceM(position, member.pad) <= AT_PAD_M;
}

/** Why a vehicle on the ground could not take off now. */
export function whyUnready({ setup }: Scene, report: Vehicle): string | undefined {
  if (report.unusable) return report.unusable;
  if (report.armed) return 'it is armed';
  if (report.failsafe) return 'it is in a failsafe';
  if (!report.hasFix || !report.position) return 'it has no position fix';
  if (!depotAt(setup, report.position)) return 'it is at no depot';
  if (report.batteryLow) return 'it says that its battery is low';
  if (report.awaiting) return `it is waiting for ${report.awaiting}${ownWords(report)}`;
  if (!report.readyToArm) return `its own checks fail${ownWords(report)}`;
  return undefined;
}

export function isBlocked({ state, nowMs }: Scene, { vehicleId }: Member): boolean {
  return (state.blockedUntilMs[vehicleId] ?? 0) > nowMs;
}

/** Whether the member can be given work now. */
export function isAvailable(scene: Scene, member: Member): boolean {
  const report = scene.lastReport(member);
  if (!report?.position || 'believed' in member.state || member.duties.length > 0) return false;
  if (courseOf(member) === 'landing' || isBlocked(scene, member)) return false;
  if (!isGrounded(member)) return !report.batteryLow;
  if (scene.storeFailedAtMs !== undefined) return false;
  return readyAtMs(member) <= scene.nowMs && !whyUnready(scene, report) && scene.usableRangeM(member) > 0;
}
