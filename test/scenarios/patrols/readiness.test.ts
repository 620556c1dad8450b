import { expect, it } from 'vitest';
import { refereed } from '../world/refereed.js';
import { World, type WorldSpec } from '../world/world.js';

const ALONE: WorldSpec = { autopilot: 'ardupilot', depots: [{ at: [1500, -400], uavs: 1 }] };

it('does not call ArduCopter fit before it has its position estimate, and says what it waits for', async () => {
  const world = new World({ ...ALONE, vehicle: () => ({ coldStart: true }) });
  await world.boot();
  await world.run(30);
  expect(world.supervisor!.muster(world.brief)).toMatchObject({
    ready: false,
    refusals: [{ kind: 'short-fleet' }],
  });
  await expect(world.supervisor!.dispatch('early', world.brief)).rejects.toThrow(
    'waiting for its position estimate',
  );
  await world.dispatch();
  expect(await world.finish()).toMatchObject({ status: 'completed' });
  expect(world.eventsOf('command-refused')).toEqual([]);
});

it('flies the second sortie after a battery swap has rebooted the vehicle, however short the wait for vehicles', async () => {
  const { world, finish } = await refereed({
    ...ALONE,
    rangeM: 7500,
    settings: { turnaroundS: 20, waitForVehiclesS: 10 },
    vehicle: () => ({ swapBatteryAfterS: 5, rebootsOnSwap: true }),
  });
  expect(await finish()).toMatchObject({ status: 'completed' });
  expect(world.uav(1).truth.takeOffs).toBe(2);
  expect(world.log()).toContain('memory-1 is not ready: it is waiting for its position estimate');
});

it.each(['px4', 'ardupilot'] as const)('tries %s again after a refusal to arm', async (autopilot) => {
  const { world, finish, dropouts } = await refereed({ ...ALONE, autopilot }, (own) =>
    own.uav(1).fail('refuse-arm'),
  );
  await world.run(70);
  world.uav(1).recover('refuse-arm');
  expect(await finish()).toMatchObject({ status: 'completed' });
  expect(dropouts()).toEqual([]);
  expect(world.eventsOf('command-refused').length).toBeGreaterThan(3);
});

it('gives up on a vehicle that keeps refusing', async () => {
  const { world, finish, dropouts } = await refereed(ALONE, (own) => own.uav(1).fail('refuse-arm'));
  expect(await finish()).toMatchObject({ status: 'incomplete', gaps: [{ reason: 'no-vehicle' }] });
  expect([dropouts(), world.uav(1).truth.takeOffs]).toEqual([['order-failed'], 0]);
});
