import type { DailyHours, HeightLimit, Period } from '@picket/contracts';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { closing, createLandscape, type LandscapeSettings, nextSpell, Region, standingIn } from './index.js';

const square = (lat: number, lon: number, deg = 0.01) => [
  { lat, lon },
  { lat, lon: lon + deg },
  { lat: lat + deg, lon: lon + deg },
  { lat: lat + deg, lon },
];
const points = square(47, 8);
const [WEST, MIDDLE, EAST] = [7.99, 8.005, 8.02].map((lon) => ({ lat: 47.005, lon }));

describe('hours', () => {
  const spell = (times: Period[], at: string, outline = points) => {
    const found = nextSpell({ points: outline, times }, Date.parse(at));
    return found && [found.fromMs, found.untilMs].map((ms) => new Date(ms).toISOString().slice(5, 16));
  };

  // 1 January 2030 is a Tuesday.
  it.each<[DailyHours, string, string[]]>([
    [{ from: '16:00Z', until: '17:00Z' }, '01T16:30', ['01-01T16:00', '01-01T17:00']],
    [{ from: '16:00Z', until: '17:00Z' }, '01T17:00', ['01-02T16:00', '01-02T17:00']],
    [{ days: ['sun'], from: '10:00Z', until: '12:00Z' }, '01T00:00', ['01-06T10:00', '01-06T12:00']],
    [{ days: ['mon'], from: '22:00Z', until: '06:00Z' }, '01T05:00', ['12-31T22:00', '01-01T06:00']],
    [
      { days: ['wed'], from: '00:30+02:00', until: '08:00+02:00' },
      '01T00:00',
      ['01-01T22:30', '01-02T06:00'],
    ],
    [
      { days: ['mon'], from: '20:00-09:30', until: '21:00-09:30' },
      '01T00:00',
      ['01-01T05:30', '01-01T06:30'],
    ],
    [{ days: ['sat', 'sun'], from: '00:00Z', until: '24:00Z' }, '01T00:00', ['01-05T00:00', '01-07T00:00']],
  ])('finds the next of %j', (hours, at, expected) => {
    expect(spell([{ daily: [hours] }], `2030-01-${at}Z`)).toEqual(expected);
  });

  it('keeps daily hours within their dates', () => {
    const [fromMs, untilMs] = [Date.parse('2030-06-01T16:30Z'), Date.parse('2030-06-03T00:00Z')];
    const times = [{ fromMs, untilMs, daily: [{ from: '16:00Z', until: '17:00Z' }] }];
    expect(spell(times, '2030-01-01T00:00Z')).toEqual(['06-01T16:30', '06-01T17:00']);
    expect(spell(times, '2030-06-02T17:00Z')).toBeUndefined();
  });

  it('follows the sun, with five minutes to spare, and closes all day where it does not set', () => {
    const night = [{ daily: [{ from: 'sunset', until: 'sunrise' }] }];
    // Astronomy Engine has the sun set at 19:26 and rise at 03:33.
    expect(spell(night, '2030-06-21T12:00Z')).toEqual(['06-21T19:21', '06-22T03:38']);
    const day = [{ daily: [{ from: 'sunrise', until: 'sunset' }] }];
    const { fromMs, untilMs } = nextSpell({ points: square(78, 15), times: day }, Date.UTC(2030, 5, 21))!;
    expect([fromMs < Date.UTC(2030, 5, 21), untilMs > Date.UTC(2030, 5, 28)]).toEqual([true, true]);
  });
});

describe('heights', () => {
  const [ground, sea, ellipsoid] = (['ground', 'sea', 'ellipsoid'] as const).map(
    (above) =>
      (heightM: number): HeightLimit => ({ heightM, above }),
  );
  const level = { heightM: 50, ceilingM: 120 };
  const stated = {
    ...level,
    groundAmslM: 400,
    depots: [{ id: 'd', uavs: 1, ...WEST!, elevationAmslM: 400 }],
  };
  // From 400 m in the west to 600 m in the east, and a summit far to the north.
  const heightsAmslM = Float32Array.from({ length: 400 }, (_, i) =>
    i < 20 ? 3000 : i % 20 < 10 ? 400 : 600,
  );
  const grid = {
    name: 'g',
    northLat: 47.1,
    westLon: 7.91,
    latStepDeg: 0.01,
    lonStepDeg: 0.01,
    rows: 20,
    columns: 20,
  };
  const hills = { ...level, terrain: { grids: [{ ...grid, heightsAmslM }] } };

  it.each<[string, LandscapeSettings, HeightLimit | undefined, HeightLimit | undefined]>([
    ['above', level, ground!(120), undefined],
    ['in-the-way', level, ground!(119), undefined],
    ['in-the-way', { ...level, heightM: 130 }, ground!(120), undefined],
    ['below', level, undefined, ground!(40)],
    ['in-the-way', level, undefined, ground!(41)],
    ['in-the-way', level, sea!(5000), undefined],
    ['in-the-way', level, undefined, sea!(1)],
    ['above', stated, sea!(530), undefined],
    ['in-the-way', stated, sea!(529), undefined],
    ['in-the-way', stated, ellipsoid!(600), undefined],
    ['above', hills, sea!(730), undefined],
    ['in-the-way', hills, sea!(729), undefined],
    ['below', hills, undefined, sea!(440)],
    ['in-the-way', hills, undefined, sea!(441)],
  ])('takes an area for %s (%#)', (standing, settings, floor, ceiling) => {
    const area = { points, floor, ceiling };
    const landscape = createLandscape({ ...settings, noFlyAreas: [area] });
    expect(standingIn(landscape, area)).toBe(standing);
    expect(landscape.transit(WEST!, EAST!)!.length > 2).toBe(standing === 'in-the-way');
    expect(landscape.permits([MIDDLE!], 0, true)).toBe(standing === 'above');
  });
});

it('leaves a closure by a way that crosses no lasting area', () => {
  const wall = [
    { lat: 47.0101, lon: 7.9 },
    { lat: 47.0101, lon: 8.1 },
    { lat: 47.0105, lon: 8.1 },
    { lat: 47.0105, lon: 7.9 },
  ];
  const open = createLandscape({ noFlyAreas: [{ points: wall }] });
  const from = { lat: 47.0098, lon: 8.005 };
  const closed = closing(open, { areas: [{ points }] });
  const out = closed.wayOut(from);
  expect([closed.permits([out]), open.permits([from, out])]).toEqual([true, true]);
});

it('finds no way beyond where areas were read', () => {
  const narrow = square(47.001, 7.98, 0.05).map(({ lat, lon }) => ({ lat: Math.min(lat, 47.02), lon }));
  const way = (region: typeof narrow) =>
    createLandscape({ noFlyAreas: [{ points }], noFlyReadWithin: [region] }).transit(
      { ...WEST!, lat: 47.002 },
      { ...EAST!, lat: 47.002 },
    );
  expect(Math.max(...way(narrow)!.map(({ lat }) => lat))).toBeGreaterThan(47.01);
  expect(way(narrow.map(({ lat, lon }) => ({ lat: Math.min(lat, 47.009), lon })))).toBeUndefined();
});

it('trims an outline without changing what it encloses in the region', () => {
  const near = (deg: number) => fc.integer({ min: -1e6, max: 1e6 }).map((n) => (n / 1e6) * deg);
  const point = (deg: number) =>
    fc.record({ lat: near(deg).map((d) => 47.005 + d), lon: near(deg).map((d) => 8.005 + d) });
  fc.assert(
    fc.property(
      fc.uniqueArray(point(0.05), { minLength: 8, maxLength: 40, selector: ({ lat }) => lat }),
      point(0.003),
      (outline, at) => {
        const permits = (ring: typeof outline) =>
          createLandscape({ noFlyAreas: [{ points: ring }] }).permits([at]);
        const isClearCut =
          createLandscape({ noFlyAreas: [{ points: outline }] }).permits([at], 1) === permits(outline);
        fc.pre(isClearCut);
        expect(permits(new Region(points).trim(outline))).toBe(permits(outline));
      },
    ),
    { seed: 13, numRuns: 60 },
  );
});
