import { isInFailsafe, type Vehicle } from '@picket/contracts';
import { nearDistanceM } from '@picket/geo';
import {
  beliefOf,
  courseOf,
  isFlying,
  isGrounded,
  isHeld,
  isRetired,
  lossOf,
  type Member,
  readyAtMs,
  routeOf,
} from '../member/member.js';
import type { Touching } from '../parts/parts.js';
import { isLocated } from '../scene/diagnosis.js';
import { hasShifted, whyUnready } from '../scene/readiness.js';
import type { Scene } from '../scene/scene.js';
import { steerClear } from './crewed.js';
import { isDueMission } from './flyers.js';
import { flightOf, sendMission, type Steering } from './missions.js';
import { isUnderFloor, outrunsUpload, wouldSoar } from './stopping.js';
import { holdUnknown, tellLost } from './telling.js';
import { hasWay } from './traffic.js';

/** Gives each member the one order, if any, that brings its vehicle in line with what the patrol wants. */
export function steerAll(parts: Steering): void {
  const { scene, roster } = parts;
  callOffLaunches(parts);
  const waiting = scene.state.members.filter((member) => isGrounded(member) && member.work.length > 0);
  // The longest tour decides when the round ends, so it goes first.
  waiting.sort((a, b) => reachM(scene, b) - reachM(scene, a));
  for (const member of new Set([...waiting, ...scene.state.members])) {
    const report = scene.freshReport(member);
    if (!report) continue;
    if (report.failsafe) roster.move(member, 'parked');
    const { name } = member.state;
    if (name === 'unsure' || name === 'silent') holdUnknown(parts, member, report);
    else if (name === 'being-told') tellLost(parts, member, report);
    else if (isInFailsafe(report)) continue;
    else if (isGrounded(member)) steerGrounded(parts, member, report);
    else if (isFlying(member) && !lossOf(member)) steerFlying(parts, member, report);
  }
}

function reachM({ setup: { zones } }: Scene, { work, pad }: Member): number {
  const legsM = nearDistanceM(pad, zones.entry(work[0]!)) + nearDistanceM(zones.exit(work.at(-1)!), pad);
  return work.reduce((sumM, { zone }) => sumM + zones.lengthM(zone), legsM);
}

function steerGrounded(parts: Steering, member: Member, report: Vehicle): void {
  const { scene, roster } = parts;
  if (member.order) return;
  const isReady = mayTakeOff(scene, member) && readyAtMs(member) <= scene.nowMs && !whyUnready(scene, report);
  if (isReady && isLocated(report)) sendMission(parts, member, report);
  else scene.watchOf(member).turn = undefined;
  if (beliefOf(member).name !== 'landed' || report.armed) return;
  roster.move(member, 'parked');
  if (report.mode === 'mission') roster.issue(member, { kind: 'park' });
}

function mayTakeOff(scene: Scene, member: Member): boolean {
  const { state, storeFailedAtMs } = scene;
  const isSuspended = state.launchesSuspended || storeFailedAtMs !== undefined;
  return state.status === 'active' && !isSuspended && !scene.mustStand(member) && member.work.length > 0;
}

/** A hold, a recall or a withdrawal stops a launch at once, also one whose link is down for the moment. */
export function callOffLaunches({ scene, roster }: Touching<'roster'>): void {
  for (const member of scene.state.members) {
    if (member.order?.kind !== 'launch' || (mayTakeOff(scene, member) && !hasShifted(scene, member)))
      continue;
    roster.amend(member, {
      lastOrder: { kind: 'launch', atMs: scene.nowMs, ok: false, reason: 'it was called off' },
    });
    roster.abandonOrder(member);
    roster.move(member, 'doubted');
  }
}

function steerFlying(parts: Steering, member: Member, report: Vehicle): void {
  const { scene, roster, sky, replans } = parts;
  const { order, pad } = member;
  const mustHold = scene.mustHold(member) || outrunsUpload(scene, member, report);
  // A hold does not wait for an upload.
  if (order && (!mustHold || order.kind === 'hold')) return;
  if (mustHold) {
    if (isHeld(member) && !order) return;
    if (order?.kind === 'divert') roster.move(member, 'workChanged');
    roster.move(member, 'held');
    return roster.issue(member, { kind: 'hold', byOperator: false });
  }
  if (isLocated(report) && steerClear(parts, member, report)) return;

  const [route, { point, mustReroute }] = [routeOf(member), scene.watchOf(member)];
  const isGoingHome =
    !mustReroute &&
    route &&
    route.slowMps === undefined &&
    point > route.lastWorkPoint &&
    nearDistanceM(route.pad, pad) < 1;
  if (courseOf(member) === 'rerouting' && member.work.length === 0 && isGoingHome) {
    roster.move(member, 'missionKept');
    sky.release(member);
  }
  // Resuming with its camera running, PX4 would first fly back to the waypoint before.
  const isFilming = scene.setup.settings.cameraSpacingM !== undefined && route?.points[point]?.overZones;
  if (
    isHeld(member) &&
    (isFilming || wouldSoar(scene, member, report) || isUnderFloor(scene, member, report))
  )
    roster.move(member, 'workChanged');
  if (isDueMission(scene, member)) {
    // While a replan is being worked out, a mission sent now would be replaced at once.
    if ((!replans.isComing || isRetired(member)) && isLocated(report)) sendMission(parts, member, report);
  } else if (isHeld(member) && route && hasWay(parts, member))
    roster.issue(member, { kind: 'resume', flight: flightOf(scene, member, route) });
}
