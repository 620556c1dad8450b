import type { LatLon } from '@picket/geo';
import { quoted } from '../words.js';
import type { Drawing } from './drawing.js';
import { isFenceCommand, readFenceItems, readPlanFence } from './fences.js';
import {
  type FileItem,
  GLOBAL_FRAMES,
  parseWaypointsFile,
  simpleItemOf,
  vertexOf,
  verticesOf,
} from './mission-files.js';
import { isRecord, listOf } from './properties.js';

/** Commands that take the vehicle to their position: waypoints, loiters, take-offs and landings. */
const GOES_THERE = [16, 17, 18, 19, 21, 22, 31, 82, 84, 85, 94];
const DO_JUMP = 177;

export function readWaypointsFile(text: string, drawing: Drawing): void {
  const { home, items } = parseWaypointsFile(text);
  if (drawing.purpose === 'areas') {
    readFenceItems(items, drawing);
    return;
  }
  if (home) addHome(home.params.slice(4), drawing);
  drawing.addLine(pathOf(items, drawing), {});
}

export function readPlanFile(plan: Record<string, unknown>, drawing: Drawing): void {
  const mission = isRecord(plan.mission) ? plan.mission : plan;
  const items = listOf(mission.items).map((item) => (isRecord(item) ? item : {}));
  if (drawing.purpose === 'areas') {
    readPlanFence(plan.geoFence, drawing);
    // A converter may leave a fence among the mission's items.
    if (items.some(({ command }) => isFenceCommand(Number(command)))) {
      const simple = items.filter(({ type }) => type !== 'ComplexItem');
      readFenceItems(
        simple.map((item, i) => simpleItemOf(item, `Mission item ${i + 1}`)),
        drawing,
      );
    }
    return;
  }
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
