import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { corridorLengthM, destination, distanceM, pathLengthM, Zones } from './index.js';

const corridorOf = (...stretches) => ({
  name: 'Test',
  stretches: stretches.map((points, i) => ({ name: `s${i + 1}`, points })),
});
const equator = (...lons: number[]) => lons.map((lon) => ({ lat: 0, lon }));

describe('Zones', () => {
  it('join up into the whole line, with repeated points and across the antimeridian', () => {
    const legs = fc.array(fc.tuple(fc.nat(359), fc.constantFrom(0, 1, 250, 1000, 3333)), { maxLength: 8 });
    fc.assert(
      fc.property(legs, fc.constantFrom(125, 500, 100_000), (steps, zoneLengthM) => {
        const points = [{ lat: 65, lon: 179.99 }];
        for (const [headingDeg, lengthM] of [[90, 1000], ...steps])
          points.push(destination(points.at(-1), headingDeg, lengthM));
        const zones = new Zones(corridorOf(points), zoneLengthM);
        let reached = points[0];
        for (let zone = 1; zone <= zones.count; zone++) {
          const path = zones.path(zone);
          expect(distanceM(reached, path[0])).toBeLessThan(1e-5);
          expect(pathLengthM(path)).toBeCloseTo(corridorLengthM(zones.corridor) / zones.count, 4);
          reached = path.at(-1);
        }
        expect(reached).toEqual(points.at(-1));
      }),
      { seed: 4, numRuns: 60 },
    );
  });

  it('never span a gap, and pass over stretches with no length', () => {
    const zones = new Zones(corridorOf(equator(0, 0.02), equator(5, 5), equator(0.03, 0.031)), 1000);
    expect([1, 2, 3].map((zone) => [zones.nameOf(zone), Math.round(zones.gapBeforeM(zone))])).toEqual([
      ['s1', 0],
      ['s1', 0],
      ['s3', 1113],
    ]);
    expect(zones.entry({ zone: 3, reversed: true })).toEqual({ lat: 0, lon: 0.031 });
    expect(() => zones.start(4)).toThrow('no zone 4');
  });

  it("are the user's own when given", () => {
    expect(new Zones({ ...corridorOf(equator(0, 1), equator(1, 1.5)), zonesGiven: true }, 100).count).toBe(2);
  });

  it('refuse no length, and too many zones', () => {
    expect(() => new Zones(corridorOf(equator(1, 1)))).toThrow('no length');
    expect(() => new Zones(corridorOf(equator(0, 1)), 0.001)).toThrow('the limit is');
    expect(() => new Zones(corridorOf(equator(0, 1)), NaN)).toThrow('above 0');
  });
});
