import { type LatLon, nearDistanceM } from '@picket/geo';
import { common, type MissionItem } from '@picket/mavlink';
import { wrapLon } from '../model/places.js';
import { pointOf } from './items.js';

const { MavCmd } = common;

export const isFenceVertex = ({ command }: MissionItem): boolean =>
  command === MavCmd.NAV_FENCE_POLYGON_VERTEX_INCLUSION ||
  command === MavCmd.NAV_FENCE_POLYGON_VERTEX_EXCLUSION;

export const isFenceItem = ({ command }: MissionItem): boolean =>
  command >= MavCmd.NAV_FENCE_RETURN_POINT && command <= MavCmd.NAV_FENCE_CIRCLE_EXCLUSION;

/** Whether a point is on the right side of one polygon or circle. */
export type FenceShape = (point: LatLon) => boolean;

export function fenceShapes(items: readonly MissionItem[]): FenceShape[] {
  const shapes: FenceShape[] = [];
  for (let at = 0; at < items.length; at++) {
    const item = items[at]!;
    if (isFenceVertex(item)) {
      const vertices = items.slice(at, at + Math.max(1, item.param1 || 0)).map(pointOf);
      const inside = item.command === MavCmd.NAV_FENCE_POLYGON_VERTEX_INCLUSION;
      shapes.push((point) => encloses(vertices, point) === inside);
      at += vertices.length - 1;
    } else if (item.command !== MavCmd.NAV_FENCE_RETURN_POINT) {
      const inside = item.command === MavCmd.NAV_FENCE_CIRCLE_INCLUSION;
      shapes.push((point) => nearDistanceM(pointOf(item), point) <= item.param1 === inside);
    }
  }
  return shapes;
}

/** Counts the edges that pass east of the point. */
function encloses(vertices: readonly LatLon[], { lat, lon }: LatLon): boolean {
  let inside = false;
  let from = vertices.at(-1)!;
  for (const to of vertices) {
    if (from.lat > lat !== to.lat > lat) {
      const share = (lat - from.lat) / (to.lat - from.lat);
      if (wrapLon(from.lon - lon) + share * wrapLon(to.lon - from.lon) > 0) inside = !inside;
    }
    from = to;
  }
  return inside;
}
