import type { Member, Patrol, RouteView } from '@picket/contracts';
import type { Context } from './context.js';
import { usableRangeM } from './range.js';
import { nextRoundAtMs } from './rounds.js';
import { effortLeftM } from './route/route.js';
import type { MemberState } from './state.js';
import { listGaps, toRuns } from './work.js';

export function patrolView(context: Context): Patrol {
  const { setup, state } = context;
  return {
    id: setup.id,
    planId: setup.planId,
    status: state.status,
    startedAtMs: state.startedAtMs,
    endedAtMs: state.endedAtMs,
    round: state.round,
    nextRoundAtMs: nextRoundAtMs(context),
    launchesSuspended: state.launchesSuspended,
    zoneCount: setup.zones.count,
    zonesCovered: state.lastFlownInRound.reduce((count, round) => count + Number(round === state.round), 0),
    gaps: listGaps(state),
    replans: state.replans,
    revision: state.revision,
    proposal: state.proposal?.revision,
    members: state.members.map((member) => memberView(context, member)),
    settings: setup.settings,
  };
}

export function routeViews({ state }: Context): RouteView[] {
  return state.members.flatMap(({ vehicleId, sortie }) => {
    if (!sortie) return [];
    const points = sortie.route.points.map(({ lat, lon, altitudeAmslM, overZones }) => ({
      lat,
      lon,
      altitudeAmslM,
      overZones,
    }));
    return [{ vehicleId, routeId: sortie.id, points }];
  });
}

function memberView(context: Context, member: MemberState): Member {
  const report = context.reports.get(member.vehicleId);
  const { sortie } = member;
  const rangeM = usableRangeM(member, report, context.setup.settings);
  const leftM =
    !member.lost && sortie && report?.position
      ? effortLeftM(sortie.route, report.position, context.watchOf(member).point, context.airOf(member))
      : undefined;
  return {
    vehicleId: member.vehicleId,
    depot: member.depot,
    uav: member.uav,
    activity: activityOf(context, member),
    dropout: member.lost ?? member.withdrawn ?? member.drained,
    runs: toRuns(member.work),
    pendingOrder: member.order?.kind,
    lastOrder: member.lastOrder,
    routeId: sortie?.id,
    timeLeftS: leftM === undefined ? undefined : Math.round(leftM / member.speedMps),
    rangeLeftM: Number.isFinite(rangeM) ? Math.round(rangeM) : undefined,
    reservedUntilMs: member.reservation?.untilMs,
  };
}

function activityOf(context: Context, member: MemberState): Member['activity'] {
  if (member.lost) return 'out';
  if (member.phase === 'launching') return 'launching';
  if (member.phase === 'grounded') {
    if (member.withdrawn) return 'out';
    if (member.work.length > 0) return 'waiting';
    return (member.readyAtMs ?? Infinity) > context.nowMs ? 'turnaround' : 'spare';
  }
  if (member.held && context.reports.get(member.vehicleId)?.mode === 'hold') return 'holding';
  if (member.landing) return 'landing';
  if (member.work.length === 0) return 'returning';
  return member.sortie?.route.points[context.watchOf(member).point]?.overZones ? 'patrolling' : 'transit';
}
