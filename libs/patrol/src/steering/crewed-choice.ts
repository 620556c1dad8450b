import {
  findWayClear,
  type Forecast,
  levelPieces,
  type Look,
  radiusOf,
  type Refuge,
  standingAt,
  type Threat,
  threatTo,
  type Passage,
  wayAlong,
  wayFromRest,
} from '@picket/airspace';
import { isInFailsafe } from '@picket/contracts';
import { type Flying, type Route, targetOf } from '@picket/flight';
import { nearDistanceM, towards, type Waypoint } from '@picket/geo';
import { dutyOf, isHeld, type Member, routeOf } from '../member/member.js';
import type { Touching } from '../parts/parts.js';
import type { Located } from '../scene/diagnosis.js';
import { rangeToFailsafeM } from '../scene/endurance.js';
import { groundAtM, heightsFor, hurrying, routeByRefuge } from '../scene/refuge.js';
import type { Scene } from '../scene/scene.js';
import type { Yielding } from '../scene/watch.js';
import { groundUnderM, ownRouteHomeM } from '../scene/way-home.js';
import { trackOf } from './flyers.js';

/** A way must be this much clearer to be taken than to be kept to. */
export const HYSTERESIS_M = 60;
/** Likewise, where none is clear. */
const CLEARLY_BETTER = 0.03;
const AT_REFUGE_M = 20;
/** From the decision until a vehicle has stopped or has its new mission, and the part of that at full speed. */
const [TURN_S, RUN_ON_S] = [5, 3.5];
/** Lower than this, a vehicle is left to land or to climb. */
const NEAR_GROUND_M = 15;
/** Multicopters make about this through the air, whatever speed they are told to keep over the ground. */
const AIRSPEED_MPS = 12;
/** To be told, and to get going again. */
const RESTART_S = 20;

export type Choice = Pick<Yielding, 'does' | 'refuge' | 'risk'> & {
  /** In words that follow "it". */
  readonly text: string;
};

/** How far ahead an aircraft counts: long enough to fly from the middle of the volume to well outside it. */
export function warningS({ setup }: Scene, { speedMps }: Pick<Member, 'speedMps'>): number {
  return Math.min(300, Math.max(90, 40 + (1.4 * setup.settings.trafficRadiusM) / speedMps));
}

/** Why Picket may not move it, in words that follow "it". */
export function whyLeftAlone(scene: Scene, member: Member, report: Located): string | undefined {
  if (!scene.freshReport(member)) return 'is not heard';
  if ('dropout' in member.state || isInFailsafe(report)) return "is out of Picket's hands, and is not moved";
  if (!scene.setup.settings.avoidTraffic) return 'has no standing order to move clear';
  if (scene.isToldToHold(member)) return 'has been told to hold, and stays where it is';
  if (report.position.altitudeAmslM < groundUnderM(scene, report.position) + NEAR_GROUND_M)
    return 'is too near the ground to move';
  const watch = scene.watchOf(member);
  watch.isTooShortToYield ||=
    report.batteryLow === true ||
    dutyOf(member, 'land-out')?.dropout?.kind === 'battery' ||
    ownRouteHomeM(scene, member, report.position) + RESTART_S * member.speedMps >
      rangeToFailsafeM(scene, member);
  return watch.isTooShortToYield ? 'lacks the charge to wait, and flies on' : undefined;
}

/** Whether it is flying to its route's refuge. One that another vehicle or a closed area has stopped chooses anew. */
export function isBoundForRefuge(scene: Scene, member: Member, position: Waypoint): boolean {
  const [route, { point, mustReroute }] = [routeOf(member), scene.watchOf(member)];
  if (route?.refugePoint === undefined || point > route.refugePoint || isHeld(member) || mustReroute)
    return false;
  return nearDistanceM(position, route.points[route.refugePoint]!) > AT_REFUGE_M;
}

/** For a vehicle that an aircraft would meet on its `onward` way: to stop, to move, or to fly on all the same. */
export function chooseWay(
  { scene, sky }: Touching<'sky'>,
  member: Member,
  { position }: Located,
  onward: Passage,
  forecasts: readonly Forecast[],
): Choice {
  const [flying, route, watch] = [briskly(hurrying(scene, member)), routeOf(member), scene.watchOf(member)];
  const { landscape, settings } = scene.setup;
  // Twice as far ahead, or it would wait in the path of an aircraft that is only slow.
  const narrow: Look = { withinS: 2 * warningS(scene, member), extraM: 0 };
  const wide = { ...narrow, extraM: HYSTERESIS_M, groundAmslM: groundAtM(landscape, position) };
  const turnsAt = restingPlace(position, isHeld(member) ? undefined : route, watch.point);
  const isBound = isBoundForRefuge(scene, member, position);
  const present = isBound
    ? wayAlong(flying, route!, { position, point: watch.point }, narrow.withinS, route!.refugePoint)
    : turnsAt === position
      ? standingAt(position)
      : wayFromRest(flying, position, TURN_S, [turnsAt]);
  const keep = { does: isBound ? 'move' : 'hold' } as const;
  const clearText = isBound ? 'is moving clear' : 'holds clear';
  // An area may have closed over it.
  const mayKeep = isBound || landscape.permits([turnsAt]);
  if (mayKeep && !threatTo(present, forecasts, narrow)) return { ...keep, text: clearText };

  // Nothing better was found before, and things have got no worse.
  const [before, threat] = [watch.yielding, threatTo(present, forecasts, wide)];
  if (
    mayKeep &&
    before?.does === keep.does &&
    !before.refuge &&
    threat!.risk < (before.risk ?? 0) + CLEARLY_BETTER
  )
    return before;

  const onwardThreat = threatTo(onward, forecasts, wide);
  if (before?.does === 'fly-on' && (onwardThreat?.risk ?? 0) < (before.risk ?? -1) + CLEARLY_BETTER)
    return before;

  /** Other vehicles move on, so a search that they have narrowed is made again. */
  const search = { isFinal: true };
  const pathTo = (refuge: Refuge): Waypoint[] | undefined => {
    const way = routeByRefuge(scene, member, position, refuge);
    if (!way || sky.isReserved(member, way.points)) return undefined;
    const path = way.points.slice(0, way.refugePoint! + 1);
    if (!isBlocked(scene, member, position, way, path)) return path;
    search.isFinal = false;
    return undefined;
  };
  const escape = { flying, position, turnsAt, turnsInS: TURN_S, radiusM: settings.trafficRadiusM, pathTo };
  const found = findWayClear({ ...escape, ...heightsFor(scene, position) }, forecasts, wide);
  const now = before?.does ?? 'fly-on';
  const riskOf = (left: Threat | undefined, isAsNow: boolean): number =>
    (left?.risk ?? -1) - (isAsNow ? CLEARLY_BETTER : 0);
  const [keepRisk, onwardRisk, moveRisk] = [
    mayKeep ? riskOf(threat, now !== 'fly-on' && !before?.refuge) : Infinity,
    riskOf(onwardThreat, now === 'fly-on'),
    found ? riskOf(found.threat, false) : Infinity,
  ];
  const settled = (left: Threat | undefined): number | undefined => (search.isFinal ? left?.risk : undefined);
  const mayFail = 'but may not get clear';
  if (found && moveRisk < Math.min(keepRisk, onwardRisk)) {
    const isClear = (found.threat?.closestM ?? Infinity) > settings.trafficRadiusM;
    return {
      does: 'move',
      refuge: found.refuge,
      risk: settled(found.threat),
      text: isClear ? 'is moving clear' : `moves away, ${mayFail}`,
    };
  }
  if (keepRisk < onwardRisk) {
    const isClear = threat!.closestM > settings.trafficRadiusM;
    return {
      ...keep,
      risk: settled(threat),
      text: isClear ? clearText : `${isBound ? 'moves away' : 'holds'}, ${mayFail}`,
    };
  }
  return { does: 'fly-on', risk: settled(onwardThreat), text: 'flies on, since no other way is clearer' };
}

/** By one of Picket's own vehicles, which stands on the `path` to the refuge or would stop it at once. */
function isBlocked(
  scene: Scene,
  member: Member,
  position: Located['position'],
  route: Route,
  path: readonly Waypoint[],
): boolean {
  const [{ airspace, nowMs, setup }, { vehicleId }] = [scene, member];
  if (!setup.settings.giveWay) return false;
  // Without their layers, so that sloping legs count too.
  const line = [position, ...path].map(({ lat, lon, altitudeAmslM }) => ({ lat, lon, altitudeAmslM }));
  const blocker =
    airspace.obstacleIn(levelPieces(line, radiusOf(setup.settings)), vehicleId) ??
    airspace.blockerAtStart(vehicleId, trackOf(scene, member, route, position), position, nowMs);
  return blocker !== undefined;
}

/** The battery is reckoned as if any headwind slowed it. Believing that here would send it downwind, across the track. */
function briskly({ airframe, wind }: Flying): Flying {
  const { topSpeedMps } = airframe;
  return {
    airframe: { ...airframe, topSpeedMps: Math.max(topSpeedMps, AIRSPEED_MPS) },
    wind,
    toldMps: topSpeedMps,
  };
}

function restingPlace(position: Located['position'], route: Route | undefined, point: number): Waypoint {
  if (!route) return position;
  const target = targetOf(route, point);
  const runOnM = Math.min(position.groundSpeedMps * RUN_ON_S, nearDistanceM(position, target));
  return { ...towards(position, target, runOnM), altitudeAmslM: position.altitudeAmslM };
}
