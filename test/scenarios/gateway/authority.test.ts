import { Encoder, type Link, Station } from '@picket/mavlink';
import { describe, expect, it } from 'vitest';
import { airborne, AUTOPILOTS, flightOf, HOME, rigUp } from './rig.js';

const MODES = ['hold', 'return', 'land'] as const;
const flyOn = { vehicle: { parameters: { FS_OPTIONS: 1 } } };
const other = flightOf(6, { headingDeg: 0, takeOff: false, stepM: 300 });
const setArduMode = (param2: number) => ({ name: 'COMMAND_LONG', command: 176, param1: 1, param2 }) as const;

describe('an ArduCopter that flies on beyond RC range', () => {
  async function beyondRange(seconds = 5) {
    const rig = await airborne('ardupilot', flyOn);
    rig.vehicle.fail('failsafe');
    await rig.run(seconds);
    return rig;
  }

  it('is said to fly on after three seconds, until its RC is back', async () => {
    const rig = await beyondRange(2);
    expect(rig.vehicle.truth).toMatchObject({ critical: true, failsafe: false });
    expect(rig.remote().report()).toMatchObject({ failsafe: true, fliesOn: false, stationFailsafe: false });
    await rig.run(3);
    expect(rig.remote().report()).toMatchObject({ failsafe: true, fliesOn: true, mode: 'mission' });
    rig.vehicle.recover('failsafe');
    await rig.run(2);
    expect(rig.remote().report()).toMatchObject({ failsafe: false, fliesOn: false });
  });

  it("takes all of Picket's orders", async () => {
    const rig = await beyondRange();
    expect(await rig.order({ kind: 'divert', flight: other, held: false })).toEqual({ ok: true });
    expect(await rig.order({ kind: 'hold', byOperator: false })).toEqual({ ok: true });
    await rig.run(30);
    expect(rig.remote().report()).toMatchObject({ fliesOn: true, mode: 'hold' });
    expect(await rig.order({ kind: 'resume', flight: other })).toEqual({ ok: true });
    expect(await rig.order({ kind: 'return', byOperator: false })).toEqual({ ok: true });
    expect(rig.vehicle.truth).toMatchObject({ mode: 'return', critical: true });
  });

  it('gets an order that comes in those three seconds only after them', async () => {
    const rig = await beyondRange(0);
    const lostAtMs = rig.clock.nowMs();
    rig.happenings.length = 0;
    expect(await rig.order({ kind: 'divert', flight: other, held: false })).toEqual({ ok: true });
    expect(rig.happenings.find(({ type }) => type === 'modeChange')!.atMs - lostAtMs).toBeGreaterThan(3000);
  });

  it.each([
    ['RTL', 6],
    ['Brake', 17],
  ])('is left alone once something else has put it in %s, even back in Auto', async (_name, mode) => {
    const rig = await beyondRange();
    for (const next of [mode, 3]) {
      rig.fromOtherStation(setArduMode(next));
      await rig.run(5);
      expect(rig.remote().report().fliesOn).toBe(false);
      expect(await rig.order({ kind: 'hold', byOperator: false })).toMatchObject({ kind: 'overridden' });
    }
  });

  it("is left to a failsafe that begins in Picket's hold", async () => {
    const rig = await airborne('ardupilot', flyOn);
    await rig.order({ kind: 'hold', byOperator: false });
    rig.vehicle.fail('failsafe');
    expect(await rig.order({ kind: 'resume', flight: rig.flight })).toMatchObject({ kind: 'overridden' });
    expect(rig.vehicle.truth).toMatchObject({ mode: 'return', failsafe: true });
  });
});

it("does not resume PX4 over a failsafe that shows in Picket's own hold", async () => {
  const rig = await airborne('px4', { vehicle: { parameters: { NAV_DLL_ACT: 1 } } });
  await rig.order({ kind: 'hold', byOperator: false });
  rig.drop('toVehicle', ({ name }) => name === 'HEARTBEAT');
  await rig.run(20);
  expect(rig.remote().report()).toMatchObject({ mode: 'hold', failsafe: true, fliesOn: false });
  expect(await rig.order({ kind: 'resume', flight: rig.flight })).toMatchObject({ kind: 'overridden' });
});

it('says that ArduCopter turned home for the lost station, which its status no longer shows', async () => {
  const rig = await airborne('ardupilot', { vehicle: { parameters: { FS_GCS_ENABLE: 1 } } });
  rig.vehicle.fail('link');
  await rig.run(10);
  rig.vehicle.recover('link');
  await rig.run(4);
  expect(rig.remote().report()).toMatchObject({ mode: 'return', failsafe: false, stationFailsafe: true });
});

describe.each(AUTOPILOTS)("the operator's orders to %s", (autopilot) => {
  it.each(['failsafe', 'pilot'] as const)('go out over a %s', async (fault) => {
    for (const kind of MODES) {
      const rig = await airborne(autopilot);
      rig.vehicle.fail(fault);
      await rig.run(2);
      expect(await rig.order({ kind, byOperator: true })).toEqual({ ok: true });
      expect(rig.vehicle.truth.mode).toBe(kind);
    }
  });

  it('go out without a fix', async () => {
    const rig = await airborne(autopilot);
    rig.vehicle.fail('gps');
    await rig.run(2);
    expect(await rig.order({ kind: 'land', byOperator: true })).toEqual({ ok: true });
  });

  it.each([true, false])('end a hold only while it lasts (by the operator: %s)', async (byOperator) => {
    const rig = await airborne(autopilot);
    const endHold = { kind: 'land', byOperator, fromHold: true } as const;
    expect(await rig.order(endHold)).toMatchObject({ kind: 'overridden' });
    await rig.order({ kind: 'hold', byOperator: true });
    expect(await rig.order(endHold)).toEqual({ ok: true });
    await rig.order({ kind: 'hold', byOperator: true });
    rig.vehicle.fail('pilot');
    expect(await rig.order(endHold)).toMatchObject({ kind: 'overridden' });
    expect(rig.vehicle.truth.mode).toBe('manual');
  });

  it.each(AUTOPILOTS)('reach both of two aircraft with one id, the other a %s', async (otherKind) => {
    const rig = await airborne(autopilot);
    const home = { ...HOME, lat: HOME.lat + 0.001 };
    const twin = rig.network.addVehicle({ autopilot: otherKind, systemId: 1, home, rangeM: 90_000 });
    // Its own crew launches it, out of Picket's hearing.
    const crew = new Station({ clock: rig.clock, links: [rig.network.createLink('crew')] });
    rig.network.intercept = ({ vehicle, link }) => ((vehicle === twin) === (link === 'crew') ? 0 : 'drop');
    await crew.open();
    await rig.run(10);
    await rig.clock.settle(crew.vehicles.get('crew-1')!.execute({ kind: 'launch', flight: rig.flight }));
    await rig.run(30);
    await crew.close();
    rig.network.intercept = undefined;
    await rig.run(6);

    expect(rig.remote().report().unusable).toContain('two aircraft');
    expect(await rig.order({ kind: 'return', byOperator: false })).toMatchObject({ kind: 'refused' });
    for (const kind of MODES) {
      expect(await rig.order({ kind, byOperator: true })).toEqual({ ok: true });
      expect([rig.vehicle.truth.mode, twin.truth.mode]).toEqual([kind, kind]);
    }
  });

  it.each(['their own addresses', 'one radio'])(
    'are not called done while one of two aircraft behind %s does not follow',
    async (where) => {
      const rig = await airborne(autopilot);
      const twin = rig.network.addVehicle({ autopilot, systemId: 1, home: HOME, rangeM: 9000 });
      if (where === 'one radio') rig.network.changeAddress(twin, rig.network.addressOf(rig.vehicle));
      await rig.run(6);
      rig.network.intercept = ({ vehicle, direction }) =>
        vehicle === rig.vehicle && direction === 'toVehicle' ? 'drop' : undefined;
      expect(await rig.order({ kind: 'return', byOperator: true })).toMatchObject({ kind: 'no-answer' });
    },
  );

  it('go over the second link of an aircraft whose first has fallen silent', async () => {
    const { clock, network, vehicle, station: first, run } = await rigUp(autopilot);
    await first.close();
    const station = new Station({ clock, links: ['a', 'b'].map((name) => network.createLink(name)) });
    await station.open();
    await run(10);
    const remote = station.vehicles.get('a-1')!;
    await clock.settle(remote.execute({ kind: 'launch', flight: flightOf(12, { stepM: 200 }) }));
    network.intercept = ({ link }) => (link === 'a' ? 'drop' : undefined);
    await run(60);
    expect(await clock.settle(remote.execute({ kind: 'return', byOperator: true }))).toEqual({ ok: true });
    expect(vehicle.truth.mode).toBe('return');
  });
});

describe.each(AUTOPILOTS)('one %s that is heard from two addresses', (autopilot) => {
  it('is not taken for two, on the ground or in the air', async () => {
    const { clock, network, station: first, run } = await rigUp(autopilot);
    await first.close();
    const direct = network.createLink();
    // A second radio carries everything again, 300 ms later.
    const open: Link['open'] = (receiver) =>
      direct.open((bytes, peer) => {
        receiver(bytes, peer);
        clock.after(300, () => receiver(bytes, { ...peer, address: 'second radio' }));
      });
    const station = new Station({ clock, links: [{ ...direct, open }] });
    await station.open();
    await run(10);
    const remote = station.vehicles.get('memory-1')!;
    expect(await clock.settle(remote.execute({ kind: 'launch', flight: flightOf(8) }))).toEqual({ ok: true });
    for (let second = 0; second < 120; second++) {
      await run(1);
      expect(remote.report().unusable).toBeUndefined();
    }
  });

  it('is taken for two while the second address gives no position', async () => {
    const rig = await rigUp(autopilot);
    const encoder = new Encoder({ systemId: 1, componentId: 1 });
    for (let second = 0; second < 6; second++) {
      rig.inject(encoder.encode({ name: 'HEARTBEAT', autopilot: 3, type: 2 }), 'elsewhere');
      await rig.run(1);
    }
    expect(rig.remote().report().unusable).toContain('two aircraft');
  });
});
