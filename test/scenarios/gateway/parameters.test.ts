import type { WayHome } from '@picket/contracts';
import { destination } from '@picket/geo';
import { autopilotNamed, Encoder, type Outgoing } from '@picket/mavlink';
import { describe, expect, it } from 'vitest';
import { airborne, AUTOPILOTS, flightOf, HOME, rigUp } from './rig.js';

type Rig = Awaited<ReturnType<typeof rigUp>>;

const NO_WAY: WayHome = { clearAboveHomeM: undefined };
const between = (least: number, most: number): WayHome => ({ clearAboveHomeM: { least, most } });
const RETURN_ALTITUDE = { px4: ['RTL_RETURN_ALT', 1], ardupilot: ['RTL_ALT', 100] } as const;

async function warnings(rig: Rig, way?: WayHome) {
  const result = await rig.clock.settle(rig.remote().readSettings(way));
  return result.ok ? result.settings.filter(({ warning }) => warning) : expect.unreachable(result.reason);
}

async function followAdvice(rig: Rig, way?: WayHome) {
  for (const { parameter, advised } of await warnings(rig, way))
    expect(await rig.clock.settle(rig.remote().setParameter(parameter, advised))).toEqual({ ok: true });
}

describe.each(AUTOPILOTS)('the parameters of %s', (autopilot) => {
  const [altitude, unitsPerM] = RETURN_ALTITUDE[autopilot];
  const returningAt = (metres: number) => ({ parameters: { [altitude]: metres * unitsPerM } });

  it('are read unasked and only once, in SI units', async () => {
    const rig = await rigUp(autopilot, { vehicle: returningAt(42) });
    expect(rig.remote().report()).toMatchObject({
      handling: { descentMps: 1.5, climbMps: autopilot === 'px4' ? 3 : 2.5 },
      homing: { aboveHomeM: 42, speedMps: autopilot === 'px4' ? 5 : 10, isStraight: true, onFailsafe: true },
    });
    let questions = 0;
    rig.drop('toVehicle', ({ name }) => name === 'PARAM_REQUEST_READ' && ++questions < 0);
    await rig.run(60);
    await rig.clock.settle(rig.remote().whenParametersRead());
    expect(questions).toBe(0);
  });

  it('are all read at 30 % loss each way', async () => {
    const { handling, homing } = (await rigUp(autopilot)).remote().report();
    for (let seed = 1; seed <= 10; seed++) {
      const rig = await rigUp(autopilot, { seed, faults: { loss: 0.3, delayMs: 30, jitterMs: 40 } });
      await rig.clock.settle(rig.remote().whenParametersRead());
      expect(rig.remote().report()).toMatchObject({ handling, homing });
    }
  });

  it('are read again after a reboot, and hold up no order when they go unanswered', async () => {
    const rig = await rigUp(autopilot);
    rig.drop('toStation', ({ name }) => name === 'PARAM_VALUE');
    rig.fromOtherStation({ name: 'PARAM_SET', paramId: altitude, paramValue: 77 * unitsPerM, paramType: 9 });
    rig.vehicle.reboot();
    await rig.run(60);
    let hasWaited = false;
    void rig
      .remote()
      .whenParametersRead()
      .then(() => (hasWaited = true));
    expect(await rig.order({ kind: 'launch', flight: flightOf(4) })).toEqual({ ok: true });
    expect(hasWaited).toBe(false);
    rig.network.intercept = () => undefined;
    await rig.run(25);
    expect(rig.remote().report().homing?.aboveHomeM).toBe(77);
  });

  it('get a return altitude within the clear range, and are left alone inside it', async () => {
    const rig = await rigUp(autopilot, { vehicle: returningAt(40) });
    const advice = async (way: WayHome) =>
      (await warnings(rig, way)).flatMap(({ concern, advised }) =>
        concern === 'return-altitude' ? [advised / unitsPerM] : [],
      );
    expect(await advice(between(20, Infinity))).toEqual([]);
    expect(await advice(between(10, 35.5))).toEqual([35]);
    expect(await advice(between(60.2, 60.8))).toEqual([60.5]);
    await followAdvice(rig, between(87.3, 120));
    expect(rig.remote().report().homing).toMatchObject({ aboveHomeM: 88, isStraight: true });
    expect(await warnings(rig, between(87.3, 120))).toEqual([]);
  });

  it('keep a vehicle without a clear line on its mission when the link is lost', async () => {
    const rig = await rigUp(autopilot);
    await followAdvice(rig);
    expect((await warnings(rig, NO_WAY)).map(({ warning }) => warning)).toEqual(
      expect.arrayContaining(
        ['the link is lost', 'its RC link is lost', 'the battery runs low'].map((when) =>
          expect.stringContaining(`${when} it returns in a straight line`),
        ),
      ),
    );
    await followAdvice(rig, NO_WAY);
    expect(await warnings(rig, NO_WAY)).toEqual([]);
    expect(rig.remote().report().homing?.onFailsafe).toBe(false);

    await rig.order({ kind: 'launch', flight: flightOf(12, { stepM: 200 }) });
    rig.drop('toVehicle', () => true);
    await rig.run(60);
    expect(rig.remote().report()).toMatchObject({ mode: 'mission', airborne: true });
  });
});

it.each([
  ['px4', { RTL_TYPE: 2 }],
  ['px4', { RTL_MIN_DIST: 200 }],
  ['ardupilot', { RTL_ALT_TYPE: 1 }],
  ['ardupilot', { RTL_CLIMB_MIN: 500 }],
  ['ardupilot', { RTL_CONE_SLOPE: 0.5 }],
  ['ardupilot', { FENCE_ENABLE: 1, FENCE_ALT_MAX: 30, RTL_ALT: 5000 }],
] as const)(
  '%s with %o does not return straight until it is set as advised',
  async (autopilot, parameters) => {
    const rig = await rigUp(autopilot, { vehicle: { parameters } });
    expect(rig.remote().report().homing?.isStraight).toBe(false);
    await followAdvice(rig, between(10, 100));
    expect(rig.remote().report().homing?.isStraight).toBe(true);
  },
);

it('does not call a return straight that may go to a rally point', async () => {
  const rig = await rigUp('px4');
  const fence = [0, 120, 240].map((bearingDeg) => destination(HOME, bearingDeg, 5000));
  const safeguards = { fence, rallyPoints: [destination(HOME, 90, 500)], rallyAboveHomeM: 30 };
  await rig.order({ kind: 'launch', flight: flightOf(4), safeguards });
  expect(rig.remote().report().homing?.isStraight).toBe(false);
});

it('does not warn of ArduCopter failsafes that retrace, land or fly on', async () => {
  const parameters = { FS_GCS_ENABLE: 4, FS_THR_ENABLE: 5, BATT_FS_CRT_ACT: 1, BATT_CRT_VOLT: 10 };
  const rig = await rigUp('ardupilot', { vehicle: { parameters } });
  expect((await warnings(rig, NO_WAY)).filter(({ concern }) => concern !== 'fence')).toEqual([]);
});

it('advises ArduCopter to land when a return outlasts its battery', async () => {
  const rig = await rigUp('ardupilot', {
    vehicle: { parameters: { BATT_FS_LOW_ACT: 2, BATT_CAPACITY: 10_000 } },
  });
  expect(
    (await warnings(rig, between(10, 100))).filter(({ concern }) => concern === 'battery'),
  ).toMatchObject([
    { parameter: 'BATT_FS_CRT_ACT', advised: 1 },
    { parameter: 'BATT_CRT_MAH', advised: 700 },
    { parameter: 'FS_OPTIONS', advised: 24 },
  ]);
});

it("understands ArduCopter's parameters in metres", () => {
  const copter = autopilotNamed('ardupilot');
  const values = new Map(Object.entries({ RTL_ALT_M: 25, WP_SPD_UP: 4 }));
  expect([copter.homing(values)?.aboveHomeM, copter.handling(values).climbMps]).toEqual([25, 4]);
  expect(copter.settingRules(255, between(50, 60), values)).toContainEqual(
    expect.objectContaining({ parameters: ['RTL_ALT_M'], advised: 50 }),
  );
});

it.each([
  [
    'px4',
    { name: 'WIND_COV', windX: 0, windY: 6, varHoriz: 0.5 },
    { name: 'WIND_COV', windY: 6, varHoriz: 50 },
  ],
  ['ardupilot', { name: 'WIND', direction: -90, speed: 6 }, { name: 'WIND', direction: -180, speed: 0 }],
] as const)(
  '%s tells its home, and its wind while that is fresh and estimated',
  async (autopilot, estimate, guess) => {
    const rig = await airborne(autopilot);
    const windAfter = (message: Outgoing) => {
      rig.inject(new Encoder({ systemId: 1, componentId: 1 }).encode(message));
      return rig.remote().report().wind;
    };
    expect(rig.remote().report().home).toEqual({ lat: HOME.lat, lon: HOME.lon });
    expect(windAfter(guess)).toBeUndefined();
    expect(windAfter(estimate)).toEqual({ speedMps: 6, fromDeg: 270 });
    await rig.run(20);
    expect(rig.remote().report().wind).toBeUndefined();
  },
);

it('never gives ArduCopter an altitude of 0 to fly at', () => {
  const level = flightOf(3);
  const flight = { ...level, points: level.points.map((point) => ({ ...point, altitudeM: 0.004 })) };
  const { items, itemOfPoint } = autopilotNamed('ardupilot').layOut(flight);
  expect(itemOfPoint.map((item) => Math.trunc(items[item]!.z * 100))).toEqual([2, 2, 2]);
});

it.each(AUTOPILOTS)(
  'brakes %s where it must, and still knows a mission stored without that',
  async (autopilot) => {
    const rig = await airborne(autopilot);
    const flight = {
      ...rig.flight,
      points: rig.flight.points.map((point, i) => ({ ...point, brakes: i === 3 })),
    };
    const { items, itemOfPoint } = autopilotNamed(autopilot).layOut(flight);
    const held = itemOfPoint.flatMap((item, point) => (items[item]!.param1 > 0 ? [point] : []));
    expect(held).toEqual(autopilot === 'px4' ? [3] : []);
    expect(await rig.order({ kind: 'verify', flight })).toEqual({ ok: true });
  },
);
