import type { Position, Vehicle } from '@picket/contracts';
import {
  addCosts,
  costAloft,
  type Flying,
  flyWork,
  kilometres,
  landingCost,
  pathCost,
  rangeLeftM,
  returnAltitudeAmslM,
  type StraightReturn,
  straightReturnHazard,
} from '@picket/flight';
import { type Depot, type LatLon, nearDistanceM, TerrainGapError, type Waypoint } from '@picket/geo';
import type { Member } from '../member/member.js';
import type { Scene } from './scene.js';

/** Autopilots that are set as advised land where they are at about this charge. */
export const EMPTY_PERCENT = 5;
/** What is assumed until a vehicle's parameters are read: the slower default of the two autopilots. */
const RETURN_MPS = 5;
const CRAWL_MPS = 0.5;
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
  const spot = scene.airspace.pads.spotAt(depot, vehicleId, (place) => {
    try {
      return scene.setup.landscape.permits([place]) && isWanted(onGround(place));
    } catch (error) {
      if (error instanceof TerrainGapError) return false;
      throw error;
    }
  });
  return spot && onGround(spot);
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

/** Of the autopilot's own landing, straight down. It crawls wherever it is below the level of its home. */
export function landHereM(scene: Scene, member: Member, position: Position): number {
  const [flying, groundM] = [scene.flyingOf(member), groundUnderM(scene, position)];
  const belowHomeM = Math.max(0, Math.min(position.altitudeAmslM, homeAmslM(position)) - groundM);
  const crawlMps = scene.lastReport(member)?.handling?.landingMps ?? CRAWL_MPS;
  const landing = landingCost(flying, position.altitudeAmslM - groundM - belowHomeM);
  return addCosts(landing, costAloft(flying, belowHomeM / crawlMps)).rangeM;
}

export function groundUnderM({ setup: { landscape } }: Scene, position: Position): number {
  try {
    return landscape.hasTerrain ? landscape.groundAmslM(position) : homeAmslM(position);
  } catch (error) {
    if (error instanceof TerrainGapError) return homeAmslM(position);
    throw error;
  }
}

/** What the autopilot's own return would do from here, in words that follow "would"; undefined if it is clear. */
export function returnHazard(
  scene: Scene,
  member: Member,
  report = scene.lastReport(member),
): string | undefined {
  const position = report?.position;
  if (!position) return undefined;
  const { landscape, settings } = scene.setup;
  if (report.homing?.isStraight === false && (landscape.hasTerrain || landscape.hasNoFlyAreas))
    return 'take a way of its own, which Picket cannot check';
  const limits = { landscape, ceilingM: settings.ceilingM };
  const hazard = straightReturnHazard(position, returnOf(member, report, position), limits);
  if (hazard) return hazard.text;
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
  return addCosts(pathCost(flying, path), landingCost(flying, altitudeAmslM - way.home.altitudeAmslM)).rangeM;
}

function returnOf(member: Member, report: Vehicle, position: Position): StraightReturn {
  return { home: homeOf(member, report, position), aboveHomeM: report.homing?.aboveHomeM ?? 0 };
}
