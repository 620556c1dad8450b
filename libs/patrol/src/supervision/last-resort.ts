import { kilometres, landingSites, rangeLeftM, type Route } from '@picket/flight';
import { type LatLon, nearDistanceM, type Waypoint } from '@picket/geo';
import { courseOf, dutyOf, type Member } from '../member/member.js';
import type { Touching } from '../parts/parts.js';
import { type Located, placeText } from '../scene/diagnosis.js';
import type { Scene } from '../scene/scene.js';
import {
  EMPTY_PERCENT,
  groundUnderM,
  landHereM,
  ownRouteHomeM,
  routeHomeM,
  spotAt,
  stoppingPlaces,
} from '../scene/way-home.js';

type Rescuing = Touching<'outbox' | 'roster' | 'fleet'>;

const NEAREST_DEPOTS = 3;
/** Another depot must be this much cheaper to reach, while its own is in reach at all. */
const CLEARLY_NEARER = 0.8;
/** Time to take a new mission, and to turn. */
export const TURN_S = 8;

/** For a vehicle that is short of battery: its own pad, else another depot, else the ground while it can still land. */
export function findPlaceToLand(parts: Rescuing, member: Member, report: Located, route: Route): void {
  const { scene, fleet } = parts;
  const [{ position }, { settings }] = [report, scene.setup];
  const leftM = (keepPercent: number): number => rangeLeftM(member.battery, report, keepPercent);
  const { point } = scene.watchOf(member);
  const isOnItsWay = point > route.lastWorkPoint && nearDistanceM(route.pad, member.pad) < 1;
  const routeM = isOnItsWay ? scene.costLeft(member, route, position).rangeM : Infinity;
  if (point >= route.points.length || routeM <= leftM(Math.max(EMPTY_PERCENT, settings.reservePercent / 2)))
    return;
  if (dutyOf(member, 'land-out') || (courseOf(member) === 'landing' && routeM <= leftM(0))) {
    const isTooFar = isOnItsWay && routeM > leftM(0) && landHereM(scene, member, position) < routeM;
    return isTooFar ? landAtOnce(parts, member, position) : undefined;
  }

  const homeM = Math.min(routeM, ownRouteHomeM(scene, member, position));
  if (!divert(parts, member, report, homeM) && isOnItsWay && routeM > leftM(EMPTY_PERCENT))
    fleet.sendAnotherWay(member);
}

/** Gives it a nearer depot or a place on the ground, if its own pad at `homeM` is too far. Says whether it may be. */
export function divert(parts: Rescuing, member: Member, report: Located, homeM: number): boolean {
  const { scene, outbox, roster } = parts;
  const leftM = (keepPercent: number): number => rangeLeftM(member.battery, report, keepPercent);
  const reachM = leftM(EMPTY_PERCENT);
  const other =
    homeM > leftM(scene.setup.settings.reservePercent / 2)
      ? nearestOtherPad(scene, member, report)
      : undefined;
  if (other && other.rangeM <= reachM && (homeM > reachM || other.rangeM < CLEARLY_NEARER * homeM)) {
    roster.amend(member, { pad: other.pad, depot: other.depot });
    roster.move(member, 'missionDoubted');
    outbox.tellOf(member, 'command', 'alert', `may not reach its own depot, and goes to ${other.depot}`);
    return true;
  }
  if (homeM > reachM) landOut(parts, member, report, homeM);
  return homeM > reachM;
}

export function nearestOtherPad(
  scene: Scene,
  member: Member,
  { position }: Located,
): { depot: string; pad: Waypoint; rangeM: number } | undefined {
  return scene.setup.depots
    .filter(({ id }) => id !== member.depot)
    .sort((a, b) => nearDistanceM(a, position) - nearDistanceM(b, position))
    .slice(0, NEAREST_DEPOTS)
    .flatMap((depot) => {
      const pad = spotAt(scene, member, depot);
      return pad ? { depot: depot.id, pad, rangeM: routeHomeM(scene, member, position, pad) } : [];
    })
    .sort((a, b) => a.rangeM - b.rangeM)[0];
}

function landOut(parts: Rescuing, member: Member, report: Located, homeM: number): void {
  const { scene, outbox, roster } = parts;
  const [{ position }, { zones, landscape }] = [report, scene.setup];
  const sites = landingSites(position, zones, landscape).map((site) =>
    landscape.hasTerrain ? site : { ...site, altitudeAmslM: groundUnderM(scene, position) },
  );
  const reachM = (keepPercent: number): number =>
    rangeLeftM(member.battery, report, keepPercent) - TURN_S * member.speedMps;
  const within = (limitM: number, among: readonly Waypoint[]): Waypoint | undefined =>
    among.find(
      (site) => nearDistanceM(site, position) < limitM && routeHomeM(scene, member, position, site) <= limitM,
    );
  // On the last few percent, near counts for more than flat.
  const pad =
    within(reachM(scene.setup.settings.reservePercent), sites) ??
    within(reachM(EMPTY_PERCENT), sites) ??
    within(
      reachM(0),
      sites.toSorted((a, b) => nearDistanceM(a, position) - nearDistanceM(b, position)),
    ) ??
    quickerDown(scene, member, report);
  const downM = pad
    ? routeHomeM(scene, member, position, pad) + TURN_S * member.speedMps
    : landHereM(scene, member, position);
  if (homeM <= downM) return;
  if (!pad) return landAtOnce(parts, member, position);
  const figures = `its charge is good for ${kilometres(rangeLeftM(member.battery, report, EMPTY_PERCENT))}, and the way home takes ${kilometres(homeM)}`;
  roster.amend(member, { pad });
  roster.charge(member, { name: 'land-out', dropout: dutyOf(member, 'recharge')!.dropout! });
  roster.move(member, 'missionDoubted');
  const what = `can reach no depot, and is going to land at ${placeText(pad)}: ${figures}`;
  outbox.tellOf(member, 'forced-landing', 'alert', what, { position: { lat: pad.lat, lon: pad.lon } });
}

/** Over ground that is lower than home, a mission may get down where the autopilot's own crawl would not. */
export function quickerDown(scene: Scene, member: Member, report: Located): Waypoint | undefined {
  const { position } = report;
  const hereM = landHereM(scene, member, position);
  if (hereM <= rangeLeftM(member.battery, report, 0)) return undefined;
  const { lat, lon } = stoppingPlaces(position)[0]!;
  const spot = { lat, lon, altitudeAmslM: groundUnderM(scene, { ...position, lat, lon }) };
  return routeHomeM(scene, member, position, spot) + TURN_S * member.speedMps < hereM ? spot : undefined;
}

export function landAtOnce(
  { scene, outbox, roster, fleet }: Rescuing,
  member: Member,
  { lat, lon }: LatLon,
): void {
  fleet.lose(member, 'battery', 'has only the charge to land where it is');
  roster.move(member, 'told', 'land', scene.nowMs);
  outbox.tellOf(member, 'forced-landing', 'alert', `is told to land at ${placeText({ lat, lon })}`, {
    position: { lat, lon },
  });
}
