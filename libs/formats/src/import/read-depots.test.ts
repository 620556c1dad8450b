import { describe, expect, it } from 'vitest';
import { checkDepots, readDepots } from '../index.js';
import { at, bytesOf, feature, geoJson, kml, line } from '../testing/files.js';

const depotsOf = (file: string) => readDepots(bytesOf(file), { uavs: 2 });

describe('readDepots', () => {
  it("prefers the file's UAV count to the default", async () => {
    const { depots, notes } = await depotsOf(
      'Name;Lat;Lon;UAVs;Elevation (m)\nSüd;47,1;11,2;0;1 250,5\nNord;47,3;11,4;;',
    );
    expect(depots).toEqual([
      { id: 'Süd', lat: 47.1, lon: 11.2, uavs: 0, elevationAmslM: 1250.5 },
      { id: 'Nord', lat: 47.3, lon: 11.4, uavs: 2 },
    ]);
    expect(notes[0]).toMatch(/no UAV count for "Nord"/);
  });

  it("takes neither a view for a depot nor a point's altitude for its elevation", async () => {
    const data = '<ExtendedData><Data name="Drones"><value>3</value></Data></ExtendedData>';
    const view = '<LookAt><longitude>1</longitude><latitude>2</latitude></LookAt>';
    const file = kml(
      `<Placemark><name>B1</name>${view}${data}<Point><coordinates>11,47,0</coordinates></Point></Placemark>`,
    );
    expect((await depotsOf(file)).depots).toEqual([{ id: 'B1', lat: 47, lon: 11, uavs: 3 }]);
  });

  it('gives each depot its own id', async () => {
    const points = [{ name: 'Yard' }, { name: 'Yard' }, {}].map((properties, i) =>
      feature('Point', [11, i], properties),
    );
    expect((await depotsOf(geoJson(...points))).depots.map(({ id }) => id)).toEqual([
      'Yard',
      'Yard (2)',
      'd3',
    ]);
  });

  it.each([
    ['lat,lon,uavs\n47.1,11.2,two', /"two" is not a whole number/],
    ['lat;lon;elevation\n47,1;11,2;1.250', /thousands or decimals/],
    [geoJson(line([at(0), at(90)])), /no point.*only 1 line/],
  ])('names the cause in %j', async (file, cause) => {
    await expect(depotsOf(file)).rejects.toThrow(cause);
  });
});

describe('checkDepots', () => {
  const corridor = { name: 'c', stretches: [{ points: [at(0), at(500_000)] }] };
  const hintsFor = (lat: number, lon: number) => checkDepots(corridor, [{ id: 'd1', lat, lon, uavs: 1 }]);

  it('is quiet about a depot beside a long leg', () => expect(hintsFor(47.1, 14)).toEqual([]));
  it('finds swapped coordinates', () => expect(hintsFor(11, 47)[0]).toMatch(/swapped.* 47,11 is/));
  it('finds a lost sign', () => expect(hintsFor(47, -11)[0]).toMatch(/sign of its longitude/));
});
