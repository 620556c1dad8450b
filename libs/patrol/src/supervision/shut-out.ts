import { landingSites } from '@picket/flight';
import { nearDistanceM, type Waypoint } from '@picket/geo';
import { dutyOf, isGrounded, isHeld, lossOf, type Member, routeOf } from '../member/member.js';
import type { Touching } from '../parts/parts.js';
import { type Located, placeText } from '../scene/diagnosis.js';
import { rangeToFailsafeM } from '../scene/endurance.js';
import type { Scene } from '../scene/scene.js';
import { ownRouteHomeM, routeHomeM } from '../scene/way-home.js';
import { nearestOtherPad } from './last-resort.js';

type Sheltering = Touching<'outbox' | 'roster' | 'fleet' | 'closures'>;

/** This near its pad, a vehicle is coming down before a hold could reach it. */
const TOO_LATE_S = 4;
/** Room to stop it between the start of its mission and the landing. */
const SITE_AWAY_M = 100;
const SITES_APART_M = 50;
/** It waits this far from the areas, or else this near its landing site. */
const WAITS_OFF_M = 25;
const WAITS_BY_SITE_M = 60;
/** It stops waiting this long before it would have to. */
const SPARE_S = 30;
/** Of a vehicle whose range is not known. */
const LONGEST_BLIND_WAIT_MS = 300_000;

/** Down is its quickest way out of the air, wherever its pad is. */
export function isComingIn(scene: Scene, member: Member): boolean {
  const [route, position, { point }] = [routeOf(member), scene.positionOf(member), scene.watchOf(member)];
  if (!route || !position || point < route.points.length - 1) return false;
  const isNear = nearDistanceM(position, route.pad) < TOO_LATE_S * member.speedMps;
  return point >= route.points.length || (isNear && !isHeld(member));
}

/** After an area has closed or opened: its own pad, else another depot, else a place outside to wait by. */
export function findHome(parts: Sheltering, member: Member, report: Located): void {
  const { scene, outbox, roster, fleet, closures } = parts;
  if (isComingIn(scene, member)) return;
  const [{ vehicleId }, { position }] = [member, report];
  const [home, reachM] = [scene.state.shutOut?.[vehicleId], rangeToFailsafeM(scene, member)];
  const isInReach = (pad: Waypoint): boolean => routeHomeM(scene, member, position, pad) < reachM;
  const goTo = ({ pad, depot }: Pick<Member, 'pad' | 'depot'>): void => {
    roster.amend(member, { pad, depot });
    roster.relieve(member, 'land-out');
    closures.noteShutOut(vehicleId);
    fleet.sendAnotherWay(member);
  };
  if (home && isInReach(home.pad)) {
    goTo(home);
    return outbox.tellOf(member, 'joined', 'info', `is back in the fleet: its way to ${home.depot} is open`);
  }
  const isCutOff = scene.closed !== undefined && routeHomeM(scene, member, position, member.pad) === Infinity;
  if (!isCutOff && !home) return;
  const cause = `is cut off from ${member.depot} by a closed area`;
  const other = nearestOtherPad(scene, member, report);
  if (other && other.rangeM < reachM) {
    goTo(other);
    return outbox.tellOf(member, 'area-closed', 'alert', `${cause}, and is going to land at ${other.depot}`);
  }
  if (!isCutOff) return;
  const site = sitesOutside(scene, member, report).find(isInReach);
  // It can then be given no route, and is dealt with as any such vehicle.
  if (!site) return fleet.sendAnotherWay(member);
  if (!dutyOf(member, 'land-out'))
    closures.noteShutOut(vehicleId, { pad: member.pad, depot: member.depot, sinceMs: scene.nowMs });
  const reason = `${cause}. It waits outside while its battery lasts, and then lands at ${placeText(site)}`;
  const hold = dutyOf(member, 'hold');
  roster.amend(member, { pad: site });
  roster.charge(member, { name: 'land-out', dropout: fleet.announceDropout(member, 'shut-out', reason) });
  if (hold) roster.charge(member, hold);
  fleet.sendAnotherWay(member);
}

function sitesOutside(scene: Scene, member: Member, { position }: Located): Waypoint[] {
  const { zones, landscape } = scene.setup;
  const others = scene.state.members.filter((other) => other !== member);
  const isTooNear = (site: Waypoint): number => Number(nearDistanceM(site, position) < SITE_AWAY_M);
  return landingSites(landscape.wayOut(position), zones, landscape)
    .filter((site) => others.every(({ pad }) => nearDistanceM(pad, site) > SITES_APART_M))
    .map((site) => (landscape.hasTerrain ? site : { ...site, altitudeAmslM: member.pad.altitudeAmslM }))
    .sort((a, b) => isTooNear(a) - isTooNear(b));
}

/** Holds a vehicle that is shut out, on a mission that lands it outside should Picket lose it. */
export function waitOutside(
  { scene, fleet, closures }: Sheltering,
  member: Member,
  report: Located | undefined,
  mustLeave: boolean,
): void {
  const [home, watch, route] = [
    scene.state.shutOut?.[member.vehicleId],
    scene.watchOf(member),
    routeOf(member),
  ];
  if (home && isGrounded(member)) closures.noteShutOut(member.vehicleId);
  const isBound = route !== undefined && nearDistanceM(route.pad, member.pad) < 1;
  const hasGivenWay = route?.refugePoint !== undefined;
  if (!home || !isBound || mustLeave || hasGivenWay || lossOf(member) || dutyOf(member, 'recharge')) {
    watch.waitsOutside = false;
    return;
  }
  if (!report) return;
  const [{ position }, usableM] = [report, scene.usableRangeM(member)];
  const isSpent =
    usableM === Infinity
      ? scene.nowMs - home.sinceMs > LONGEST_BLIND_WAIT_MS
      : ownRouteHomeM(scene, member, position) + SPARE_S * member.speedMps > usableM;
  if (isSpent || report.batteryLow) {
    watch.waitsOutside = false;
    return fleet.retire(member, 'battery', `can wait no longer, and lands at ${placeText(member.pad)}`);
  }
  const { landscape } = scene.setup;
  const isClear =
    landscape.permits([position], WAITS_OFF_M) ||
    (nearDistanceM(position, member.pad) < WAITS_BY_SITE_M && landscape.permits([position]));
  watch.waitsOutside ||= isClear && watch.point < route.points.length;
}
