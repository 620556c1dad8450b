import { isInFailsafe, type Position, type Vehicle } from '@picket/contracts';
import {
  addCosts,
  costAloft,
  type Flying,
  flyWork,
  isFitToLandOn,
  isOpenGround,
  kilometres,
  landingCost,
  pathCost,
  rangeLeftM,
  returnAltitudeAmslM,
  type StraightReturn,
  straightReturnHazard,
} from '@picket/flight';
import {
  type Depot,
  destination,
  type Landscape,
  type LatLon,
  nearDistanceM,
  overKnownGround,
  type Waypoint,
} from '@picket/geo';
import type { Member } from '../member/member.js';
import type { Scene } from './scene.js';

/** Autopilots that are set as advised land where they are at about this charge. */
export const EMPTY_PERCENT = 5;
/** What is assumed until a vehicle's parameters are read: the slower default of the two autopilots. */
const RETURN_MPS = 5;
/** ArduCopter waits this long over its home. */
const RETURN_PAUSE_S = 5;
/** For an order to be stored, get through a poor link and take effect. */
const ORDER_S = 3;
const BRAKING_MPS2 = 2;
/** The cost of the way home is worked out again after this much of a move. */
const SAME_PLACE_M = 25;

export function homeAmslM({ altitudeAmslM, aboveHomeM }: Position): number {
  return altitudeAmslM - aboveHomeM;
}

/** Where the autopilot's own return goes. */
export function homeOf({ pad }: Member, report: Vehicle, position: Position): Waypoint {
  const { lat, lon } = report.home ?? pad;
  return { lat, lon, altitudeAmslM: homeAmslM(position) };
}

/** A place to land at a depot that is no other vehicle's, on known ground and outside the no-fly areas. */
export function spotAt(
  scene: Scene,
  { vehicleId }: Member,
  depot: Depot,
  isWanted: (spot: Waypoint) => boolean = () => true,
): Waypoint | undefined {
  const onGround = (spot: LatLon): Waypoint => ({ ...spot, altitudeAmslM: scene.groundAmslM(depot, spot) });
  const spot = scene.airspace.pads.spotAt(
    depot,
    vehicleId,
    (place) =>
      overKnownGround(() => scene.setup.landscape.permits([place]) && isWanted(onGround(place))) ?? false,
  );
  return spot && onGround(spot);
}

/** Whether it is in a return that Picket sent, for itself or the operator, and nobody has had it since. */
export function isInOrderedReturn(scene: Scene, member: Member, report: Vehicle): boolean {
  const { kind, atMs = 0 } = member.lastOrder ?? {};
  const isUnbroken = kind === 'return' && scene.watchOf(member).notReturningAtMs <= atMs;
  return isUnbroken && report.mode === 'return' && !isInFailsafe(report);
}

/** The range that Picket's cheapest route to a pad takes; Infinity if there is none. */
export function routeHomeM(scene: Scene, member: Member, position: Position, pad: Waypoint): number {
  const { zones, landscape, options } = scene.setup;
  if (!landscape.permits([pad], 0, true)) return Infinity;
  const { heightM } = options;
  const way = { zones, landscape, passes: [], pad, airborneAt: position, heightM, transitM: heightM };
  return flyWork(scene.flyingOf(member), way)?.rangeM ?? Infinity;
}

/** Likewise to its own pad, for callers that ask at every tick. */
export function ownRouteHomeM(scene: Scene, member: Member, position: Position): number {
  const [watch, flying, { pad }] = [scene.watchOf(member), scene.flyingOf(member), member];
  const last = watch.wayHome;
  const movedM =
    last && nearDistanceM(last.from, position) + Math.abs(last.from.altitudeAmslM - position.altitudeAmslM);
  if (last?.flying !== flying || last.pad !== pad || movedM! > SAME_PLACE_M)
    watch.wayHome = { from: position, flying, pad, rangeM: routeHomeM(scene, member, position, pad) };
  return watch.wayHome!.rangeM;
}

/** Of the autopilot's own landing, straight down. */
export function landHereM(scene: Scene, member: Member, position: Position): number {
  const groundM = groundUnderM(scene, position);
  return landingCost(scene.flyingOf(member), position.altitudeAmslM - groundM, homeAmslM(position) - groundM)
    .rangeM;
}

/** Where it comes to rest if an order stops it at once, and if that takes a while. */
export function stoppingPlaces(position: Position): Waypoint[] {
  const { groundSpeedMps, climbMps, altitudeAmslM, courseDeg = position.headingDeg } = position;
  if (groundSpeedMps < 1) return [position];
  return [0, ORDER_S].map((lateS) => ({
    ...destination(position, courseDeg, groundSpeedMps * (lateS + groundSpeedMps / BRAKING_MPS2 / 2)),
    altitudeAmslM: altitudeAmslM + climbMps * lateS,
  }));
}

export function isOverFitGround({ setup }: Scene, { position }: { readonly position: Position }): boolean {
  return stoppingPlaces(position).every((spot) => isFitToLandOn(spot, setup.zones, setup.landscape));
}

export function groundUnderM({ setup: { landscape } }: Scene, position: Position): number {
  const groundM = landscape.hasTerrain ? overKnownGround(() => landscape.groundAmslM(position)) : undefined;
  return groundM ?? homeAmslM(position);
}

export function returnsUnchecked(landscape: Landscape, report: Vehicle | undefined): boolean {
  return report?.homing?.isStraight === false && !isOpenGround(landscape);
}

/** What the autopilot's own return would meet on its way, in words that follow "would". */
export function crossingHazard(scene: Scene, member: Member, report: Vehicle): string | undefined {
  const [{ position }, { landscape, settings }] = [report, scene.setup];
  if (!position) return undefined;
  if (returnsUnchecked(landscape, report)) return 'take a way of its own, which Picket cannot check';
  const [way, limits] = [returnOf(member, report, position), { landscape, ceilingM: settings.ceilingM }];
  const turns = report.mode === 'return' ? [] : stoppingPlaces(position);
  for (const from of new Set([position, ...turns])) {
    const hazard = straightReturnHazard(from, way, limits);
    if (hazard) return hazard.text;
  }
  return undefined;
}

/** Likewise, or what it would do to its battery; undefined if it is clear. */
export function returnHazard(
  scene: Scene,
  member: Member,
  report = scene.lastReport(member),
): string | undefined {
  const position = report?.position;
  if (!position) return undefined;
  const hazard = crossingHazard(scene, member, report);
  if (hazard) return hazard;
  const [neededM, leftM] = [
    straightReturnM(scene, member, position, report),
    rangeLeftM(member.battery, report, EMPTY_PERCENT),
  ];
  return neededM > leftM
    ? `empty its battery, which is good for ${kilometres(leftM)} of the ${kilometres(neededM)} that it takes`
    : undefined;
}

export function straightReturnM(
  scene: Scene,
  member: Member,
  position: Position,
  report = scene.lastReport(member)!,
): number {
  const way = returnOf(member, report, position);
  const { airframe, wind } = scene.flyingOf(member);
  const altitudeAmslM = returnAltitudeAmslM(position, way);
  const path = [position, { ...position, altitudeAmslM }, { ...way.home, altitudeAmslM }];
  const flying: Flying = { airframe, wind, toldMps: report.homing?.speedMps ?? RETURN_MPS };
  const landing = landingCost(flying, altitudeAmslM - way.home.altitudeAmslM);
  return addCosts(pathCost(flying, path), costAloft(flying, RETURN_PAUSE_S), landing).rangeM;
}

function returnOf(member: Member, report: Vehicle, position: Position): StraightReturn {
  return { home: homeOf(member, report, position), aboveHomeM: report.homing?.aboveHomeM ?? 0 };
}
