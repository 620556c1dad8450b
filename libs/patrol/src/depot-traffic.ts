import { nearDistanceM } from '@picket/geo';
import type { Context } from './context.js';
import type { MemberState } from './state.js';

/** The vehicle before must be this high when the next is launched. */
const STACK_GAP_M = 25;
const APPROACH_M = 150;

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
  const isThere = nearDistanceM(position, member.pad) < context.setup.settings.separationM;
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

/** A vehicle that is coming in takes no more work, and stops the launches beside it. */
export function noteArrivals(context: Context): void {
  for (const member of context.state.members) {
    if (member.landing || !isArriving(context, member)) continue;
    member.landing = true;
    context.changed();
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
  return isHomebound && member.work.length === 0 && nearDistanceM(position, member.pad) < APPROACH_M;
}
