import type { Position, Vehicle } from '@picket/contracts';
import { isFailing } from '@picket/flight';
import { nearDistanceM } from '@picket/geo';
import { courseOf, isGrounded, type Member, readyAtMs } from '../member/member.js';
import { depotAt } from '../record/setup.js';
import { corrected, type Footing, footingOf } from './altitude.js';
import { ownWords } from './diagnosis.js';
import type { Scene } from './scene.js';

export const AT_PAD_M = 50;
/** More than an altitude wavers by while a mission is sent. */
const SHIFT_M = 3;
/** Time for an autopilot to get ready after a battery swap. */
const BOOT_MS = 120_000;
/** An older position may be from before a battery swap, which can change the altitude that it believes. */
const POSITION_LASTS_MS = 6000;

export function isAtPad(member: Member, position: Position | undefined): boolean {
  return position !== undefined && nearDistanceM(position, member.pad) <= AT_PAD_M;
}

/** Why a vehicle on the ground could not take off now. */
export function whyUnready(scene: Scene, report: Vehicle): string | undefined {
  const { setup } = scene;
  if (report.unusable) return report.unusable;
  if (report.armed) return 'it is armed';
  if (report.failsafe) return 'it is in a failsafe';
  if (!report.hasFix || !report.position) return 'it has no position fix';
  if (!depotAt(setup, report.position)) return 'it is at no depot';
  if (!setup.landscape.permits([report.position], 0, true)) return 'it stands in a no-fly area';
  if (report.batteryLow) return 'it says that its battery is low';
  if (report.awaiting) return `it is waiting for ${report.awaiting}${ownWords(report)}`;
  if (!report.readyToArm) return `its own checks fail${ownWords(report)}`;
  if (report.heardAtMs - report.position.atMs > POSITION_LASTS_MS) return 'it does not report its position';
  const footing = footingFor(scene, report.id, report.position);
  return typeof footing === 'string' ? footing : undefined;
}

/** Whether it has come to believe another altitude than the one that its launch allows for. */
export function hasShifted(scene: Scene, member: Member): boolean {
  const { armed, position } = scene.lastReport(member) ?? {};
  return !armed && !!position && Math.abs(position.altitudeAmslM - member.pad.altitudeAmslM) > SHIFT_M;
}

/** `position` is as the scene has it, and so corrected by the error of the last launch. */
export function footingFor(scene: Scene, vehicleId: string, position: Position): Footing | string {
  const { setup, state } = scene;
  const member = scene.member(vehicleId);
  const pads = member && isAtPad(member, position) ? [member.pad] : state.members.map(({ pad }) => pad);
  return footingOf(setup, corrected(position, -(member?.errorM ?? 0)), pads);
}

/** Whether a member in hand is on its way to being ready, by flying home, by its turnaround or by booting. */
export function mayYetBeReady(scene: Scene, member: Member): boolean {
  const isInTurnaround = readyAtMs(member) > scene.nowMs && readyAtMs(member) < Infinity;
  const unreadyMs = scene.nowMs - (scene.watchOf(member).unreadySinceMs ?? -Infinity);
  const isBooting = scene.lastReport(member)?.awaiting !== undefined && unreadyMs < BOOT_MS;
  return (
    member.state.name === 'unsure' ||
    !isGrounded(member) ||
    isInTurnaround ||
    isBooting ||
    scene.storeFailedAtMs !== undefined
  );
}

export function isBlocked({ state, nowMs }: Scene, { vehicleId }: Member): boolean {
  return (state.blockedUntilMs[vehicleId] ?? 0) > nowMs;
}

/** Whether the member can be given work now. */
export function isAvailable(scene: Scene, member: Member): boolean {
  const report = scene.lastReport(member);
  if (!report?.position || 'believed' in member.state || member.duties.length > 0) return false;
  if (courseOf(member) === 'landing' || isBlocked(scene, member)) return false;
  if (scene.watchOf(member).isCalledIn) return false;
  // A battery that drains too fast may get worse, so a vehicle that is on its way home with one is not turned round.
  if (!isGrounded(member))
    return !report.batteryLow && !(member.work.length === 0 && isFailing(member.battery));
  if (scene.storeFailedAtMs !== undefined) return false;
  return readyAtMs(member) <= scene.nowMs && !whyUnready(scene, report) && scene.usableRangeM(member) > 0;
}
