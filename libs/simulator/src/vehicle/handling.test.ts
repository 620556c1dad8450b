import { nearDistanceM } from '@picket/geo';
import type { MissionItem } from '@picket/mavlink';
import { describe, expect, it } from 'vitest';
import type { AutopilotKind, MemoryVehicleOptions } from '../index.js';
import { HOME, land, speed, takeOff, waypoint } from '../testing/missions.js';
import { Rig } from '../testing/rig.js';

/** The fastest half second over the ground, upwards and downwards. */
async function fastest(
  autopilot: AutopilotKind,
  items: MissionItem[],
  options: Partial<MemoryVehicleOptions> = {},
) {
  const rig = new Rig(autopilot, options);
  const most = { levelMps: 0, upMps: 0, downMps: 0 };
  rig.vehicle.onMove((from, to) => {
    most.levelMps = Math.max(most.levelMps, 2 * nearDistanceM(from, to));
    most.upMps = Math.max(most.upMps, 2 * (to.altitudeAmslM - from.altitudeAmslM));
    most.downMps = Math.max(most.downMps, 2 * (from.altitudeAmslM - to.altitudeAmslM));
  });
  await rig.launch(items);
  await rig.landed();
  return most;
}

it.each([
  ['px4', { MPC_XY_VEL_MAX: 7, MPC_Z_V_AUTO_UP: 4, MPC_Z_V_AUTO_DN: 2 }],
  ['ardupilot', { WPNAV_SPEED: 700, WPNAV_SPEED_UP: 400, WPNAV_SPEED_DN: 200 }],
] as const)('%s keeps to its parameters', async (autopilot, parameters) => {
  const near = (value: number) => expect.closeTo(value, 1);
  expect(await fastest(autopilot, [takeOff(60), land(400)], { parameters })).toEqual({
    levelMps: near(7),
    upMps: near(4),
    downMps: near(2),
  });
});

it('is slow on short legs if it is an ArduCopter, as SITL is at 5.2 m/s on legs of 25 m', async () => {
  const legs = Array.from({ length: 12 }, (_, index) => waypoint(25 * index + 25));
  const { levelMps } = await fastest('ardupilot', [takeOff(), ...legs, land(300)]);
  expect(levelMps).toBeCloseTo(5.2, 0);
});

it.each([
  ['px4', 0, 15, 30],
  ['px4', 0.01, 0, 3],
  ['ardupilot', 0, 0, 3],
] as const)(
  '%s with a delay of %f s enters a steep climb %i to %i m too low',
  async (autopilot, param1, leastM, mostM) => {
    const rig = new Rig(autopilot);
    let belowM = 0;
    rig.vehicle.onMove((_, to) => {
      const eastM = nearDistanceM(HOME, to);
      if (eastM > 200 && eastM < 245) belowM = Math.max(belowM, 520 + 1.2 * (eastM - 200) - to.altitudeAmslM);
    });
    await rig.cruise(260, [takeOff(), { ...waypoint(200), param1 }, waypoint(250, 80), land(400)]);
    expect(belowM).toBeGreaterThanOrEqual(leastM);
    expect(belowM).toBeLessThan(mostM);
  },
);

describe.each(['px4', 'ardupilot'] as const)('%s', (autopilot) => {
  const returnAt = (heightM: number): Record<string, number> =>
    autopilot === 'px4' ? { RTL_RETURN_ALT: heightM } : { RTL_ALT: 100 * heightM };

  it('flies as fast as its cruise speed, but no faster than its airframe', async () => {
    const items = [takeOff(), speed(25), land(1000)];
    expect((await fastest(autopilot, items, { cruiseSpeedMps: 25 })).levelMps).toBeCloseTo(25, 1);
    expect((await fastest(autopilot, items, { topAirspeedMps: 9 })).levelMps).toBeCloseTo(9, 1);
  });

  it.each([
    [30, 'impact'],
    [70, undefined],
  ])('returns straight, at %i m above home, over a ridge of 60 m', async (heightM, wreckedBy) => {
    const rig = new Rig(autopilot, {
      parameters: returnAt(heightM),
      groundAmslM: (point) => 500 + Math.max(0, 60 - Math.abs(nearDistanceM(HOME, point) - 300)),
    });
    await rig.cruise(800, [takeOff(80), waypoint(400, 80), waypoint(600), waypoint(1000)]);
    rig.command(20);
    await rig.landed();
    expect(rig.truth.wreckedBy).toBe(wreckedBy);
    expect(rig.fromHomeM < 1).toBe(!wreckedBy);
  });

  it('comes down slowly all the way to ground that is lower than home', async () => {
    const groundAmslM = ({ lon }: { lon: number }) => (lon > 8.501 ? 400 : 500);
    const rig = await new Rig(autopilot, { groundAmslM }).cruise(299, [takeOff(10), land(300)]);
    const fromMs = rig.clock.nowMs();
    await rig.until(() => !rig.truth.airborne);
    expect(110 / ((rig.clock.nowMs() - fromMs) / 1000)).toBeCloseTo(autopilot === 'px4' ? 0.7 : 0.5, 1);
  });
});
