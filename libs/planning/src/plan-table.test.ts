import { planSchema } from '@picket/contracts';
import { seededRandom } from '@picket/geo';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { planTable } from './index.js';
import { expectSound, fixture, shortfallOf, tables, uavCount } from './testing/examples.js';
import { canBeFlown, exhaustive, quadratic, tableTourM, tableUavs } from './testing/references.js';

const optima = fixture('optima.csv')
  .trim()
  .split(/\r?\n/)
  .slice(1)
  .map((row) => row.split(','));
const example = {
  zoneLengths: [900, 1100],
  depots: [{ id: 'd1', uavs: 2, toZone: [500, 700], fromZone: [700, 1500] }],
};

describe('the exact solver', () => {
  it.each(optima)('gives the known optima of %s', (file, withSpares, everyUav) => {
    const table = JSON.parse(fixture(file));
    expect(planTable({ table })).toMatchObject({ longestTourM: +withSpares, optimal: true, gapPercent: 0 });
    expect(planTable({ table, options: { everyUavFlies: true } })).toMatchObject({
      longestTourM: +everyUav,
      optimal: true,
      spareUavs: [],
    });
  });

  it('gives the documented plan', () => {
    expect(planSchema.parse(planTable({ table: example }))).toMatchObject({
      corridorLengthM: 2000,
      zoneCount: 2,
      longestTourM: 3300,
      tours: [
        { depot: 'd1', firstZone: 1, lastZone: 1, lengthM: 2100, uav: 1, durationS: 210 },
        { depot: 'd1', firstZone: 2, lastZone: 2, lengthM: 3300, uav: 2, durationS: 330 },
      ],
    });
  });

  it('matches exhaustive search in the longest tour, and then in the total', () => {
    fc.assert(
      fc.property(tables(), fc.boolean(), (table, everyUavFlies) => {
        fc.pre(!everyUavFlies || uavCount(table) <= table.zoneLengths.length);
        const plan = planTable({ table, options: { everyUavFlies } });
        const best = exhaustive(tableUavs(table, everyUavFlies), table.zoneLengths.length);
        expect([plan.longestTourM, plan.totalLengthM, plan.optimal]).toEqual([
          best.longest,
          best.totalM,
          true,
        ]);
        expectSound(plan);
        for (const { depot, firstZone, lastZone, lengthM } of plan.tours) {
          expect(lengthM).toBe(tableTourM(table, +depot.slice(1) - 1)(firstZone - 1, lastZone - 1));
        }
      }),
      { seed: 1, numRuns: 1000 },
    );
  });

  it('matches dynamic programming on tables deep enough to skip whole nodes', () => {
    for (let seed = 0; seed < 120; seed++) {
      const random = seededRandom(seed);
      const zoneLengths = Array.from({ length: 20 + Math.floor(150 * random()) }, () => 200 * random());
      const noiseM = [0, 50, 5000][seed % 3];
      const depots = Array.from({ length: 1 + (seed % 4) }, (_, k) => {
        const [along, asideM] = [random() * zoneLengths.length, 4000 * random() ** 3];
        const row = () =>
          zoneLengths.map((_, zone) => Math.hypot(100 * (zone - along), asideM) + noiseM * random());
        return { id: `d${k}`, uavs: 1 + Math.floor(4 * random()), toZone: row(), fromZone: row() };
      });
      const everyUavFlies = random() < 0.5;
      const plan = planTable({ table: { zoneLengths, depots }, options: { everyUavFlies } });
      const best = quadratic({ zoneLengths, depots }, everyUavFlies);
      expect(plan.longestTourM, `seed ${seed}`).toBeCloseTo(best.longest, 5);
      expect(plan.totalLengthM, `seed ${seed}`).toBeCloseTo(best.totalM, 4);
      expect(plan.optimal).toBe(true);
    }
  });

  it('leaves no shorter plan on tables large enough for wide leaves', () => {
    for (let seed = 0; seed < 12; seed++) {
      const random = seededRandom(seed);
      const zoneLengths = Array.from({ length: 10_001 + 37 * seed }, () => Math.round(200 * random()));
      const noise = [0, 0.2, 5][seed % 3];
      const depots = Array.from({ length: 4 }, (_, k) => {
        const along = ((k + random()) * zoneLengths.length) / 4;
        const row = () =>
          zoneLengths.map((_, zone) =>
            Math.round(Math.hypot(90 * (zone - along), 3000) * (1 + noise * random())),
          );
        return { id: `d${k}`, uavs: 3, toZone: row(), fromZone: row() };
      });
      const table = { zoneLengths, depots };
      const plan = planTable({ table });
      expectSound(plan);
      expect(
        [0, -1].map((lessM) => canBeFlown(table, plan.longestTourM + lessM)),
        `seed ${seed}`,
      ).toEqual([true, false]);
    }
  });

  it('keeps UAVs home when they would not shorten the longest tour', () => {
    const depot = { id: 'd1', uavs: 3, toZone: [0, 100, 200], fromZone: [100, 200, 300] };
    const plan = planTable({ table: { zoneLengths: [100, 100, 100], depots: [depot] } });
    expect(plan).toMatchObject({ tours: [{ uav: 1, firstZone: 1, lastZone: 3 }], spareUavs: [2, 3] });
  });

  it('gives a sound plan and a true lower bound whenever time runs out', () => {
    const table = JSON.parse(fixture('remote-depot-200.json'));
    for (const [everyUavFlies, optimumM] of [
      [false, 104_511],
      [true, 593_539],
    ] as const) {
      for (let polls = 0; polls < 30; polls++) {
        let left = polls;
        const plan = planTable({ table, options: { everyUavFlies }, outOfTime: () => left-- <= 0 });
        expectSound(plan);
        expect(plan.lowerBound).toBeLessThanOrEqual(optimumM);
        if (plan.optimal) expect(plan.longestTourM).toBe(optimumM);
        else expect(plan.warnings).toEqual(['The time limit ended the search early.']);
      }
    }
  });
});

describe('range', () => {
  it('allows a tour exactly as long as the range, and names the zones of a longer one', () => {
    expect(planTable({ table: example, options: { rangeM: 3300 } }).longestTourM).toBe(3300);
    expect(shortfallOf(() => planTable({ table: example, options: { rangeM: 3299 } })).toJSON()).toEqual({
      error: 'rangeShortfall',
      message: expect.stringContaining('1 m too short for zone 2'),
      shortfallM: 1,
      zones: [{ firstZone: 2, lastZone: 2 }],
    });
  });

  it('is refused just when exhaustive search finds no plan, by the true shortfall', () => {
    fc.assert(
      fc.property(tables(), fc.integer({ min: 1, max: 100 }), (table, rangeM) => {
        const { longest } = exhaustive(tableUavs(table), table.zoneLengths.length);
        const work = () => planTable({ table, options: { rangeM } });
        if (longest <= rangeM) return void expect(work().longestTourM).toBe(longest);
        expect(shortfallOf(work).shortfallM).toBe(longest - rangeM);
        expect(shortfallOf(work).zones).not.toEqual([]);
      }),
      { seed: 2, numRuns: 300 },
    );
  });
});

describe('bad input', () => {
  const withDepot = (change) => ({ ...example, depots: [{ ...example.depots[0], ...change }] });
  it.each([
    [withDepot({ toZone: [1] }), {}, '1 distances in toZone, but there are 2 zones'],
    [withDepot({ fromZone: [1, NaN] }), {}, 'negative or not a number'],
    [withDepot({ uavs: 0 }), {}, 'no UAVs'],
    [withDepot({ uavs: 1e9 }), {}, 'more than 5000 UAVs'],
    [withDepot({ uavs: 3 }), { everyUavFlies: true }, '3 UAVs and only 2 zones'],
    [{ ...example, zoneLengths: [1, -1] }, {}, 'Zone 2'],
    [{ ...example, depots: [...example.depots, ...example.depots] }, {}, 'Two depots are named "d1"'],
    [example, { rangeM: -1 }, 'rangeM'],
    [example, { vehicles: [{ uav: 3 }] }, 'There is no UAV 3'],
    [example, { wind: { speedMps: 1, fromDeg: 0 } }, 'no positions'],
  ])('is named (%#)', (table, options, text) => {
    expect(() => planTable({ table, options })).toThrow(
      expect.objectContaining({ name: 'InputError', message: expect.stringContaining(text) }),
    );
  });
});
