import type { LatLon } from '@picket/geo';
import { fileError } from '../limits.js';
import { quoted, tidyName } from '../words.js';
import type { Drawing } from './drawing.js';
import { labelOf } from './properties.js';
import type { XmlReader } from './xml.js';

/** Tuples are parted by white space, but many files have some around their commas too. */
const TUPLE = /([^\s,]+)(?:\s*,\s*([^\s,]+))?(?:\s*,\s*([^\s,]+))?(?:\s*,\s*([^\s,]+))?/g;

/** Geometry waits for the end of its placemark, where the name is sure to be known. */
class Placemark {
  name: string | undefined;
  readonly data = new Map<string, string>();
  readonly lines: LatLon[][] = [];
  readonly polygons: LatLon[][][] = [];
  readonly points: LatLon[] = [];
}

export class KmlReader implements XmlReader {
  private placemark = new Placemark();
  private rings: LatLon[][] | undefined;
  private inHole = false;
  private track: LatLon[] = [];
  private dataName = '';
  private link = '';

  constructor(
    private readonly drawing: Drawing,
    private readonly place: () => string,
  ) {}

  open(name: string, attributes: Readonly<Record<string, string>>): void {
    if (name === 'polygon') this.rings = [[]];
    else if (name === 'innerboundaryis') this.inHole = true;
    else if (name === 'data' || name === 'simpledata') this.dataName = attributes.name ?? '';
  }

  close(name: string, text: string, parent: string | undefined): void {
    const { drawing, placemark } = this;
    switch (name) {
      case 'name':
        if (parent === 'placemark') placemark.name = tidyName(text);
        else if (parent === 'document') drawing.title ??= tidyName(text)?.replace(/\.km[lz]$/i, '');
        return;
      case 'value':
      case 'simpledata':
        placemark.data.set(this.dataName, text);
        return;
      case 'coordinates': {
        this.addCoordinates(text, parent);
        return;
      }
      case 'coord':
        this.track.push(this.vertexOf(text.trim().split(/[\s,]+/), text));
        return;
      case 'track':
        placemark.lines.push(this.track);
        this.track = [];
        return;
      case 'innerboundaryis':
        this.inHole = false;
        return;
      case 'polygon':
        placemark.polygons.push(this.rings ?? []);
        this.rings = undefined;
        return;
      case 'href':
        this.link = text;
        return;
      case 'networklink': {
        drawing.noteLink(this.link);
        return;
      }
      case 'groundoverlay':
      case 'photooverlay': {
        drawing.skip('image overlay', 'image overlays');
        return;
      }
      case 'model': {
        drawing.skip('3D model', '3D models');
        return;
      }
      case 'placemark':
      case 'kml': {
        this.finishPlacemark();
        return;
      }
    }
  }

  private addCoordinates(text: string, geometry: string | undefined): void {
    const points: LatLon[] = [];
    for (const match of text.matchAll(TUPLE)) points.push(this.vertexOf(match.slice(1), match[0]));
    if (geometry === 'point') this.placemark.points.push(...points.slice(0, 1));
    else if (geometry === 'linestring') this.placemark.lines.push(points);
    else if (geometry !== 'linearring') return;
    else if (!this.rings) this.placemark.polygons.push([points]);
    else if (this.inHole) this.rings.push(points);
    else this.rings[0] = points;
  }

  private vertexOf([x, y, , surplus]: (string | undefined)[], text: string): LatLon {
    const [lon, lat] = [Number(x), Number(y)];
    if (surplus !== undefined || Number.isNaN(lon + lat)) {
      throw fileError(
        `${this.place()}: ${quoted(text)} is not longitude,latitude[,altitude]. KML takes decimal points, and a space between positions.`,
      );
    }
    return this.drawing.vertex(lat, lon, this.place);
  }

  private finishPlacemark(): void {
    const { name, data, lines, polygons, points } = this.placemark;
    const properties = Object.fromEntries(data);
    const label = name === undefined ? labelOf(properties) : { name };
    for (const line of lines) this.drawing.addLine(line, label);
    for (const rings of polygons) this.drawing.addPolygon(rings, label);
    for (const point of points) this.drawing.addPoint(point, label, properties);
    this.placemark = new Placemark();
  }
}
