import { distanceM } from '@picket/geo';
import { expect, it } from 'vitest';
import { aircraftOf, parseOverflight } from './aircraft.js';

it('passes over its place at its time, at its height above the ground there', () => {
  const [aircraft] = aircraftOf([parseOverflight('-33.9, 18.4,100,270,50@180')], () => 400, 1000);
  const [before, over] = [aircraft!.at(171_000)!, aircraft!.at(181_000)!];
  expect(over).toMatchObject({
    lat: expect.closeTo(-33.9, 6),
    lon: expect.closeTo(18.4, 6),
    altitudeAmslM: 500,
  });
  expect(distanceM(before, over)).toBeCloseTo(500);
  expect(before.lon).toBeGreaterThan(over.lon);
});

it.each([
  ['47,8,100,270,50', /takes LAT,LON,HEIGHT,TRACK,MPS@S/],
  ['47,8,,270,50@10', /takes LAT,LON,HEIGHT,TRACK,MPS@S/],
  ['47,8,100,400,50@10', /track in --aircraft must be from 0 to 360/],
])('refuses %s', (text, message) => expect(() => parseOverflight(text)).toThrow(message));
