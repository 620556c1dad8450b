import type { LatLon } from '@picket/geo';
import { FILE_LIMITS, fileError, tooMany, tooManyVertices } from '../limits.js';
import { counted, quoted } from '../words.js';

const MAX_REMARKS = 50;

export type Properties = Readonly<Record<string, unknown>>;

export interface Label {
  readonly name?: string | undefined;
  /** Other names that the file gives, such as translations. */
  readonly aliases?: readonly string[];
  readonly layer?: string | undefined;
}

export interface DrawnLine extends Label {
  readonly points: LatLon[];
}

export interface DrawnPolygon extends Label {
  /** Closed: the last point repeats the first. */
  readonly outline: LatLon[];
  readonly holes: number;
}

export interface DrawnPoint extends Label {
  readonly at: LatLon;
  readonly properties: Properties;
}

/** What the caller will do with the file. A table's rows, for one, are a line or depots accordingly. */
export type Purpose = 'corridor' | 'depots' | 'areas';

/** What a file holds, whatever its format. Every reader fills one, so limits and range checks live here. */
export class Drawing {
  title: string | undefined;
  /** In an archive of several files, the one being read. It names the shapes that have no name. */
  layer: string | undefined;
  readonly lines: DrawnLine[] = [];
  readonly polygons: DrawnPolygon[] = [];
  readonly points: DrawnPoint[] = [];
  private readonly remarks = new Set<string>();
  private readonly skipped = new Map<string, { count: number; things: string }>();
  private vertexCount = 0;

  constructor(readonly purpose: Purpose) {}

  get notes(): string[] {
    const skipped = [...this.skipped].map(
      ([thing, { count, things }]) => `Skipped ${counted(count, thing, things)}.`,
    );
    return [...this.remarks, ...skipped];
  }

  note(text: string): void {
    if (this.remarks.size < MAX_REMARKS) this.remarks.add(text);
    else this.skip('further note', 'further notes');
  }

  noteLink(address: string): void {
    this.note(
      `The network link to ${quoted(address)} was not followed: Picket never fetches what a file points to. Save the linked data as a file of its own.`,
    );
  }

  skip(thing: string, things: string, count = 1): void {
    if (count > 0) this.skipped.set(thing, { count: count + (this.skipped.get(thing)?.count ?? 0), things });
  }

  /** `place` names the spot in the file, and is called only for a message. */
  vertex(lat: number, lon: number, place: () => string): LatLon {
    if (++this.vertexCount > FILE_LIMITS.vertices) throw tooManyVertices();
    if (!(Math.abs(lat) <= 90 && Math.abs(lon) <= 360))
      throw fileError(`${place()}: ${whyOffEarth(lat, lon)}`);
    return { lat, lon: lon > 180 ? lon - 360 : lon < -180 ? lon + 360 : lon };
  }

  addLine(points: LatLon[], label: Label): void {
    if (!hasExtent(points)) {
      this.skip('line of no length', 'lines of no length');
      return;
    }
    this.lines.push({ ...label, layer: this.layer, points });
    this.checkParts();
  }

  addPolygon([outline = [], ...holes]: LatLon[][], label: Label): void {
    if (outline.length > 0 && !samePoint(outline[0]!, outline.at(-1)!)) outline.push(outline[0]!);
    if (outline.length < 4 || !hasExtent(outline)) {
      if (this.purpose === 'areas')
        throw fileError(`The area ${label.name ?? this.polygons.length + 1} has fewer than three corners.`);
      this.skip('polygon of fewer than three corners', 'polygons of fewer than three corners');
      return;
    }
    this.polygons.push({ ...label, layer: this.layer, outline, holes: holes.length });
    this.checkParts();
  }

  addPoint(at: LatLon, label: Label, properties: Properties = {}): void {
    this.points.push({ ...label, at, properties });
  }

  /** For a message about a file that lacks what was wanted. */
  describe(): string {
    const held = Object.entries({ line: this.lines, polygon: this.polygons, point: this.points })
      .filter(([, shapes]) => shapes.length > 0)
      .map(([thing, shapes]) => counted(shapes.length, thing));
    return [...(held.length > 0 ? [`It holds only ${held.join(' and ')}.`] : []), ...this.notes].join(' ');
  }

  private checkParts(): void {
    if (this.lines.length + this.polygons.length > FILE_LIMITS.parts)
      throw tooMany(FILE_LIMITS.parts, 'parts');
  }
}

export function samePoint(a: LatLon, b: LatLon): boolean {
  return a.lat === b.lat && a.lon === b.lon;
}

function hasExtent(points: readonly LatLon[]): boolean {
  return points.some((point) => !samePoint(point, points[0]!));
}

function whyOffEarth(lat: number, lon: number): string {
  if (!Number.isFinite(lat) || !Number.isFinite(lon)) return 'a coordinate is not a finite number.';
  if (Math.abs(lat) <= 180 && Math.abs(lon) <= 90) {
    return `latitude ${lat} is beyond 90°. Are latitude and longitude swapped?`;
  }
  const hint =
    Math.max(Math.abs(lat), Math.abs(lon)) > 1000
      ? ' They look like projected coordinates, and the file names no projection. Export it in WGS84 (EPSG:4326).'
      : '';
  return `latitude ${lat} and longitude ${lon} are out of range.${hint}`;
}
