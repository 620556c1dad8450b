import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { pointsOf, read, refusal } from '../testing/files.js';
import { parseAngle } from './angle.js';

const POINTS = [
  { lat: -33.5, lon: 18.25 },
  { lat: -33.75, lon: 18.5 },
];
const CLEAN = 'name,lat,lon\nMühle,-33.5,18.25\nCafé,-33.75,18.5\n';

describe('a table as people save it', () => {
  it.each<[string, string | Uint8Array]>([
    ['clean', CLEAN],
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['UTF-16 with a mark', iconv.encode(CLEAN, 'utf-16le', { addBOM: true })],
    ['UTF-16 without one', iconv.encode(CLEAN, 'utf-16be')],
    ['Windows-1252', iconv.encode(CLEAN, 'windows-1252')],
    ['Windows-1251 headings', iconv.encode('Широта;Долгота\n-33,5;18,25\n-33,75;18,5', 'windows-1251')],
    ['CRLF and blank rows', CLEAN.replaceAll('\n', '\r\n,,\r\n\r\n')],
    ['every column of a sheet', CLEAN.replaceAll('\n', `${','.repeat(16_381)}\n`)],
    ['CR alone', CLEAN.replaceAll('\n', '\r')],
    ['tabs', CLEAN.replaceAll(',', '\t')],
    ['aligned with spaces', '  lat     lon\n-33.5   18.25\n-33.75  18.5 \n'],
    ['semicolons and decimal commas', 'sep=;\nBreite;Länge\n-33,5;18,25\n-33,75;18,5'],
    ['quoted decimal commas', 'lat,lon\n"-33,5","18,25"\n"-33,75","18,5"'],
    ['spaces before quotes', 'lat, lon\n"-33.5", "18.25"\n"-33.75", "18.5"'],
    ['other names, order and case', 'LONGITUDE (deg),id,GpsLatitude\n18.25,1,-33.5\n18.5,2,-33.75'],
    ['x and y', 'POINT_X,POINT_Y\n18.25,-33.5\n18.5,-33.75'],
    ['degrees beside grid metres', 'x,y,lat,lon\n5e5,6e6,-33.5,18.25\n5e5,7e6,-33.75,18.5'],
    ['titles, one about coordinates', `Survey "East\nlatitude, longitude in WGS84\n\n${CLEAN}`],
    ['a title that repeats the words', `Lat is the latitude and lon the longitude\n${CLEAN}`],
    ['a row of units', 'lat,lon\ndeg,deg\n-33.5,18.25\n-33.75,18.5'],
    ['a total and a footnote', `${CLEAN}Total,-67.25,36.75\nExported on Monday`],
    ['a repeated header', 'lat,lon\n-33.5,18.25\nlat,lon\n-33.75,18.5'],
    ['degrees, minutes and seconds', `lat,lon\n33°30'00"S,18°15'00"E\nS 33 45,E18d30m0s`],
    ['hemisphere columns', 'lat,N/S,lon,E/W\n33.5,S,18.25,E\n33.75,S,18.5,E'],
    ['a hemisphere in the heading', 'Latitude (°S),Longitude (°E)\n33.5,18.25\n33.75,18.5'],
    ['both in one cell', 'name,coordinates\na,"-33.5, 18.25"\nb,18°30′E 33°45′S'],
    ['a sequence column', 'seq,lat,lon\n10,-33.75,18.5\n9,-33.5,18.25'],
    ['well-known text', 'WKT,name\n"LINESTRING Z (18.25 -33.5 0, 18.5 -33.75 0)",a'],
    ['a segment on a row', 'from_lat,from_lon,to_lat,to_lon\n-33.5,18.25,-33.75,18.5'],
    ['no header, with hemispheres', '18.25E,33.5S\n18.5E,33.75S'],
  ])('%s', async (_, file) => {
    expect(await pointsOf(file)).toEqual(POINTS);
  });

  it('says which order it assumed without a header', async () => {
    const { corridor, notes } = await read('1,-33.5,18.25,100\n2,-33.75,18.5,100');
    expect(corridor.stretches[0]!.points).toEqual(POINTS);
    expect(notes.join()).toMatch(/column 2 for latitude and column 3 for longitude/);
  });

  it.each([
    ['lat,lon\n48,1,11,5\n48,2,11,6', /Line 2 has 4 cells.*decimal commas/],
    ['lat,lon,name\n48,1,11,5,a\n48,2,11,6,b', /decimal commas/],
    ['lat,lon\n48.1,11.5\n48.2,', /Line 3: the longitude is missing/],
    ['lat,lon\n48.1,11.5\nn/a,11.6', /Line 3: "n\/a" is not a latitude/],
    ['lat;lon\n48.123.456;11.5\n48.2;11.6', /"48.123.456" is not a latitude/],
    ['lat,lon\n-122.4,37.7\n-122.5,37.8', /swapped/],
    ['lat,lon\n11.5E,48.1N\n11.6E,48.2N', /swapped/],
    ['lat,lon\n48.1N,11.5O\n48.2N,11.6O', /"11.5O" is not a longitude/],
    ['easting,northing\n500000,5200000\n500100,5200000', /projected/],
    ['lat_deg,lat_min,lon_deg,lon_min\n48,6,11,30\n48,7,11,31', /Several columns/],
    ['lat,lon\n', /no rows/],
    ['city,people\nOslo,700000', /needs columns named "lat" and "lon"/],
    ['line,lat,lon\na,1.1,1.1\na,1.2,1.2\na,1.3,1.3\nb,1.4,1.4', /Line 5 is the only point of "b"/],
  ])('names the cause in %j', async (file, cause) => {
    expect((await refusal(file)).message).toMatch(cause);
  });

  it('reads a long line from one cell', async () => {
    const positions = Array.from({ length: 10_000 }, (_, i) => `${i / 1000} 47`);
    expect(await pointsOf(`name,WKT\na,"LINESTRING (${positions.join(', ')})"`)).toHaveLength(10_000);
  });

  it('keeps the lines of one table apart', async () => {
    const rows = 'up,47.1,11.1,1\nother,48.1,12.1,1\nup,47.2,11.1,2\nother,48.2,12.1,2';
    const file = `shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n${rows}`;
    expect((await refusal(file)).lines.map(({ name }: any) => name)).toEqual(['up', 'other']);
    expect((await pointsOf(file, { line: 'other' })).map(({ lat }) => lat)).toEqual([48.1, 48.2]);
  });

  it('does not take kinds of towers for lines', async () => {
    expect(await pointsOf('name,lat,lon\npole,1.1,1\nmast,1.2,1\npole,1.3,1\nmast,1.4,1')).toHaveLength(4);
  });

  it('points out a row far from its neighbours', async () => {
    const { notes } = await read('lat,lon\n47.001,11\n47.002,11\n47.003,11\n47.004,11\n74.005,11');
    expect(notes.join()).toMatch(/point on line 6 is 3,0/);
  });
});

it('reads any angle back from degrees, minutes and seconds', () => {
  const forms = [`D°M'S"H`, 'H D M S', 'D:M:S H', 'Dº M′ S″ H', 'D-M-SH'];
  const numbers = [fc.nat(89), fc.nat(59), fc.nat(5999)] as const;
  fc.assert(
    fc.property(...numbers, fc.constantFrom(...'NSEW'), fc.constantFrom(...forms), (d, m, cs, side, form) => {
      const text = form.replace(/[DMSH]/g, (key) => String({ D: d, M: m, S: cs / 100, H: side }[key]));
      expect(parseAngle(text)?.degrees).toBeCloseTo(
        (d + m / 60 + cs / 360_000) * ('SW'.includes(side) ? -1 : 1),
        10,
      );
    }),
    { seed: 1, numRuns: 500 },
  );
});
