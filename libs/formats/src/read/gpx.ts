import type { LatLon } from '@picket/geo';
import { fileError } from '../limits.js';
import { quoted, tidyName } from '../words.js';
import { parseDecimal } from './angle.js';
import { type Drawing, NO_GEOMETRY } from './drawing.js';
import { RADIUS_IN_METRES } from './radius.js';
import type { XmlReader } from './xml.js';

export class GpxReader implements XmlReader {
  private name: string | undefined;
  private segments: LatLon[][] = [];
  private waypoint: LatLon | undefined;
  /** The elements of a waypoint, extensions included. */
  private readonly data = new Map<string, string>();

  constructor(
    private readonly drawing: Drawing,
    private readonly place: () => string,
  ) {}

  open(name: string, attributes: Readonly<Record<string, string>>): void {
    if (name === 'trk' || name === 'rte' || name === 'wpt') [this.name, this.segments] = [undefined, [[]]];
    if (name === 'wpt') this.data.clear();
    const unit = attributes.unit ?? attributes.units ?? attributes.uom;
    if (unit !== undefined) this.data.set(`${name} unit`, unit);
    if (name === 'wpt') this.waypoint = this.vertexOf(attributes);
    else if (name === 'trkseg') this.segments.push([]);
    // Garmin keeps the bends between a route's points in `rpt` extensions.
    else if (name === 'trkpt' || name === 'rtept' || name === 'rpt')
      this.segments.at(-1)?.push(this.vertexOf(attributes));
  }

  close(name: string, text: string, parent: string | undefined): void {
    if (name === 'name') {
      if (parent === 'trk' || parent === 'rte' || parent === 'wpt') this.name = tidyName(text);
      else if (parent === 'metadata' || parent === 'gpx') this.drawing.title ??= tidyName(text);
    } else if (name === 'wpt' && this.waypoint) {
      this.drawing.enter(this.place, { name: this.name }, Object.fromEntries(this.data));
      this.drawing.addPoint(this.waypoint, { name: this.name });
      this.waypoint = undefined;
    } else if (name === 'trk' || name === 'rte') {
      this.drawing.enter(this.place, { name: this.name });
      const segments = this.segments.filter((points) => points.length > 0);
      if (segments.length === 0) this.drawing.cannotRead(NO_GEOMETRY);
      for (const points of segments) this.drawing.addLine(points, { name: this.name });
    } else if (this.waypoint) {
      // Garmin's proximity alarm is a circle in metres.
      this.data.set(name === 'proximity' ? RADIUS_IN_METRES : name, text);
    }
  }

  private vertexOf(attributes: Readonly<Record<string, string>>): LatLon {
    const [lat, lon] = [attributes.lat ?? '', attributes.lon ?? ''];
    const [latDeg, lonDeg] = [parseDecimal(lat), parseDecimal(lon)];
    if (Number.isNaN(latDeg + lonDeg)) {
      throw fileError(`${this.place()}: lat=${quoted(lat)} lon=${quoted(lon)} is not a position in degrees.`);
    }
    return this.drawing.vertex(latDeg, lonDeg, this.place);
  }
}
