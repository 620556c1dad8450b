import {
  type DropoutKind,
  isInFailsafe,
  type Position,
  type Vehicle,
  type VehicleMode,
} from '@picket/contracts';
import type { LatLon } from '@picket/geo';
import { courseOf, isHeld, type Member, outingOf } from '../member/member.js';
import type { Scene } from './scene.js';

export type Located = Vehicle & { position: Position };

interface Diagnosis {
  readonly kind: DropoutKind;
  readonly reason: string;
}

const FALLING_MPS = -9;
/** A link that carries heartbeats but no positions leaves Picket just as blind. */
const POSITION_LIMIT_FACTOR = 2;
/** Time for the gateway to tell whether a failsafe that has changed no mode lets the vehicle fly on. */
const FAILSAFE_SHOWS_MS = 8000;

/** What is wrong with an armed vehicle, the likeliest root cause first. */
export function diagnose(scene: Scene, member: Member, report: Vehicle): Diagnosis | undefined {
  const { nowMs, setup } = scene;
  const { fixLossS, silenceS } = setup.settings;
  const watch = scene.watchOf(member);
  const words = ownWords(report);
  const { position } = report;
  if (report.hasFix && (position?.climbMps ?? 0) < FALLING_MPS)
    return { kind: 'crash', reason: `is falling${words}` };

  watch.noFixSinceMs = report.hasFix ? undefined : (watch.noFixSinceMs ?? nowMs);
  const isInOwnMode = report.mode === (isHeld(member) ? 'hold' : 'mission');
  const isOffMission = isInFailsafe(report) || (!member.order && !isInOwnMode);
  if (watch.noFixSinceMs !== undefined && (isOffMission || nowMs - watch.noFixSinceMs >= fixLossS * 1000)) {
    return { kind: 'fix', reason: `has lost its position fix${words}` };
  }
  if (isInFailsafe(report)) {
    const mayFlyOn = isInOwnMode && nowMs - watch.failsafeSinceMs! < FAILSAFE_SHOWS_MS;
    return mayFlyOn
      ? undefined
      : { kind: 'failsafe', reason: `is in a failsafe, in ${report.modeName}${words}` };
  }
  // Autopilots change mode by themselves at touchdown, and the heartbeat may tell of it first.
  const isTouchingDown =
    courseOf(member) === 'landing' &&
    report.mode !== 'other' &&
    (position?.altitudeAmslM ?? Infinity) < member.pad.altitudeAmslM + 2;
  if (isOffMission && !isTouchingDown) {
    return { kind: 'takeover', reason: `was put in ${report.modeName}, and not by Picket${words}` };
  }
  if (report.missionReplaced && outingOf(member)?.confirmed && !member.order)
    return { kind: 'takeover', reason: 'was given another mission, and not by Picket' };
  if (report.unusable) return { kind: 'order-failed', reason: `cannot be commanded: ${report.unusable}` };
  const positionAtMs = Math.max(position?.atMs ?? 0, watch.steadySinceMs ?? nowMs);
  if (nowMs - positionAtMs > POSITION_LIMIT_FACTOR * silenceS * 1000) {
    return { kind: 'fix', reason: `no longer reports its position${words}` };
  }
  return undefined;
}

export function isComingDown(mode: VehicleMode | undefined): mode is 'return' | 'land' {
  return mode === 'return' || mode === 'land';
}

export function isLocated(report: Vehicle): report is Located {
  return report.position !== undefined && report.hasFix;
}

export function placeText({ lat, lon }: LatLon): string {
  return `${lat.toFixed(5)}, ${lon.toFixed(5)}`;
}

export function ownWords({ warning }: Vehicle): string {
  return warning ? ` (it says: ${warning})` : '';
}
