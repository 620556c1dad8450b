import { corridorSchema } from '@picket/contracts';
import { type Corridor, corridorLengthM, distanceM, pathLengthM, Zones } from '@picket/geo';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { LineChoiceError } from '../index.js';
import {
  at,
  feature,
  geoJson,
  gpx,
  gpxPoints,
  line,
  pointsOf,
  polygon,
  read,
  refusal,
  zip,
} from '../testing/files.js';

const transitM = ({ stretches }: Corridor) =>
  stretches
    .slice(1)
    .reduce((sumM, { points }, i) => sumM + distanceM(stretches[i]!.points.at(-1)!, points[0]!), 0);

describe('parts of one line', () => {
  const ORIGINS = [
    { lat: 47, lon: 11 },
    { lat: -17, lon: 179.99 },
    { lat: 89.9, lon: 0 },
  ];

  it('join in any order and direction, anywhere on Earth', async () => {
    const part = fc.record({
      lengthM: fc.integer({ min: 1, max: 900 }),
      turned: fc.boolean(),
      rank: fc.nat(),
    });
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(...ORIGINS),
        fc.array(part, { minLength: 1, maxLength: 30 }),
        async (origin, parts) => {
          let eastM = 0;
          const whole = [at(0, 0, origin), ...parts.map(({ lengthM }) => at((eastM += lengthM), 0, origin))];
          const shuffled = parts
            .map((one, i) => ({ ...one, ends: whole.slice(i, i + 2) }))
            .sort((a, b) => a.rank - b.rank);
          const points = await pointsOf(
            geoJson(...shuffled.map(({ ends, turned }) => line(turned ? ends.toReversed() : ends))),
          );
          expect([whole, whole.toReversed()]).toContainEqual(points);
        },
      ),
      { seed: 1, numRuns: 150 },
    );
  });

  it('join over a few metres, and say so', async () => {
    const { corridor, notes } = await read(geoJson(line([at(1500), at(1004)]), line([at(0), at(1000)])));
    expect(corridor.stretches).toEqual([{ points: [at(0), at(1000), at(1004), at(1500)] }]);
    expect(notes).toEqual(['Joined 2 parts into 1 line, turning 1 round, bridging 1 gap of up to 4.0 m.']);
  });

  it('join where they were cut at the antimeridian, or run past 180', async () => {
    const cut = feature('MultiLineString', [
      [
        [179.99, 0],
        [180, 0],
      ],
      [
        [-180, 0],
        [-179.99, 0],
      ],
    ]);
    for (const file of [
      cut,
      feature('LineString', [
        [179.99, 0],
        [180.01, 0],
      ]),
    ]) {
      const { corridor } = await read(geoJson(file));
      expect(corridorLengthM(corridorSchema.parse(corridor))).toBeCloseTo(2226.4, 1);
    }
  });

  it('count once when the file repeats them', async () => {
    const { corridor, notes } = await read(geoJson(line([at(0), at(900)]), line([at(900), at(0)])));
    expect(corridorLengthM(corridor)).toBeCloseTo(900, 3);
    expect(notes).toEqual(['Skipped 1 exact copy of a line.']);
  });
});

describe('several lines', () => {
  const TWO = geoJson(line([at(0), at(2000)], 'Río Norte'), line([at(3500), at(3000)], 'South'));

  it('are listed with names and lengths', async () => {
    const error = await refusal(TWO);
    expect(error).toBeInstanceOf(LineChoiceError);
    expect(error.message).toMatch(/--line.*--all-lines:\n {2}"Río Norte" {2}2.0 km\n {2}"South" {2}500 m/);
    expect(error.lines[0]).toEqual({
      name: 'Río Norte',
      lengthM: expect.closeTo(2000, 3),
      preview: [at(0), at(2000)],
    });
  });

  it.each(['Río Norte', 'rio norte', '1'])('are chosen from with %j', async (name) => {
    const { corridor, notes } = await read(TWO, { line: name });
    expect(corridor).toEqual({
      name: 'Río Norte',
      stretches: [{ name: 'Río Norte', points: [at(0), at(2000)] }],
    });
    expect(notes.join()).toMatch(/left out 1 other part/);
  });

  it('are listed again for a wrong name', async () => {
    expect((await refusal(TWO, { line: 'West' })).message).toMatch(/no line named "West"[^]*"South"/);
  });

  it('are told apart by their files in an archive', async () => {
    const file = zip({
      'a.geojson': geoJson(line([at(0), at(500)])),
      'b.geojson': geoJson(line([at(900), at(999)])),
    });
    expect(await pointsOf(file, { line: 'b' })).toEqual([at(900), at(999)]);
  });

  it('include a track and a route between the same ends', async () => {
    const route = `<rte><name>Planned</name>${gpxPoints('rtept', [at(0), at(900)])}</rte>`;
    const track = `<trk><name>Walked</name><trkseg>${gpxPoints('trkpt', [at(0), at(400, 50), at(900)])}</trkseg></trk>`;
    expect((await refusal(gpx(route + track))).lines).toHaveLength(2);
  });

  it('include three whose ends nearly meet, each of which can be chosen', async () => {
    const file = geoJson(
      ...[
        [at(0, 2), at(0, 900)],
        [at(2), at(700)],
        [at(-1), at(-500)],
      ].map((ends) => line(ends, 'Grid')),
    );
    const { lines } = await refusal(file);
    expect(lines.map(({ name }: any) => name)).toEqual(['Grid 1', 'Grid 2', 'Grid 3']);
    for (const { name, lengthM } of lines)
      expect(pathLengthM(await pointsOf(file, { line: name }))).toBe(lengthM);
  });

  it('are all flown, with gaps as transit', async () => {
    const { corridor } = await read(TWO, { allLines: true });
    expect(corridorLengthM(corridor)).toBeCloseTo(2500, 3);
    expect(transitM(corridor)).toBeCloseTo(1000, 3);
  });

  it('have their spurs flown outwards in passing', async () => {
    const spurs = [3000, 6000, 9000].map((eastM) => line([at(eastM, 400), at(eastM)]));
    const { corridor } = await read(geoJson(...spurs, line([at(0), at(12_000)])), { allLines: true });
    expect(corridorLengthM(corridor)).toBeCloseTo(13_200, 2);
    expect(transitM(corridor)).toBeCloseTo(1200, 1);
    const tips = corridor.stretches.slice(0, -1).map(({ points }) => points.at(-1));
    expect(tips).toEqual([3000, 6000, 9000].map((eastM) => at(eastM, 400)));
  });

  it('keep their whole length, with no more transit than flying back along each spur', async () => {
    const spur = fc.record({
      slot: fc.integer({ min: 1, max: 99 }),
      lengthM: fc.integer({ min: 50, max: 3000 }),
      north: fc.boolean(),
    });
    await fc.assert(
      fc.asyncProperty(
        fc.uniqueArray(spur, { selector: ({ slot }) => slot, maxLength: 20 }),
        async (spurs) => {
          const lines = spurs.map(({ slot, lengthM, north }) =>
            line([at(slot * 200), at(slot * 200, north ? lengthM : -lengthM)]),
          );
          const { corridor } = await read(geoJson(line([at(0), at(7000), at(20_000)]), ...lines), {
            allLines: true,
          });
          const spursM = spurs.reduce((sumM, { lengthM }) => sumM + lengthM, 0);
          expect(corridorLengthM(corridor)).toBeCloseTo(20_000 + spursM, 1);
          expect(transitM(corridor)).toBeLessThanOrEqual(spursM + 1);
        },
      ),
      { seed: 1, numRuns: 100 },
    );
  });
});

describe('perimeters and given zones', () => {
  const box = (fromM: number, toM: number) => [at(fromM, -50), at(toM, -50), at(toM, 50), at(fromM, 50)];

  it("takes a polygon's outline", async () => {
    expect(await pointsOf(geoJson(polygon(box(0, 900))))).toEqual([...box(0, 900), at(0, -50)]);
  });

  it('asks when a polygon stands beside a line, or apart from another', async () => {
    expect((await refusal(geoJson(polygon(box(0, 900), 'Yard'), line([at(0), at(-90)])))).lines).toHaveLength(
      2,
    );
    expect(
      (await refusal(geoJson(polygon(box(0, 90), 'A'), polygon(box(500, 900), 'B')))).lines,
    ).toHaveLength(2);
  });

  it('keeps a chain of named segments', async () => {
    const file = geoJson(
      line([at(300), at(5000)], 'B'),
      line([at(0), at(300)], 'A'),
      line([at(5100), at(5000)], 'C'),
    );
    const zones = new Zones((await read(file)).corridor);
    expect(zones.count).toBe(3);
    expect([1, 2, 3].map((zone) => [zones.nameOf(zone), Math.round(zones.lengthM(zone))])).toEqual([
      ['A', 300],
      ['B', 4700],
      ['C', 100],
    ]);
  });

  it("does not take an editor's own names for zones", async () => {
    const { corridor } = await read(
      geoJson(line([at(0), at(300)], 'Line 1'), line([at(300), at(900)], 'Line 2')),
    );
    expect(corridor.zonesGiven).toBeUndefined();
  });

  it('keeps a chain of named polygons, and flies along their middle', async () => {
    const file = geoJson(
      polygon(box(0, 400), 'A'),
      polygon(box(1000, 1700), 'C'),
      polygon(box(400, 1000).reverse(), 'B'),
    );
    const { corridor } = await read(file);
    expect(corridor.zonesGiven).toBe(true);
    expect(corridor.stretches.map(({ name, points }) => [name, Math.round(pathLengthM(points))])).toEqual([
      ['A', 400],
      ['B', 600],
      ['C', 700],
    ]);
    expect(distanceM(corridor.stretches[0]!.points[0]!, at(0))).toBeLessThan(0.5);
    expect(transitM(corridor)).toBe(0);
  });

  it('joins points only when asked', async () => {
    const file = gpx(gpxPoints('wpt', [at(0), at(300)]));
    expect(await pointsOf(file, { line: 'points' })).toEqual([at(0), at(300)]);
  });
});
