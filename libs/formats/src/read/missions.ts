import { destination, type LatLon } from '@picket/geo';
import { fileError } from '../limits.js';
import { quoted } from '../words.js';
import type { Drawing } from './drawing.js';
import { type FileItem, GLOBAL_FRAMES, parseWaypointsFile, simpleItemOf } from './mission-files.js';
import { isRecord, listOf } from './properties.js';

/** Commands that take the vehicle to their position: waypoints, loiters, take-offs and landings. */
const GOES_THERE = [16, 17, 18, 19, 21, 22, 31, 82, 84, 85, 94];
const [DO_JUMP, EXCLUSION_VERTEX, EXCLUSION_CIRCLE] = [177, 5002, 5004];
const CIRCLE_CORNERS = 32;

export function readWaypointsFile(text: string, drawing: Drawing): void {
  const { home, items } = parseWaypointsFile(text);
  if (drawing.purpose === 'areas') {
    addExclusions(items, drawing);
    return;
  }
  if (home) addHome(home.params.slice(4), drawing);
  drawing.addLine(pathOf(items, drawing), {});
}

export function readPlanFile(plan: Record<string, unknown>, drawing: Drawing): void {
  if (drawing.purpose === 'areas') {
    addFence(plan.geoFence, drawing);
    return;
  }
  const mission = isRecord(plan.mission) ? plan.mission : plan;
  const items = listOf(mission.items).map((item) => (isRecord(item) ? item : {}));
  addHome(mission.plannedHomePosition, drawing);
  const fence = isRecord(plan.geoFence)
    ? [plan.geoFence.polygons, plan.geoFence.circles].flatMap(listOf)
    : [];
  drawing.skip('geofence shape', 'geofence shapes', fence.length);

  const scans = items.filter((item) => item.complexItemType === 'CorridorScan');
  if (scans.length > 0) {
    for (const scan of scans) drawing.addLine(verticesOf(scan.polyline, 'The corridor scan', drawing), {});
    drawing.note("Took the corridor scan's centre line, not its transects.");
    drawing.skip('other mission item', 'other mission items', items.length - scans.length);
    return;
  }

  const simple = items.flatMap((item, i) => {
    const place = `Mission item ${i + 1}`;
    if (item.type !== 'ComplexItem') return [simpleItemOf(item, place)];
    const transects = isRecord(item.TransectStyleComplexItem)
      ? listOf(item.TransectStyleComplexItem.Items)
      : [];
    if (transects.length === 0) {
      if (item.polygon) drawing.addPolygon([verticesOf(item.polygon, place, drawing)], {});
      else drawing.note(`Skipped mission item ${i + 1}, a ${quoted(item.complexItemType)}.`);
    }
    return transects.map((inner) => simpleItemOf(inner, place));
  });
  drawing.addLine(pathOf(simple, drawing), {});
}

function pathOf(items: readonly FileItem[], drawing: Drawing): LatLon[] {
  const path: LatLon[] = [];
  for (const [i, { frame, command, params }] of items.entries()) {
    const [lat, lon] = params.slice(4);
    if (command === DO_JUMP) drawing.note('The mission has jumps, which were not followed.');
    // Zeros, or NaN, mean "where the vehicle is".
    if (GOES_THERE.includes(command) && GLOBAL_FRAMES.includes(frame) && (lat || lon)) {
      path.push(drawing.vertex(lat!, lon!, () => `Mission item ${i + 1}`));
    } else {
      drawing.skip(
        'mission item that is not a place to fly to',
        'mission items that are not places to fly to',
      );
    }
  }
  if (drawing.purpose === 'corridor')
    drawing.note("Took the mission's path on the ground, without its altitudes.");
  return path;
}

function addHome(position: unknown, drawing: Drawing): void {
  const [lat, lon] = listOf(position);
  if (lat || lon) drawing.addPoint(vertexOf(position, 'The home position', drawing), { name: 'home' });
}

function addFence(fence: unknown, drawing: Drawing): void {
  const shapes = isRecord(fence) ? [fence.polygons, fence.circles].flatMap(listOf).filter(isRecord) : [];
  for (const { inclusion, polygon, circle } of shapes) {
    if (inclusion !== false) drawing.skip('fence to stay inside', 'fences to stay inside');
    else if (!isRecord(circle)) drawing.addPolygon([verticesOf(polygon, 'The geofence', drawing)], {});
    else addCircle(vertexOf(circle.center, 'The geofence', drawing), Number(circle.radius), drawing);
  }
}

/** Mission Planner saves a fence as a waypoints file; each vertex gives the count of its polygon. */
function addExclusions(items: readonly FileItem[], drawing: Drawing): void {
  let ring: LatLon[] = [];
  for (const { command, params } of items) {
    const position = (): LatLon => vertexOf(params.slice(4), 'The fence', drawing);
    if (command === EXCLUSION_CIRCLE) addCircle(position(), params[0]!, drawing);
    else if (command !== EXCLUSION_VERTEX)
      drawing.skip('item that is no exclusion fence', 'items that are no exclusion fence');
    else if (ring.push(position()) === params[0]) {
      drawing.addPolygon([ring], {});
      ring = [];
    }
  }
  if (ring.length > 0) throw fileError('The last polygon of the fence lacks some of its vertices.');
}

function addCircle(centre: LatLon, radiusM: number, drawing: Drawing): void {
  if (!(radiusM > 0)) throw fileError('A circle of the fence has no radius.');
  // The polygon goes round the circle, so that none of the circle is left open.
  const cornerM = radiusM / Math.cos(Math.PI / CIRCLE_CORNERS);
  const corners = Array.from({ length: CIRCLE_CORNERS }, (_, i) => {
    const { lat, lon } = destination(centre, (360 * i) / CIRCLE_CORNERS, cornerM);
    return drawing.vertex(lat, lon, () => 'The fence');
  });
  drawing.addPolygon([corners], {});
}

function verticesOf(positions: unknown, place: string, drawing: Drawing): LatLon[] {
  return listOf(positions).map((position) => vertexOf(position, place, drawing));
}

/** Unlike GeoJSON, these files put the latitude first. */
function vertexOf(position: unknown, place: string, drawing: Drawing): LatLon {
  const [lat, lon] = listOf(position).map((value) => Number(value ?? NaN));
  return drawing.vertex(lat ?? NaN, lon ?? NaN, () => place);
}
