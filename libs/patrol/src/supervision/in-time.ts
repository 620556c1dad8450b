import { isInFailsafe } from '@picket/contracts';
import { fallsShort, rangeLeftM } from '@picket/flight';
import { nearDistanceM } from '@picket/geo';
import { courseOf, dutyOf, isHeld, lossOf, type Member, routeOf } from '../member/member.js';
import type { Located } from '../scene/diagnosis.js';
import { isInShortHold } from '../scene/endurance.js';
import type { Scene } from '../scene/scene.js';
import {
  EMPTY_PERCENT,
  homeOf,
  isInOrderedReturn,
  landHereM,
  ownRouteHomeM,
  returnHazard,
  isOverFitGround,
  straightReturnM,
} from '../scene/way-home.js';
import { divert, landAtOnce, quickerDown, TURN_S } from './last-resort.js';
import { startAfresh, type Supervising } from './recovery.js';

/** A mission can take this long over a poor link, and the vehicle is stranded if that link fails meanwhile. */
const SLOW_UPLOAD_S = 25;
const QUICK_UPLOAD_S = 4;
const OVER_HOME_M = 10;
const STILL_MPS = 0.2;
/** Longer than any stop at a waypoint. */
const STANDING_S = 5;

/**
 * Watches the battery of a vehicle that is not simply flying a confirmed route: an upload, a check, a stall or a link
 * that comes and goes can take a minute, and a failing battery does not wait. Says whether it acted.
 */
export function comeDownInTime(parts: Supervising, member: Member, report: Located): boolean {
  const { scene } = parts;
  const { state } = member;
  if (state.name === 'out-of-hand' && isInOrderedReturn(scene, member, report))
    return endReturnInTime(parts, member, report);
  const [watch, { position }] = [scene.watchOf(member), report];
  const isPaused = isInShortHold(scene, member) && isHeld(member) && state.name !== 'being-told';
  const isInDoubt =
    isPaused ||
    ('believed' in state
      ? ['unsure', 'silent'].includes(state.name)
      : (member.order ?? (!routeOf(member) || awaitsRoute(scene, member))));
  watch.inDoubtSinceMs = isInDoubt ? (watch.inDoubtSinceMs ?? scene.nowMs) : undefined;
  const isStuck = isStanding(scene, member, report) && (state.name === 'silent' || !lossOf(member));
  const isOurs = ['mission', 'hold'].includes(report.mode) && !isInFailsafe(report);
  const mayFlyOn =
    !isInDoubt || (courseOf(member) === 'landing' && !isPaused) || canFinishRoute(scene, member, report);
  if (!isOurs || (mayFlyOn && !isStuck)) return false;

  const homeM = isStuck ? Infinity : ownRouteHomeM(scene, member, position);
  const hereM = landHereM(scene, member, position);
  const spareS = (rangeLeftM(member.battery, report, EMPTY_PERCENT) - homeM) / member.speedMps;
  const waitedS = (scene.nowMs - (watch.inDoubtSinceMs ?? 0)) / 1000;
  const isPressing = spareS < (fallsShort(member.battery) ? SLOW_UPLOAD_S : TURN_S);
  const mayWait = (): boolean =>
    hereM <= rangeLeftM(member.battery, report, 0)
      ? !isPressing && (waitedS < SLOW_UPLOAD_S || routeOf(member) !== undefined)
      : homeM < hereM || (!isStuck && !dutyOf(member, 'land-out') && !!quickerDown(scene, member, report));
  if (isLastCall(scene, member, report, hereM) && !mayWait()) {
    landAtOnce(parts, member, position);
    return true;
  }
  if (!isPressing || homeM === Infinity || isInShortHold(scene, member)) return false;
  if (waitedS > QUICK_UPLOAD_S && returnInstead(parts, member)) return true;
  return spareS < 0 && giveUpPad(parts, member, report, homeM);
}

/** It holds until some route is clear for it, or has to end its climb or its landing first. */
function awaitsRoute(scene: Scene, member: Member): boolean {
  return courseOf(member) === 'rerouting' && !scene.mustStand(member);
}

/** It takes `stallS` to be sure of a stall, and as long again to see that a new mission does not help. */
function isStanding(scene: Scene, member: Member, { mode, position }: Located): boolean {
  const watch = scene.watchOf(member);
  const isStill = mode === 'mission' && position.groundSpeedMps + Math.abs(position.climbMps) < STILL_MPS;
  watch.stillSinceMs = isStill ? (watch.stillSinceMs ?? position.atMs) : undefined;
  return position.atMs - (watch.stillSinceMs ?? Infinity) > STANDING_S * 1000;
}

function canFinishRoute(scene: Scene, member: Member, report: Located): boolean {
  const route = report.mode === 'mission' && !isHeld(member) ? routeOf(member) : undefined;
  if (!route) return false;
  const { point } = scene.watchOf(member);
  const routeM = scene.costLeft(member, route, report.position).rangeM;
  return point >= route.points.length || routeM <= rangeLeftM(member.battery, report, EMPTY_PERCENT);
}

/** Over ground that is not fit for it, the last few percent go to waiting for something better. */
function isLastCall(scene: Scene, member: Member, report: Located, hereM: number): boolean {
  const isDue = (keepPercent: number): boolean =>
    hereM + TURN_S * member.speedMps > rangeLeftM(member.battery, report, keepPercent);
  return isDue(0) || (isDue(EMPTY_PERCENT) && isOverFitGround(scene, report));
}

/** A return is one command, where a mission is many. */
function returnInstead({ scene, roster, fleet }: Supervising, member: Member): boolean {
  if (dutyOf(member, 'land-out') ?? returnHazard(scene, member)) return false;
  fleet.lose(member, 'battery', 'has no charge to wait for a mission, and is told to return');
  roster.move(member, 'told', 'return', scene.nowMs);
  return true;
}

/** Its pad, `homeM` away, has gone out of reach while it waited. */
function giveUpPad(parts: Supervising, member: Member, report: Located, homeM: number): boolean {
  const { scene, roster, fleet } = parts;
  const [{ battery, state, order, pad }, { position }] = [member, report];
  const canLand = landHereM(scene, member, position) <= rangeLeftM(battery, report, 0);
  if (canLand && isOverFitGround(scene, report)) {
    landAtOnce(parts, member, position);
    return true;
  }
  if (state.name === 'silent') {
    fleet.takeBack(member, 'it is heard again, and short of battery');
    return true;
  }
  // Until it has been listened to, it is not known that it is still Picket's.
  if (dutyOf(member, 'land-out') || (state.name === 'unsure' && order?.kind !== 'verify')) return false;
  if (!dutyOf(member, 'recharge')) fleet.retire(member, 'battery', 'is short of battery and comes down');
  divert(parts, member, report, homeM);
  if (member.pad === pad) return 'dropout' in member.state;
  if (order?.kind !== 'hold') roster.abandonOrder(member);
  if (state.name !== 'unsure') return true;
  startAfresh(parts, member);
  roster.move(member, 'rejoinedAloft', isHeld(member));
  return true;
}

/** No return that Picket has sent outlasts the battery. */
function endReturnInTime(parts: Supervising, member: Member, report: Located): boolean {
  const [{ scene }, { position }] = [parts, report];
  const isHome = nearDistanceM(position, homeOf(member, report, position)) < OVER_HOME_M;
  if (isHome || !isLastCall(scene, member, report, landHereM(scene, member, position))) return false;
  if (straightReturnM(scene, member, position) <= rangeLeftM(member.battery, report, 0)) return false;
  landAtOnce(parts, member, position);
  return true;
}
