import { type Flyer, radiusOf, Track, type Way } from '@picket/airspace';
import { isInFailsafe, type Position, type Vehicle } from '@picket/contracts';
import { costLeft, type Flying, type Route } from '@picket/flight';
import {
  courseOf,
  isFlying,
  isGrounded,
  isHeld,
  lossOf,
  type Member,
  outingOf,
  routeOf,
  sortiesOf,
} from '../member/member.js';
import { spareS } from '../scene/endurance.js';
import { isAtPad } from '../scene/readiness.js';
import { hurrying } from '../scene/refuge.js';
import type { Scene } from '../scene/scene.js';
import { groundUnderM } from '../scene/way-home.js';

/** Lower than this, a take-off or a landing is not interrupted. */
const NEAR_GROUND_M = 8;
const TOUCHDOWN_M = 15;

const tracks = new WeakMap<Route, { flying: Flying; track: Track }>();

/** `position` is where a route that begins in the air begins, if this is the first time that it is asked for. */
export function trackOf(scene: Scene, member: Member, route: Route, position: Position): Track {
  const [flying, known] = [scene.flyingOf(member), tracks.get(route)];
  if (known?.flying === flying) return known.track;
  const isBegun = route === outingOf(member)?.confirmed?.route && scene.watchOf(member).point !== 0;
  const track = Track.of(
    route,
    route.refugePoint === undefined ? flying : hurrying(scene, member),
    radiusOf(scene.setup.settings),
    isBegun ? undefined : position,
  );
  tracks.set(route, { flying, track });
  return track;
}

/** Whether a vehicle in the air is to have a new mission now, and not to go on with the one on board. */
export function isDueMission(scene: Scene, member: Member): boolean {
  const [route, { point, mustReroute }, position] = [
    routeOf(member),
    scene.watchOf(member),
    scene.positionOf(member),
  ];
  if (scene.watchOf(member).yielding?.refuge) return true;
  if (route) {
    const isClimbingOutOrLanding = (route.takeOff && point === 0) || point >= route.points.length;
    return courseOf(member) === 'rerouting' && (!isClimbingOutOrLanding || (mustReroute && isHeld(member)));
  }
  // A mission that took effect at touchdown would have it take off again.
  const isLow = isAtPad(member, position) && position!.altitudeAmslM < member.pad.altitudeAmslM + TOUCHDOWN_M;
  return isHeld(member) || !isLow || position!.climbMps >= 0;
}

/** Tells the site's airspace where a member is, and what it will do. */
export function fileMember(
  scene: Scene,
  member: Member,
  report = scene.lastReport(member),
): Flyer | undefined {
  const [{ airspace }, watch] = [scene, scene.watchOf(member)];
  airspace.pads.set(member.vehicleId, member.pad, member.rallyPoints);
  const flyer = report?.position && flyerOf(scene, member, report, report.position);
  if (flyer || member.work.length === 0 || !scene.freshReport(member)) watch.turn = undefined;
  if (flyer) airspace.file(flyer, scene.nowMs);
  else if (!watch.turn) airspace.withdraw(member.vehicleId);
  return flyer;
}

function flyerOf(scene: Scene, member: Member, report: Vehicle, position: Position): Flyer | undefined {
  const { vehicleId, order } = member;
  const isLaunching = !isGrounded(member) && !isFlying(member);
  if (!report.airborne && !(isLaunching && (!lossOf(member) || report.armed))) return undefined;
  const isOurs = !isGrounded(member) && !lossOf(member) && scene.freshReport(member) !== undefined;
  const isOwnMode = !isInFailsafe(report) && (report.mode === 'mission' || report.mode === 'hold');
  const ways = waysOf(scene, member, report, position);
  if (report.airborne && !(isOurs && (isOwnMode || isLaunching)))
    return scene.airspace.strays.flyerOf(report, position, scene.nowMs, ways);

  const route = sortiesOf(member).at(-1)?.route;
  const cost =
    route &&
    (routeOf(member)
      ? scene.costLeft(member, route, position)
      : costLeft(scene.flyingOf(member), route, position, 0));
  const isHolding = report.mode === 'hold' && isHeld(member) && (!order || order.kind === 'hold');
  const isBetweenMissions = isHolding && (member.state.name === 'unsure' || isDueMission(scene, member));
  const isLow = !isHeld(member) && position.altitudeAmslM < groundUnderM(scene, position) + NEAR_GROUND_M;
  const stands = isBetweenMissions || (isHolding && scene.mustStand(member));
  const fliesOn = isLaunching || isLow || !scene.setup.settings.giveWay;
  const sinceMs = scene.state.givingWaySinceMs[vehicleId];
  return {
    vehicleId,
    position,
    ways: isBetweenMissions ? [] : ways,
    conduct: stands ? 'stands' : fliesOn ? 'flies-on' : 'obeys',
    isHolding,
    heldS: sinceMs === undefined ? undefined : (scene.nowMs - sinceMs) / 1000,
    spareS: spareS(scene, member, cost?.rangeM ?? 0),
    isInDoubt: !report.airborne,
  };
}

/** The mission that it flies, and those that it may have been given. */
function waysOf(scene: Scene, member: Member, report: Vehicle, position: Position): Way[] {
  const { confirmed, offered = [] } = outingOf(member) ?? {};
  const { order } = member;
  const isSending = order?.kind === 'launch' || order?.kind === 'divert';
  const way = (route: Route, point: number | undefined): Way => ({
    track: trackOf(scene, member, route, position),
    point,
  });
  const sent = offered.map(({ route }) => way(route, isSending || !isFlying(member) ? 0 : undefined));
  // Once it has stood for the upload, it can only move off on the new mission.
  const watch = scene.watchOf(member);
  if (isSending && isHeld(member) && report.mode === 'hold') watch.stoodForOrder = order.id;
  if (isSending && watch.stoodForOrder === order.id) return sent.slice(-1);
  const isKnown = member.state.name !== 'unsure' || report.flightPoint !== undefined;
  return confirmed ? [way(confirmed.route, isKnown ? watch.point : undefined), ...sent] : sent;
}
