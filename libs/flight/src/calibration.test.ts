import { planOptionsSchema, type Vehicle } from '@picket/contracts';
import { destination } from '@picket/geo';
import { describe, expect, it } from 'vitest';
import { airframeOf } from './airframe.js';
import { routeCost, steadyCost } from './cost.js';
import { type Route, toFlight } from './route.js';

type Offsets = readonly (readonly [eastM: number, northM: number, upM: number])[];

const PAD = { lat: 47.4, lon: 8.5, altitudeAmslM: 0 };
const OPTIONS = planOptionsSchema.parse({});
const STOCK = {
  px4: { topSpeedMps: 12, climbMps: 3, descentMps: 1.5, landingMps: 0.7, accelerationMps2: 3 },
  ardupilot: { cruiseMps: 10, climbMps: 2.5, descentMps: 1.5, landingMps: 0.5, accelerationMps2: 2.5 },
} satisfies Record<string, Vehicle['handling']>;

function routeOf(offsets: Offsets): Route {
  const points = offsets.map(([eastM, northM, altitudeAmslM]) => ({
    ...destination(destination(PAD, 90, eastM), 0, northM),
    altitudeAmslM,
    heightM: 30,
    overZones: false,
  }));
  return { takeOff: true, points, passes: [], lastWorkPoint: -1, partial: false, pad: PAD };
}

const costOf = (offsets: Offsets, speedMps: number, vehicle?: Parameters<typeof airframeOf>[2]) =>
  routeCost({ airframe: airframeOf(speedMps, OPTIONS, vehicle) }, routeOf(offsets));

const STRAIGHT: Offsets = [0, 100, 200, 300, 400, 500, 600, 0].map((eastM) => [eastM, 0, 30]);

/** Flown by the real autopilots in SITL, from the launch order until they disarmed. */
const FLIGHTS: { name: string; speedMps: number; offsets: Offsets; px4: number; ardupilot: number }[] = [
  { name: 'a straight line', speedMps: 12, offsets: STRAIGHT, px4: 191, ardupilot: 187 },
  {
    name: 'corners',
    speedMps: 10,
    offsets: [
      [0, 0, 100],
      [0, 180, 100],
      [31, 357, 100],
      [135, 505, 100],
      [312, 536, 100],
      [415, 389, 100],
      [268, 285, 100],
      [299, 463, 100],
      [0, 0, 100],
    ],
    px4: 365,
    ardupilot: 335,
  },
  {
    name: 'hills',
    speedMps: 10,
    offsets: [
      [0, 0, 30],
      [90, 0, 39],
      [210, 0, 81],
      [280, 0, 71],
      [325, 0, 44],
      [465, 0, 51],
      [465, 60, 51],
      [405, 60, 93],
      [295, 60, 49],
      [220, 60, 64],
      [165, 60, 47],
      [35, 60, 34],
      [0, 0, 34],
    ],
    px4: 262,
    ardupilot: 243,
  },
];

describe.each(FLIGHTS)('$name at $speedMps m/s', ({ speedMps, offsets, ...flownS }) => {
  it.each(['px4', 'ardupilot'] as const)('is timed within a twentieth of what %s took', (autopilot) => {
    const own = costOf(offsets, speedMps, { autopilot, handling: STOCK[autopilot] });
    expect(Math.abs(own.timeS / flownS[autopilot] - 1)).toBeLessThan(0.05);
    expect(costOf(offsets, speedMps).rangeM).toBeGreaterThan(own.rangeM);
  });
});

it.each([
  { topSpeedMps: 6 },
  { climbMps: 1 },
  { descentMps: 1 },
  { landingMps: 0.3 },
  { accelerationMps2: 1 },
])('allows more time and range for a vehicle with %o', (slower) => {
  const stock = costOf(STRAIGHT, 12, { autopilot: 'px4', handling: STOCK.px4 });
  const own = costOf(STRAIGHT, 12, { autopilot: 'px4', handling: { ...STOCK.px4, ...slower } });
  expect(own.timeS).toBeGreaterThan(stock.timeS + 5);
  expect(own.rangeM).toBeGreaterThan(stock.rangeM + 60);
});

it('doubts a high speed in time but not in range, unless the vehicle is tuned for it', () => {
  const far = { ...PAD, ...destination(PAD, 0, 1800) };
  const cruise = (handling?: Vehicle['handling']) =>
    steadyCost({ airframe: airframeOf(18, OPTIONS, { handling }) }, PAD, far);
  expect(cruise().timeS).toBeCloseTo(110, 0);
  expect(cruise().rangeM).toBeCloseTo(1800, 0);
  expect(cruise({ cruiseMps: 18 }).timeS).toBeCloseTo(100, 0);
  expect(cruise({ topSpeedMps: 22 }).timeS).toBeCloseTo(100, 0);
});

it('brakes at the foot and the crest of a steep hill, and not for a gentle one', () => {
  const brakes = (upM: number) =>
    toFlight(routeOf([30, 30, 30 + upM, 30, 30].map((heightM, i) => [100 * i, 0, heightM])), 10).points.map(
      (point) => point.brakes,
    );
  expect(brakes(60)).toEqual([false, true, true, false, false]);
  expect(brakes(5)).not.toContain(true);
});
