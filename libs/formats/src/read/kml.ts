import type { LatLon } from '@picket/geo';
import { fileError } from '../limits.js';
import { quoted, tidyName } from '../words.js';
import { type Drawing, NO_GEOMETRY } from './drawing.js';
import { labelOf } from './properties.js';
import { isSizeWithUnit } from './radius.js';
import type { XmlReader } from './xml.js';

/** Tuples are parted by white space, but many files have some around their commas too. */
const TUPLE = /([^\s,]+)(?:\s*,\s*([^\s,]+))?(?:\s*,\s*([^\s,]+))?(?:\s*,\s*([^\s,]+))?/g;

const TRACE = 'Trace what it shows as polygons, or take it out of the file.';

/** Geometry waits for the end of its placemark, where the name is sure to be known. */
class Placemark {
  name: string | undefined;
  readonly data = new Map<string, string>();
  /** Its times, and whether it has a height. */
  readonly limits = new Map<string, string>();
  /** What it holds that could be a restriction, and is not read. */
  readonly faults: string[] = [];
  readonly lines: LatLon[][] = [];
  readonly polygons: LatLon[][][] = [];
  readonly points: LatLon[] = [];

  get isEmpty(): boolean {
    return [this.lines, this.polygons, this.points, this.faults].every(({ length }) => length === 0);
  }
}

export class KmlReader implements XmlReader {
  private placemark = new Placemark();
  private rings: LatLon[][] | undefined;
  private inHole = false;
  private track: LatLon[] = [];
  private dataName = '';
  private link = '';
  /** Of the link or overlay that is open. */
  private name: string | undefined;

  constructor(
    private readonly drawing: Drawing,
    private readonly place: () => string,
    /** Whether a link leads to a file of the same archive, which is read in its turn. */
    private readonly isPacked: (address: string) => boolean,
  ) {}

  open(name: string, attributes: Readonly<Record<string, string>>): void {
    if (name === 'placemark') this.finishPlacemark();
    else if (/^(networklink|(ground|photo)overlay)$/.test(name)) [this.name, this.link] = [undefined, ''];
    else if (name === 'polygon') this.rings = [[]];
    else if (name === 'innerboundaryis') this.inHole = true;
    else if (name === 'data' || name === 'simpledata') this.dataName = attributes.name ?? '';
  }

  close(name: string, text: string, parent: string | undefined): void {
    const { drawing, placemark } = this;
    if (parent === 'extendeddata' && text.trim() !== '') placemark.data.set(name, text);
    switch (name) {
      case 'name':
        this.name = tidyName(text);
        if (parent === 'placemark') placemark.name = tidyName(text);
        else if (parent === 'document') drawing.title ??= tidyName(text)?.replace(/\.km[lz]$/i, '');
        return;
      case 'displayname':
        if (parent === 'data' && isSizeWithUnit(text)) this.dataName = text;
        return;
      case 'value':
      case 'simpledata':
        placemark.data.set(this.dataName, text);
        return;
      case 'begin':
      case 'end':
      case 'extrude':
        if (text.trim() !== '0') placemark.limits.set(name, text);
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
        if (this.isPacked(this.link)) return;
        const advice =
          'Picket never fetches what a file points to. Save the linked data as a file of its own.';
        drawing.note(`The network link to ${quoted(this.link)} was not followed: ${advice}`);
        drawing.enter(this.place, { name: this.name });
        drawing.cannotRead(`is a network link to ${quoted(this.link)}. ${advice}`);
        return;
      }
      case 'groundoverlay':
      case 'photooverlay': {
        drawing.enter(this.place, { name: this.name });
        drawing.leaveOut('image overlay', 'image overlays', `is an image overlay. ${TRACE}`);
        return;
      }
      case 'model': {
        drawing.skip('3D model', '3D models');
        placemark.faults.push(`is a 3D model. ${TRACE}`);
        return;
      }
      case 'placemark':
      case 'folder':
      case 'document':
      case 'kml': {
        if (name === 'placemark' && placemark.isEmpty) placemark.faults.push(NO_GEOMETRY);
        this.finishPlacemark();
        return;
      }
    }
  }

  private addCoordinates(text: string, geometry: string | undefined): void {
    const points: LatLon[] = [];
    for (const match of text.matchAll(TUPLE)) points.push(this.vertexOf(match.slice(1), match[0]));
    const { placemark, rings } = this;
    if (geometry === 'point') {
      placemark.points.push(...points.slice(0, 1));
      if (points.length !== 1)
        placemark.faults.push(`is a point with ${points.length} positions. Give it one.`);
    } else if (geometry === 'linestring') placemark.lines.push(points);
    else if (geometry === 'linearring') {
      if (!rings) placemark.polygons.push([points]);
      else if (this.inHole || rings[0]!.length > 0) rings.push(points);
      else rings[0] = points;
    } else if (geometry !== 'latlonquad') {
      placemark.faults.push(`has a ${quoted(geometry)}, which KML does not define. Draw it as a polygon.`);
    }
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
    const { name, data, limits, faults, lines, polygons, points } = this.placemark;
    const properties = Object.fromEntries(data);
    const label = name === undefined ? labelOf(properties) : { name };
    this.drawing.enter(this.place, label, { ...Object.fromEntries(limits), ...properties });
    for (const fault of faults) this.drawing.cannotRead(fault);
    for (const line of lines) this.drawing.addLine(line, label);
    for (const rings of polygons) this.drawing.addPolygon(rings, label);
    for (const point of points) this.drawing.addPoint(point, label, properties);
    this.placemark = new Placemark();
  }
}
