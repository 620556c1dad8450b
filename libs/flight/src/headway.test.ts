import { patrolSettingsSchema } from '@picket/contracts';
import { destination } from '@picket/geo';
import { expect, it } from 'vitest';
import { Headway } from './headway.js';

const TARGET = { lat: 47, lon: 8, altitudeAmslM: 450, heightM: 50, overZones: false };
const route = {
  takeOff: false,
  points: [TARGET],
  passes: [],
  lastWorkPoint: -1,
  partial: false,
  pad: TARGET,
};

it.each([
  ['comes down a steep leg from beyond its end', (s: number) => [6 + 0.45 * s, 40 - 0.45 * s], undefined],
  ['climbs before it goes on', (s: number) => [900, s - 60], undefined],
  ['stands', () => [6, 40], 'stalled'],
  ['swings to and fro', (s: number) => [50 + 5 * Math.cos(s), 40 + 5 * Math.sin(s)], 'stalled'],
])('judges a vehicle that %s', (_, offsetsM, verdict) => {
  const headway = new Headway();
  const verdicts = Array.from({ length: 45 }, (_, seconds) => {
    const [acrossM, upM] = offsetsM(seconds);
    const place = { ...destination(TARGET, 0, acrossM!), altitudeAmslM: 450 + upM! };
    const rest = { aboveHomeM: 50, groundSpeedMps: 0, climbMps: 0, headingDeg: 0, bootMs: 0 };
    const position = { ...place, ...rest, atMs: 1000 * seconds };
    return headway.judge(route, 0, position, patrolSettingsSchema.parse({}));
  });
  expect(verdicts.find(Boolean)).toBe(verdict);
});
