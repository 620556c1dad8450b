import { type LatLon, nearDistanceM } from '@picket/geo';
import { fileError } from '../limits.js';
import { samePoint } from '../read/drawing.js';
import { readDrawing } from '../read/read-drawing.js';
import { counted } from '../words.js';

const CLOSED_WITHIN_M = 15;

/** No-fly polygons, each as its corners, without the first one repeated at the end. */
export async function readAreas(
  bytes: Uint8Array,
  { fileName }: { readonly fileName?: string | undefined } = {},
): Promise<{ areas: LatLon[][]; notes: string[] }> {
  const drawing = await readDrawing(bytes, 'areas');
  const closedLines = drawing.lines
    .map(({ points }) => points)
    .filter((points) => points.length >= 4 && nearDistanceM(points[0]!, points.at(-1)!) <= CLOSED_WITHIN_M);
  const rings = [...drawing.polygons.map(({ outline }) => outline), ...closedLines];
  if (rings.length === 0) {
    throw fileError(`${fileName ?? 'The file'} has no polygon to keep out of. ${drawing.describe()}`.trim());
  }

  const holes = drawing.polygons.reduce((sum, polygon) => sum + polygon.holes, 0);
  if (holes > 0) drawing.note(`Filled ${counted(holes, 'hole')}: all within an outline is kept out of.`);
  if (closedLines.length > 0) drawing.note(`Took ${counted(closedLines.length, 'closed line')} for areas.`);
  drawing.skip('open line', 'open lines', drawing.lines.length - closedLines.length);
  drawing.skip('point', 'points', drawing.points.length);
  const areas = rings.map((ring) => (samePoint(ring[0]!, ring.at(-1)!) ? ring.slice(0, -1) : ring));
  return { areas, notes: drawing.notes };
}
