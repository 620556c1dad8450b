import { type Flyer, PRESSED_S, UPRIGHT_RADIUS_M, type Wait, levelPieces } from '@picket/airspace';
import { FRESH_MS } from '@picket/contracts';
import { nearDistanceM, type Waypoint } from '@picket/geo';
import { isFlying, type Member, routeOf } from '../member/member.js';
import type { Touching } from '../parts/parts.js';
import { depotAt } from '../record/setup.js';
import { placeText } from '../scene/diagnosis.js';
import { groundUnderM, spotAt } from '../scene/way-home.js';
import { fileMember } from './flyers.js';

type GivingWay = Touching<'outbox' | 'roster' | 'sky' | 'fleet'>;

const APPROACH_M = 150;
const ENCOUNTER_ENDS_MS = 10_000;
const CLEAR_OF_GROUND_M = 3;
/** How long a vehicle waits for one that stands still before it looks for a way round, and one with no time to spare. */
const PATIENCE_MS = 20_000;
const PRESSED_PATIENCE_MS = 4000;

/** A vehicle that is coming in takes no more work. */
export function noteArrivals({ scene, roster }: Touching<'roster'>): void {
  for (const member of scene.state.members) {
    const [route, position] = [routeOf(member), scene.positionOf(member)];
    if (!isFlying(member) || 'believed' in member.state || !route || !position) continue;
    const isHomebound = member.work.length === 0 && scene.watchOf(member).point > route.lastWorkPoint;
    if (isHomebound && nearDistanceM(position, member.pad) < APPROACH_M) roster.move(member, 'arrived');
  }
}

/** Tells the site's airspace where the members are, and finds out which of them must hold. */
export function settleRightOfWay(parts: GivingWay, members = parts.scene.state.members): void {
  const { scene, sky } = parts;
  const asking: [Member, Flyer][] = [];
  for (const member of members) {
    const flyer = fileMember(scene, member);
    if (flyer?.conduct === 'obeys' && !scene.mustStand(member)) asking.push([member, flyer]);
    else if (scene.freshReport(member)) sky.endWait(member);
  }
  // Where two come to a place together, the one that can least afford to wait has it.
  for (const [member, flyer] of asking.sort(([, a], [, b]) => a.spareS - b.spareS || 0)) {
    const [wait, watch] = [askForWay(parts, member), scene.watchOf(member)];
    watch.stuckSinceMs = wait?.isStuck ? (watch.stuckSinceMs ?? scene.nowMs) : undefined;
    const patienceMs = flyer.spareS < PRESSED_S ? PRESSED_PATIENCE_MS : PATIENCE_MS;
    if (wait && scene.nowMs - (watch.stuckSinceMs ?? Infinity) > patienceMs)
      goRound(parts, member, flyer, wait);
  }
}

/** For a vehicle that is about to be resumed, or has just been sent a mission. */
export function hasWay(parts: GivingWay, member: Member): boolean {
  return fileMember(parts.scene, member)?.conduct !== 'obeys' || !askForWay(parts, member);
}

function askForWay({ scene, outbox, sky }: GivingWay, member: Member): Wait | undefined {
  const wait = scene.airspace.askToGoOn(member.vehicleId);
  if (!wait) sky.endWait(member);
  else if (sky.beginWait(member))
    outbox.tellOf(member, 'giving-way', 'info', `holds to give way to ${wait.waitsFor}`);
  return wait;
}

/** No wait ends by a timer. A vehicle that would wait in vain gets another route, or another place to land. */
function goRound(
  { scene, outbox, roster, fleet }: GivingWay,
  member: Member,
  flyer: Flyer,
  wait: Wait,
): void {
  const [{ vehicleId, pad }, watch, route] = [member, scene.watchOf(member), routeOf(member)];
  if (!route || member.order || 'believed' in member.state) return;
  const isFree = (spot: Waypoint): boolean => {
    const column = levelPieces(
      [spot, { ...spot, altitudeAmslM: flyer.position.altitudeAmslM }],
      UPRIGHT_RADIUS_M,
    );
    return scene.airspace.obstacleIn(column, vehicleId) === undefined;
  };
  if (member.work.length === 0 && nearDistanceM(flyer.position, pad) < APPROACH_M && !isFree(pad)) {
    // Its own pad is worth waiting for, while it can.
    const depot = flyer.spareS < PRESSED_S ? depotAt(scene.setup, pad) : undefined;
    const spot = depot && spotAt(scene, member, depot, isFree);
    if (!spot) return;
    roster.amend(member, { pad: spot });
    const what = `cannot wait for ${wait.waitsFor} to leave its pad, and lands at ${placeText(spot)}`;
    outbox.tellOf(member, 'command', 'alert', what, { position: { lat: spot.lat, lon: spot.lon } });
  } else if (watch.point >= route.points.length) return;
  watch.stuckSinceMs = undefined;
  fleet.sendAnotherWay(member);
}

/** `seenAtMs` holds the pairs that have been warned of. */
export function warnOfEncounters({ scene, outbox }: Touching<'outbox'>, seenAtMs: Map<string, number>): void {
  const { airspace, nowMs, state, setup } = scene;
  for (const [pair, atMs] of seenAtMs) if (nowMs - atMs > ENCOUNTER_ENDS_MS) seenAtMs.delete(pair);
  for (const member of state.members) {
    const { airborne, position } = scene.freshReport(member) ?? {};
    if (!airborne || !position) continue;
    const { vehicleId } = member;
    for (const other of airspace.encountersOf(vehicleId, setup.settings.separationM, nowMs - FRESH_MS)) {
      const lowestM = Math.min(position.altitudeAmslM, other.position.altitudeAmslM);
      if (lowestM < groundUnderM(scene, position) + CLEAR_OF_GROUND_M) continue;
      const pair = [vehicleId, other.vehicleId].sort().join(' and ');
      const [apartM, upM] = [
        nearDistanceM(position, other.position),
        position.altitudeAmslM - other.position.altitudeAmslM,
      ];
      const text = `${pair} are closing in: ${Math.round(apartM)} m apart, ${Math.round(Math.abs(upM))} m in height.`;
      if (!seenAtMs.has(pair)) outbox.tell('proximity', 'alert', text, { vehicleId });
      seenAtMs.set(pair, nowMs);
    }
  }
}
