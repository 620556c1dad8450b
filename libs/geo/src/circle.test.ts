import { expect, it } from 'vitest';
import { createLandscape, distanceM, type LatLon, polygonAround } from './index.js';

const [A, F] = [6_378_137, 1 / 298.257223563];
const [E2, DEGREE] = [F * (2 - F), Math.PI / 180];

/** Integrates the geodesic's equations on WGS84, and so shares nothing with the library that makes the polygon. */
function walk({ lat, lon }: LatLon, headingDeg: number, lengthM: number): LatLon {
  const slope = ([phi, , alpha]: number[]) => {
    const w = Math.sqrt(1 - E2 * Math.sin(phi!) ** 2);
    const east = (Math.sin(alpha!) * w) / (A * Math.cos(phi!));
    return [(Math.cos(alpha!) * w ** 3) / (A * (1 - E2)), east, east * Math.sin(phi!)];
  };
  const stepM = lengthM / 50;
  let state = [lat, lon, headingDeg].map((angle) => angle * DEGREE);
  const ahead = (rate: number[], share: number) => state.map((value, i) => value + rate[i]! * stepM * share);
  for (let step = 0; step < 50; step++) {
    const k1 = slope(state);
    const k2 = slope(ahead(k1, 0.5));
    const k3 = slope(ahead(k2, 0.5));
    const k4 = slope(ahead(k3, 1));
    state = ahead(
      k1.map((k, i) => k + 2 * k2[i]! + 2 * k3[i]! + k4[i]!),
      1 / 6,
    );
  }
  return { lat: state[0]! / DEGREE, lon: state[1]! / DEGREE };
}

const CENTRES = [
  { lat: 47.1, lon: 8.2 },
  { lat: 0, lon: 0 },
  { lat: -16.8, lon: 179.999 },
  { lat: 78.2, lon: 15.5 },
];

it.each([1, 300, 9260, 55_560, 500_000])('closes all of a circle of %d m, and little more', (radiusM) => {
  for (const centre of CENTRES) {
    const landscape = createLandscape({ noFlyAreas: [{ points: polygonAround(centre, radiusM) }] });
    // The steps fall on every corner and on the middle of every side.
    for (let headingDeg = 0; headingDeg < 360; headingDeg += 360 / 256) {
      const rim = walk(centre, headingDeg, radiusM);
      expect(distanceM(centre, rim)).toBeCloseTo(radiusM, 1);
      expect(landscape.permits([rim])).toBe(false);
      expect(landscape.permits([walk(centre, headingDeg, radiusM * 1.005 + 0.1)])).toBe(true);
    }
  }
});
