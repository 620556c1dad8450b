import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  bearingDeg,
  densify,
  destination,
  distanceBetweenSegmentsM,
  distanceM,
  distanceToSegmentM,
  interpolate,
  nearDistanceM,
  pathLengthM,
  seededRandom,
  simplify,
  toCartesian,
  toLatLon,
} from './index.js';

const anywhere = fc.record({
  lat: fc.integer({ min: -899, max: 899 }).map((tenths) => tenths / 10),
  lon: fc.integer({ min: -180, max: 180 }),
});

describe('geodesy', () => {
  it('gives the known lengths of WGS84, also across the antimeridian', () => {
    expect(distanceM({ lat: 0, lon: 0 }, { lat: 90, lon: 0 })).toBeCloseTo(10_001_965.729, 3);
    expect(distanceM({ lat: 0, lon: 179.5 }, { lat: 0, lon: -179.5 })).toBeCloseTo(111_319.491, 3);
    expect(bearingDeg({ lat: 0, lon: 1 }, { lat: 0, lon: 0 })).toBe(270);
  });

  it('agrees with its quick stand-in, anywhere', () => {
    fc.assert(
      fc.property(anywhere, fc.nat(359), fc.nat(10_000), (from, headingDeg, lengthM) => {
        const to = destination(from, headingDeg, lengthM);
        expect(distanceM(from, to)).toBeCloseTo(lengthM, 5);
        expect(nearDistanceM(from, to)).toBeCloseTo(lengthM, 2);
        expect(distanceM(toLatLon(toCartesian(to)), to)).toBeLessThan(1e-6);
      }),
      { seed: 1 },
    );
  });

  it('adds points without changing a path', () => {
    const path = [
      { lat: 60, lon: 179 },
      { lat: 61, lon: -178 },
      { lat: 61, lon: -178 },
    ];
    const dense = densify(path, 5000);
    expect(pathLengthM(dense)).toBeCloseTo(pathLengthM(path), 4);
    expect(Math.max(...dense.slice(1).map((to, i) => distanceM(dense[i], to)))).toBeLessThanOrEqual(5000);
  });

  it('finds how near two segments come, as sampling does', () => {
    const point = fc.record({ x: fc.nat(20), y: fc.nat(20), z: fc.nat(20) });
    fc.assert(
      fc.property(point, point, point, point, (a, b, c, d) => {
        const sampledM = Math.min(
          ...Array.from({ length: 1001 }, (_, i) => distanceToSegmentM(interpolate(a, b, i / 1000), c, d)),
        );
        expect(distanceBetweenSegmentsM(a, b, c, d)).toBeCloseTo(sampledM, 1);
      }),
      { seed: 2 },
    );
  });
});

describe('simplify', () => {
  it('leaves no point beyond the tolerance, over several windows', () => {
    const random = seededRandom(3);
    const points = [{ lat: -40, lon: 179.9 }];
    while (points.length < 9000) points.push(destination(points.at(-1), 180 * random(), 5));
    const kept = simplify(points, 5);
    expect(kept.length).toBeLessThan(points.length / 3);
    expect([kept[0], kept.at(-1)]).toEqual([points[0], points.at(-1)]);
    let leg = 0;
    const offM = points.slice(0, -1).map((point) => {
      if (point === kept[leg + 1]) leg++;
      return distanceToSegmentM(toCartesian(point), toCartesian(kept[leg]), toCartesian(kept[leg + 1]));
    });
    expect(Math.max(...offM)).toBeLessThanOrEqual(5);
  });

  it('keeps the far end of a line that doubles back', () => {
    const points = [0, 0.01, 0.005].map((lon) => ({ lat: 0, lon }));
    expect(simplify(points, 5)).toEqual(points);
  });
});

describe('seededRandom', () => {
  it('repeats for a seed, and fills its interval evenly', () => {
    const draw = (seed) => Array.from({ length: 10_000 }, seededRandom(seed));
    expect(draw(1)).toEqual(draw(1));
    expect(draw(2)[0]).not.toBe(draw(1)[0]);
    const tenths = Array(10).fill(0);
    for (const value of draw(1)) tenths[Math.floor(10 * value)]++;
    expect(tenths.map((count) => Math.abs(count - 1000) < 120)).toEqual(Array(10).fill(true));
  });
});
