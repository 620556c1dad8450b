import { common } from 'mavlink-mappings';
import { px4MissionId } from '../mission/mission-id.js';
import type { MissionItem } from '../mission/mission-item.js';

const { GLOBAL, GLOBAL_INT, GLOBAL_RELATIVE_ALT, GLOBAL_RELATIVE_ALT_INT } = common.MavFrame;

/**
 * PX4 stores rally points in frames 5 and 6, but on Return flies away from them. It reads every point back in
 * those frames, so only its id, a checksum of the list as it was sent, tells. Gives the list in a form that
 * lands, or nothing if it is in one already.
 */
export function mendedRallyPoints(readBack: readonly MissionItem[], id: number): MissionItem[] | undefined {
  const wasSentSo = [0, 1].some(
    (autocontinue) => px4MissionId(readBack.map((item) => ({ ...item, autocontinue }))) === id,
  );
  if (!wasSentSo) return undefined;
  // Picket 0.1.0 gave them all the height to fly at, where PX4 wants the ground's.
  const isFlyingHeight = readBack.every(
    ({ frame, z }) => frame === GLOBAL_RELATIVE_ALT_INT && z === readBack[0]?.z,
  );
  return readBack.map((item) => {
    const frame: number = item.frame === GLOBAL_INT ? GLOBAL : GLOBAL_RELATIVE_ALT;
    return { ...item, frame, z: isFlyingHeight ? 0 : item.z };
  });
}
