import { describe, expect, it } from 'vitest';
import {
  createLandscape,
  densify,
  destination,
  distanceM,
  distanceToSegmentM,
  pathLengthM,
  seededRandom,
  toCartesian,
} from './index.js';

const around = (origin) => (eastM: number, northM: number) =>
  destination(origin, (Math.atan2(eastM, northM) * 180) / Math.PI, Math.hypot(eastM, northM));
const at = around({ lat: 47, lon: 8 });
const square = (place, halfM) => ({
  points: [place(-halfM, -halfM), place(-halfM, halfM), place(halfM, halfM), place(halfM, -halfM)],
});

function clearanceM(way, areas): number {
  const edges = areas.flatMap(({ points }) =>
    points.map((point, i) => [toCartesian(points.at(i - 1)), toCartesian(point)]),
  );
  return Math.min(
    ...densify(way, 10)
      .map(toCartesian)
      .map((point) => Math.min(...edges.map(([a, b]) => distanceToSegmentM(point, a, b)))),
  );
}

describe('transit', () => {
  it.each([
    ['in Europe', { lat: 47, lon: 8 }],
    ['on the antimeridian', { lat: -17, lon: 180 }],
    ['at the pole', { lat: 89.999, lon: 0 }],
  ])('goes round a square by its corners %s', (_, origin) => {
    const place = around(origin);
    const landscape = createLandscape({ noFlyAreas: [square(place, 500)] });
    const [from, to] = [place(-2000, 0), place(2000, 0)];
    expect(landscape.transitLengthM(from, to)).toBeCloseTo(2 * Math.hypot(1490, 510) + 1020, 0);
    expect(landscape.permits(landscape.transit(from, to), 9.9)).toBe(true);
    expect(landscape.permits([from, to])).toBe(false);
    expect(landscape.transit(from, place(-600, 3000))).toHaveLength(2);
    expect(landscape.transit(from, place(0, 0))).toBeUndefined();
  });

  it('leaves a depot that stands within the margin, and never slips between areas that touch', () => {
    const beside = (eastM, northM) => at(eastM, northM + 1000);
    const landscape = createLandscape({ noFlyAreas: [square(at, 500), square(beside, 500)] });
    const way = landscape.transit(at(-503, 500), at(2000, 500));
    expect(landscape.permits(way, 2.9)).toBe(true);
    expect(pathLengthM(way)).toBeGreaterThan(3800);
  });

  it('keeps its margin among overlapping, concave areas, and is as short as any way over their corners', () => {
    let detours = 0;
    for (let seed = 0; seed < 30; seed++) {
      const random = seededRandom(seed);
      const noFlyAreas = Array.from({ length: 3 }, () => {
        const middle = at(2000 * random() - 1000, 2000 * random() - 1000);
        return {
          points: Array.from({ length: 6 }, (_, i) =>
            destination(middle, 60 * i + 40 * random(), 200 + 700 * random()),
          ),
        };
      });
      const landscape = createLandscape({ noFlyAreas, noFlyMarginM: 1 });
      const [from, to] = [at(-2000, 1000 * random()), at(2000, -1000 * random())];
      const way = landscape.transit(from, to);
      expect(clearanceM(way, noFlyAreas), `seed ${seed}`).toBeGreaterThan(0.99);
      expect(landscape.transitLengthM(to, from)).toBeCloseTo(pathLengthM(way), 3);

      // The shortest way over points scattered around every corner.
      const corners = noFlyAreas.flatMap(({ points }) =>
        points.flatMap((corner) => [0, 120, 240].map((headingDeg) => destination(corner, headingDeg, 4))),
      );
      const places = [from, ...corners, to];
      const legsM = places.map((a) =>
        places.map((b) => (landscape.permits([a, b], 1) ? distanceM(a, b) : Infinity)),
      );
      let reachM = legsM[0];
      for (let legs = 0; legs < 12; legs++)
        reachM = reachM.map((_, b) => Math.min(...reachM.map((soFarM, a) => soFarM + legsM[a][b])));
      expect(Math.abs(pathLengthM(way) - reachM.at(-1)), `seed ${seed}`).toBeLessThan(15);
      if (way.length > 2) detours++;
    }
    expect(detours).toBeGreaterThan(20);
  });

  it('names an area with no extent, or on the far side of the Earth', () => {
    expect(() =>
      createLandscape({ noFlyAreas: [{ name: 'dot', points: [at(0, 0), at(0, 0), at(5, 5)] }] }),
    ).toThrow('dot needs three');
    expect(() => createLandscape({ noFlyAreas: [square(at, 5)] }).permits([{ lat: -47, lon: -172 }])).toThrow(
      'swapped',
    );
  });
});
