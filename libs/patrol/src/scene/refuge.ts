import type { Refuge } from '@picket/airspace';
import type { Position } from '@picket/contracts';
import {
  aboveCeiling,
  airframeOf,
  buildRoute,
  type Flying,
  type Route,
  routeCost,
  type RoutePoint,
  SURE_SPEED_MPS,
} from '@picket/flight';
import { type LatLon, nearDistanceM, overKnownGround, pathLengthM, towards } from '@picket/geo';
import type { Member } from '../member/member.js';
import { fenceOf, layersOf } from '../record/setup.js';
import { rangeToFailsafeM } from './endurance.js';
import type { Scene } from './scene.js';
import { homeAmslM } from './way-home.js';

/** A vehicle may come to rest this far past its refuge. */
const OVERSHOOT_M = 40;
/** It flies on during the upload, so where there is anything to hit, it joins the checked line this soon. */
const LEAD_M = 60;
/** One that is this far below its height climbs before it moves off. */
const LOW_M = 10;
/** The least wait that its battery must allow at a refuge. */
const WAIT_S = 30;

/** A vehicle that patrols slowly gets out of an aircraft's way at a speed that any multicopter makes. */
export function hurrying(scene: Scene, member: Member): Flying {
  const flying = scene.flyingOf(member);
  if (member.speedMps >= SURE_SPEED_MPS) return flying;
  return {
    wind: flying.wind,
    airframe: airframeOf(SURE_SPEED_MPS, scene.setup.options, scene.lastReport(member)),
  };
}

/** The heights that it may move at: its own, and the lowest and highest that the patrol flies. */
export function heightsFor(
  { setup, state }: Scene,
  position: Position,
): { heightM: number; otherHeightsM: number[] } {
  const [lowestM, highestM] = [setup.options.heightM, layersOf(setup, state.members).at(-1)!];
  const ownM = Math.round(position.altitudeAmslM - (groundAtM(setup.landscape, position) ?? Infinity));
  const heightM = Math.max(lowestM, Math.min(highestM, ownM));
  return { heightM, otherHeightsM: [lowestM, highestM].filter((otherM) => otherM !== heightM) };
}

export function groundAtM(landscape: Scene['setup']['landscape'], place: LatLon): number | undefined {
  return overKnownGround(() => landscape.groundAmslM(place));
}

/**
 * A route to a refuge and on to its pad, so that a vehicle whose link fails still comes home. Undefined where the
 * ground, a no-fly area, the fence, the ceiling, the board or the battery allows none.
 */
export function routeByRefuge(
  scene: Scene,
  member: Member,
  position: Position,
  refuge: Refuge,
): Route | undefined {
  const { zones, landscape, settings } = scene.setup;
  const out = overKnownGround(() => pointsTo(scene, position, refuge));
  if (!out) return undefined;
  const home = buildRoute({
    zones,
    landscape,
    passes: [],
    pad: member.pad,
    airborneAt: out.at(-1),
    homeAmslM: homeAmslM(position),
    toleranceM: settings.lineToleranceM,
    chooseHeights: () => ({ transitM: refuge.heightM, runsM: [] }),
    maxItems: member.maxItems - out.length,
    hasCamera: settings.cameraSpacingM !== undefined,
  });
  if (typeof home === 'string') return undefined;
  const refugePoint = out.length - 1;
  const route = { ...home, points: [...out, ...home.points], lastWorkPoint: refugePoint, refugePoint };
  const neededM = routeCost(scene.flyingOf(member), route, position).rangeM + WAIT_S * member.speedMps;
  const isTooHigh = overKnownGround(() => !aboveCeiling(route, scene.setup, settings.ceilingM)) !== true;
  return isTooHigh || neededM > rangeToFailsafeM(scene, member) ? undefined : route;
}

function pointsTo(scene: Scene, position: Position, refuge: Refuge): RoutePoint[] | undefined {
  const { landscape, settings } = scene.setup;
  const fence = settings.geofence ? fenceOf(scene.setup) : undefined;
  const beyond = towards(position, refuge, nearDistanceM(position, refuge) + OVERSHOOT_M);
  if (!landscape.permits([refuge], OVERSHOOT_M) || (fence && !isInside(fence, beyond))) return undefined;
  const clear = landscape.wayOut(position);
  const transit = landscape.transit(clear, refuge);
  if (!transit) return undefined;

  const line = clear === position ? transit : [position, ...transit];
  const { heightM } = heightsFor(scene, position);
  const isLow = position.altitudeAmslM < landscape.groundAmslM(position) + heightM - LOW_M;
  const start = towards(
    position,
    line[1]!,
    isLow ? 0 : Math.min(LEAD_M, nearDistanceM(position, line[1]!) / 2),
  );
  // It changes height evenly on the way, which costs no speed.
  const lowerM = Math.min(heightM, refuge.heightM);
  const draped = landscape.drape([start, ...line.slice(1)], lowerM);
  const lengthM = pathLengthM(draped);
  let alongM = 0;
  const points = draped.map((point, i): RoutePoint => {
    alongM += nearDistanceM(draped[i - 1] ?? point, point);
    const hereM = Math.round(heightM + ((refuge.heightM - heightM) * alongM) / lengthM);
    // The precision of a mission item.
    const [lat, lon] = [Math.round(point.lat * 1e7) / 1e7, Math.round(point.lon * 1e7) / 1e7];
    const altitudeAmslM = Math.round((point.altitudeAmslM + hereM - lowerM) * 100) / 100;
    return { lat, lon, altitudeAmslM, heightM: hereM, overZones: false };
  });
  return isLow || landscape.hasTerrain || landscape.hasNoFlyAreas ? points : points.slice(1);
}

/** A fence is convex, and runs anticlockwise. */
function isInside(fence: readonly LatLon[], { lat, lon }: LatLon): boolean {
  return fence.every((to, i) => {
    const from = fence.at(i - 1)!;
    return (to.lon - from.lon) * (lat - from.lat) - (to.lat - from.lat) * (lon - from.lon) > -1e-12;
  });
}
