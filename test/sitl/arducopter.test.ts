/** Flies autopilots that you have started; see docs/autopilots.md. It arms them: never point it at real aircraft. */
import type { Vehicle } from '@picket/contracts';
import { describe, expect, it, onTestFinished, type TestContext } from 'vitest';
import { until } from '../support/server.js';
import { findFleet, otherStation, withVehicles } from './fleet.js';
import { dropouts, fly, livePatrol, untilPatrolling, untilVehicle } from './flying.js';

const REBOOT = { name: 'COMMAND_LONG', command: 246, param1: 1 } as const;

async function findCopters({ skip }: TestContext) {
  const fleet = await findFleet();
  skip(
    fleet.vehicles.some(({ autopilot }) => autopilot !== 'ardupilot'),
    'It is about ArduCopter.',
  );
  return fleet;
}

const setParameters = (vehicles: readonly Vehicle[], values: Record<string, number>) =>
  withVehicles(vehicles, async (remote) => {
    for (const [name, value] of Object.entries(values))
      expect(await remote.setParameter(name, value)).toEqual({ ok: true });
  });

describe('beyond RC range, and set to fly on', () => {
  async function flyBeyondRange(context: TestContext) {
    const fleet = await findCopters(context);
    const far = fleet.vehicles[1]!;
    await setParameters([far], { FS_OPTIONS: 17 });
    onTestFinished(
      async () => void (await setParameters([far], { SIM_RC_FAIL: 0, FS_OPTIONS: 16 })),
      120_000,
    );
    const station = await otherStation();
    const flight = await fly(fleet, ...station.flags);
    await untilPatrolling(flight.api, far.id);
    await station.send(far, { name: 'PARAM_SET', paramId: 'SIM_RC_FAIL', paramValue: 1 });
    await untilVehicle(flight.api, far.id, ({ failsafe }) => failsafe);
    return { ...flight, far };
  }

  it('covers everything', async (context) => {
    const result = await (await flyBeyondRange(context)).outcome;
    expect(dropouts(result.events)).toEqual([]);
    expect(result).toMatchObject({ code: 0, zonesCovered: result.zoneCount, replans: 0 });
  });

  it('is reached by a recall', async (context) => {
    const { api, outcome, far } = await flyBeyondRange(context);
    await api.post(`/patrols/${(await livePatrol(api))!.id}/recall`);
    const result = await outcome;
    expect(result.zonesCovered).toBeLessThan(result.zoneCount);
    expect(dropouts(result.events)).toEqual([]);
    const ofFar = result.events.filter(({ vehicleId }: { vehicleId?: string }) => vehicleId === far.id);
    const kinds = ofFar.map(({ kind }: { kind: string }) => kind);
    expect(kinds.slice(kinds.indexOf('took-off'))).toEqual(
      expect.arrayContaining(['mission-confirmed', 'landed']),
    );
  });
});

describe('straight after boot', () => {
  it('covers every zone with --yes', async (context) => {
    const fleet = await findCopters(context);
    await withVehicles(fleet.vehicles, async (remote) => {
      await until(() => remote.report().readyToArm);
      remote.send(REBOOT);
      await until(() => !remote.report().readyToArm);
    });
    const result = await (await fly(fleet)).outcome;
    expect(result).toMatchObject({ code: 0, zonesCovered: result.zoneCount, replans: 0 });
    expect(dropouts(result.events)).toEqual([]);
  });

  it('flies a second sortie, as after a battery swap', async (context) => {
    const { vehicles, depot, ...site } = await findCopters(context);
    const only = vehicles[0]!;
    const station = await otherStation();
    const sorties = ['--range', '2100', '--sorties', '2', '--turnaround', '10'];
    const fleet = { ...site, vehicles: [only], depot: { ...depot, uavs: 1 } };
    const { api, outcome } = await fly(fleet, ...station.flags, ...sorties);
    await untilVehicle(api, only.id, ({ airborne }) => airborne);
    await untilVehicle(api, only.id, ({ armed }) => !armed);
    await station.send(only, REBOOT);
    await untilVehicle(api, only.id, ({ hasFix }) => !hasFix);

    const result = await outcome;
    expect(result).toMatchObject({ code: 0, zonesCovered: result.zoneCount, vehicles: [{ takeOffs: 2 }] });
    expect(dropouts(result.events)).toEqual([]);
  });
});
