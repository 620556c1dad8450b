import type { Vehicle } from '@picket/contracts';
import type { Context } from './context.js';
import { countTurnBack, countUnheardZones } from './coverage.js';
import { diagnose, ownWords } from './diagnosis.js';
import { enterPhase, ground, isAtPad, lose } from './membership.js';
import { release } from './reservations.js';
import { toFlight } from './route/route.js';
import type { MemberState, Sortie } from './state.js';
import { isGivenUp, ownedZones } from './work.js';

/** Time for each kind of report to come in, and for a command that was still on its way to act. */
const LISTEN_MS = 3000;
const LISTEN_FOR_FIX_MS = 15_000;
/** Both autopilots disarm by themselves after about 10 s on the ground. */
const ARMED_ON_GROUND_LIMIT_MS = 30_000;
/** Within this time a vehicle cannot have taken off and landed again unseen. */
const SHORTEST_FLIGHT_MS = 30_000;

/** After a restart, a silence or an order without an answer: believes the vehicle, not the stored state. */
export function findOut(context: Context, member: MemberState, report: Vehicle): void {
  const { nowMs } = context;
  const { vehicleId } = member;
  const listenedMs = nowMs - Math.max(context.watchOf(member).steadySinceMs!, member.lastOrder?.atMs ?? 0);
  if (member.order || listenedMs < (report.hasFix ? LISTEN_MS : LISTEN_FOR_FIX_MS)) return;

  const watch = context.watchOf(member);
  const standsArmed = report.armed && !report.airborne && member.phase !== 'grounded';
  watch.armedOnGroundSinceMs = standsArmed ? (watch.armedOnGroundSinceMs ?? nowMs) : undefined;
  if (!report.airborne) {
    if (standsArmed) {
      if (nowMs - watch.armedOnGroundSinceMs! > ARMED_ON_GROUND_LIMIT_MS)
        lose(context, member, 'order-failed', 'stands armed on the ground');
    } else if (member.phase === 'grounded') {
      member.unsure = false;
      context.changed();
    } else if (member.phase === 'flying' && !report.hasFix) {
      lose(context, member, 'fix', `is on the ground without a position fix${ownWords(report)}`);
    } else if (!isAtPad(member, report.position)) {
      lose(context, member, 'crash', 'is on the ground where it was not meant to land');
    } else if (
      member.phase === 'flying' &&
      ['land', 'other'].includes(report.mode) &&
      !hasRebooted(member, report)
    ) {
      lose(context, member, 'takeover', `was landed in ${report.modeName}, and not by Picket`);
    } else if (member.phase === 'flying' && isDownEarly(context, member, report)) {
      lose(context, member, 'crash', 'is back on the ground sooner than its mission allows');
    } else {
      if (member.sortie)
        countUnheardZones(context, member, member.sortie.route, member.sortie.route.points.length);
      if (member.phase === 'flying')
        context.tell('landed', 'info', `${vehicleId} has landed at ${member.depot}.`, { vehicleId });
      const mayHaveFlown =
        member.phase === 'flying' || member.sortie || nowMs - member.phaseSinceMs > SHORTEST_FLIGHT_MS;
      ground(context, member, Boolean(mayHaveFlown));
    }
    return;
  }

  if (member.phase === 'grounded')
    return lose(context, member, 'takeover', 'took off, and not on an order from Picket');
  if (member.phase === 'launching') {
    enterPhase(context, member, 'flying');
    context.tell('took-off', 'info', `${vehicleId} has taken off.`, { vehicleId });
  }
  member.held &&= report.mode === 'hold';
  // ArduPilot drops its failsafe flag when the link is back, and goes on returning.
  if (report.mode === 'return' && (report.failsafe || /GCS Failsafe/i.test(report.warning ?? ''))) {
    lose(context, member, 'failsafe', `turned home by itself while it was out of touch${ownWords(report)}`);
    member.backAfterLanding = true;
    return countTurnBack(context, member);
  }
  const trouble = diagnose(context, member, report);
  if (trouble) return lose(context, member, trouble.kind, trouble.reason);

  const likeliest = member.offered.at(-1) ?? member.sortie;
  // Held in the middle of an upload, it may have the whole mission and yet stand on the wrong item.
  if (!likeliest || (member.held && member.offered.length > 0)) return startAfresh(context, member);
  const flight = toFlight(likeliest.route, member.speedMps, context.setup.settings.cameraSpacingM);
  context.issue(member, { kind: 'verify', flight });
}

/** As when a crew has changed its battery while it was out of touch. */
function hasRebooted({ silentFrom }: MemberState, { position }: Vehicle): boolean {
  return (position?.bootMs ?? Infinity) < (silentFrom?.bootMs ?? 0);
}

function isDownEarly({ nowMs }: Context, member: MemberState, report: Vehicle): boolean {
  const { silentFrom } = member;
  if (!silentFrom || !report.position) return false;
  const passedMs = hasRebooted(member, report)
    ? nowMs - silentFrom.atMs
    : report.position.bootMs - silentFrom.bootMs;
  return passedMs < silentFrom.leastMs;
}

/** What the vehicle holds is not worth knowing: it gets a new mission. */
export function startAfresh(context: Context, member: MemberState): void {
  member.unsure = false;
  member.needsMission = true;
  member.landing = false;
  if (member.reservation) context.needReplan(`${member.vehicleId} is back`);
  context.changed();
}

/** The vehicle was found to hold this sortie. One that was lost gets back those of its zones that are still free. */
export function carryOn(context: Context, member: MemberState, { route }: Sortie, point: number): void {
  const { state } = context;
  member.unsure = false;
  context.watchOf(member).point = point;
  countUnheardZones(context, member, route, point);
  if (!member.reservation) return;

  const ahead = route.passes.filter((pass) => pass.lastPoint >= point && !context.isFlown(pass.zone));
  const owned = ownedZones(state);
  const mayWork = state.roundOpen && !member.drained && !member.withdrawn;
  const free = ahead.filter(({ zone }) => mayWork && !owned.has(zone) && !isGivenUp(state, zone));
  member.work = free.map(({ zone, reversed }) => ({ zone, reversed }));
  for (const { zone } of free) Reflect.deleteProperty(state.gaps, zone);
  member.needsMission = free.length < ahead.length || (free.length === 0 && point <= route.lastWorkPoint);
  if (!member.needsMission) release(context, member);
  context.needReplan(`${member.vehicleId} is back`);
}
