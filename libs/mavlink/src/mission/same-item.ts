import { common } from 'mavlink-mappings';
import type { MissionItem } from './mission-item.js';

const { MavCmd, MavFrame } = common;

const DATUM_OF_FRAME = new Map<number, string>([
  [MavFrame.GLOBAL, 'amsl'],
  [MavFrame.GLOBAL_INT, 'amsl'],
  [MavFrame.GLOBAL_RELATIVE_ALT, 'home'],
  [MavFrame.GLOBAL_RELATIVE_ALT_INT, 'home'],
]);

/** ArduPilot stores centimetres. */
const close = (a: number, b: number): boolean => Math.abs(a - b) <= 0.02;

/**
 * Whether an item read back will do what was sent. Autopilots rewrite frames and the parameters that they do
 * not use, so only what decides the flight is compared.
 */
export function sameItem(sent: MissionItem, held: MissionItem): boolean {
  if (sent.command !== held.command) return false;
  const samePlace = sent.x === held.x && sent.y === held.y;
  switch (sent.command) {
    case MavCmd.DO_CHANGE_SPEED:
      return close(sent.param1, held.param1) && close(sent.param2, held.param2);
    case MavCmd.DO_SET_CAM_TRIGG_DIST:
      return close(sent.param1, held.param1);
    case MavCmd.NAV_FENCE_POLYGON_VERTEX_INCLUSION:
      return samePlace && close(sent.param1, held.param1);
    default:
      return (
        samePlace &&
        close(sent.z, held.z) &&
        DATUM_OF_FRAME.get(sent.frame) === DATUM_OF_FRAME.get(held.frame) &&
        (sent.command !== MavCmd.NAV_WAYPOINT || close(sent.param1, held.param1))
      );
  }
}
