import { nearDistanceM } from '@picket/geo';
import { common, type MissionItem } from '@picket/mavlink';
import { type Board, FENCE, type ListType, MISSION } from '../autopilot/board.js';
import { type FenceShape, isFenceItem, isFenceVertex } from '../autopilot/geofence.js';
import { hasPlace, isAboveHome, isAboveSea, pointOf } from '../autopilot/items.js';
import type { Place } from '../model/truth.js';
import type { NoticeName } from './announcer.js';

const { MavCmd, MavFrame, MavMissionResult } = common;

const COMMANDS_WITHOUT_PLACE = new Set<number>([
  MavCmd.NAV_RETURN_TO_LAUNCH,
  MavCmd.NAV_DELAY,
  MavCmd.DO_JUMP,
  MavCmd.DO_CHANGE_SPEED,
  MavCmd.DO_LAND_START,
  MavCmd.DO_SET_CAM_TRIGG_DIST,
  MavCmd.DO_SET_CAM_TRIGG_INTERVAL,
  MavCmd.DO_DIGICAM_CONTROL,
  MavCmd.IMAGE_START_CAPTURE,
  MavCmd.IMAGE_STOP_CAPTURE,
  MavCmd.VIDEO_START_CAPTURE,
  MavCmd.VIDEO_STOP_CAPTURE,
  MavCmd.SET_CAMERA_MODE,
]);

const isBoundary = (item: MissionItem): boolean =>
  isFenceItem(item) || item.command === MavCmd.NAV_RALLY_POINT;

/** The MAV_MISSION_RESULT for one uploaded item. Coordinates and altitudes are not looked at. */
export function judgeItem(item: MissionItem, type: ListType): number {
  if (item.frame === MavFrame.MISSION)
    return COMMANDS_WITHOUT_PLACE.has(item.command)
      ? MavMissionResult.ACCEPTED
      : MavMissionResult.UNSUPPORTED;
  if (!isAboveSea(item) && !isAboveHome(item)) return MavMissionResult.UNSUPPORTED_FRAME;
  if (!isBoundary(item) && (!hasPlace(item) || item.command === MavCmd.NAV_SPLINE_WAYPOINT))
    return MavMissionResult.UNSUPPORTED;
  if (type === MISSION && isBoundary(item)) return MavMissionResult.ERROR;
  if (type === FENCE && isFenceVertex(item) && !(item.param1 >= 3)) return MavMissionResult.ERROR;
  return MavMissionResult.ACCEPTED;
}

export function readBack(item: MissionItem, type: ListType): MissionItem {
  if (item.frame === MavFrame.MISSION) return item;
  const frame = isAboveSea(item) ? MavFrame.GLOBAL_INT : MavFrame.GLOBAL_RELATIVE_ALT_INT;
  if (type !== MISSION) return { ...item, frame, autocontinue: type === FENCE ? 0 : item.autocontinue };
  return { ...item, frame, param3: 0, param4: ((item.param4 % 360) + 360) % 360 };
}

export interface Finding {
  readonly notice: NoticeName;
  readonly text?: string;
  readonly fatal: boolean;
}

/** What PX4 finds wrong with a mission after it has acknowledged it. */
export function checkFeasibility(board: Board, home: Place, fence: readonly FenceShape[]): Finding[] {
  const items = board.storage.lists[MISSION];
  const findings: Finding[] = [];
  const reject = (notice: NoticeName, text?: string): number => findings.push({ notice, text, fatal: true });
  const first = items.find(hasPlace);
  const takeOffs = items.filter(({ command }) => command === MavCmd.NAV_TAKEOFF);
  const takesOff = takeOffs.length > 0;
  const lands = items.some(
    ({ command }) => command === MavCmd.NAV_LAND || command === MavCmd.NAV_RETURN_TO_LAUNCH,
  );

  if (items[0]?.command === MavCmd.NAV_LAND && !board.airframe.airborne) reject('startsWithLanding');
  if (takeOffs.some((item) => item.z - (isAboveSea(item) ? home.altitudeAmslM : 0) <= 0))
    reject('takeOffTooLow');
  if (takeOffs.some((item) => item !== first)) reject('takeOffNotFirst');
  const meetsRequirement = [true, takesOff, lands, takesOff && lands, takesOff === lands];
  if (meetsRequirement[board.parameters.get('MIS_TKO_LAND_REQ')] === false) reject('takeOffOrLandingMissing');
  const outside = items.findIndex(
    (item) => hasPlace(item) && !fence.every((allows) => allows(pointOf(item))),
  );
  if (outside >= 0) reject('fenceViolation', `Geofence violation for waypoint ${outside + 1}`);
  if (first && nearDistanceM(home, pointOf(first)) > board.parameters.get('MIS_DIST_1WP'))
    findings.push({ notice: 'firstWaypointFar', fatal: false });
  return findings;
}
