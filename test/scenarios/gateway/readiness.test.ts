import { messageId } from '@picket/mavlink';
import { describe, expect, it } from 'vitest';
import { airborne, AUTOPILOTS, flightOf, rigUp } from './rig.js';

const launch = { kind: 'launch', flight: flightOf(4) } as const;
const cold = { vehicle: { coldStart: true, rebootsOnSwap: true } };

describe('a cold ArduCopter', () => {
  it('is not ready until it has its position estimate, at first and after a battery swap', async () => {
    const rig = await rigUp('ardupilot', cold);
    for (const uptimeS of [12, 1.5]) {
      await rig.run(30 - uptimeS);
      expect(rig.remote().report()).toMatchObject({ readyToArm: false, awaiting: 'its position estimate' });
      await rig.run(13);
      expect(rig.remote().report()).toMatchObject({ readyToArm: true, awaiting: undefined });
      expect(await rig.order(launch)).toEqual({ ok: true });
      await rig.run(200);
      rig.vehicle.swapBattery();
      await rig.run(1.5);
      expect(rig.remote().report().readyToArm).toBe(false);
    }
  });

  it('refuses an early launch as not ready', async () => {
    const rig = await rigUp('ardupilot', cold);
    await rig.run(13);
    expect(await rig.order(launch)).toMatchObject({
      kind: 'not-ready',
      reason: expect.stringContaining('Need Position Estimate'),
    });
  });

  it('is not waited for beyond a minute if it never reports on its estimate', async () => {
    const rig = await rigUp('ardupilot', cold);
    rig.drop(
      'toVehicle',
      (message) => 'param1' in message && message.param1 === messageId('EKF_STATUS_REPORT'),
    );
    await rig.run(40);
    expect(rig.remote().report().awaiting).toBe('its position estimate');
    await rig.run(12);
    expect(rig.remote().report()).toMatchObject({ readyToArm: true, awaiting: undefined });
  });
});

describe.each(AUTOPILOTS)('%s', (autopilot) => {
  it('is launched once its refusal to arm has passed', async () => {
    const rig = await rigUp(autopilot);
    rig.vehicle.fail('refuse-arm');
    expect(await rig.order(launch)).toMatchObject({ kind: 'not-ready' });
    rig.vehicle.recover('refuse-arm');
    expect(await rig.order(launch)).toEqual({ ok: true });
  });

  it('says that it awaits a fix', async () => {
    const rig = await rigUp(autopilot);
    rig.vehicle.fail('gps');
    await rig.run(3);
    expect(rig.remote().report()).toMatchObject({ readyToArm: false, awaiting: 'a position fix' });
  });

  it('tells of a low battery that it does nothing about, though its words are lost, until that is swapped', async () => {
    const rig = await airborne(autopilot, { vehicle: { batteryPercent: 20, rangeM: 20_000 } });
    expect(rig.remote().report().batteryLow).toBe(false);
    rig.drop('toStation', ({ name }) => name === 'STATUSTEXT' || name === 'EVENT');
    await rig.run(150);
    expect(rig.remote().report()).toMatchObject({ batteryLow: true, mode: 'mission' });
    expect(await rig.order({ kind: 'land', byOperator: false })).toEqual({ ok: true });
    await rig.run(40);
    rig.vehicle.swapBattery();
    await rig.run(3);
    expect(rig.remote().report().batteryLow).toBe(false);
  });
});
