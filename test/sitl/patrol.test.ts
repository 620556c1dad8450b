/** Flies autopilots that you have started; see docs/autopilots.md. It arms them: never point it at real aircraft. */
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { PatrolEvent } from '@picket/contracts';
import { expect, it } from 'vitest';
import { serveInProcess } from '../support/served.js';
import { until } from '../support/server.js';
import { findFleet, LINK_FLAGS, otherStation, steeringAfter } from './fleet.js';
import { dropouts, FLIGHT_MS, fly, livePatrol, untilPatrolling, untilVehicle } from './flying.js';

const [KILL_SYSTEM_ID, KILL_PID] = (process.env.PICKET_SITL_KILL ?? '').split(':').map(Number);

it('carries on after kill -9 of the server in mid-flight, with a geofence', async () => {
  const { folder, corridor, depot, vehicles } = await findFleet();
  const served = await serveInProcess(['--data-dir', join(folder, 'data'), ...LINK_FLAGS]);
  const { id: corridorId } = await served.api.post('/corridors', { corridor, depots: [depot] });
  const { id: planId } = await served.api.post('/plans', {
    corridorId,
    options: { zoneLengthM: 100, heightM: 20, everyUavFlies: true },
  });
  await until(async () => (await served.api.post('/preflight', { planId })).ready);
  const { id } = await served.api.post('/patrols', {
    planId,
    settings: { geofence: true, cameraSpacingM: 25, turnaroundS: 5 },
  });
  await untilPatrolling(served.api, vehicles[1]!.id);
  await served.killAndRestart();

  await until(async () => (await served.api.get(`/patrols/${id}`)).endedAtMs, FLIGHT_MS);
  const events: PatrolEvent[] = await served.api.get(`/patrols/${id}/events`);
  console.log(events.map(({ text }) => text).join('\n'));
  expect(await served.api.get(`/patrols/${id}`)).toMatchObject({ status: 'completed', gaps: [] });
  expect(events.filter(({ kind }) => kind === 'restarted')).toHaveLength(1);
  expect(dropouts(events)).toEqual([]);
  await served.stop();
});

it('respects a mode change from another station', async () => {
  const fleet = await findFleet();
  const taken = fleet.vehicles[1]!;
  const station = await otherStation();
  const { api, outcome } = await fly(fleet, ...station.flags);
  await untilPatrolling(api, taken.id);
  const [hold, back, holdMode] =
    taken.autopilot === 'px4'
      ? [{ param2: 4, param3: 3 }, { param2: 4, param3: 5 }, 0x03040000]
      : [{ param2: 4 }, { param2: 6 }, 4];
  await station.send(taken, { name: 'COMMAND_LONG', command: 176, param1: 1, ...hold });
  await until(async () => (await livePatrol(api))!.replans > 0);
  await station.send(taken, { name: 'COMMAND_LONG', command: 176, param1: 1, ...back });

  const { code, events } = await outcome;
  expect([code, dropouts(events)]).toEqual([0, [[taken.id, 'takeover']]]);
  const takenAtMs = events.find(({ kind }: PatrolEvent) => kind === 'dropout').atMs;
  const tlog = await readFile(join(fleet.folder, `${taken.id}.tlog`));
  expect(
    steeringAfter(tlog, ({ customMode }, atMs) => customMode === holdMode && atMs > takenAtMs - 2000),
  ).toEqual([]);
});

it("does not override PX4's low-battery return", async ({ skip }) => {
  const fleet = await findFleet();
  const drained = fleet.vehicles[1]!;
  skip(drained.autopilot !== 'px4', "It uses PX4's simulated battery.");
  const station = await otherStation();
  const set = (paramId: string, paramValue: number) =>
    station.send(drained, { name: 'PARAM_SET', paramId, paramValue, paramType: 9 });
  // With no reserve, the autopilot's failsafe comes before Picket's own prediction.
  const { api, outcome } = await fly(fleet, ...station.flags, '--reserve', '0');
  await untilPatrolling(api, drained.id);
  await set('SIM_BAT_DRAIN', 8);
  await set('SIM_BAT_MIN_PCT', 6);
  await untilVehicle(api, drained.id, ({ mode, batteryLow }) => mode === 'return' && batteryLow);
  await set('SIM_BAT_DRAIN', 60);
  await set('SIM_BAT_MIN_PCT', 50);

  const { code, events } = await outcome;
  expect([code, dropouts(events).at(-1)]).toEqual([0, [drained.id, 'failsafe']]);
  expect(events.some(({ text }: PatrolEvent) => text === `${drained.id} has landed at its depot.`)).toBe(
    true,
  );
  expect(
    steeringAfter(
      await readFile(join(fleet.folder, `${drained.id}.tlog`)),
      ({ systemStatus }) => systemStatus === 5,
    ),
  ).toEqual([]);
});

it('covers for a vehicle that is killed in mid-tour, and flies a second round', async ({ skip }) => {
  skip(!KILL_PID, 'Set PICKET_SITL_KILL to SYSTEM_ID:PID of the autopilot that may be killed.');
  const fleet = await findFleet();
  const victim = fleet.vehicles.find(({ systemId }) => systemId === KILL_SYSTEM_ID)!;
  const { api, outcome } = await fly(fleet, '--silence', '3');
  await untilPatrolling(api, victim.id);
  process.kill(KILL_PID!, 'SIGKILL');

  const first = await outcome;
  expect(first).toMatchObject({ code: 0, zonesCovered: first.zoneCount, uncoveredZones: [] });
  expect(dropouts(first.events)).toEqual([[victim.id, 'silence']]);
  const survivors = first.vehicles.filter(({ vehicleId }: { vehicleId: string }) => vehicleId !== victim.id);
  const count = (kind: string) => first.events.filter((event: PatrolEvent) => event.kind === kind).length;
  expect(survivors.map(({ takeOffs }: { takeOffs: number }) => takeOffs)).toEqual([1, 1]);
  expect(count('mission-confirmed')).toBeGreaterThan(3);
  expect(count('landed')).toBe(2);

  const second = await (await fly(await findFleet(2))).outcome;
  expect(second).toMatchObject({ code: 0, zonesCovered: second.zoneCount, replans: 0 });
});
