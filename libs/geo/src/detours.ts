import { type Cartesian, chordM, toCartesian } from './cartesian.js';
import type { LatLon } from './geodesy.js';
import { EARTH_RADIUS_M, type NoFlyMap, type PlanePoint } from './no-fly.js';

interface Place {
  readonly point: LatLon;
  readonly plane: PlanePoint;
  readonly solid: Cartesian;
}

/** A place to turn, just outside a corner of an area. */
interface Turn extends Place {
  readonly outward: PlanePoint;
  /** The sine of the widest angle to the outline at which a leg still only touches the margin here. */
  readonly leeway: number;
}

/** The shortest ways from one place to every turn. */
interface Ways {
  readonly lengthM: Float64Array;
  readonly previous: Int32Array;
}

const KEPT_ORIGINS = 1024;
const WAY_OUT_HEADINGS = 32;
const MAX_WAY_OUT_M = 100_000;

/** Shortest ways round no-fly areas: they bend only at corners, so they are paths in the graph of corners. */
export class Detours {
  private readonly turns: Turn[];
  private readonly neighbours: (number[] | undefined)[] = [];
  private readonly waysByOrigin = new Map<string, Ways>();

  constructor(
    private readonly map: NoFlyMap,
    private readonly marginM: number,
    /** Must hold for a convex part of the map. */
    private readonly isInBounds: (point: LatLon) => boolean = () => true,
  ) {
    this.turns = map.outlines
      .flatMap(({ corners, scale }) =>
        corners.flatMap((corner, i) =>
          this.turnsAround(corners.at(i - 1)!, corner, corners[(i + 1) % corners.length]!, marginM * scale),
        ),
      )
      .filter(
        ({ point, plane }) => isInBounds(point) && !map.contains(plane) && map.clears(plane, plane, marginM),
      );
  }

  between(from: LatLon, to: LatLon): LatLon[] | undefined {
    const [start, end] = [this.place(from), this.place(to)];
    if (this.map.contains(start.plane) || this.map.contains(end.plane)) return undefined;
    if (this.sees(start, end)) return [from, to];
    // A way is as short backwards, so either end's search will do.
    const way = this.waysByOrigin.has(keyOf(to))
      ? this.detour(end, start)?.reverse()
      : this.detour(start, end);
    if (way) return way;
    // From within the margin, every turn may lie past a corner that is nearer still.
    const [out, back] = [this.wayOut(from), this.wayOut(to)];
    const around = out === from && back === to ? undefined : this.between(out, back);
    return around && [...new Set([from, ...around, to])];
  }

  wayOut(point: LatLon, mayGoTo: (out: LatLon) => boolean = () => true): LatLon {
    const { map, marginM } = this;
    const plane = map.project(point);
    const isClear = (place: PlanePoint): boolean => !map.contains(place) && map.clears(place, place, marginM);
    if (isClear(plane)) return point;
    const isInside = map.contains(plane);
    for (let reachM = 1; reachM < (isInside ? MAX_WAY_OUT_M : 3 * marginM); reachM *= 1.2) {
      for (let i = 0; i < WAY_OUT_HEADINGS; i++) {
        const angle = (2 * Math.PI * i) / WAY_OUT_HEADINGS;
        const out = { x: plane.x + reachM * Math.cos(angle), y: plane.y + reachM * Math.sin(angle) };
        if (!isClear(out) || !(isInside || map.clears(plane, out, 0))) continue;
        const found = map.unproject(out);
        if (this.isInBounds(found) && mayGoTo(found)) return found;
      }
    }
    return point;
  }

  private detour(start: Place, end: Place): LatLon[] | undefined {
    const { lengthM, previous } = this.waysFrom(start);
    // A shortest way leaves its last turn at a tangent, unless it ends within the margin.
    const inTheOpen = this.map.clears(end.plane, end.plane, 2 * this.marginM);
    const mayLeave = (turn: Turn): boolean => !inTheOpen || grazes(turn, end);
    const last = this.turns
      .map((turn, index) => ({
        index,
        totalM: mayLeave(turn) ? lengthM[index]! + arcM(turn, end) : Infinity,
      }))
      .filter(({ totalM }) => totalM < Infinity)
      .sort((a, b) => a.totalM - b.totalM)
      .find(({ index }) => this.sees(this.turns[index]!, end));
    if (!last) return undefined;
    const way = [end.point];
    for (let turn = last.index; turn >= 0; turn = previous[turn]!) way.push(this.turns[turn]!.point);
    return [start.point, ...way.reverse()];
  }

  private waysFrom(start: Place): Ways {
    const known = this.waysByOrigin.get(keyOf(start.point));
    if (known) return known;
    const { turns } = this;
    const lengthM = Float64Array.from(turns, (turn) =>
      this.sees(start, turn) ? arcM(start, turn) : Infinity,
    );
    const previous = new Int32Array(turns.length).fill(-1);
    const settled = new Uint8Array(turns.length);
    for (;;) {
      let nearest = -1;
      let nearestM = Infinity;
      for (let i = 0; i < turns.length; i++) {
        if (!settled[i] && lengthM[i]! < nearestM) [nearest, nearestM] = [i, lengthM[i]!];
      }
      if (nearest < 0) break;
      settled[nearest] = 1;
      for (const next of this.neighboursOf(nearest)) {
        const viaM = nearestM + arcM(turns[nearest]!, turns[next]!);
        if (viaM < lengthM[next]!) [lengthM[next], previous[next]] = [viaM, nearest];
      }
    }
    if (this.waysByOrigin.size >= KEPT_ORIGINS) this.waysByOrigin.clear();
    this.waysByOrigin.set(keyOf(start.point), { lengthM, previous });
    return { lengthM, previous };
  }

  private neighboursOf(index: number): number[] {
    const known = this.neighbours[index];
    if (known) return known;
    const turn = this.turns[index]!;
    const found: number[] = [];
    for (let i = 0; i < this.turns.length; i++) {
      const other = this.turns[i]!;
      if (i !== index && grazes(turn, other) && grazes(other, turn) && this.sees(turn, other)) found.push(i);
    }
    return (this.neighbours[index] = found);
  }

  private sees(from: Place, to: Place): boolean {
    return this.map.clears(from.plane, to.plane, this.marginM, true);
  }

  private place(point: LatLon, plane = this.map.project(point)): Place {
    return { point, plane, solid: toCartesian(point) };
  }

  /** Rounds a corner in bends of at most a right angle, outside the circle of the margin. */
  private turnsAround(before: PlanePoint, corner: PlanePoint, after: PlanePoint, margin: number): Turn[] {
    const headingIn = Math.atan2(corner.y - before.y, corner.x - before.x);
    const change = Math.atan2(after.y - corner.y, after.x - corner.x) - headingIn;
    const bend = Math.atan2(Math.sin(change), Math.cos(change));
    const count = Math.ceil(Math.abs(bend) / (Math.PI / 2 + 0.01));
    const half = bend / count / 2;
    // The outside of a bend to the right lies within the area, unless the outline crosses itself.
    const firstOutward = headingIn - (Math.sign(bend) * Math.PI) / 2;
    return Array.from({ length: count }, (_, i) => {
      const angle = firstOutward + half * (2 * i + 1);
      const outward = { x: Math.cos(angle), y: Math.sin(angle) };
      const reach = margin / Math.cos(half);
      const plane = { x: corner.x + outward.x * reach, y: corner.y + outward.y * reach };
      return {
        ...this.place(this.map.unproject(plane), plane),
        outward,
        leeway: Math.abs(Math.sin(half)) + 1e-3,
      };
    });
  }
}

function grazes({ plane, outward, leeway }: Turn, other: Place): boolean {
  const dx = other.plane.x - plane.x;
  const dy = other.plane.y - plane.y;
  return (dx * outward.x + dy * outward.y) ** 2 <= leeway * leeway * (dx * dx + dy * dy);
}

function arcM(from: Place, to: Place): number {
  return 2 * EARTH_RADIUS_M * Math.asin(chordM(from.solid, to.solid) / (2 * EARTH_RADIUS_M));
}

function keyOf({ lat, lon }: LatLon): string {
  return `${lat},${lon}`;
}
