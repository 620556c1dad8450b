import { isInFailsafe, type Vehicle } from '@picket/contracts';
import { nearDistanceM } from '@picket/geo';
import {
  courseOf,
  dutyOf,
  hasOffers,
  isFlying,
  isGrounded,
  isHeld,
  isRetired,
  type Member,
  type Outing,
  outingOf,
  type Sortie,
  sortiesOf,
} from '../member/member.js';
import type { Touching } from '../parts/parts.js';
import { reservationOf } from '../parts/sky.js';
import { depotAt } from '../record/setup.js';
import { diagnose, ownWords } from '../scene/diagnosis.js';
import { AT_PAD_M, isAtPad } from '../scene/readiness.js';
import { flightOf } from '../steering/missions.js';
import { countTurnBack, countUnheardZones } from './coverage.js';

export type Supervising = Touching<'outbox' | 'roster' | 'ledger' | 'sky' | 'fleet' | 'replans'>;

/** Time for each kind of report to come in, and for a command that was still on its way to act. */
const LISTEN_MS = 3000;
const LISTEN_FOR_FIX_MS = 15_000;
const LISTEN_FOR_BOOT_MS = 60_000;
/** Both autopilots disarm by themselves after about 10 s on the ground. */
const ARMED_ON_GROUND_LIMIT_MS = 30_000;
/** Within this time a vehicle cannot have taken off and landed again unseen. */
const SHORTEST_FLIGHT_MS = 30_000;

/** After a restart, a silence or an order without an answer: believes the vehicle, not the stored state. */
export function findOut(parts: Supervising, member: Member, report: Vehicle): void {
  const { scene, roster, fleet } = parts;
  const [watch, outing] = [scene.watchOf(member), outingOf(member)];
  const listenedMs = scene.nowMs - Math.max(watch.steadySinceMs!, member.lastOrder?.atMs ?? 0);
  // ArduCopter boots in a pilot's mode, and only its first position shows that it has rebooted.
  const mayBeBooting = isFlying(member) && report.mode === 'other' && report.awaiting !== undefined;
  const neededMs = mayBeBooting ? LISTEN_FOR_BOOT_MS : report.hasFix ? LISTEN_MS : LISTEN_FOR_FIX_MS;
  if (member.order || listenedMs < neededMs) return;

  const standsArmed = report.armed && !report.airborne && outing;
  watch.armedOnGroundSinceMs = standsArmed ? (watch.armedOnGroundSinceMs ?? scene.nowMs) : undefined;
  if (report.airborne) findOutAloft(parts, member, report);
  else if (!outing) roster.move(member, 'foundOut');
  else if (!standsArmed) findOutDown(parts, member, report, outing);
  else if (scene.nowMs - watch.armedOnGroundSinceMs! > ARMED_ON_GROUND_LIMIT_MS)
    fleet.lose(member, 'order-failed', 'stands armed on the ground');
}

function findOutDown(parts: Supervising, member: Member, report: Vehicle, outing: Outing): void {
  const { scene, fleet } = parts;
  const [{ silentFrom }, wasFlying] = [outing, isFlying(member)];
  if (wasFlying && !report.hasFix)
    return fleet.lose(member, 'fix', `is on the ground without a position fix${ownWords(report)}`);
  if (!isAtPad(member, report.position) && !noteRallying(parts, member, report))
    return fleet.lose(member, 'crash', 'is on the ground where it was not meant to land');
  const ranMs = report.position!.bootMs - (silentFrom?.bootMs ?? 0);
  // As when a crew has changed its battery while it was out of touch, or Picket was down.
  const hasRebooted = ranMs < 0 || report.position!.bootMs < scene.nowMs - outing.sinceMs;
  // A failsafe that comes in a landing has ArduCopter go on with it, in Land.
  const wasHomebound =
    courseOf(member) === 'landing' ||
    scene.watchOf(member).point > (outing.confirmed?.route.lastWorkPoint ?? Infinity);
  const wasTaken =
    report.mode === 'other' || (report.mode === 'land' && !wasHomebound && !dutyOf(member, 'recharge'));
  if (wasFlying && wasTaken && !hasRebooted)
    return fleet.lose(member, 'takeover', `was landed in ${report.modeName}, and not by Picket`);
  if (wasFlying && silentFrom && (hasRebooted ? scene.nowMs - silentFrom.atMs : ranMs) < silentFrom.leastMs)
    return fleet.lose(member, 'crash', 'is back on the ground sooner than its mission allows');

  countUnheardZones(parts, member);
  if (wasFlying) fleet.noteLanding(member);
  fleet.ground(
    member,
    wasFlying || outing.confirmed !== undefined || scene.nowMs - outing.sinceMs > SHORTEST_FLIGHT_MS,
  );
}

/** With a geofence the other depots are rally points, and a failsafe returns to the nearest. Says whether one has. */
function noteRallying({ scene, roster }: Supervising, member: Member, { position }: Vehicle): boolean {
  const { setup } = scene;
  const depot = position && setup.settings.geofence ? depotAt(setup, position) : undefined;
  if (!depot || nearDistanceM(depot, position!) > AT_PAD_M) return false;
  const { lat, lon } = position!;
  roster.amend(member, {
    depot: depot.id,
    pad: { lat, lon, altitudeAmslM: scene.groundAmslM(depot, position) },
  });
  return true;
}

function findOutAloft(parts: Supervising, member: Member, report: Vehicle): void {
  const { scene, roster, fleet } = parts;
  if (isGrounded(member)) return fleet.lose(member, 'takeover', 'took off, and not on an order from Picket');
  if (!isFlying(member)) fleet.noteTakeOff(member);
  if (report.mode !== 'hold') roster.move(member, 'wentOn');
  // The operator's hold may have gone out without being stored.
  else if (scene.isToldToHold(member)) roster.move(member, 'held');
  // ArduPilot drops its failsafe flag when the link is back, and goes on returning.
  if (report.mode === 'return' && (report.failsafe || report.stationFailsafe)) {
    fleet.lose(member, 'failsafe', `turned home by itself while it was out of touch${ownWords(report)}`);
    roster.move(member, 'turnedBack');
    return countTurnBack(parts, member);
  }
  const trouble = diagnose(scene, member, report);
  if (trouble) return fleet.lose(member, trouble.kind, trouble.reason);
  if (isInFailsafe(report)) return;

  const likeliest = sortiesOf(member).at(-1);
  // Held in the middle of an upload, it may have the whole mission and yet stand on the wrong item.
  if (!likeliest || (isHeld(member) && hasOffers(member))) return startAfresh(parts, member);
  roster.issue(member, { kind: 'verify', flight: flightOf(scene, member, likeliest.route) });
}

/** What the vehicle holds is not worth knowing: it gets a new mission. */
export function startAfresh({ scene, roster, replans }: Supervising, member: Member): void {
  roster.move(member, 'foundOut');
  roster.move(member, 'missionDoubted');
  if (reservationOf(scene, member)) replans.need(`${member.vehicleId} is back`);
}

/** The vehicle was found to hold this sortie. One that was lost gets back those of its zones that are still free. */
export function carryOn(parts: Supervising, member: Member, { route }: Sortie): void {
  const { scene, roster, ledger, sky, replans } = parts;
  const point = (scene.watchOf(member).point = scene.lastReport(member)?.flightPoint ?? 0);
  roster.move(member, 'foundOut');
  countUnheardZones(parts, member, point);
  if (!reservationOf(scene, member)) return;

  const ahead = route.passes.filter((pass) => pass.lastPoint >= point && !scene.isFlown(pass.zone));
  const unowned = new Set(isRetired(member) ? [] : ledger.unowned());
  const free = ahead.flatMap(({ zone, reversed }) => (unowned.has(zone) ? { zone, reversed } : []));
  ledger.assign(member, free);
  const isOutdated = free.length < ahead.length || (free.length === 0 && point <= route.lastWorkPoint);
  roster.move(member, isOutdated ? 'workChanged' : 'missionKept');
  if (!isOutdated) sky.release(member);
  replans.need(`${member.vehicleId} is back`);
}
