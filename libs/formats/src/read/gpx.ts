import type { LatLon } from '@picket/geo';
import { fileError } from '../limits.js';
import { quoted, tidyName } from '../words.js';
import { parseDecimal } from './angle.js';
import type { Drawing } from './drawing.js';
import type { XmlReader } from './xml.js';

export class GpxReader implements XmlReader {
  private name: string | undefined;
  private segments: LatLon[][] = [];
  private waypoint: LatLon | undefined;

  constructor(
    private readonly drawing: Drawing,
    private readonly place: () => string,
  ) {}

  open(name: string, attributes: Readonly<Record<string, string>>): void {
    if (name === 'trk' || name === 'rte' || name === 'wpt') [this.name, this.segments] = [undefined, [[]]];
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
      this.drawing.addPoint(this.waypoint, { name: this.name });
    } else if (name === 'trk' || name === 'rte') {
      for (const points of this.segments)
        if (points.length > 0) this.drawing.addLine(points, { name: this.name });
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
