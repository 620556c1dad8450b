import { planOptionsSchema } from '@picket/contracts';
import { landscapeFor, planCorridor } from '@picket/planning';
import { describe, expect, it } from 'vitest';
import { exportPlan, readAreas } from '../index.js';
import { at, bytesOf } from '../testing/files.js';

const circle = (eastM: number, northM = 0) => {
  const { lat, lon } = at(eastM, northM);
  return { type: 'Point', coordinates: [lon, lat], extent: { subType: 'Circle', radius: 100 } };
};
const ed318 = (properties: object, layer?: object, geometry: object = circle(1000)) => ({
  type: 'Feature',
  properties: { identifier: 'Z1', ...properties },
  geometry: { ...geometry, layer },
});
const fileOf = (...features: object[]) => bytesOf(JSON.stringify({ type: 'FeatureCollection', features }));
const first = async (feature: object) => {
  const { noFlyAreas, notes } = await readAreas(fileOf(feature));
  return { ...noFlyAreas[0]!, points: undefined, notes };
};
const UNREAD = [expect.stringMatching(/Feature 1 \("Z1"\) has heights or hours that are not given as/)];

it('reads an ED-269 zone of two volumes', async () => {
  const horizontalProjection = { type: 'Circle', center: [11, 47], radius: 300 };
  const volume = (lowerLimit: number, upperLimit: number, upperVerticalReference: string) => ({
    ...{ lowerLimit, lowerVerticalReference: 'AGL', upperLimit, upperVerticalReference },
    ...{ uomDimensions: 'FT', horizontalProjection },
  });
  const zone = {
    name: 'Range',
    type: 'COMMON',
    restriction: 'REQ_AUTHORISATION',
    message: 'Live firing.',
    zoneAuthority: [{ name: 'Range control', phone: '123' }],
    applicability: [
      {
        permanent: 'NO',
        startDateTime: '2030-01-01T00:00:00.00Z',
        endDateTime: '9999-12-31T23:59:59Z',
        schedule: [{ day: ['MON', 'FRI'], startTime: '8:00:30+0100', endTime: '23:59:59.00Z' }],
      },
    ],
    geometry: [volume(0, 100, 'AGL'), volume(400, 5000, 'AMSL')],
  };
  const { noFlyAreas } = await readAreas(bytesOf(JSON.stringify({ features: [zone] })));
  const common = {
    name: 'Range',
    points: expect.any(Array),
    kind: 'authorisation',
    message: 'Live firing. Ask Range control, 123',
    times: [
      {
        fromMs: Date.UTC(2030, 0, 1),
        daily: [{ days: ['mon', 'fri'], from: '08:00+01:00', until: '24:00Z' }],
      },
    ],
  };
  expect(noFlyAreas).toEqual([
    { ...common, ceiling: { heightM: 30.48, above: 'ground' } },
    { ...common, floor: { heightM: 121.92, above: 'ground' }, ceiling: { heightM: 1524, above: 'sea' } },
  ]);
});

it("reads ED-318's sun, ellipsoid and kinds", async () => {
  const limitedApplicability = [{ schedule: [{ day: ['ANY'], startEvent: 'SS', endEvent: 'BMCT' }] }];
  expect(
    await first(ed318({ type: 'USPACE', limitedApplicability }, { lower: 500, lowerReference: 'WGS84' })),
  ).toEqual({
    name: 'Z1',
    kind: 'u-space',
    floor: { heightM: 500, above: 'ellipsoid' },
    times: [{ daily: [{ from: 'sunset', until: 'dawn' }] }],
    notes: [],
  });
});

describe('what is in doubt closes more, with a note', () => {
  const AGL = { lowerReference: 'AGL', upperReference: 'AGL' };
  it.each([
    { lower: 150 },
    { lower: 150, lowerReference: 'FL' },
    { ...AGL, lower: 150, uom: 'FL' },
    { ...AGL, lower: '1,500' },
    { ...AGL, lower: 150, upper: 20 },
    { ...AGL, lower: 0, upper: 0 },
  ])('the layer %j', async (layer) => {
    expect(await first(ed318({}, layer))).toEqual({ name: 'Z1', notes: UNREAD });
  });

  it.each([
    { schedule: [{ day: ['ANY'], startTime: '08:00', endTime: '12:00' }] },
    { schedule: [{ day: ['MON', 'HOL'], startTime: '08:00Z', endTime: '12:00Z' }] },
    { schedule: [{ day: ['MON'], startTime: '08:00Z' }] },
    { endDateTime: '01/02/2020' },
    { startDateTime: '2031-01-01T00:00Z', endDateTime: '2030-01-01T00:00Z' },
    'weekends',
  ])('the period %j', async (period) => {
    const limitedApplicability = [{ endDateTime: '2020-01-01T00:00Z' }, period];
    expect(await first(ed318({ limitedApplicability }))).toEqual({ name: 'Z1', notes: UNREAD });
  });

  it('takes a date without a zone for any zone', async () => {
    const limitedApplicability = [{ startDateTime: '2030-06-01T14:00:00', endDateTime: '2030-06-02' }];
    expect((await first(ed318({ limitedApplicability }))).times).toEqual([
      { fromMs: Date.UTC(2030, 5, 1), untilMs: Date.UTC(2030, 5, 3, 14) },
    ]);
  });
});

describe('in a plan', () => {
  const corridor = { name: 'Line', stretches: [{ points: [at(0), at(2000)] }] };
  const depots = [{ id: 'D1', uavs: 1, ...at(0, 300) }];
  const planned = async (feature: object, more = {}, authorised?: boolean) => {
    const noFlyAreas = (await readAreas(fileOf(feature))).noFlyAreas.map((area) => ({ ...area, authorised }));
    const options = planOptionsSchema.parse({ noFlyAreas, zoneLengthM: 200, ...more });
    const { plan } = planCorridor({ corridor, depots, options });
    const missions = () =>
      exportPlan({
        plan,
        corridor,
        depots,
        options,
        landscape: landscapeFor(depots, options),
        format: 'plan',
      });
    return {
      excluded: plan.excludedZones,
      warning: plan.warnings.find((text) => text.includes('"Z1"')),
      missions,
    };
  };

  it.each([
    ['PROHIBITED', undefined, [5, 6], /^Kept out of: "Z1" \(prohibited, all heights, always\)/],
    ['CONDITIONAL', undefined, [5, 6], /^Kept out of, unless you say that you are authorised/],
    ['REQ_AUTHORIZATION', true, [], /^Not kept out of, on your word/],
    ['NO_RESTRICTION', undefined, [], /^Not kept out of, as they are only for information/],
  ])('says what it makes of %s', async (type, authorised, excluded, warning) => {
    expect(await planned(ed318({ type }), {}, authorised)).toMatchObject({
      excluded,
      warning: expect.stringMatching(warning),
    });
  });

  it('lets nobody authorise what is prohibited, nor keep a depot under an area that is flown over', async () => {
    await expect(planned(ed318({ type: 'PROHIBITED' }), {}, true)).rejects.toThrow(/can be authorised/);
    const low = { upper: 20, upperReference: 'AGL' };
    expect(await planned(ed318({}, low))).toMatchObject({
      excluded: [],
      warning: expect.stringMatching(/^Flown over/),
    });
    await expect(planned(ed318({ type: 'PROHIBITED' }, low, circle(0, 300)))).rejects.toThrow(
      /"D1" is inside a no-fly area: "Z1"/,
    );
  });

  it('exports missions past an area with hours only for a time of flight', async () => {
    const timed = ed318({
      limitedApplicability: [{ schedule: [{ day: ['ANY'], startTime: '16:00Z', endTime: '17:00Z' }] }],
    });
    const during = (hour: number) => ({
      flightTime: { fromMs: Date.UTC(2030, 0, 1, hour), untilMs: Date.UTC(2030, 0, 1, hour + 2) },
    });
    expect((await planned(timed)).missions).toThrow(/would enter "Z1".*time of flight/);
    for (const [hour, excluded] of [
      [14, []],
      [15, [5, 6]],
    ] as const) {
      const plan = await planned(timed, during(hour));
      expect([plan.excluded, plan.missions().length]).toEqual([excluded, 1]);
    }
  });

  it('takes of a large file what is near, overlooks a fault far away, and holds the plan to that', async () => {
    const far = Array.from({ length: 200 }, (_, i) => ed318({}, undefined, circle(300 * i, 20_000)));
    const broken = (northM: number) =>
      ed318({}, undefined, { type: 'Polygon', coordinates: [[circle(0, northM).coordinates]] });
    const wide = ed318({ identifier: 'Wide' }, undefined, {
      ...circle(0, -30_000),
      extent: { radius: 28_000 },
    });
    const near = [...corridor.stretches[0]!.points, ...depots];
    const file = fileOf(...far, broken(50_000), ed318({}), wide);
    await expect(readAreas(fileOf(...far))).rejects.toThrow(/more than 5,000 corners/);
    await expect(readAreas(fileOf(...far, broken(1000)), { near })).rejects.toThrow(
      /fewer than three corners/,
    );
    const { noFlyAreas, readWithin } = await readAreas(file, { near });
    expect(noFlyAreas.map(({ name }) => name)).toEqual(['Z1', 'Wide']);
    const options = { noFlyAreas, noFlyReadWithin: [readWithin!] };
    expect(planCorridor({ corridor, depots, options }).plan.excludedZones).not.toEqual([]);
    const moved = [{ ...depots[0]!, ...at(0, 10_000) }];
    expect(() => planCorridor({ corridor, depots: moved, options })).toThrow(/read it again/);
  });
});
