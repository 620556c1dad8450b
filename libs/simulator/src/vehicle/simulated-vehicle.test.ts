import { bearingDeg, distanceM, nearDistanceM, towards } from '@picket/geo';
import { coordinates, Encoder, missionItem, Signer, signingKeyFrom } from '@picket/mavlink';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { FAILURE_KINDS, parseFailure } from '../index.js';
import { camera, HOME, land, OUT_AND_BACK, takeOff, waypoint } from '../testing/missions.js';
import { Rig } from '../testing/rig.js';

describe.each(['px4', 'ardupilot'] as const)('%s', (autopilot) => {
  const failing = async (kind: (typeof FAILURE_KINDS)[number], forS: number) => {
    const rig = await new Rig(autopilot).cruise();
    rig.vehicle.fail(kind);
    rig.heard.length = 0;
    await rig.wait(forS);
    return rig;
  };

  it('flies an unbroken path within its rates, and pays for every second', async () => {
    const rig = new Rig(autopilot);
    const climbMps = autopilot === 'px4' ? 3 : 2.5;
    let at = HOME;
    rig.vehicle.onMove((from, to) => {
      const [acrossM, upM] = [nearDistanceM(from, to), to.altitudeAmslM - from.altitudeAmslM];
      expect(from).toEqual(at);
      expect(Math.max(acrossM / 10, upM / climbMps, -upM / 1.5)).toBeLessThan(0.525);
      at = to;
    });
    await rig.launch([takeOff(), waypoint(100, 120), { ...waypoint(200, 530), frame: 5 }, land()]);
    await rig.landed();
    expect(rig.truth.altitudeAmslM).toBeCloseTo(500);
    expect(rig.fromHomeM).toBeLessThan(0.1);
    const atS = (type: string) => rig.happenings.find((happening) => happening.type === type)!.atMs / 1000;
    expect((10_000 - rig.truth.rangeLeftM) / 10 / (atS('landed') - atS('tookOff'))).toBeCloseTo(0.96, 1);
  });

  it('follows the geodesic across the antimeridian', async () => {
    const [home, far] = [
      { lat: 65, lon: 179.8, altitudeAmslM: 0 },
      { lat: 65.02, lon: -179.8 },
    ];
    const rig = new Rig(autopilot, { home, rangeM: 30_000, cruiseSpeedMps: 100 });
    await rig.launch(
      [home, far].map((point, index) => missionItem(6, index ? 16 : 22, { ...coordinates(point), z: 20 })),
    );
    await rig.wait(180);
    const { position } = rig.truth;
    expect(position.lon).toBeLessThan(0);
    expect(distanceM(position, towards(home, far, distanceM(home, position)))).toBeLessThan(0.1);
  });

  it('runs the camera between its items, and lands on the given ground', async () => {
    const rig = new Rig(autopilot, { groundAmslM: ({ lon }) => (lon > 8.501 ? 480 : 500) });
    await rig.cruise(200, [takeOff(), camera(20), waypoint(300), camera(0), land(500)]);
    expect(rig.truth.cameraRunning).toBe(true);
    await rig.until(() => rig.fromHomeM > 400);
    expect(rig.truth.cameraRunning).toBe(false);
    await rig.landed();
    expect(rig.truth.altitudeAmslM).toBeCloseTo(480);
  });

  it('falls when the battery is empty', async () => {
    const rig = await new Rig(autopilot, { rangeM: 600 }).cruise();
    const reachM = rig.fromHomeM + rig.truth.rangeLeftM;
    await rig.landed();
    expect(rig.truth).toMatchObject({ wrecked: true, wreckedBy: 'flat-battery', rangeLeftM: 0 });
    expect(rig.fromHomeM).toBeCloseTo(reachM, -1);
    expect(rig.happenings).toContainEqual(
      expect.objectContaining({ type: 'crashed', cause: 'flat-battery' }),
    );
  });

  it('crash: reports itself disarmed on the ground, and never arms again', async () => {
    const rig = await failing('crash', 5);
    expect([rig.last('HEARTBEAT').baseMode & 128, rig.last('EXTENDED_SYS_STATE').landedState]).toEqual([
      0, 1,
    ]);
    expect(await rig.launch()).not.toBe(0);
  });

  it('power: falls in silence', async () => {
    const rig = await failing('power', 5);
    expect([rig.heard, rig.truth.airborne]).toEqual([[], false]);
  });

  it('link: flies on deaf and silent, until it recovers', async () => {
    const rig = await failing('link', 20);
    rig.command(20);
    expect([rig.heard, rig.truth.mode]).toEqual([[], 'mission']);
    expect(rig.fromHomeM).toBeGreaterThan(399);
    rig.vehicle.recover('link');
    expect(rig.command(20)).toBe(0);
  });

  it('battery: a large one is left with little more than its failsafes need', async () => {
    const rig = new Rig(autopilot, { rangeM: 500_000 });
    rig.vehicle.failAt('battery', 0.5);
    await rig.launch();
    await rig.landed();
    expect(rig.last('SYS_STATUS').batteryRemaining).toBeOneOf([12, 13]);
  });

  it('battery: drains threefold until the crew swaps it', async () => {
    const rig = new Rig(autopilot, { swapBatteryAfterS: 60, batteryFailsSlowly: true });
    rig.vehicle.failAt('battery', 0);
    await rig.launch();
    await rig.landed();
    const faultyM = 10_000 - rig.truth.rangeLeftM;
    await rig.wait(60);
    await rig.launch();
    await rig.landed();
    expect(faultyM / (10_000 - rig.truth.rangeLeftM)).toBeCloseTo(3, 1);
  });

  it('gps: says so at once, reports a drifting position, and lands', async () => {
    const rig = await failing('gps', 1);
    expect([rig.last('GPS_RAW_INT').fixType, rig.truth.mode]).toEqual([1, 'mission']);
    await rig.wait(10);
    const { lat, lon } = rig.last('GLOBAL_POSITION_INT');
    expect(nearDistanceM({ lat: lat / 1e7, lon: lon / 1e7 }, rig.truth.position)).toBeGreaterThan(25);
    expect(rig.truth).toMatchObject({ mode: 'land', failsafe: true });
  });

  it('pilot: leaves the route in a manual mode, and lands in the end', async () => {
    const rig = await failing('pilot', 30);
    expect(rig.truth).toMatchObject({ mode: 'manual', takenOver: true, airborne: true });
    await rig.landed();
    expect(Math.abs(bearingDeg(HOME, rig.truth.position) - 90)).toBeGreaterThan(10);
  });

  it('failsafe: returns with a critical status', async () => {
    const rig = await failing('failsafe', 2);
    expect([rig.last('HEARTBEAT').systemStatus, rig.truth.mode]).toEqual([5, 'return']);
    await rig.landed();
    expect(rig.fromHomeM).toBeLessThan(1);
  });

  it('stuck: hovers in mission mode, until it recovers', async () => {
    const rig = await failing('stuck', 60);
    expect([rig.truth.mode, rig.fromHomeM < 230]).toEqual(['mission', true]);
    rig.vehicle.recover('stuck');
    await rig.wait(15);
    expect(rig.fromHomeM).toBeGreaterThan(295);
  });

  it('drift: leaves the route in mission mode, and obeys a recall', async () => {
    const rig = await failing('drift', 50);
    expect([rig.truth.mode, Math.abs(bearingDeg(HOME, rig.truth.position) - 90) > 30]).toEqual([
      'mission',
      true,
    ]);
    rig.command(20);
    await rig.landed();
    expect(rig.fromHomeM).toBeLessThan(1);
  });

  it('refuses uploads and arming, with a reason, until it recovers', async () => {
    const rig = new Rig(autopilot);
    rig.vehicle.failAt('refuse-upload', 0);
    rig.vehicle.failAt('refuse-arm', 0);
    expect(rig.upload(OUT_AND_BACK)).toBe(1);
    rig.vehicle.recover('refuse-upload');
    expect(await rig.launch()).not.toBe(0);
    expect(rig.texts.join()).toMatch(/Accel/);
    rig.vehicle.recover('refuse-arm');
    expect(await rig.launch()).toBe(0);
  });

  it.each([
    [0, 0],
    [0.3, 592],
    [0.75, 490],
    [1, 0],
  ])('fails %d of the way through its first mission, %i m from home', async (share, lengthM) => {
    const rig = new Rig(autopilot);
    rig.vehicle.failAt('crash', share);
    await rig.launch();
    await rig.landed();
    expect(rig.truth).toMatchObject({ wrecked: true, takeOffs: 1 });
    expect(Math.abs(rig.fromHomeM - lengthM)).toBeLessThan(12);
  });

  it('tells of an order with its sender, before it takes effect', async () => {
    const rig = await new Rig(autopilot).cruise();
    const seen = [];
    rig.vehicle.onHappening((happening) => seen.push([happening, rig.truth.mode]));
    rig.send({ name: 'COMMAND_LONG', command: 20, targetSystem: 2 });
    rig.send({ name: 'COMMAND_LONG', command: 20 }, new Encoder({ systemId: 9, componentId: 190 }));
    expect(seen).toMatchObject([
      [{ type: 'command', command: 20, steers: true, sender: { systemId: 9 } }, 'mission'],
    ]);
  });

  it('echoes TIMESYNC, and obeys only its own key when it has one', () => {
    const signingKey = signingKeyFrom('corridor');
    const rig = new Rig(autopilot, { signingKey });
    const ping = { name: 'TIMESYNC', ts1: 77n } as const;
    const signedWith = (key: Buffer) =>
      new Encoder({ systemId: 255, componentId: 25 }, new Signer(key, rig.clock));
    expect([rig.send(ping), rig.send(ping, signedWith(signingKeyFrom('other')))]).toEqual([[], []]);
    expect(rig.send(ping, signedWith(signingKey))).toMatchObject([ping]);
  });

  it('keeps reporting, whatever a station orders and whatever fails', async () => {
    const number = fc.oneof(fc.integer({ min: -1, max: 6 }), fc.float());
    const params = { param1: number, param2: number, param3: number };
    const commands = fc.constantFrom(
      16,
      17,
      19,
      20,
      21,
      22,
      93,
      176,
      177,
      178,
      192,
      193,
      206,
      224,
      246,
      300,
      400,
      511,
    );
    const item = fc.record({ ...params, command: commands, frame: fc.constantFrom(2, 5, 6), z: number });
    const order = fc.oneof(
      fc
        .record({ ...params, command: commands, param7: number })
        .map((fields) => (rig: Rig) => rig.send({ name: 'COMMAND_LONG', ...fields })),
      fc
        .array(item, { maxLength: 4 })
        .map(
          (items) => (rig: Rig) =>
            rig.upload(items.map((fields, index) => ({ ...waypoint(50 * index), ...fields }))),
        ),
      fc.nat(5).map((seq) => (rig: Rig) => rig.send({ name: 'MISSION_SET_CURRENT', seq })),
      fc
        .nat(5)
        .map((seq) => (rig: Rig) => [
          rig.send({ name: 'MISSION_REQUEST_LIST' }),
          rig.send({ name: 'MISSION_REQUEST_INT', seq }),
        ]),
      fc
        .constantFrom(...FAILURE_KINDS.filter((kind) => kind !== 'link' && kind !== 'power'))
        .map((kind) => (rig: Rig) => rig.vehicle.fail(kind)),
    );
    const property = fc.asyncProperty(fc.array(order, { minLength: 6, maxLength: 12 }), async (orders) => {
      const rig = await new Rig(autopilot).cruise(5);
      for (const give of orders) {
        give(rig);
        await rig.wait(2);
      }
      expect(rig.command(512, 33)).toBe(0);
      expect(rig.fromHomeM).toBeLessThan(10_000);
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

describe('parseFailure', () => {
  it('reads UAV:KIND@PERCENT', () => {
    expect(parseFailure('12:refuse-arm@7.5')).toEqual({ uav: 12, kind: 'refuse-arm', percent: 7.5 });
  });

  it.each(['', '3:crash', '0:crash@30', '3:melt@30', '3:crash@101', '3:crash@-1'])('refuses "%s"', (text) => {
    expect(() => parseFailure(text)).toThrow(expect.objectContaining({ name: 'InputError', field: 'fail' }));
  });
});
