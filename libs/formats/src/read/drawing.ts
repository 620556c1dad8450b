import type { LatLon } from '@picket/geo';
import { FILE_LIMITS, fileError, tooMany, tooManyVertices } from '../limits.js';
import { counted, quoted } from '../words.js';

const MAX_REMARKS = 50;
export const NO_GEOMETRY = 'has no geometry. Draw its area, or take it out of the file.';

export type Properties = Readonly<Record<string, unknown>>;

export interface Label {
  readonly name?: string | undefined;
  /** Other names that the file gives, such as translations. */
  readonly aliases?: readonly string[];
  readonly layer?: string | undefined;
}

/** The feature of a no-fly file that a shape belongs to. */
export interface Origin {
  /** Names it, at the start of a sentence. */
  readonly subject: string;
  readonly properties: Properties;
}

export interface Drawn extends Label {
  readonly origin?: Origin | undefined;
}

export interface DrawnLine extends Drawn {
  readonly points: LatLon[];
}

export interface DrawnPolygon extends Drawn {
  /** Closed: the last point repeats the first. */
  readonly outline: LatLon[];
  readonly holes: readonly LatLon[][];
}

export interface DrawnPoint extends Drawn {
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
  /** Of a no-fly file: a sentence for each thing that may be a restriction and was not read. */
  readonly faults: { readonly text: string; readonly at?: readonly LatLon[] | undefined }[] = [];
  /** In an archive, the member being read. */
  member: string | undefined;
  private origin: Origin | undefined;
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

  /** What is added or left out from now on belongs to this feature. Only a no-fly file keeps track. */
  enter(place: () => string, { name }: Label = {}, properties: Properties = {}): void {
    if (this.purpose !== 'areas') return;
    const named = name === undefined ? '' : ` (${quoted(name)})`;
    const within = this.member === undefined ? '' : ` in ${quoted(this.member)}`;
    this.origin = { subject: place() + named + within, properties };
  }

  /** `fault` goes on from the feature's name, and says what to do. It stops a no-fly file, and no other. */
  cannotRead(fault: string, origin = this.origin, at?: readonly LatLon[]): void {
    if (origin) this.faults.push({ text: `${origin.subject} ${fault}`, at });
  }

  /** For what could have been a restriction. */
  leaveOut(thing: string, things: string, fault: string, at?: readonly LatLon[]): void {
    this.skip(thing, things);
    this.cannotRead(fault, this.origin, at);
  }

  leaveOutEmpty(): void {
    this.leaveOut('feature without geometry', 'features without geometry', NO_GEOMETRY);
  }

  /** For what cannot be a restriction. */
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
      this.leaveOut('line of no length', 'lines of no length', 'is a line of no length. Draw it again.');
      return;
    }
    this.lines.push({ ...label, layer: this.layer, origin: this.origin, points });
    this.checkParts();
  }

  addPolygon([outline = [], ...holes]: LatLon[][], label: Label): void {
    if (outline.length > 0 && !samePoint(outline[0]!, outline.at(-1)!)) outline.push(outline[0]!);
    if (outline.length < 4 || !hasExtent(outline)) {
      this.leaveOut(
        'polygon of fewer than three corners',
        'polygons of fewer than three corners',
        'has fewer than three corners. Draw it again.',
        [outline, ...holes].flat(),
      );
      return;
    }
    this.polygons.push({ ...label, layer: this.layer, origin: this.origin, outline, holes });
    this.checkParts();
  }

  addPoint(at: LatLon, label: Label, properties: Properties = {}): void {
    this.points.push({ ...label, origin: this.origin, at, properties });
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
