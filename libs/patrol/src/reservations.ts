import type { Context } from './context.js';
import { chargePercent } from './range.js';
import { Airspace, type Traffic } from './route/airspace.js';
import type { RoutePoint } from './route/route.js';
import type { MemberState, Reservation } from './state.js';

/** A slow vehicle stays up longer than its range at cruise speed says. */
const ENDURANCE_MARGIN = 1.5;
const UNKNOWN_ENDURANCE_MS = 2 * 3_600_000;

/** The airspace as one vehicle must see it: everyone's routes but its own. */
export function airspaceFor(context: Context, vehicleId?: string): Airspace {
  const { setup, state } = context;
  const others = state.members.filter((member) => member.vehicleId !== vehicleId);
  const reservations: Reservation[] = [
    ...others.flatMap((member) => member.reservation ?? []),
    ...state.inheritedReservations.filter((reservation) => reservation.vehicleId !== vehicleId),
  ];
  const reserved = reservations.flatMap(({ ways }) => ways.map((points) => ({ points, fromPoint: 0 })));
  const active = others.filter((member) => !member.lost).flatMap((member) => trafficOf(context, member));
  return new Airspace(setup.options.heightM, setup.settings, reserved, active);
}

function trafficOf(context: Context, member: MemberState): Traffic[] {
  const offered = member.offered.map(({ route }) => ({ points: route.points, fromPoint: 0 }));
  if (!member.sortie) return offered;
  return [{ points: member.sortie.route.points, fromPoint: context.watchOf(member).point }, ...offered];
}

/** Keeps every route that the vehicle may be flying clear of others, until its battery must be empty. */
export function reserve(context: Context, member: MemberState): void {
  const report = context.reports.get(member.vehicleId);
  const ways = trafficOf(context, member).map(({ points, fromPoint }): RoutePoint[] => {
    const next = points[fromPoint];
    const ahead = points.slice(Math.max(0, fromPoint - 1));
    if (fromPoint > 0 || !next || !report?.position) return ahead;
    const { lat, lon } = report.position;
    return [{ ...next, lat, lon }, ...ahead];
  });
  const bestRangeM = Math.max(member.fullRangeM ?? 0, member.measuredRangeM ?? 0);
  const enduranceMs =
    bestRangeM === 0
      ? UNKNOWN_ENDURANCE_MS
      : ((bestRangeM * chargePercent(member, report)) / 100 / member.speedMps) * 1000 * ENDURANCE_MARGIN;
  member.reservation = {
    untilMs: Math.round(context.nowMs + enduranceMs),
    ways: [...(member.reservation?.ways ?? []), ...ways].slice(-6),
  };

  // A vehicle that was just handed some of its zones planned for a sky in which it had let go of them.
  const zones = new Set(
    [member.sortie, ...member.offered].flatMap(
      (sortie) => sortie?.route.passes.map((pass) => pass.zone) ?? [],
    ),
  );
  for (const other of context.state.members) {
    if (other === member || !other.work.some(({ zone }) => zones.has(zone))) continue;
    const airspace = airspaceFor(context, other.vehicleId);
    if (trafficOf(context, other).some((traffic) => airspace.isEnteredBy(traffic))) other.needsMission = true;
  }
}

export function release(context: Context, member: MemberState): void {
  if (!member.reservation) return;
  member.reservation = undefined;
  noteFreedAirspace(context);
}

export function expireReservations(context: Context): void {
  const { state, nowMs } = context;
  for (const member of state.members) {
    const isSeenFlying = context.freshReport(member.vehicleId)?.airborne ?? false;
    if (member.reservation && member.reservation.untilMs < nowMs && !isSeenFlying) release(context, member);
  }
  const standing = state.inheritedReservations.filter(
    ({ untilMs, vehicleId }) => untilMs >= nowMs && context.freshReport(vehicleId)?.armed !== false,
  );
  if (standing.length === state.inheritedReservations.length) return;
  state.inheritedReservations = standing;
  noteFreedAirspace(context);
}

function noteFreedAirspace(context: Context): void {
  for (const member of context.state.members) member.blockedUntilMs = 0;
  if (Object.values(context.state.gaps).includes('airspace')) context.needReplan('airspace is free again');
  context.changed();
}
