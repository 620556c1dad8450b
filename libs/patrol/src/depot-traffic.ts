import { nearDistanceM } from '@picket/geo';
import type { Context } from './context.js';
import { chargePercent } from './range.js';
import type { MemberState } from './state.js';

/** Vehicles above neighbouring pads keep this much height between them. */
const STACK_GAP_M = 25;
/** A vehicle that must wait its turn stops about this far out, plus its braking distance. */
const APPROACH_M = 100;
const BRAKING_S = 4;

/** The members whose pads are so near this one's that they share its column of air. */
function neighboursOf(context: Context, member: MemberState): MemberState[] {
  const reachM = 2 * context.setup.settings.separationM;
  return context.state.members.filter(
    (other) =>
      other !== member &&
      other.phase !== 'grounded' &&
      other.depot === member.depot &&
      nearDistanceM(other.pad, member.pad) < reachM,
  );
}

/** The altitude of a member that is in or near the column over its pad. */
function altitudeInColumnM(context: Context, member: MemberState): number | undefined {
  const position = (
    member.lost ? context.freshReport(member.vehicleId) : context.reports.get(member.vehicleId)
  )?.position;
  if (!position) return undefined;
  const isThere =
    member.landing === 'cleared' || nearDistanceM(position, member.pad) < context.setup.settings.separationM;
  return isThere ? position.altitudeAmslM : undefined;
}

/** One launch at a time, and none while a vehicle is coming in. */
export function isClearToLaunch(context: Context, member: MemberState): boolean {
  return neighboursOf(context, member).every((other) => {
    if (!other.lost && (other.phase === 'launching' || other.landing)) return false;
    const altitudeM = altitudeInColumnM(context, other);
    if (altitudeM === undefined) return true;
    // Behind one that is climbing out there is room. Under one that hovers or comes down there is none.
    const isLeaving = !other.lost && !other.held && !other.unsure && other.work.length > 0;
    return isLeaving
      ? altitudeM > member.pad.altitudeAmslM + STACK_GAP_M
      : other.lost !== undefined && altitudeM < other.pad.altitudeAmslM + 1;
  });
}

/** Tours of equal length end together, so vehicles wait on their layers and come down one after another. */
export function sequenceLandings(context: Context): void {
  const altitudeM = ({ vehicleId }: MemberState): number =>
    context.reports.get(vehicleId)?.position?.altitudeAmslM ?? 0;
  const arriving = context.state.members
    .filter((member) => member.landing === 'queued' || (!member.landing && isArriving(context, member)))
    .sort((a, b) => altitudeM(a) - altitudeM(b));
  for (const member of arriving) {
    const { vehicleId } = member;
    const isClear = neighboursOf(context, member).every((other) => {
      if (other.lost || other.landing === 'queued') return true;
      if (other.phase === 'launching') return false;
      const otherM = altitudeInColumnM(context, other);
      return (
        otherM === undefined ||
        (other.landing === 'cleared' && otherM < altitudeM(member) - STACK_GAP_M) ||
        (!other.landing && other.held)
      );
    });
    const percent = chargePercent(member, context.reports.get(vehicleId));
    const cannotWait = percent <= context.setup.settings.reservePercent / 2 + 2;
    const isDescending = context.watchOf(member).point >= member.sortie!.route.points.length;
    const turn = isClear || cannotWait || isDescending ? 'cleared' : 'queued';
    if (turn === member.landing) continue;
    member.landing = turn;
    context.changed();
    if (turn === 'queued')
      context.tell('landing-queue', 'info', `${vehicleId} waits for its turn to land.`, { vehicleId });
  }
}

function isArriving(context: Context, member: MemberState): boolean {
  const { sortie } = member;
  const position = context.reports.get(member.vehicleId)?.position;
  if (
    member.phase !== 'flying' ||
    member.lost ||
    member.unsure ||
    member.needsMission ||
    !sortie ||
    !position
  )
    return false;
  const isHomebound =
    member.offered.length === 0 && context.watchOf(member).point > sortie.route.lastWorkPoint;
  return (
    isHomebound &&
    member.work.length === 0 &&
    nearDistanceM(position, member.pad) < APPROACH_M + BRAKING_S * member.speedMps
  );
}
