import type { Aircraft, Sighting } from '@picket/contracts';
import { destination } from '@picket/geo';
import { describe, expect, it } from 'vitest';
import { altitudeBandAmslM, forecastsBelow, threatTo } from './forecast.js';
import { TrafficPicture } from './picture.js';
import { standingAt } from './ways.js';

const HERE = { lat: 47.4, lon: 8.5, altitudeAmslM: 450 };
const pressure = (valueM: number) => ({ valueM, datum: 'standard' }) as const;

describe('the picture', () => {
  function after(...heard: [atS: number, Omit<Sighting, 'id'>][]) {
    const picture = new TrafficPicture();
    for (const [atS, sighting] of heard) picture.hear({ id: 'A', ...sighting }, 'feed', atS * 1000);
    return (atS: number) => picture.look(atS * 1000);
  }
  const moving = { position: destination(HERE, 0, 0), groundSpeedMps: 50, trackDeg: 90 };

  it('keeps a stale aircraft for three minutes, and counts one without a position', () => {
    expect(after([0, { altitude: pressure(500) }])(1)).toEqual({ aircraft: [], unplaced: 1 });
    const at = after([0, moving]);
    expect([10, 11, 180, 181].map((atS) => at(atS).aircraft[0]?.isStale)).toEqual([
      false,
      true,
      true,
      undefined,
    ]);
  });

  it('is not refreshed by a repeated report, nor set back by an older one', () => {
    const older = { ...moving, position: destination(HERE, 270, 400), ageMs: 9000 };
    const { aircraft } = after([10, moving], [11, older], [14, moving])(14);
    expect(aircraft).toMatchObject([{ ...moving.position, positionAtMs: 10_000 }]);
  });

  it('takes the speed from the positions where none is reported', () => {
    const [one] = after([0, { position: HERE }], [4, { position: destination(HERE, 90, 200) }])(4).aircraft;
    expect([one!.groundSpeedMps, one!.trackDeg]).toEqual([expect.closeTo(50), expect.closeTo(90)]);
  });

  it('drops an altitude that is no longer reported, and sees a take-off without the flag', () => {
    expect(after([0, { altitude: pressure(3000) }], [31, moving])(31).aircraft[0]!.altitude).toBeUndefined();
    const onGround: [number, Omit<Sighting, 'id'>] = [0, { position: HERE, onGround: true }];
    expect(after(onGround)(0).aircraft[0]!.onGround).toBe(true);
    expect(after(onGround, [1, { position: HERE, altitude: pressure(450) }])(1).aircraft[0]!.onGround).toBe(
      false,
    );
  });
});

describe('the forecast', () => {
  /** From 4 km to the west, straight at the vehicle. */
  const COMING: Aircraft = {
    ...{ id: 'A', source: 'feed', positionAtMs: 0, isStale: false, onGround: false },
    ...{ ...destination(HERE, 270, 4000), groundSpeedMps: 50, trackDeg: 90, altitude: pressure(450) },
  };
  function threat(changes: Partial<Aircraft>, qnhHpa?: number) {
    const volume = { trafficRadiusM: 609.6, trafficHeightM: 76.2, qnhHpa };
    const forecasts = forecastsBelow([{ ...COMING, ...changes }], 5000, 120, volume, 0);
    return threatTo(standingAt(HERE), forecasts, { withinS: 120, extraM: 0 });
  }

  it('looks only so far ahead for a helicopter that hovers, and creeps nearer', () => {
    const { closestM } = threat({ ...destination(HERE, 270, 500), groundSpeedMps: 0.001 })!;
    expect(closestM).toBeCloseTo(500, 0);
  });

  it('warns a little before the aircraft is in the volume, and counts the age of its report', () => {
    expect(threat({})).toMatchObject({ inS: 64, closestM: expect.closeTo(0, -1.5) });
    expect(threat({ positionAtMs: -10_000 })!.inS).toBe(54);
  });

  it('tells how near it will pass, also when that is beyond the time that it looks ahead', () => {
    expect(threat(destination(HERE, 270, 6800))!.closestM).toBeLessThan(20);
  });

  it.each<[string, Partial<Aircraft>, number | undefined, boolean]>([
    ['passing 900 m aside', { trackDeg: 77 }, undefined, false],
    ['flying away', { trackDeg: 270 }, undefined, false],
    ['on the ground', { onGround: true }, undefined, false],
    ['at an unknown height', { altitude: undefined }, undefined, true],
    ['370 m above, by an unknown QNH', { altitude: pressure(820) }, undefined, true],
    ['380 m above, by an unknown QNH', { altitude: pressure(830) }, undefined, false],
    ['250 m above, on a standard day', { altitude: pressure(700) }, 1013, false],
    ['as high by its altimeter, on a day of low pressure', { altitude: pressure(700) }, 985, true],
    ['level by its altimeter, on that day', { altitude: pressure(450) }, 985, false],
    ['the same, if that may be on the QNH', { altitude: { valueM: 450, datum: 'barometric' } }, 985, true],
    ['far above, and coming down', { altitude: pressure(1100), climbMps: -5 }, undefined, true],
    ['level and climbing, as it may level off', { climbMps: 10 }, 1013, true],
  ])('judges one that is %s', (_, changes, qnhHpa, isThreat) => {
    expect(threat(changes, qnhHpa) !== undefined).toBe(isThreat);
  });

  it('puts 1000 hPa at 111 m of pressure altitude, as the standard atmosphere does', () => {
    const [lowM, highM] = altitudeBandAmslM(COMING, 1000);
    expect((lowM + highM) / 2).toBeCloseTo(450 - 111, 0);
  });
});
