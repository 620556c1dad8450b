import { InputError } from '@picket/contracts';
import { destination, distanceM, type LatLon } from '@picket/geo';
import { describe, expect, it } from 'vitest';
import { readAreas } from '../index.js';
import {
  at,
  bytesOf,
  csv,
  dbf,
  feature,
  geoJson,
  gpx,
  gpxPoints,
  kml,
  kmlLine,
  line,
  polygon,
  shpOf,
  zip,
} from '../testing/files.js';

type File = string | Uint8Array;

const CORNERS = [at(0), at(500), at(500, 500)];
const SQUARE = [at(2000), at(2500), at(2500, 500), at(2000, 500)];
const CENTRE = { lat: 47, lon: 11 };
const QUARRY = polygon(CORNERS, 'Quarry');

const read = (file: File) => readAreas(bytesOf(file));
const xy = (points: readonly LatLon[]) => points.map(({ lat, lon }) => [lon, lat]);
const rows = (points: readonly LatLon[], before: (i: number) => string | number, after = '') =>
  points.map(({ lat, lon }, i) => `${before(i)},${lat},${lon}${after}\n`).join('');

const point = (properties: object) => feature('Point', [11, 47], { name: 'Helipad', ...properties });
const shape = (geometry: unknown, properties = {}) => ({
  type: 'Feature',
  properties: { name: 'Helipad', ...properties },
  geometry,
});
const ed269 = (volume: object) => ({
  identifier: 'X1',
  geometry: [{ uomDimensions: 'M', lowerLimit: 0, upperLimit: 120, ...volume }],
});
const circle269 = { horizontalProjection: { type: 'Circle', center: [11, 47], radius: 300 } };
const ring = (points: readonly LatLon[]) =>
  `<LinearRing><coordinates>${xy([...points, points[0]!]).join(' ')}</coordinates></LinearRing>`;
const kmlPolygon = (...outlines: LatLon[][]) =>
  `<Polygon><outerBoundaryIs>${outlines.map(ring).join('')}</outerBoundaryIs></Polygon>`;
const placemark = (body: string) => `<Placemark><name>Helipad</name>${body}</Placemark>`;
const PIN = '<Point><coordinates>11,47</coordinates></Point>';
const kmlWith = (body: string) => kml(`<Placemark>${kmlPolygon(CORNERS)}</Placemark>${body}`);
const plan = (geoFence: object, items: object[] = []) =>
  JSON.stringify({ fileType: 'Plan', geoFence, mission: { items } });
const fencePolygon = (inclusion?: boolean) => ({
  inclusion,
  polygon: CORNERS.map(({ lat, lon }) => [lat, lon]),
});
const waypoints = (...items: [command: number, size: number, at: LatLon][]) =>
  `QGC WPL 110\n${items.map(([command, size, { lat, lon }], i) => [i, 0, 3, command, size, 0, 0, 0, lat, lon, 0, 1].join('\t')).join('\n')}`;
const vertices = (command: number, count: number, points: LatLon[]) =>
  points.map((each): [number, number, LatLon] => [command, count, each]);

/** Of the circle that the outline's sides touch. */
function radiusM(outline: readonly LatLon[]) {
  const [a, b] = outline as [LatLon, LatLon];
  return distanceM(CENTRE, { lat: (a.lat + b.lat) / 2, lon: (a.lon + b.lon) / 2 });
}

describe('circles', () => {
  it.each<[object, number]>([
    [{ radius: 300 }, 300],
    [{ Radius: '300' }, 300],
    [{ RADIUS_M: 5 }, 5],
    [{ radiusMeters: 300 }, 300],
    [{ radius_in_km: 1.5 }, 1500],
    [{ 'Radius (NM)': '2' }, 3704],
    [{ safety_radius_ft: 1000 }, 304.8],
    [{ radius: '0,5 km' }, 500],
    [{ radius: '1.852km' }, 1852],
    [{ radius: '1 500 m' }, 1500],
    [{ radius: '1,500.0 m' }, 1500],
    [{ radius: '1 mile' }, 1609.3],
    [{ radius: { value: 2, unit: 'km' } }, 2000],
    [{ radius: 2, units: 'kilometers' }, 2000],
    [{ radius: 1, radius_units: 'nauticalmiles', uom: 'ft', upper: 400 }, 1852],
    [{ radius: 300, uom: 'm', upper: 120 }, 300],
    [{ shape: 'Circle', radius: 300, 'marker-radius': 900 }, 300],
    [{ _mRadius: 300, _radius: 45 }, 300],
    [{ inner_radius: 100, outer_radius: 300 }, 300],
    [{ diameter_m: 600 }, 300],
    [{ rayon: 300 }, 300],
    [{ radio_km: 1, radio: 118.1 }, 1000],
  ])('reads a point with %j', async (properties, expectedM) => {
    const { noFlyAreas } = await read(geoJson(QUARRY, point(properties)));
    expect(noFlyAreas.map(({ name }) => name)).toEqual(['Quarry', 'Helipad']);
    expect(radiusM(noFlyAreas[1]!.points)).toBeCloseTo(expectedM, 0);
  });

  const data = (body: string) => kml(placemark(`<ExtendedData>${body}</ExtendedData>${PIN}`));
  const waypoint = (body: string) => gpx(`<wpt lat="47" lon="11"><extensions>${body}</extensions></wpt>`);
  it.each<[string, File]>([
    [
      'ED-318',
      geoJson(
        shape({
          type: 'Point',
          coordinates: [11, 47],
          extent: { subType: 'Circle', radius: 300 },
          layer: { uom: 'ft' },
        }),
      ),
    ],
    ['ED-269', JSON.stringify({ features: [ed269(circle269)] })],
    ['ED-269 as a zone list', JSON.stringify({ UASZoneList: [ed269(circle269)] })],
    ['ED-269 with heights in feet', JSON.stringify([ed269({ ...circle269, uomDimensions: 'FT' })])],
    ['a Circle geometry', JSON.stringify({ type: 'Circle', coordinates: [11, 47], radius: '300m' })],
    [
      'a Circle geometry with properties of its own',
      JSON.stringify({
        type: 'Circle',
        coordinates: [11, 47],
        radius: 0.3,
        properties: { radius_units: 'km' },
      }),
    ],
    [
      'an extent with a unit',
      geoJson(shape({ type: 'Point', coordinates: [11, 47], extent: { radius: 0.3, uom: 'KM' } })),
    ],
    [
      'KML data whose unit is in its display name',
      data('<Data name="radius"><displayName>Radius (km)</displayName><value>0.3</value></Data>'),
    ],
    [
      'an archive with its papers',
      zip({ 'a.geojson': geoJson(point({ radius: 300 })), 'a.qmd': '', 'README.txt': '', LICENSE: '' }),
    ],
    ['a radius on the geometry', geoJson(shape({ type: 'Point', coordinates: [11, 47], radius: 300 }))],
    ['a radius on the feature', geoJson({ ...point({}), radius: 300 })],
    ['KML data', data('<Data name="radius_km"><value>0.3</value></Data>')],
    ['KML schema data', data('<SchemaData><SimpleData name="RADIUS">300</SimpleData></SchemaData>')],
    ['KML elements', data('<nfz:radius>300 m</nfz:radius>')],
    ['GPX', waypoint('<radius unit="km">0.3</radius>')],
    [
      "Garmin's GPX",
      waypoint('<gpxx:WaypointExtension><gpxx:Proximity>300</gpxx:Proximity></gpxx:WaypointExtension>'),
    ],
    ['CSV', 'Name;Breite;Länge;Radius [km]\nHelipad;47,0;11,0;0,3'],
    ['CSV with a row of units', 'lat,lon,radius\ndeg,deg,km\n47,11,0.3'],
    ['CSV with a unit column', 'lat,lon,radius,unit\n47,11,0.3,km\n# checked in May'],
    ['well-known text', 'WKT,radius\nPOINT (11 47),300'],
    [
      'a Shapefile',
      zip({ 'a.shp': shpOf('point', [[[[11, 47]]]]), 'a.dbf': dbf(['300'], 'RADIUS_M'), 'a.qml': '' }),
    ],
    [
      'a QGroundControl fence',
      plan({ circles: [{ inclusion: false, circle: { center: [47, 11], radius: 300 } }] }),
    ],
    [
      "a fence among a plan's items",
      plan({}, [{ command: 5004, frame: 0, params: [300, 0, 0, 0, 47, 11, 0] }]),
    ],
    ['a Mission Planner fence', waypoints([5004, 300, CENTRE])],
  ])('reads %s', async (_, file) => {
    const { areas } = await read(file);
    expect(areas.map((outline) => Math.round(radiusM(outline)))).toEqual([300]);
  });

  it('does not join the rows of a table of circles into one outline', async () => {
    const file = `name,lat,lon,radius\n${rows(SQUARE, () => 'Mast', ',50')}${rows(CORNERS, () => 'Quarry', ',')}`;
    const { noFlyAreas, notes } = await read(file);
    expect(noFlyAreas.map(({ name }) => name)).toEqual(['Quarry', 'Mast', 'Mast', 'Mast', 'Mast']);
    expect(notes).toEqual(['Took the radius of 4 circles for metres: no unit is given.']);
  });
});

describe('outlines', () => {
  it('takes polygons and closed lines', async () => {
    expect(await read(geoJson(QUARRY, line([...SQUARE, SQUARE[0]!])))).toEqual({
      noFlyAreas: [{ name: 'Quarry', points: CORNERS }, { points: SQUARE }],
      areas: [CORNERS, SQUARE],
      notes: ['Took 1 closed line for areas.'],
    });
  });

  const closed = (points: LatLon[]) => [...points, points[0]!];
  it.each<[string, File]>([
    [
      'two outlines written as the rings of one polygon',
      geoJson(feature('Polygon', [xy(CORNERS), xy(SQUARE)])),
    ],
    ['two outer rings in KML', kml(placemark(kmlPolygon(CORNERS, SQUARE)))],
    [
      'a KML polygon with the point of its label',
      kmlWith(
        placemark(
          `<MultiGeometry><Point><coordinates>${xy([at(2200, 200)]).join()}</coordinates></Point>${kmlPolygon(SQUARE)}</MultiGeometry>`,
        ),
      ),
    ],
    ['a table with named areas', `area,lat,lon\n${rows(CORNERS, () => 'A')}${rows(SQUARE, () => 'B')}`],
    [
      'a table with merged names',
      `name,lat,lon\n${rows(CORNERS, (i) => (i ? '' : 'Quarry'))}${rows(SQUARE, (i) => (i ? '' : 'Pit'))}`,
    ],
    [
      'a table that spells a name in several ways',
      `area,lat,lon\n${rows(CORNERS, () => 'Pit')}${rows(SQUARE, (i) => ['Café', 'CAFÉ', 'Cafe\u0301'][i % 3]!)}`,
    ],
    ['a table of closed rings', csv([...closed(CORNERS), ...closed(SQUARE)])],
    [
      'a table beside a map in an archive',
      zip({ 'a.geojson': geoJson(QUARRY), 'b.csv': `name,lat,lon\n${rows(SQUARE, (i) => `P${i}`)}` }),
    ],
    [
      'a KMZ that links to its own member',
      zip({
        'doc.kml': kmlWith('<NetworkLink><Link><href>more/b.kml</href></Link></NetworkLink>'),
        'more/b.kml': kml(placemark(kmlPolygon(SQUARE))),
        'icon.png': '',
      }),
    ],
    [
      'ED-269 polygons',
      JSON.stringify({
        features: [CORNERS, SQUARE].map((each) =>
          ed269({ horizontalProjection: { type: 'Polygon', coordinates: [xy(each)] } }),
        ),
      }),
    ],
    [
      'a Mission Planner fence',
      waypoints([5000, 0, CENTRE], ...vertices(5002, 3, CORNERS), ...vertices(5002, 4, SQUARE)),
    ],
  ])('loses neither area of %s', async (_, file) => {
    expect((await read(file)).areas).toEqual([CORNERS, SQUARE]);
  });

  it('takes a circle that a map editor has already made a polygon', async () => {
    const drawn = Array.from({ length: 16 }, (_, i) => destination(CENTRE, 22.5 * i, 300));
    const [area] = (await read(geoJson(feature('Polygon', [xy(drawn)], { radius: 300 })))).areas;
    expect(area).toEqual(drawn);
  });

  it('fills a hole', async () => {
    const hole = [at(2100, 100), at(2200, 100), at(2200, 200)];
    expect(await read(geoJson(feature('Polygon', [xy(SQUARE), xy(hole)])))).toMatchObject({
      areas: [SQUARE],
      notes: [expect.stringContaining('Filled 1 hole')],
    });
  });

  it.each([
    geoJson(shape({ ...QUARRY.geometry, layer: { lower: 50, upper: 150 } })),
    geoJson(shape(QUARRY.geometry, { limitedApplicability: [{ schedule: [] }] })),
    JSON.stringify({ features: [ed269(circle269)] }),
    kml(placemark(`<TimeSpan><end>2001-01-01</end></TimeSpan>${kmlPolygon(CORNERS)}`)),
    'lat,lon,radius_m,Ceiling (ft)\n47,11,300,400',
  ])('closes an area with heights or hours wholly, and says so (%#)', async (file) => {
    expect(await read(file)).toMatchObject({
      areas: [expect.anything()],
      notes: [expect.stringContaining('closed at all heights and times')],
    });
  });

  it.each([
    plan({ polygons: [fencePolygon(true), fencePolygon(false)] }),
    waypoints(...vertices(5001, 4, SQUARE), ...vertices(5002, 3, CORNERS)),
  ])('says that an inclusion fence is no no-fly area (%#)', async (file) => {
    expect(await read(file)).toMatchObject({
      areas: [CORNERS],
      notes: [expect.stringContaining('is an inclusion fence, not a no-fly area')],
    });
  });
});

describe('what may be a restriction and cannot be read', () => {
  const beside = (other: unknown) => geoJson(QUARRY, other);
  const table = (more: string) => `name,lat,lon,radius\nMast,47.1,11.1,300\n${more}`;
  const places = (i: number) => ['Hospital', 'School', 'Prison'][i]!;
  const clockwise = xy([...CORNERS, CORNERS[0]!].reverse());

  it.each<[File, RegExp]>([
    [beside(point({})), /Feature 2 \("Helipad"\) is a point without a radius\. Give it a "radius"/],
    [beside(point({ radius: 0 })), /"Helipad".*encloses nothing/],
    [beside(point({ radius: -300 })), /encloses nothing/],
    [beside(point({ radius: 'see NOTAM' })), /"see NOTAM", which is not a number\. Write it with its unit/],
    [beside(point({ radius: '100-300 m' })), /not a number/],
    [beside(point({ radius: 5 })), /may be metres, kilometres or miles/],
    [beside(point({ radius_m: '1,500' })), /decimals or thousands/],
    [beside(point({ radius_deg: 0.1 })), /unknown unit "deg"/],
    [beside(point({ radius: "500'" })), /unknown unit/],
    [beside(point({ radius_km: '300 m' })), /two different units/],
    [beside(point({ radius: 300, uom: 'FT', upperLimit: 400 })), /meant for its heights/],
    [beside(point({ radius_km: 3000 })), /over 1,000 km/],
    [beside(point({ radius: 25, type: 'CircleMarker' })), /pixels/],
    [
      beside(shape(QUARRY.geometry, { radius_m: 2000 })),
      /"Helipad"\) has a radius of 2.0 km, but is drawn smaller/,
    ],
    [beside(line(SQUARE, 'Cableway')), /Feature 2 \("Cableway"\) is an open line\. Close it/],
    [beside(line([CENTRE, CENTRE])), /Feature 2 is a line of no length/],
    [beside(polygon([at(0), at(100)], 'Strip')), /"Strip"\) has fewer than three corners/],
    [beside(polygon([at(0), at(100), at(100)])), /fewer than three corners/],
    [beside(shape(null)), /"Helipad"\) has no geometry/],
    [beside(shape({ type: 'MultiPolygon', coordinates: [] })), /"Helipad"\) has no geometry/],
    [beside(shape({ type: 'GeometryCollection', geometries: [] })), /"Helipad"\) has no geometry/],
    [beside(shape({ type: 'Ellipse' })), /"Helipad"\) has the type "Ellipse"/],
    [
      JSON.stringify({ type: 'FeatureCollection', features: [QUARRY], exceededTransferLimit: true }),
      /sent only 1 of its features/,
    ],
    [JSON.stringify({ features: [ed269(circle269), { name: 'Prison' }] }), /"Prison"\) has no geometry/],
    [kmlWith(placemark(PIN)), /"Helipad"\) is a point without a radius/],
    [kmlWith(placemark(`<MultiGeometry>${PIN}${kmlPolygon(SQUARE)}</MultiGeometry>`)), /without a radius/],
    [kmlWith(placemark('<address>1 Main Street</address>')), /"Helipad"\) has no geometry/],
    [kmlWith(placemark('<Circle><coordinates>11,47</coordinates></Circle>')), /"circle", which KML does not/],
    [kmlWith(placemark('<Model/>')), /"Helipad"\) is a 3D model/],
    [kmlWith(kmlLine(SQUARE, 'Cableway')), /"Cableway"\) is an open line/],
    [
      kmlWith('<NetworkLink><name>Today</name><Link><href>today.kml</href></Link></NetworkLink>'),
      /"Today"\) is a network link to "today.kml".*Save the linked data/,
    ],
    [kmlWith('<GroundOverlay><name>Chart</name></GroundOverlay>'), /"Chart"\) is an image overlay/],
    [
      gpx(`<rte>${gpxPoints('rtept', [...CORNERS, at(0)])}</rte><trk><name>Pit</name></trk>`),
      /"Pit"\) has no geometry/,
    ],
    [gpx(gpxPoints('wpt', CORNERS)), /is a point without a radius/],
    [table('Prison,,,500'), /Line 3 \("Prison 500"\) was not read as a position/],
    [table('Prison'), /Line 3 \("Prison"\) was not read/],
    [table('Total,47.2,11.2,100'), /Line 3 .* was not read/],
    ['name,lat,lon,radius\nPrison,?,?,\nMast,47.1,11.1,300', /Line 2 .* was not read/],
    [table('Prison,47.2,11.2,'), /Line 3 \("Prison"\) is a point without a radius/],
    [table('Prison,47.2,11.2,25,500'), /Line 3 .* more cells than headings/],
    [table('name,lat,lon,radius_km\nPrison,47.2,11.2,30'), /Line 3 .* begins another table/],
    [`Prison,47.2001,11.2001,500\n${table('')}`, /Line 1 .* stands above the table/],
    [`name,lat,lon\n${rows(CORNERS, places)}`, /"Hospital"\) is a point without a radius.*"Prison"/],
    [`site,lat,lon\n${rows(CORNERS, places)}`, /may be a list of places/],
    [`name,lat,lon\n${rows(SQUARE, () => 'A')}B,47.2,11.2`, /Line 6 \("B"\) is a point without/],
    [`buffer,lat,lon\n${rows(CORNERS, () => 300)}`, /may be a list of circles/],
    [CORNERS.map(({ lat, lon }) => `${lat},${lon},300\n`).join(''), /may be a list of circles/],
    [
      `site,lat,lon\n${rows([at(0), at(500), at(900, 400), at(900, 900), at(0, 900), at(-400, 400)], (i) => (i < 3 ? 7 : 8))}`,
      /may be several areas/,
    ],
    [csv([SQUARE[0]!, SQUARE[1]!, SQUARE[3]!, SQUARE[2]!]), /from line 2 crosses itself/],
    [zip({ 'a.geojson': geoJson(QUARRY), 'more.gpkg': '' }), /"more.gpkg" is in no format that Picket reads/],
    [zip({ 'a.geojson': geoJson(QUARRY), 'b.dbf': dbf(['Prison']) }), /"b.dbf" came without its .shp/],
    [
      zip({ 'a.geojson': geoJson(QUARRY), 'b.json': geoJson(point({})) }),
      /"Helipad"\) in "b.json" is a point/,
    ],
    [
      zip({ 'a.shp': shpOf('polygon', [[clockwise]]), 'a.dbf': dbf(['Quarry', 'Pit']) }),
      /"Pit"\) in "a.shp" has no geometry/,
    ],
    [
      zip({ 'a.shp': shpOf('polygon', [[clockwise, xy([...SQUARE, SQUARE[0]!])]]) }),
      /ring that turns the wrong way/,
    ],
    [plan({ polygons: [fencePolygon(false), fencePolygon()] }), /Fence polygon 2 does not say which side/],
    [
      plan({ circles: [{ inclusion: false, circle: { center: [47, 11] } }] }),
      /Fence circle 1 is a point without/,
    ],
    [
      waypoints(...vertices(5002, 4, CORNERS), ...vertices(5002, 3, CORNERS)),
      /item 1 should have 4 vertices, but has 3/,
    ],
    [plan({ polygons: [fencePolygon(true)] }), /no area to keep out of.*inclusion fence/],
    [plan({ version: 1, polygon: fencePolygon().polygon }), /no area to keep out of.*inclusion fence/],
    [geoJson(), /no area to keep out of/],
    [
      geoJson(...Array.from({ length: 200 }, () => point({ radius: 50 }))),
      /5,000 corners.*near the corridor/,
    ],
    [geoJson(...Array.from({ length: 7 }, () => point({}))), /Feature 5 .* And 2 more\.$/],
  ])('stops the plan (%#)', async (file, message) => {
    const refusal = await readAreas(bytesOf(file), { fileName: 'zones' }).catch((error: unknown) => error);
    expect(refusal).toBeInstanceOf(InputError);
    expect((refusal as Error).message).toMatch(/^zones|corners of no-fly/);
    expect((refusal as Error).message).toMatch(message);
  });

  it("refuses Mission Planner's old fence, which looks like a table of corners", async () => {
    await expect(readAreas(bytesOf(csv(CORNERS)), { fileName: 'field.fen' })).rejects.toThrow(/inclusion/);
  });
});
