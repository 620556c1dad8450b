import { createLandscape, densify, destination, nearDistanceM, seededRandom, Zones } from '@picket/geo';
import { describe, expect, it } from 'vitest';
import {
  airframeOf,
  clearAboveHomeM,
  departuresOf,
  flyWork,
  landingSites,
  straightReturnHazard,
} from './index.js';

const origin = { lat: 47, lon: 8 };
const at = (eastM: number, northM: number, altitudeAmslM = 0) => ({
  ...destination(origin, (Math.atan2(eastM, northM) * 180) / Math.PI, Math.hypot(eastM, northM)),
  altitudeAmslM,
});
const box = (west: number, south: number, east: number, north: number) => ({
  points: [at(west, south), at(east, south), at(east, north), at(west, north)],
});
const zones = new Zones({ name: 'line', stretches: [{ points: [at(-1500, 1000), at(1500, 1000)] }] }, 100);
const flying = { airframe: airframeOf(10, { maxClimbMps: 2.5, maxDescentMps: 1.5 }) };

/** Ground that depends only on how far north it is. */
function slopes(heightM: (northM: number) => number) {
  const [rows, stepDeg] = [401, 0.0001];
  const heightsAmslM = Float32Array.from({ length: 2 * rows }, (_, i) =>
    heightM((200 - (i >> 1)) * stepDeg * 111_171),
  );
  const grid = {
    name: 'slopes',
    northLat: 47.02,
    westLon: 7.9,
    latStepDeg: stepDeg,
    lonStepDeg: 0.2,
    rows,
    columns: 2,
  };
  return createLandscape({ terrain: { grids: [{ ...grid, heightsAmslM }] } });
}
const ridge = (heightM: number) =>
  slopes((northM) => 400 + Math.max(0, heightM - Math.abs(northM - 500) / 2));

describe("an autopilot's straight return", () => {
  const [from, home] = [at(0, 1000, 450), at(0, 0, 400)];

  it.each([
    [20, 30, undefined],
    [45, 30, /pass only \d m above the ground/],
    [90, 30, /hit the ground, which 500 m on rises (39|40) m above it/],
    [90, 110, undefined],
    [90, 130, /fly 130 m above the ground, over the ceiling of 120 m/],
  ])('over a ridge of %i m, at a return altitude of %i m: %s', (ridgeM, aboveHomeM, text) => {
    const hazard = straightReturnHazard(
      from,
      { home, aboveHomeM },
      { landscape: ridge(ridgeM), ceilingM: 120 },
    );
    expect(hazard?.text).toEqual(text && expect.stringMatching(text));
  });

  it('is not clear through a no-fly area, or over unknown ground', () => {
    const way = { home, aboveHomeM: 30 };
    const limits = { landscape: createLandscape({ noFlyAreas: [box(-50, 300, 50, 700)] }), ceilingM: 120 };
    expect(straightReturnHazard(from, way, limits)).toEqual({ isGrave: true, text: 'cross a no-fly area' });
    expect(straightReturnHazard(at(600, 1000, 450), way, limits)).toBeUndefined();
    const beyond = straightReturnHazard(at(0, 5000, 450), way, { landscape: ridge(0), ceilingM: 120 });
    expect(beyond?.text).toBe('cross ground of unknown height');
  });

  it('is advised only altitudes that are clear from the whole tour, and under the ceiling', () => {
    const departures = departuresOf([at(-1500, 1000, 450), at(1500, 1000, 450)]);
    const clear = (ridgeM: number) =>
      clearAboveHomeM(departures, home, { landscape: ridge(ridgeM), ceilingM: 120 });
    expect(clear(20)).toEqual({ least: 0, most: 120 });
    expect(clear(90)).toEqual({ least: 102, most: 120 });
    expect(clear(115)).toBeUndefined();
  });
});

it('finds a route home from anywhere in or beside a no-fly area, which leaves it at once and for good', () => {
  const landscape = createLandscape({ noFlyAreas: [box(-600, 300, 600, 700)] });
  const random = seededRandom(12);
  for (let i = 0; i < 300; i++) {
    const side = random() < 0.5 ? -1 : 1;
    const airborneAt = at(
      side * (588 + 24 * random()),
      i % 2 ? 688 + 24 * random() : 290 + 420 * random(),
      60,
    );
    const way = { zones, landscape, passes: [], pad: at(0, 0), airborneAt, heightM: 50, transitM: 60 };
    const { points } = flyWork(flying, way)!.route;
    const inside = densify([airborneAt, ...points], 2).filter((point) => !landscape.permits([point]));
    expect(inside.length).toBeLessThanOrEqual(landscape.permits([airborneAt]) ? 0 : 10);
    expect(nearDistanceM(points.at(-1)!, origin)).toBeLessThan(0.1);
  }
});

describe('a forced landing', () => {
  it('keeps off the line and out of no-fly areas, and is otherwise near', () => {
    const landscape = createLandscape({ noFlyAreas: [box(-600, 1010, 600, 1700)] });
    const [site] = landingSites(at(0, 1000), zones, landscape);
    expect(nearDistanceM(site!, at(0, 950))).toBeLessThan(25);
  });

  it('takes the flattest ground, but not a lake', () => {
    const lakeAndLedge = (northM: number) =>
      northM < 850 ? 400 : northM < 1250 ? 400 + 0.4 * (northM - 850) : 560 + 0.02 * (northM - 1250);
    const [site] = landingSites(at(0, 1000), zones, slopes(lakeAndLedge));
    expect(site!.altitudeAmslM).toBeCloseTo(561, 0);
  });
});
