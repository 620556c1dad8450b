import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { gzipSync } from 'node:zlib';
import { InputError } from '@picket/contracts';
import { corridorLengthM } from '@picket/geo';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { FILE_LIMITS } from '../index.js';
import {
  bytesOf,
  csv,
  dbf,
  feature,
  geographicWkt,
  geoJson,
  gpx,
  gpxPoints,
  kml,
  kmlLine,
  line,
  pointsOf,
  read,
  refusal,
  shp,
  UTM_32N,
  zip,
} from '../testing/files.js';

const POINTS = [
  { lat: 47.1, lon: 11.2 },
  { lat: 47.3, lon: 11.4 },
];
const XY = POINTS.map(({ lat, lon }) => [lon, lat]);
const plan = (...items: unknown[]) =>
  JSON.stringify({ fileType: 'Plan', mission: { items, plannedHomePosition: [47, 11, 500] } });
const item = (command: number, frame: number, lat: number, lon: number) => ({
  type: 'SimpleItem',
  command,
  frame,
  params: [0, 0, 0, null, lat, lon, 50],
});
const row = (...cells: number[]) =>
  [cells[0], 0, cells[1], cells[2], 0, 0, 0, 0, cells[3], cells[4], 50, 1].join('\t');

const FILES: Record<string, string | Uint8Array> = {
  GeoJSON: geoJson(line(POINTS)),
  'a bare geometry': JSON.stringify({ type: 'MultiLineString', coordinates: [XY] }),
  'GeoJSON edited by hand': `// survey\n{"type":"Feature","properties":{"depth":NaN,},"geometry":{"type":"LineString","coordinates":[[11.2,47.1],["11.4","47.3"], /* end */]}}`,
  'one feature on each line': [feature('Point', [1, 2]), line(POINTS)]
    .map((one) => JSON.stringify(one))
    .join('\n'),
  KML: kml(kmlLine(POINTS)),
  'KML in UTF-16': iconv.encode(kml(kmlLine(POINTS)), 'utf-16le', { addBOM: true }),
  'a KML track': kml(
    '<Placemark><gx:Track><gx:coord>11.2 47.1 9</gx:coord><gx:coord>11.4 47.3 9</gx:coord></gx:Track></Placemark>',
  ),
  KMZ: zip({ 'doc.kml': kml(kmlLine(POINTS)), 'files/icon.png': 'x', '__MACOSX/._doc.kml': '\0\0' }),
  'a GPX track among waypoints': gpx(
    `${gpxPoints('wpt', POINTS)}<trk><trkseg>${gpxPoints('trkpt', POINTS)}</trkseg></trk>`,
  ),
  'a GPX route': gpx(`<rte>${gpxPoints('rtept', POINTS)}</rte>`),
  CSV: csv(POINTS),
  'gzipped CSV': gzipSync(csv(POINTS)),
  Shapefile: zip({ 'a/Line.SHP': shp([XY]), 'a/line.dbf': dbf(['one']) }, 0),
  '.plan': plan(item(22, 3, 47.1, 11.2), item(2000, 2, 0, 0), item(195, 3, 1, 1), item(21, 0, 47.3, 11.4)),
  'a corridor scan': plan(item(22, 3, 47, 11), {
    type: 'ComplexItem',
    complexItemType: 'CorridorScan',
    polyline: XY.map((xy) => xy.toReversed()),
  }),
  '.waypoints': [
    'QGC WPL 110',
    row(0, 0, 16, 47, 11),
    row(1, 3, 22, 0, 0),
    row(2, 10, 16, 47.1, 11.2),
    row(3, 3, 205, 1, 1),
    row(4, 3, 85, 47.3, 11.4),
    '',
  ].join('\r\n'),
};

describe('formats', () => {
  it.each(Object.entries(FILES))('tells %s from its content', async (_, file) => {
    expect(await pointsOf(file, { fileName: 'misnamed.txt' })).toEqual(POINTS);
  });

  it.each([
    [
      'with altitudes',
      '<LineString><altitudeMode>absolute</altitudeMode><coordinates>11.2,47.1,900\n\t11.4,47.3,0</coordinates></LineString>',
    ],
    [
      'with spaces after commas',
      '<LineString><coordinates> 11.2, 47.1, 0 11.4, 47.3 </coordinates></LineString>',
    ],
    [
      'with a style that is missing',
      '<styleUrl>#none</styleUrl><Style><LineStyle/></Style><LineString><coordinates>11.2,47.1 11.4,47.3</coordinates></LineString>',
    ],
    [
      'with loose text',
      '<name>A & B&nbsp;</name><description><![CDATA[<b>&</b>]]></description><MultiGeometry><LineString><coordinates>11.2,47.1 11.4,47.3</coordinates></LineString></MultiGeometry>',
    ],
  ])('reads KML whatever its styles, %s', async (_, body) => {
    const styles =
      '<StyleMap id="m"><Pair><key>normal</key></Pair></StyleMap><gx:CascadingStyle kml:id="c"><Style/></gx:CascadingStyle>';
    const old = kml(`${styles}<Folder><Placemark>${body}</Placemark></Folder>`).replace(
      'www.opengis.net/kml/2.2',
      'earth.google.com/kml/2.1',
    );
    expect(await pointsOf(`\n${old}`)).toEqual(POINTS);
  });

  it('decodes names by the declared encoding', async () => {
    const file = iconv.encode(kml(kmlLine(POINTS, 'Łódź')).replace('UTF-8', 'ISO-8859-2'), 'iso-8859-2');
    expect((await read(file)).corridor.stretches[0]!.name).toBe('Łódź');
  });
});

describe('projections', () => {
  const NORTH_1_KM = [
    [500_000, 0],
    [500_000, 999.6],
  ];

  it('converts a Shapefile by its .prj, and leaves out deleted records', async () => {
    const file = zip({
      'v2/t.shp': shp([
        NORTH_1_KM,
        [
          [0, 0],
          [1, 1],
        ],
      ]),
      'v2/t.prj': UTM_32N,
      'v2/t.dbf': dbf(['Süd', '*old']),
    });
    const { corridor, notes } = await read(file);
    expect(corridor.stretches).toMatchObject([
      { name: 'Süd', points: [{ lat: 0, lon: expect.closeTo(9, 9) }, {}] },
    ]);
    expect(corridorLengthM(corridor)).toBeCloseTo(1000, 2);
    expect(notes.join()).toMatch(/Converted from.*1 record marked as deleted/);
  });

  it('converts GeoJSON by its crs', async () => {
    const withCrs = (name: string) =>
      JSON.stringify({
        type: 'LineString',
        coordinates: NORTH_1_KM,
        crs: { type: 'name', properties: { name } },
      });
    expect(corridorLengthM((await read(withCrs('urn:ogc:def:crs:EPSG::25832'))).corridor)).toBeCloseTo(
      1000,
      2,
    );
    expect((await refusal(withCrs('EPSG:31467'))).message).toMatch(/"EPSG:31467" is not known/);
  });

  it('shifts an old datum that it knows', async () => {
    // The Airy transit circle at Greenwich is at longitude 0 on OSGB36, and about 110 m west of it on WGS84.
    const prj = geographicWkt('OSGB_1936', '"Airy_1830",6377563.396,299.3249646');
    const [first] = await pointsOf(
      zip({
        't.shp': shp([
          [
            [0, 51.4773],
            [0, 51.5],
          ],
        ]),
        't.prj': prj,
      }),
    );
    expect(first!.lon).toBeCloseTo(-0.0016, 3);
  });

  it.each([
    geographicWkt('Unheard_Of', '"International_1924",6378388.0,297.0'),
    geographicWkt('Israel', '"GRS_1980",6378137.0,298.257222101'),
    geographicWkt('North_American_1927', '"Clarke_1866",6378206.4,294.9786982'),
  ])('refuses a datum that it cannot shift', async (prj) => {
    expect((await refusal(zip({ 't.shp': shp([XY]), 't.prj': prj }))).message).toMatch(/datum/);
  });
});

describe('a line or a specific reason, never nothing', () => {
  const damaged = zip({ 't.shp': shp([XY]) }, 0);
  damaged[200]! ^= 1;

  it.each<[string | Uint8Array, RegExp]>([
    [' \n', /is empty/],
    [geoJson(), /no line or polygon/],
    [geoJson(feature('MultiPoint', XY)), /only 2 points.*--line points/],
    [geoJson(line([POINTS[0]!, POINTS[0]!])), /1 line of no length/],
    [geoJson(line(POINTS)).slice(0, -9), /cut short/],
    [
      geoJson(
        feature('LineString', [
          [1, null],
          [2, 3],
        ]),
      ),
      /Feature 1.*not a position/,
    ],
    [kml(kmlLine(POINTS)).slice(0, -20), /not valid XML/],
    [
      kml('<Placemark><LineString><coordinates>11,2,47,1 11,4,47,3</coordinates></LineString></Placemark>'),
      /decimal points/,
    ],
    [
      kml(kmlLine(POINTS).replace('47.1 ', '47.1, ').replace('47.3', '47.3, 11.5,47.4')),
      /a space between positions/,
    ],
    [iconv.encode(geoJson(line(POINTS, '表')), 'cp932'), /not UTF-8/],
    [kml('<GroundOverlay/>'), /1 image overlay/],
    ['<!DOCTYPE html><html></html>', /web page/],
    [shp([XY]), /Zip it with its .prj/],
    [zip({ 't.shp': shp([XY, XY]).subarray(0, -8) }), /cut short/],
    [
      zip({
        't.shp': shp([
          [
            [5e5, 5e6],
            [6e5, 5e6],
          ],
        ]),
      }),
      /projected/,
    ],
    [zip({ 't.shp': shp([XY]), 't.prj': 'nonsense' }), /projection "nonsense" cannot be read/],
    [damaged, /damaged/],
    [zip({ 'photo.jpg': 'x' }), /holds only "photo.jpg"/],
    [zip({ '[Content_Types].xml': '<a/>' }), /Save the sheet as CSV/],
    ['QGC WPL 110\n0\t1\t0\t16\t47\n', /Line 2.*12 numbers/],
  ])('case %#', async (file, reason) => {
    expect((await refusal(file)).message).toMatch(reason);
  });

  it('holds for any file cut short or with a byte changed', async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...Object.values(FILES)),
        fc.nat(),
        fc.option(fc.nat(255), { freq: 4 }),
        async (file, place, byte) => {
          const bytes = Buffer.from(bytesOf(file));
          if (byte !== null) bytes[place % bytes.length] = byte;
          const result = await read(byte === null ? bytes.subarray(0, place % bytes.length) : bytes).catch(
            (error) => error,
          );
          if (result instanceof Error) expect(result).toBeInstanceOf(InputError);
          else expect(corridorLengthM(result.corridor)).toBeGreaterThan(0);
        },
      ),
      { seed: 1, numRuns: 1000 },
    );
  });
});

it('gives a second import whole, and keeps nothing of a failed one', async () => {
  const first = await read(FILES.KML!);
  const before = structuredClone(first);
  await refusal(
    csv([
      { lat: 1.5, lon: 1 },
      { lat: 2, lon: 2 },
      { lat: 99, lon: 0 },
    ]),
  );
  const other = [
    { lat: 5.5, lon: 5 },
    { lat: 6, lon: 6 },
  ];
  expect(await read(csv(other))).toEqual({
    corridor: { name: 'Corridor', stretches: [{ points: other }] },
    notes: [],
  });
  expect(first).toEqual(before);
});

describe('limits', () => {
  const claiming = (size: number) => {
    const archive = zip({ 'doc.kml': kml(' '.repeat(100_000)) });
    archive.writeUInt32LE(size, archive.lastIndexOf('PK\x01\x02') + 24);
    return archive;
  };
  const manyVertices = shp([XY]);
  manyVertices.writeInt32LE(FILE_LIMITS.vertices + 1, 148);

  it.each<[string, () => string | Uint8Array, RegExp]>([
    ['size', () => new Uint8Array(FILE_LIMITS.bytes + 1), /257 MiB; the limit is 256 MiB/],
    ['unpacked size', () => claiming(FILE_LIMITS.unpackedBytes + 1), /unpacks to more than 256 MiB/],
    ['an understated size', () => claiming(10), /damaged/],
    [
      'archives in archives',
      () => gzipSync(gzipSync(gzipSync(gzipSync(csv(POINTS))))),
      /3 levels of archives/,
    ],
    ['JSON nesting', () => '['.repeat(100_000), /100 levels of nesting/],
    ['XML nesting', () => kml('<Folder>'.repeat(100_000)), /100 levels of nesting/],
    ['vertices', () => zip({ 't.shp': manyVertices }), /2,000,000 vertices/],
    ['rows', () => `lat,lon\n${'1.5,2\n'.repeat(FILE_LIMITS.vertices + 1)}`, /2,000,000 vertices/],
    ['columns', () => `lat,lon\n1.5,2.5${',x'.repeat(2000)}`, /1,000 columns/],
  ])('%s', async (_, file, reason) => {
    expect((await refusal(file())).message).toMatch(reason);
  });

  it('follows no link and no entity', async () => {
    let requests = 0;
    const server = createServer((_, response) => response.end(String(++requests)));
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/a.kml`;
    try {
      const link = `<NetworkLink><Link><href>${url}</href></Link></NetworkLink>`;
      expect((await refusal(zip({ 'doc.kml': kml(link) }))).message).toMatch(/network link.*not followed/);
      expect((await read(kml(link + kmlLine(POINTS)))).notes.join()).toMatch(/not followed/);
      expect((await refusal(`<!DOCTYPE kml [<!ENTITY e SYSTEM "${url}">]><kml>&e;</kml>`)).message).toMatch(
        /entities/,
      );
      expect(requests).toBe(0);
    } finally {
      server.close();
    }
  });
});
