import { findEncounters, type Flyer, isClearToLaunch, type PadUser } from '@picket/airspace';
import type { Position } from '@picket/contracts';
import { nearDistanceM } from '@picket/geo';
import {
  courseOf,
  hasOffers,
  isFlying,
  isGrounded,
  lossOf,
  type Member,
  outingOf,
  routeOf,
} from '../member/member.js';
import type { Touching } from '../parts/parts.js';
import { hasChargeToGiveWay, isPressed } from '../scene/endurance.js';
import type { Scene } from '../scene/scene.js';
import { groundUnderM } from '../scene/way-home.js';

const APPROACH_M = 150;
const NEAR_GROUND_M = 8;
const ENCOUNTER_ENDS_MS = 10_000;
const CLEAR_OF_GROUND_M = 3;

export function isDepotClear(scene: Scene, member: Member): boolean {
  const others = scene.state.members.filter((other) => !isGrounded(other) && other.depot === member.depot);
  const users = others.map((other): PadUser => {
    const { pad, state, work } = other;
    if (lossOf(other)) return { pad, position: scene.freshReport(other)?.position, traffic: 'stray' };
    const isLeaving = !['holding', 'unsure'].includes(state.name) && work.length > 0;
    const isAtPad = !isFlying(other) || courseOf(other) === 'landing';
    return {
      pad,
      position: scene.positionOf(other),
      traffic: isAtPad ? 'at-pad' : isLeaving ? 'leaving' : 'other',
    };
  });
  return isClearToLaunch(member.pad, users, scene.setup.settings.separationM);
}

/** A vehicle that is coming in takes no more work, and stops the launches beside it. */
export function noteArrivals({ scene, roster }: Touching<'roster'>): void {
  for (const member of scene.state.members) {
    const [route, position] = [routeOf(member), scene.positionOf(member)];
    if (!isFlying(member) || 'believed' in member.state || !route || !position) continue;
    const isHomebound = member.work.length === 0 && scene.watchOf(member).point > route.lastWorkPoint;
    if (isHomebound && nearDistanceM(position, member.pad) < APPROACH_M) roster.move(member, 'arrived');
  }
}

export function settleRightOfWay({ scene, outbox, sky }: Touching<'outbox' | 'sky'>): void {
  if (!scene.setup.settings.giveWay) return;
  const flyers = scene.state.members.flatMap((member) => flyerOf(scene, member) ?? []);
  for (const { vehicleId, waitsFor } of sky.rightOfWay.settle(flyers, scene.nowMs)) {
    if (!waitsFor) outbox.changed();
    else outbox.tellOf(scene.member(vehicleId)!, 'giving-way', 'info', `holds to give way to ${waitsFor}`);
  }
}

function flyerOf(scene: Scene, member: Member): Flyer | undefined {
  const { vehicleId, state } = member;
  const [report, isLost] = [scene.freshReport(member), lossOf(member) !== undefined];
  const position = report?.position;
  if (isGrounded(member) || !position || !report.armed || (isLost && !report.airborne)) return undefined;
  const isOnItsWay =
    report.mode === 'mission' && !(isLost && position.groundSpeedMps + Math.abs(position.climbMps) < 0.3);
  const stays = !isOnItsWay && (isLost || scene.isToldToHold(member) || hasOffers(member));
  const canWait =
    isFlying(member) &&
    !('believed' in state) &&
    courseOf(member) !== 'rerouting' &&
    !hasOffers(member) &&
    position.altitudeAmslM > groundUnderM(scene, position) + NEAR_GROUND_M &&
    hasChargeToGiveWay(scene, member, { ...report, position });
  const route = outingOf(member)?.confirmed?.route;
  return {
    vehicleId,
    position,
    route,
    point: scene.watchOf(member).point,
    flying: scene.flyingOf(member),
    stays,
    canWait,
    isPressed: isPressed(scene, member),
  };
}

/** `seenAtMs` holds the pairs that have been warned of. */
export function warnOfEncounters({ scene, outbox }: Touching<'outbox'>, seenAtMs: Map<string, number>): void {
  const positions = new Map<string, Position>();
  for (const member of scene.state.members) {
    const { airborne, position } = scene.freshReport(member) ?? {};
    if (airborne && position && position.altitudeAmslM > groundUnderM(scene, position) + CLEAR_OF_GROUND_M)
      positions.set(member.vehicleId, position);
  }
  for (const [pair, atMs] of seenAtMs) if (scene.nowMs - atMs > ENCOUNTER_ENDS_MS) seenAtMs.delete(pair);
  for (const { vehicleIds, apartM, heightApartM } of findEncounters(positions, scene.setup.settings)) {
    const pair = vehicleIds.join(' and ');
    const text = `${pair} are closing in: ${Math.round(apartM)} m apart, ${Math.round(heightApartM)} m in height.`;
    if (!seenAtMs.has(pair)) outbox.tell('proximity', 'alert', text, { vehicleId: vehicleIds[0] });
    seenAtMs.set(pair, scene.nowMs);
  }
}
