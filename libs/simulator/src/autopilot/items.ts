import { type LatLon, nearDistanceM } from '@picket/geo';
import { common, type MissionItem } from '@picket/mavlink';
import type { Airframe } from '../model/airframe.js';
import { atAltitude } from '../model/places.js';
import type { Place } from '../model/truth.js';

const { MavCmd, MavFrame } = common;

export const isAboveSea = ({ frame }: MissionItem): boolean =>
  frame === MavFrame.GLOBAL || frame === MavFrame.GLOBAL_INT;

export const isAboveHome = ({ frame }: MissionItem): boolean =>
  frame === MavFrame.GLOBAL_RELATIVE_ALT || frame === MavFrame.GLOBAL_RELATIVE_ALT_INT;

export const isAboveTerrain = ({ frame }: MissionItem): boolean =>
  frame === MavFrame.GLOBAL_TERRAIN_ALT || frame === MavFrame.GLOBAL_TERRAIN_ALT_INT;

const PLACE_COMMANDS = new Set<number>([
  MavCmd.NAV_WAYPOINT,
  MavCmd.NAV_LOITER_UNLIM,
  MavCmd.NAV_LOITER_TIME,
  MavCmd.NAV_LAND,
  MavCmd.NAV_TAKEOFF,
]);

export const hasPlace = ({ command }: MissionItem): boolean =>
  PLACE_COMMANDS.has(command) || command === MavCmd.NAV_SPLINE_WAYPOINT;

export const pointOf = ({ x, y }: MissionItem): LatLon => ({ lat: x / 1e7, lon: y / 1e7 });

/** Coordinates of zero mean "here", and so does an altitude that is not a number. */
export function placeOf(item: MissionItem, airframe: Airframe, home: Place): Place {
  const point = item.x === 0 && item.y === 0 ? airframe.place : pointOf(item);
  if (!(Math.abs(item.z) < 1e5)) return atAltitude(point, airframe.place.altitudeAmslM);
  if (isAboveSea(item)) return atAltitude(point, item.z);
  return atAltitude(
    point,
    item.z + (isAboveTerrain(item) ? airframe.groundAmslM(point) : home.altitudeAmslM),
  );
}

/** The place item that follows one, unless a delay, a return or a jump comes first. */
export function itemAfter(items: readonly MissionItem[], index: number): MissionItem | undefined {
  for (let at = index + 1; at < items.length; at++) {
    const item = items[at]!;
    if (item.command <= MavCmd.NAV_LAST || item.command === MavCmd.DO_JUMP)
      return hasPlace(item) ? item : undefined;
  }
  return undefined;
}

/** How long it stays at the item's place. */
export const stayS = ({ command, param1 }: MissionItem): number =>
  command === MavCmd.NAV_LOITER_UNLIM ? Infinity : Math.max(0, param1 || 0);

/** From where the airframe is to the end of the items, climbs included and jumps left out. */
export function missionLengthM(items: readonly MissionItem[], airframe: Airframe, home: Place): number {
  let lengthM = 0;
  let at = airframe.place;
  const goTo = (to: Place): void => {
    lengthM += Math.hypot(nearDistanceM(at, to), to.altitudeAmslM - at.altitudeAmslM);
    at = to;
  };
  for (const item of items) {
    const returns = item.command === MavCmd.NAV_RETURN_TO_LAUNCH;
    if (!returns && !hasPlace(item)) continue;
    const place = returns ? home : placeOf(item, airframe, home);
    if (returns || item.command === MavCmd.NAV_LAND) {
      goTo(atAltitude(place, at.altitudeAmslM));
      goTo(atAltitude(place, airframe.groundAmslM(place)));
    } else goTo(place);
  }
  return lengthM;
}
