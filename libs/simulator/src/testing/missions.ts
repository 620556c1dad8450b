import { destination } from '@picket/geo';
import { common, coordinates, missionItem } from '@picket/mavlink';

const { MavCmd } = common;

export const HOME = { lat: 47.4, lon: 8.5, altitudeAmslM: 500 };
const east = (lengthM: number) => destination(HOME, 90, lengthM);

const placed = (command: number, eastM: number, z: number) =>
  missionItem(6, command, { ...coordinates(east(eastM)), z });
export const takeOff = (z = 20) => placed(MavCmd.NAV_TAKEOFF, 0, z);
export const waypoint = (eastM: number, z = 20) => placed(MavCmd.NAV_WAYPOINT, eastM, z);
export const land = (eastM = 0) => placed(MavCmd.NAV_LAND, eastM, 0);
export const speed = (mps: number) => missionItem(2, MavCmd.DO_CHANGE_SPEED, { param1: 1, param2: mps });
export const camera = (spacingM: number) =>
  missionItem(2, MavCmd.DO_SET_CAM_TRIGG_DIST, { param1: spacingM });
export const RETURN_ITEM = missionItem(2, MavCmd.NAV_RETURN_TO_LAUNCH);
export const OUT_AND_BACK = [takeOff(), waypoint(500), waypoint(1000), land()];

/** A square fence round home. */
export const fence = (cornerM: number) =>
  [45, 135, 225, 315].map((headingDeg) =>
    missionItem(5, MavCmd.NAV_FENCE_POLYGON_VERTEX_INCLUSION, {
      ...coordinates(destination(HOME, headingDeg, cornerM)),
      param1: 4,
    }),
  );
