import type { LatLon, Terrain } from '@picket/geo';
import { apart, betweenSegments, type Ground, type Xy } from './ground.js';

export type Relief = (point: LatLon) => number;

/** The ground that a terrain file describes, read without the code that is judged. */
export function reliefOf({ grids }: Terrain): Relief {
  return ({ lat, lon }) => {
    for (const grid of grids) {
      const { northLat, westLon, latStepDeg, lonStepDeg, rows, columns, heightsAmslM } = grid;
      const [down, across] = [
        (northLat - lat) / latStepDeg,
        (((lon - westLon + 540) % 360) - 180) / lonStepDeg,
      ];
      const [v, u] = [Math.max(0, Math.min(rows - 1, down)), Math.max(0, Math.min(columns - 1, across))];
      // Off the map, the ground runs on as it is at the edge.
      if ((v !== down || u !== across) && grid !== grids.at(-1)) continue;
      const [row, column] = [Math.min(rows - 2, Math.floor(v)), Math.min(columns - 2, Math.floor(u))];
      const [s, t, i] = [u - column, v - row, row * columns + column];
      const upper = heightsAmslM[i]! + s * (heightsAmslM[i + 1]! - heightsAmslM[i]!);
      const lower =
        heightsAmslM[i + columns]! + s * (heightsAmslM[i + columns + 1]! - heightsAmslM[i + columns]!);
      return upper + t * (lower - upper);
    }
    throw new Error('The terrain has no grid.');
  };
}

/** Without terrain, the ground is level with the nearest depot. */
export function terracesOf(ground: Ground, depots: readonly (Xy & { amslM: number })[]): Relief {
  const { amslM } = depots[0]!;
  if (depots.every((depot) => depot.amslM === amslM)) return () => amslM;
  return (point) => {
    const at = ground.xy(point);
    return depots.reduce((best, depot) => (apart(depot, at) < apart(best, at) ? depot : best)).amslM;
  };
}

/** By the number of edges that a ray to the east crosses. */
export function isInside(p: Xy, outline: readonly Xy[]) {
  let inside = false;
  for (let i = 0, j = outline.length - 1; i < outline.length; j = i++) {
    const [a, b] = [outline[i]!, outline[j]!];
    if (a.y > p.y !== b.y > p.y && p.x < a.x + ((p.y - a.y) / (b.y - a.y)) * (b.x - a.x)) inside = !inside;
  }
  return inside;
}

export const around = ({ x, y }: Xy, radiusM: number, count = 8): Xy[] =>
  Array.from({ length: count }, (_, i) => ({
    x: x + radiusM * Math.cos((2 * Math.PI * i) / count),
    y: y + radiusM * Math.sin((2 * Math.PI * i) / count),
  }));

/** The true ground and the no-fly areas. */
export class Land {
  private readonly areas: { outline: Xy[]; radiusM: number }[];

  constructor(
    private readonly ground: Ground,
    readonly groundAmslM: Relief,
    areas: readonly { points: readonly LatLon[]; times?: unknown }[],
  ) {
    // Those with hours are judged by the tests that give them.
    this.areas = areas
      .filter(({ times }) => !times)
      .map(({ points }) => {
        const outline = points.map((point) => ground.xy(point));
        return { outline, radiusM: Math.max(...outline.map((corner) => apart(corner, outline[0]!))) };
      });
  }

  amslM({ x, y }: Xy) {
    return this.groundAmslM(this.ground.at(x, y));
  }

  /** Rise over run, across the few metres that a vehicle stands on. */
  slope({ x, y }: Xy) {
    const rise = (east: number, north: number) =>
      this.amslM({ x: x + east, y: y + north }) - this.amslM({ x: x - east, y: y - north });
    return Math.hypot(rise(2, 0), rise(0, 2)) / 4;
  }

  /** All the climbs and descents of the ground along a straight line. */
  upAndDownM(from: Xy, to: Xy) {
    const steps = Math.ceil(apart(from, to) / 20) || 1;
    const at = (i: number) =>
      this.amslM({ x: from.x + ((to.x - from.x) * i) / steps, y: from.y + ((to.y - from.y) * i) / steps });
    let sumM = 0;
    for (let i = 0; i < steps; i++) sumM += Math.abs(at(i + 1) - at(i));
    return sumM;
  }

  /** Whether a straight step touches a no-fly area, or comes within `marginM` of one. */
  touchesNoFly(from: Xy, to: Xy, marginM = 0) {
    return this.areas.some(
      ({ outline, radiusM }) =>
        apart(to, outline[0]!) <= radiusM + marginM + apart(from, to) &&
        (isInside(to, outline) ||
          outline.some((corner, i) => betweenSegments(from, to, outline.at(i - 1)!, corner) <= marginM)),
    );
  }
}
