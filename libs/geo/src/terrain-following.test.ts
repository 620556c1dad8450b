import { describe, expect, it } from 'vitest';
import { createLandscape, distanceM, flownLengthM, seededRandom, tileName, towards } from './index.js';

function terrainOf(heightM: (row: number, column: number) => number, westLon = 8) {
  const heightsAmslM = new Float32Array(61 * 61).map((_, i) => heightM(Math.floor(i / 61), i % 61));
  return {
    grids: [
      {
        name: 'hills.hgt',
        northLat: 47.06,
        westLon,
        latStepDeg: 0.001,
        lonStepDeg: 0.001,
        rows: 61,
        columns: 61,
        heightsAmslM,
      },
    ],
  };
}

/** The height above the ground every 3 m. */
function heightsM(landscape, waypoints): number[] {
  return waypoints.slice(1).flatMap((to, i) => {
    const from = waypoints[i];
    const legM = distanceM(from, to);
    return Array.from({ length: Math.ceil(legM / 3) }, (_, step) => {
      const altitudeAmslM = from.altitudeAmslM + ((to.altitudeAmslM - from.altitudeAmslM) * 3 * step) / legM;
      return altitudeAmslM - landscape.groundAmslM(towards(from, to, 3 * step));
    });
  });
}

describe('the ground', () => {
  const depotAt = (lon: number, elevationAmslM?: number) => ({
    id: 'd',
    uavs: 1,
    lat: 47.03,
    lon,
    elevationAmslM,
  });

  it('is water below sea level, unless a depot or the operator shows it dry', () => {
    const terrain = terrainOf((_, column) => 50 - 4 * column);
    const deepAmslM = (settings) =>
      createLandscape({ terrain, ...settings }).groundAmslM({ lat: 47.03, lon: 8.05 });
    expect(deepAmslM({ depots: [depotAt(8.001)] })).toBe(0);
    expect(deepAmslM({ depots: [depotAt(8.013)] }), 'on the shore').toBeCloseTo(-2);
    expect(deepAmslM({ depots: [depotAt(8.04, 3)] }), 'on a ship').toBe(0);
    expect(deepAmslM({ depots: [depotAt(8.025)] })).toBeCloseTo(-150);
    expect(deepAmslM({ depots: [depotAt(8.013, -20)] })).toBeCloseTo(-150);
    expect(deepAmslM({ dryBelowSea: true })).toBeCloseTo(-150);
  });

  it("rises to a depot's roof, but not to a height that cannot be one", () => {
    const terrain = terrainOf(() => 400);
    const [depot, away] = [depotAt(8.03, 440), { lat: 47.03, lon: 8.05 }];
    const landscape = createLandscape({ terrain, depots: [depot] });
    expect([0, 45, 80].map((m) => landscape.groundAmslM(towards(depot, away, m)))).toEqual([440, 440, 400]);
    const heights = heightsM(landscape, landscape.drape([{ lat: 47.03, lon: 8.01 }, away], 30));
    expect([Math.min(...heights) >= 30, Math.max(...heights) <= 45]).toEqual([true, true]);
    expect(createLandscape({ terrain, depots: [depotAt(8.03, 1312)] }).groundAmslM(depot)).toBe(400);
  });

  it('without terrain, may lie as far under the level as the lowest depot', () => {
    const depots = [depotAt(8, 400), depotAt(8.1), depotAt(8.2, 425)];
    expect(createLandscape({ depots, groundAmslM: 430 }).excessM).toBe(30);
  });

  it('is interpolated between heights, north at the top', () => {
    const landscape = createLandscape({ terrain: terrainOf((row, column) => 100 * row + column) });
    expect(landscape.groundAmslM({ lat: 47.0575, lon: 8.01025 })).toBeCloseTo(260.25, 6);
  });

  it('is never taken as zero: a void and a missing tile are named', () => {
    const landscape = createLandscape({
      terrain: terrainOf((row, column) => (row === 30 && column === 30 ? NaN : 5)),
    });
    const [west, east] = [
      { lat: 47.03, lon: 8.01 },
      { lat: 47.03, lon: 8.05 },
    ];
    expect(() => landscape.drape([west, east], 50)).toThrow('hills.hgt has a void');
    expect(landscape.transitLengthM(west, east)).toBe(Infinity);
    expect(() => landscape.groundAmslM({ lat: -0.5, lon: -71.2 })).toThrow('tile S01W072 is missing');
    expect(tileName({ lat: 0, lon: 180 })).toBe('N00W180');
  });
});

describe('drape', () => {
  it('follows a slope of 45 degrees, more closely under a near ceiling', () => {
    const terrain = terrainOf((_, column) => 900 + 150 * Math.sin(column / 2));
    const landscape = createLandscape({ terrain, ceilingM: 120 });
    const path = [8.005, 8.055].map((lon) => ({ lat: 47.03, lon }));
    for (const [heightM, highestM] of [
      [50, 65],
      [110, 117],
    ]) {
      const heights = heightsM(landscape, landscape.drape(path, heightM));
      expect(Math.min(...heights)).toBeGreaterThanOrEqual(heightM);
      expect(Math.max(...heights)).toBeLessThanOrEqual(highestM);
    }
    expect(landscape.excessM).toBe(15);
  });

  it('keeps the height and the gradients over jagged ground', () => {
    for (let seed = 0; seed < 8; seed++) {
      const random = seededRandom(seed);
      const terrain = terrainOf(() => 500 + (seed % 2 === 0 ? 150 : 600) * random() ** 4);
      const landscape = createLandscape({ terrain, toleranceM: seed < 4 ? 3 : 15 });
      const path = [0, 1, 2].map(() => ({ lat: 47 + 0.06 * random(), lon: 8 + 0.06 * random() }));
      const waypoints = landscape.drape([...path, path[2]], 40);
      expect(Math.min(...heightsM(landscape, waypoints)), `seed ${seed}`).toBeGreaterThanOrEqual(40);
      expect(waypoints).toEqual(expect.arrayContaining(path.map((point) => expect.objectContaining(point))));
      const climbs = waypoints
        .slice(1)
        .map(
          (to, i) => (to.altitudeAmslM - waypoints[i].altitudeAmslM) / (distanceM(waypoints[i], to) + 1e-6),
        );
      expect(Math.max(...climbs)).toBeLessThan(2.001);
      expect(Math.min(...climbs)).toBeGreaterThan(-2.001);
    }
  });

  it('stays within the tolerance over gentle hills, with few waypoints, across the antimeridian', () => {
    const landscape = createLandscape({
      terrain: terrainOf((row, column) => 300 + 40 * Math.sin(column / 5) + row, 179.97),
    });
    const [from, to] = [
      { lat: 47.01, lon: 179.975 },
      { lat: 47.05, lon: -179.975 },
    ];
    const waypoints = landscape.drape([from, to], 50);
    const heights = heightsM(landscape, waypoints);
    expect([Math.min(...heights) >= 50, Math.max(...heights) <= 65]).toEqual([true, true]);
    expect(waypoints.length).toBeLessThan(20);
    expect(flownLengthM(waypoints)).toBeGreaterThan(distanceM(from, to) + 1);
    expect(landscape.transitLengthM(from, to)).toBeGreaterThanOrEqual(flownLengthM(waypoints));
  });
});
