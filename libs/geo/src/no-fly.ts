import { InputError, type Restriction } from '@picket/contracts';
import { type Cartesian, toCartesian, toLatLon } from './cartesian.js';
import type { LatLon } from './geodesy.js';

export interface NoFlyArea extends Restriction {
  /** The outline, open or closed, either way round. */
  readonly points: readonly LatLon[];
}

/** Metres on the plane that touches the Earth amid the areas. */
export interface PlanePoint {
  readonly x: number;
  readonly y: number;
}

export interface Outline {
  /** Anticlockwise, without repeats. */
  readonly corners: readonly PlanePoint[];
  /** The most that the plane stretches a metre here. */
  readonly scale: number;
  readonly west: number;
  readonly east: number;
  readonly south: number;
  readonly north: number;
}

export const EARTH_RADIUS_M = 6_371_000;
const MAX_SPREAD_KM = 6000;

/** No-fly areas seen from the Earth's centre on a plane, where shortest lines are straight. */
export class NoFlyMap {
  readonly outlines: readonly Outline[];
  private readonly up: Cartesian;
  private readonly east: Cartesian;
  private readonly north: Cartesian;

  constructor(areas: readonly NoFlyArea[]) {
    const solid = areas.flatMap((area) => area.points.map(toCartesian));
    const sum = solid.reduce((a, b) => ({ x: a.x + b.x, y: a.y + b.y, z: a.z + b.z }));
    const [lat, lon] = [Math.atan2(sum.z, Math.hypot(sum.x, sum.y)), Math.atan2(sum.y, sum.x)];
    this.up = { x: Math.cos(lat) * Math.cos(lon), y: Math.cos(lat) * Math.sin(lon), z: Math.sin(lat) };
    this.east = { x: -Math.sin(lon), y: Math.cos(lon), z: 0 };
    this.north = { x: -Math.sin(lat) * Math.cos(lon), y: -Math.sin(lat) * Math.sin(lon), z: Math.cos(lat) };
    this.outlines = areas.map((area, i) =>
      outlineOf(
        area.points.map((point) => this.project(point)),
        area.name ?? i + 1,
      ),
    );
  }

  project(point: LatLon): PlanePoint {
    const { x, y, z } = toCartesian(point);
    const along = (axis: Cartesian): number => x * axis.x + y * axis.y + z * axis.z;
    const depth = along(this.up) / EARTH_RADIUS_M;
    if (depth < Math.cos((MAX_SPREAD_KM * 1000) / EARTH_RADIUS_M)) {
      throw new InputError(
        `${point.lat}, ${point.lon} is over ${MAX_SPREAD_KM} km from the middle of the no-fly areas. Give only the areas near the corridor, and check that latitude and longitude are not swapped.`,
        'noFlyAreas',
      );
    }
    return { x: along(this.east) / depth, y: along(this.north) / depth };
  }

  unproject({ x, y }: PlanePoint): LatLon {
    const mix = (axis: keyof Cartesian): number =>
      this.up[axis] * EARTH_RADIUS_M + this.east[axis] * x + this.north[axis] * y;
    return toLatLon({ x: mix('x'), y: mix('y'), z: mix('z') });
  }

  contains(point: PlanePoint): boolean {
    return this.outlines.some(
      (outline) => near(outline, point, point, 0) && encloses(outline.corners, point),
    );
  }

  /**
   * Whether a leg that starts outside the areas stays more than `marginM` from them. With `lenientEnds`, a leg
   * that begins or ends within the margin of an edge need only come no nearer to it.
   */
  clears(from: PlanePoint, to: PlanePoint, marginM: number, lenientEnds = false): boolean {
    const length = Math.sqrt((to.x - from.x) ** 2 + (to.y - from.y) ** 2);
    for (const outline of this.outlines) {
      const margin = marginM * outline.scale;
      if (!near(outline, from, to, margin)) continue;
      const { corners } = outline;
      for (let i = 0, previous = corners.length - 1; i < corners.length; previous = i++) {
        const a = corners[previous]!;
        const b = corners[i]!;
        const sideA = side(from, to, a);
        const sideB = side(from, to, b);
        if (Math.min(sideA, sideB) > margin * length || Math.max(sideA, sideB) < -margin * length) continue;
        if (sideA * sideB < 0 && side(a, b, from) * side(a, b, to) < 0) return false;
        const atEnds = Math.min(offSegment(from, a, b), offSegment(to, a, b));
        const atCorners = Math.min(offSegment(a, from, to), offSegment(b, from, to));
        if (lenientEnds) {
          if (atCorners <= Math.min(margin, atEnds) * SLACK) return false;
        } else if (Math.min(atEnds, atCorners) <= margin * SLACK) return false;
      }
    }
    return true;
  }
}

/** Detours run at exactly the margin, and rounding must not shut them. */
const SLACK = 0.9999;

function outlineOf(points: readonly PlanePoint[], name: string | number): Outline {
  const corners = points.filter((point, i) => {
    const next = points[(i + 1) % points.length]!;
    return Math.hypot(next.x - point.x, next.y - point.y) > 1e-3;
  });
  if (corners.length < 3)
    throw new InputError(`No-fly area ${name} needs three different corners.`, 'noFlyAreas');
  const turning = corners.reduce((sum, corner, i) => sum + side(corners[0]!, corners.at(i - 1)!, corner), 0);
  const [xs, ys] = [corners.map(({ x }) => x), corners.map(({ y }) => y)];
  return {
    corners: turning < 0 ? corners.toReversed() : corners,
    scale: 1 + Math.max(...corners.map(({ x, y }) => x * x + y * y)) / EARTH_RADIUS_M ** 2,
    west: Math.min(...xs),
    east: Math.max(...xs),
    south: Math.min(...ys),
    north: Math.max(...ys),
  };
}

/** False only if the leg stays beyond the margin of the outline's box. */
function near(box: Outline, from: PlanePoint, to: PlanePoint, margin: number): boolean {
  if (Math.max(from.x, to.x) < box.west - margin || Math.min(from.x, to.x) > box.east + margin) return false;
  if (Math.max(from.y, to.y) < box.south - margin || Math.min(from.y, to.y) > box.north + margin)
    return false;
  const dx = to.x - from.x;
  const dy = to.y - from.y;
  const aside = dx * ((box.south + box.north) / 2 - from.y) - dy * ((box.west + box.east) / 2 - from.x);
  const reach =
    Math.abs(dx) * ((box.north - box.south) / 2 + margin) +
    Math.abs(dy) * ((box.east - box.west) / 2 + margin);
  return Math.abs(aside) <= reach;
}

/** By winding number, so that no part of an outline that crosses itself counts as free. */
function encloses(corners: readonly PlanePoint[], point: PlanePoint): boolean {
  let winding = 0;
  for (let i = 0, previous = corners.length - 1; i < corners.length; previous = i++) {
    const a = corners[previous]!;
    const b = corners[i]!;
    if (a.y <= point.y && b.y > point.y && side(a, b, point) > 0) winding++;
    if (a.y > point.y && b.y <= point.y && side(a, b, point) < 0) winding--;
  }
  return winding !== 0;
}

/** Positive when the point is to the left of the line from `a` to `b`. */
function side(a: PlanePoint, b: PlanePoint, point: PlanePoint): number {
  return (b.x - a.x) * (point.y - a.y) - (b.y - a.y) * (point.x - a.x);
}

function offSegment(point: PlanePoint, a: PlanePoint, b: PlanePoint): number {
  const dx = b.x - a.x;
  const dy = b.y - a.y;
  const share = Math.max(
    0,
    Math.min(1, ((point.x - a.x) * dx + (point.y - a.y) * dy) / (dx * dx + dy * dy) || 0),
  );
  return Math.sqrt((a.x + dx * share - point.x) ** 2 + (a.y + dy * share - point.y) ** 2);
}
