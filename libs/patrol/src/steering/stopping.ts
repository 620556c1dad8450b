import { STANDING_MPS } from '@picket/airspace';
import type { Position, Vehicle } from '@picket/contracts';
import { type Route, targetOf, UNDER_FLOOR_M } from '@picket/flight';
import { nearDistanceM, towards } from '@picket/geo';
import { isHeld, type Member, outingOf, routeOf } from '../member/member.js';
import { isLocated, type Located } from '../scene/diagnosis.js';
import type { Scene } from '../scene/scene.js';
import { groundUnderM, stoppingPlaces } from '../scene/way-home.js';

export const STOP_WITHIN_S = 10;
const UPLOAD_S = 3;
const LEVEL_M = 5;
/** An altitude wavers by less. */
const WAVERING_M = 2;

export const isInMotion = ({ position }: Located): boolean => position.groundSpeedMps > STANDING_MPS;

/**
 * A vehicle flies on during an upload, so beside a no-fly area it might cut a corner. And one that has to turn back
 * overshoots along the line to its first point, which takes it downwards if that point is higher.
 */
export function mustStopFirst(
  scene: Scene,
  member: Member,
  { position, holdsForUpload }: Located,
  route: Route,
): boolean {
  if (!scene.setup.landscape.permits([position], STOP_WITHIN_S * member.speedMps)) return true;
  const [first, flown] = [route.points[0]!, outingOf(member)?.confirmed?.route];
  if (holdsForUpload || !flown || Math.abs(first.altitudeAmslM - position.altitudeAmslM) < LEVEL_M)
    return false;
  const ahead = towards(position, targetOf(flown, scene.watchOf(member).point), member.speedMps * UPLOAD_S);
  return nearDistanceM(ahead, first) > nearDistanceM(position, first);
}

/** Whether an upload has taken so long that the vehicle has flown to where it would have been stopped for it. */
export function outrunsUpload(scene: Scene, member: Member, report: Vehicle): boolean {
  const [{ upload }, offered] = [report, outingOf(member)?.offered.at(-1)];
  const isUploading = member.order?.kind === 'divert' && upload && upload.sentItems < upload.totalItems;
  if (!isUploading || !offered || isHeld(member) || !isLocated(report) || !isInMotion(report)) return false;
  return mustStopFirst(scene, member, report, offered.route);
}

/** Over the place where it holds, or is coming to rest. */
export function ceilingAmslM(scene: Scene, position: Position): number {
  const groundsM = [position, ...stoppingPlaces(position)].map(({ lat, lon }) =>
    groundUnderM(scene, { ...position, lat, lon }),
  );
  return Math.min(...groundsM) + scene.setup.settings.ceilingM;
}

/** Resumed, PX4 climbs to the next point's altitude before it goes on, which up a slope may be above the ceiling. */
export function wouldSoar(scene: Scene, member: Member, { position }: Vehicle): boolean {
  const next = routeOf(member)?.points[scene.watchOf(member).point];
  if (!next || !position) return false;
  return next.altitudeAmslM > Math.max(position.altitudeAmslM + WAVERING_M, ceilingAmslM(scene, position));
}

/** A hold levels off, so on the way up a slope it ends nearer the ground than was ordered. */
export function isUnderFloor(scene: Scene, member: Member, { position }: Vehicle): boolean {
  const { landscape, options } = scene.setup;
  const isClimbingOut = routeOf(member)?.takeOff && scene.watchOf(member).point === 0;
  if (!position || !landscape.hasTerrain || isClimbingOut) return false;
  return position.altitudeAmslM - groundUnderM(scene, position) < options.heightM - UNDER_FLOOR_M;
}
