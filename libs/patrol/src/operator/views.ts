import { hasEnded, type Member as MemberView, type Patrol, type RouteView } from '@picket/contracts';
import {
  courseOf,
  dutyOf,
  isFlying,
  isGrounded,
  isHeld,
  lossOf,
  type Member,
  outingOf,
  readyAtMs,
} from '../member/member.js';
import { listGaps, toRuns } from '../parts/ledger.js';
import { reservationOf } from '../parts/sky.js';
import { nextRoundAtMs } from '../rounds/rounds.js';
import type { Scene } from '../scene/scene.js';
import { notHolding } from './orders.js';

export function patrolView(scene: Scene): Patrol {
  const { setup, state } = scene;
  const holdOrdered = state.holdOrdered && !hasEnded(state.status);
  const moving = holdOrdered ? notHolding(scene) : undefined;
  return {
    id: setup.id,
    planId: setup.planId,
    status: moving?.length === 0 ? 'holding' : state.status,
    holdOrdered,
    notHolding: moving,
    startedAtMs: state.startedAtMs,
    endedAtMs: state.endedAtMs,
    round: state.round,
    nextRoundAtMs: nextRoundAtMs(scene),
    plannedRoundS: state.plannedRoundS,
    waitingTours: state.waitingTours.map(({ depot, work }) => ({ depot, runs: toRuns(work) })),
    launchesSuspended: state.launchesSuspended,
    zoneCount: setup.zones.count,
    zonesCovered: state.lastFlownInRound.reduce((count, round) => count + Number(round === state.round), 0),
    gaps: listGaps(state),
    closures: state.closures?.slice(),
    areasInForce: state.areasInForce?.slice(),
    replans: state.replans,
    revision: state.revision,
    proposal: state.proposal?.revision,
    members: state.members.map((member) => memberView(scene, member)),
    settings: setup.settings,
  };
}

export function routeViews({ state }: Scene): RouteView[] {
  return state.members.flatMap((member) => {
    const sortie = outingOf(member)?.confirmed;
    if (!sortie) return [];
    const points = sortie.route.points.map(({ lat, lon, altitudeAmslM, overZones }) => ({
      lat,
      lon,
      altitudeAmslM,
      overZones,
    }));
    return [{ vehicleId: member.vehicleId, routeId: sortie.id, points }];
  });
}

function memberView(scene: Scene, member: Member): MemberView {
  const [sortie, rangeM] = [outingOf(member)?.confirmed, scene.usableRangeM(member)];
  const leftMs = lossOf(member) || !sortie ? undefined : scene.flightLeftMs(member, sortie.route);
  return {
    vehicleId: member.vehicleId,
    depot: member.depot,
    uav: member.uav,
    activity: activityOf(scene, member),
    dropout: lossOf(member) ?? (dutyOf(member, 'withdrawn') ?? dutyOf(member, 'recharge'))?.dropout,
    runs: toRuns(member.work),
    pendingOrder: member.order?.kind,
    lastOrder: member.lastOrder,
    routeId: sortie?.id,
    timeLeftS: leftMs === undefined ? undefined : Math.round(leftMs / 1000),
    rangeLeftM: Number.isFinite(rangeM) ? Math.round(rangeM) : undefined,
    trafficNear: scene.watchOf(member).yielding?.aircraft.id,
    reservedUntilMs: reservationOf(scene, member)?.untilMs,
  };
}

function activityOf(scene: Scene, member: Member): MemberView['activity'] {
  if (lossOf(member)) return 'out';
  if (isGrounded(member)) {
    if (dutyOf(member, 'withdrawn')) return 'out';
    if (member.work.length > 0) return 'waiting';
    return readyAtMs(member) > scene.nowMs ? 'turnaround' : 'spare';
  }
  if (!isFlying(member)) return 'launching';
  if (isHeld(member) && scene.lastReport(member)?.mode === 'hold') return 'holding';
  if (courseOf(member) === 'landing') return 'landing';
  if (member.work.length === 0) return 'returning';
  const next = outingOf(member)?.confirmed?.route.points[scene.watchOf(member).point];
  return next?.overZones ? 'patrolling' : 'transit';
}
