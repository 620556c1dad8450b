import { destination } from '@picket/geo';
import { expect, it } from 'vitest';
import { airframeOf, WindGauge } from './index.js';

const airframe = airframeOf(12, { maxClimbMps: 2.5, maxDescentMps: 1.5 });
const north = (northM: number, altitudeAmslM = 50) => ({
  ...destination({ lat: 47, lon: 8 }, 0, northM),
  altitudeAmslM,
});

/** The wind after 20 s on a leg to the north. */
function gauged({ stated, believed = stated, reported, groundSpeedMps = 12, climbM = 0, startM = 500 }: any) {
  const gauge = new WindGauge(believed, stated);
  for (let s = 0; s < 20; s++) {
    const position: any = { ...north(startM + s * groundSpeedMps), groundSpeedMps, atMs: 1000 * s };
    gauge.observe(position, reported, [north(0), north(2000, 50 + climbM)], airframe);
  }
  return gauge.wind && [Math.round(gauge.wind.speedMps), Math.round(gauge.wind.fromDeg)];
}

it.each([
  ["takes the autopilot's estimate", { reported: { speedMps: 6, fromDeg: 270 } }, [6, 270]],
  [
    'keeps a stated wind that is about right',
    { stated: { speedMps: 5, fromDeg: 270 }, reported: { speedMps: 6, fromDeg: 265 } },
    [5, 270],
  ],
  ['takes slow progress for a headwind', { groundSpeedMps: 5 }, [7, 0]],
  [
    'learns nothing from progress that the stated wind explains',
    { stated: { speedMps: 6, fromDeg: 10 }, groundSpeedMps: 6 },
    [6, 10],
  ],
  [
    'forgets a headwind that has passed',
    { stated: { speedMps: 1, fromDeg: 90 }, believed: { speedMps: 9, fromDeg: 0 } },
    [1, 90],
  ],
  ['learns nothing on a slope', { groundSpeedMps: 5, climbM: 800 }, undefined],
  ['learns nothing at a corner', { groundSpeedMps: 2, startM: 10 }, undefined],
  ['learns nothing from a vehicle that has stalled', { groundSpeedMps: 0 }, undefined],
])('%s', (_, flight, wind) => expect(gauged(flight)).toEqual(wind));
