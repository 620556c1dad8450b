import { common, type MissionItem } from '@picket/mavlink';
import { FENCE, type ListType, MISSION } from '../autopilot/board.js';
import { isFenceItem, isFenceVertex } from '../autopilot/geofence.js';
import { hasPlace, isAboveHome, isAboveSea, isAboveTerrain } from '../autopilot/items.js';

const { MavCmd, MavFrame, MavMissionResult } = common;

/** With the words that ArduCopter announces them by. */
export const COMMAND_NAMES = new Map<number, string>([
  [MavCmd.NAV_WAYPOINT, 'WP'],
  [MavCmd.NAV_LOITER_UNLIM, 'LoitUnlim'],
  [MavCmd.NAV_LOITER_TIME, 'LoitTime'],
  [MavCmd.NAV_RETURN_TO_LAUNCH, 'RTL'],
  [MavCmd.NAV_LAND, 'Land'],
  [MavCmd.NAV_TAKEOFF, 'Takeoff'],
  [MavCmd.NAV_SPLINE_WAYPOINT, 'SplineWP'],
  [MavCmd.NAV_DELAY, 'Delay'],
  [MavCmd.DO_JUMP, 'Jump'],
  [MavCmd.DO_CHANGE_SPEED, 'ChangeSpeed'],
  [MavCmd.DO_LAND_START, 'LandStart'],
  [MavCmd.DO_DIGICAM_CONTROL, 'DigiCamCtrl'],
  [MavCmd.DO_SET_CAM_TRIGG_DIST, 'SetCamTrigDst'],
]);

export const isNavigation = ({ command }: MissionItem): boolean => command <= MavCmd.NAV_LAST;

/** The MAV_MISSION_RESULT for one uploaded item. */
export function judgeItem(item: MissionItem, type: ListType): number {
  if (type === MISSION) {
    const unsound = [item.param1, item.param2, item.param3].findIndex((param) => !Number.isFinite(param));
    if (unsound >= 0) return MavMissionResult.INVALID_PARAM1 + unsound;
    const takesFreeYaw =
      item.command === MavCmd.NAV_WAYPOINT ||
      item.command === MavCmd.NAV_LOITER_UNLIM ||
      item.command === MavCmd.NAV_LAND ||
      item.command === MavCmd.NAV_TAKEOFF;
    if (!Number.isFinite(item.param4) && !takesFreeYaw) return MavMissionResult.INVALID_PARAM4;
    if (!COMMAND_NAMES.has(item.command)) return MavMissionResult.UNSUPPORTED;
    if (!hasPlace(item)) return MavMissionResult.ACCEPTED;
  } else if (type === FENCE ? !isFenceItem(item) : item.command !== MavCmd.NAV_RALLY_POINT)
    return MavMissionResult.UNSUPPORTED;
  if (Math.abs(item.x) > 90e7) return MavMissionResult.INVALID_PARAM5_X;
  if (Math.abs(item.y) > 180e7) return MavMissionResult.INVALID_PARAM6_Y;
  if (!(Math.abs(item.z) < 83_000)) return MavMissionResult.INVALID_PARAM7;
  const hasDatum =
    isAboveSea(item) || isAboveHome(item) || isAboveTerrain(item) || item.frame === MavFrame.MISSION;
  return hasDatum ? MavMissionResult.ACCEPTED : MavMissionResult.UNSUPPORTED_FRAME;
}

/** Whether every polygon has all its vertices, and three at least. */
export function isSoundFence(items: readonly MissionItem[]): boolean {
  for (let at = 0; at < items.length; at++) {
    const first = items[at]!;
    if (!isFenceVertex(first)) continue;
    const alike = items
      .slice(at, at + first.param1)
      .filter((v) => v.command === first.command && v.param1 === first.param1);
    if (alike.length < 3 || alike.length !== first.param1) return false;
    at += alike.length - 1;
  }
  return true;
}

/** ArduPilot packs items tightly, so much of what was sent does not come back. */
export function readBack(item: MissionItem, type: ListType): MissionItem {
  const overSea = isAboveSea(item) || item.frame === MavFrame.MISSION;
  const frame = overSea
    ? MavFrame.GLOBAL
    : isAboveHome(item)
      ? MavFrame.GLOBAL_RELATIVE_ALT
      : MavFrame.GLOBAL_TERRAIN_ALT;
  const bare = { ...item, frame, param2: 0, param3: 0, param4: 0 };
  if (type === FENCE) return { ...bare, frame: MavFrame.GLOBAL, autocontinue: 0, z: 0 };
  if (type !== MISSION) return { ...bare, autocontinue: 0, param1: 0, z: Math.trunc(item.z) };
  if (!hasPlace(item))
    return { ...item, frame: MavFrame.GLOBAL, autocontinue: 1, param4: 0, x: 0, y: 0, z: 0 };
  const z = Math.trunc(Math.fround(item.z * 100)) / 100;
  // A landing's fourth parameter comes back as a direction of turn.
  return {
    ...bare,
    autocontinue: 1,
    param1: Math.trunc(item.param1),
    param4: Number(item.command === MavCmd.NAV_LAND),
    z,
  };
}
