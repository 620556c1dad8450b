import type { LatLon } from '@picket/geo';
import type { Drawing } from './drawing.js';
import { type FileItem, vertexOf, verticesOf } from './mission-files.js';
import { isRecord } from './properties.js';
import { RADIUS_IN_METRES } from './radius.js';

const [INCLUSION_VERTEX, EXCLUSION_VERTEX, INCLUSION_CIRCLE, EXCLUSION_CIRCLE] = [5001, 5002, 5003, 5004];

export const isFenceCommand = (command: number): boolean =>
  command >= INCLUSION_VERTEX && command <= EXCLUSION_CIRCLE;

/** The `geoFence` of a QGroundControl plan. */
export function readPlanFence(fence: unknown, drawing: Drawing): void {
  if (!isRecord(fence)) return;
  // Version 1 has one polygon, to stay inside.
  if (Array.isArray(fence.polygon) && fence.polygon.length > 0) noteInclusion('The geofence', drawing);
  for (const kind of ['polygon', 'circle']) {
    [fence[`${kind}s`] ?? []].flat().forEach((shape: unknown, i) => {
      const place = `Fence ${kind} ${i + 1}`;
      const { inclusion, polygon, circle } = isRecord(shape) ? shape : {};
      drawing.enter(() => place, {}, isRecord(circle) ? { [RADIUS_IN_METRES]: circle.radius } : {});
      if (inclusion === true) noteInclusion(place, drawing);
      else if (inclusion !== false)
        drawing.cannotRead(
          'does not say which side is closed. Give it "inclusion": false to keep out of it.',
        );
      else if (isRecord(circle)) drawing.addPoint(vertexOf(circle.center, place, drawing), {});
      else drawing.addPolygon([verticesOf(polygon, place, drawing)], {});
    });
  }
}

/** Mission Planner saves a fence as mission items; each vertex gives the count of its polygon. */
export function readFenceItems(items: readonly FileItem[], drawing: Drawing): void {
  for (let first = 0, next = 1; first < items.length; first = next++) {
    const { command, params } = items[first]!;
    const place = `The fence at item ${first + 1}`;
    const position = (item: FileItem): LatLon => vertexOf(item.params.slice(4), place, drawing);
    const size = params[0]!;
    drawing.enter(() => place, {}, command === EXCLUSION_CIRCLE ? { [RADIUS_IN_METRES]: size } : {});
    const isVertex = command === INCLUSION_VERTEX || command === EXCLUSION_VERTEX;
    const goesOn = (item?: FileItem): boolean => item?.command === command && item.params[0] === size;
    while (isVertex && next - first !== size && goesOn(items[next])) next++;

    if (command === INCLUSION_VERTEX || command === INCLUSION_CIRCLE) noteInclusion(place, drawing);
    else if (command === EXCLUSION_CIRCLE) drawing.addPoint(position(items[first]!), {});
    else if (!isVertex) drawing.skip('item that is no fence', 'items that are no fence');
    else if (next - first === size) drawing.addPolygon([items.slice(first, next).map(position)], {});
    else drawing.cannotRead(`should have ${size} vertices, but has ${next - first}. Save the fence again.`);
  }
}

function noteInclusion(place: string, drawing: Drawing): void {
  drawing.note(`${place} is an inclusion fence, not a no-fly area: plans are not kept inside it.`);
}
