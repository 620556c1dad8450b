/** Flies autopilots that you have started; see docs/autopilots.md. It arms them: never point it at real aircraft. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Position, Vehicle, WayHome } from '@picket/contracts';
import { toFlight } from '@picket/flight';
import { destination, nearDistanceM } from '@picket/geo';
import type { RemoteVehicle } from '@picket/mavlink';
import { expect, it, onTestFinished } from 'vitest';
import { until } from '../support/server.js';
import { findFleet, withVehicles } from './fleet.js';
import { FLIGHT_MS } from './flying.js';

type Profile = readonly (readonly [eastM: number, upM: number])[];

/** Longer than either autopilot waits for its station, as advised. */
const SILENCE_MS = 25_000;
const BATTERY_RESET = 42_651;
const FAR_AND_LEVEL: Profile = [
  [0, 20],
  [2000, 20],
  [0, 20],
];

async function oneVehicle() {
  const vehicle = (await findFleet(1)).vehicles[0]!;
  const talk = async <Value>(work: (remote: RemoteVehicle) => Promise<Value>) =>
    (await withVehicles([vehicle], work))[0]!;
  const restore = new Map<string, number>();
  onTestFinished(() => talk((remote) => set(remote, Object.fromEntries(restore))), 120_000);
  async function followAdvice(remote: RemoteVehicle, way: WayHome) {
    const warnings = async () => {
      const result = await remote.readSettings(way);
      if (!result.ok) throw new Error(result.reason);
      return result.settings.filter(({ warning, concern }) => warning && concern !== 'fence');
    };
    for (const { parameter, value, advised } of await warnings()) {
      restore.set(parameter, value!);
      await set(remote, { [parameter]: advised });
    }
    expect(await warnings()).toEqual([]);
  }
  return { pad: vehicle.position!, isPx4: vehicle.autopilot === 'px4', talk, restore, followAdvice };
}

async function set(remote: RemoteVehicle, values: Record<string, number>) {
  for (const [name, value] of Object.entries(values))
    expect(await remote.setParameter(name, value)).toEqual({ ok: true });
}

const untilIt = (remote: RemoteVehicle, isWanted: (report: Vehicle, position: Position) => unknown) =>
  until(() => {
    const report = remote.report();
    return report.position && isWanted(report, report.position);
  }, FLIGHT_MS);

function flightOf(pad: Position, profile: Profile, takeOff: boolean) {
  const points = profile.map(([eastM, heightM]) => ({
    ...destination(pad, 90, eastM),
    altitudeAmslM: pad.altitudeAmslM + heightM,
    heightM,
    overZones: false,
  }));
  return toFlight({ takeOff, points, passes: [], lastWorkPoint: -1, partial: false, pad }, 12);
}

async function launch(remote: RemoteVehicle, pad: Position, profile: Profile) {
  const flight = flightOf(pad, profile, true);
  await untilIt(remote, ({ readyToArm }) => readyToArm);
  expect(await remote.execute({ kind: 'launch', flight })).toEqual({ ok: true });
}

it('keeps within 3 m of a path with slopes of up to 100 %', async () => {
  const { pad, talk } = await oneVehicle();
  const hills: Profile = [
    [0, 30],
    [150, 30],
    [190, 70],
    [290, 70],
    [340, 30],
    [490, 75],
    [550, 45],
    [630, 45],
  ];
  const straysM: number[] = [];
  await talk(async (remote) => {
    await launch(remote, pad, [...hills, [0, 45]]);
    await untilIt(remote, ({ flightPoint = 0 }, position) => {
      const eastM = nearDistanceM(pad, position);
      const leg = hills.findIndex(([endM]) => endM > eastM);
      if (eastM > 20 && leg > 0) {
        const [[fromM, lowM], [toM, highM]] = [hills[leg - 1]!, hills[leg]!];
        const dueM = lowM + ((highM - lowM) * (eastM - fromM)) / (toM - fromM);
        straysM.push(position.altitudeAmslM - pad.altitudeAmslM - dueM);
      }
      return flightPoint >= hills.length;
    });
    await untilIt(remote, ({ armed }) => !armed);
  });
  console.log(
    `From ${Math.min(...straysM).toFixed(1)} to ${Math.max(...straysM).toFixed(1)} m above the path.`,
  );
  expect(straysM.length).toBeGreaterThan(50);
  expect(Math.max(...straysM.map(Math.abs))).toBeLessThan(3);
});

it('goes on up a slope from a hold, when its new mission begins where it stands', async () => {
  const { pad, talk } = await oneVehicle();
  await talk(async (remote) => {
    await launch(remote, pad, FAR_AND_LEVEL);
    await untilIt(remote, (_, position) => nearDistanceM(pad, position) > 30);
    await remote.execute({ kind: 'hold', byOperator: false });
    await untilIt(remote, (_, { groundSpeedMps }) => groundSpeedMps < 0.3);
    const hereM = nearDistanceM(pad, remote.report().position!);
    const flight = flightOf(
      pad,
      [
        [hereM, 20],
        [hereM + 200, 40],
        [0, 20],
      ],
      false,
    );
    expect(await remote.execute({ kind: 'divert', flight, held: true })).toEqual({ ok: true });
    await untilIt(remote, (_, position) => nearDistanceM(pad, position) > hereM + 20);
    expect(remote.report().position!.altitudeAmslM - pad.altitudeAmslM).toBeLessThan(25);
    await untilIt(remote, ({ armed }) => !armed);
  });
});

it("shows a failsafe when ArduCopter's fence stops it in the middle of a hold", async ({ skip }) => {
  const { pad, isPx4, talk, restore } = await oneVehicle();
  skip(isPx4, 'It is about ArduCopter.');
  for (const [name, value] of Object.entries({
    FENCE_ENABLE: 0,
    FENCE_TYPE: 7,
    FENCE_RADIUS: 300,
    FENCE_ACTION: 1,
  }))
    restore.set(name, value);
  await talk(async (remote) => {
    await set(remote, { FENCE_TYPE: 2, FENCE_RADIUS: 500, FENCE_ACTION: 4, FENCE_ENABLE: 1 });
    await launch(remote, pad, FAR_AND_LEVEL);
    await untilIt(remote, (_, position) => nearDistanceM(pad, position) > 60);
    await remote.execute({ kind: 'hold', byOperator: false });
    await sleep(5000);
    expect(remote.report()).toMatchObject({ mode: 'hold', failsafe: false });
    await set(remote, { FENCE_RADIUS: 40 });
    await sleep(5000);
    expect(remote.report()).toMatchObject({ mode: 'hold', failsafe: true, fliesOn: false });
    await set(remote, { FENCE_ENABLE: 0 });
    await remote.execute({ kind: 'return', byOperator: true });
    await untilIt(remote, ({ armed }) => !armed);
  });
});

it('returns to the home and at the altitude that it reports, as advised', async () => {
  const { pad, talk, followAdvice } = await oneVehicle();
  await talk(async (remote) => {
    await followAdvice(remote, { clearAboveHomeM: { least: 44.5, most: 60 } });
    await launch(remote, pad, FAR_AND_LEVEL);
    await untilIt(remote, (_, position) => nearDistanceM(pad, position) > 200);
    const { home, homing, wind } = remote.report();
    expect([homing, wind]).toMatchObject([{ aboveHomeM: 45, isStraight: true, onFailsafe: true }, undefined]);
    await remote.execute({ kind: 'return', byOperator: true });
    await untilIt(remote, (_, position) => nearDistanceM(pad, position) < 100);
    const { aboveHomeM, groundSpeedMps } = remote.report().position!;
    expect(Math.abs(aboveHomeM - 45)).toBeLessThan(3);
    expect(Math.abs(groundSpeedMps - homing!.speedMps!)).toBeLessThan(1);
    await untilIt(remote, ({ armed }) => !armed);
    expect(nearDistanceM(home!, remote.report().position!)).toBeLessThan(3);
  });
});

it('without a clear line home, flies on when its links are lost and lands when its battery is low', async () => {
  const { pad, isPx4, talk, restore, followAdvice } = await oneVehicle();
  const [before, failing]: Record<string, number>[] = isPx4
    ? [{ SIM_BAT_MIN_PCT: 50 }, { SIM_BAT_MIN_PCT: 6 }]
    : [{ SIM_RC_FAIL: 0, BATT_LOW_VOLT: 10.5 }, { BATT_LOW_VOLT: 20 }];
  for (const [name, value] of Object.entries(before!)) restore.set(name, value);
  await talk(async (remote) => {
    await set(remote, isPx4 ? { NAV_DLL_ACT: 2 } : { FS_GCS_ENABLE: 1 });
    await followAdvice(remote, { clearAboveHomeM: undefined });
    restore.delete(isPx4 ? 'NAV_DLL_ACT' : 'FS_GCS_ENABLE');
    expect(remote.report().homing?.onFailsafe).toBe(false);
    await launch(remote, pad, FAR_AND_LEVEL);
    await untilIt(remote, (_, position) => nearDistanceM(pad, position) > 50);
    if (!isPx4) await set(remote, { SIM_RC_FAIL: 1 });
  });
  await sleep(SILENCE_MS);
  await talk(async (remote) => {
    await untilIt(remote, () => true);
    expect(remote.report()).toMatchObject({ mode: 'mission', armed: true });
    await set(remote, failing!);
    await untilIt(remote, ({ mode }) => mode !== 'mission' && mode !== 'hold');
    expect(remote.report().mode).toBe('land');
    await untilIt(remote, ({ armed }) => !armed);
    expect(nearDistanceM(pad, remote.report().position!)).toBeGreaterThan(200);
    await set(remote, before!);
    // ArduCopter keeps a battery failsafe until it is told of a new battery.
    if (!isPx4) remote.send({ name: 'COMMAND_LONG', command: BATTERY_RESET, param1: 1, param2: 100 });
  });
});
