import { expect, it } from 'vitest';
import { apart, Ground, type Xy } from '../world/ground.js';
import type { WorldSpec } from '../world/world.js';
import { fly, heightsAlong, lineOf, ORIGIN, over } from './fly.js';

const ground = new Ground(ORIGIN);
const EASTWARDS: WorldSpec = { lines: [lineOf(200, 200, 1000, 200)], depots: [{ at: [0, 0], uavs: 1 }] };

const isOnLine = (from: Xy, to: Xy) =>
  Math.abs(to.y - 200) < 2 && Math.abs(to.y - from.y) < 0.05 * Math.abs(to.x - from.x);

async function flyAndMeasure(spec: WorldSpec, failures?: string[]) {
  let heights!: ReturnType<typeof heightsAlong>;
  const flown = await fly(spec, failures, (world) => (heights = heightsAlong(world, isOnLine)));
  return { ...flown, ...heights };
}

it.each(['px4', 'ardupilot'] as const)(
  '%s keeps between floor and ceiling across a deep valley',
  async (autopilot) => {
    const valley = ({ x }: Xy) => 900 - Math.max(0, 220 - 0.6 * Math.abs(x - 600));
    const { patrol, leastM, mostM, excused } = await flyAndMeasure(over(valley, { ...EASTWARDS, autopilot }));
    expect({ status: patrol?.status, excused }).toEqual({ status: 'completed', excused: [] });
    expect(leastM).toBeGreaterThan(49);
    expect(mostM).toBeLessThan(120);
  },
);

it('flies zones at the ordered height after a dropout, or says that it does not', async () => {
  const spec: WorldSpec = { lines: [lineOf(-1000, 200, 1000, 200)], depots: [{ at: [0, -200], uavs: 3 }] };
  const { world, patrol, mostM } = await flyAndMeasure(spec, ['1:power@50']);
  expect(patrol).toMatchObject({ status: 'completed' });
  expect(mostM < 55 || /higher/.test(world.log()), `up to ${mostM} m\n${world.log()}`).toBe(true);
});

it('keeps its height when a battery swap leaves the altitude 45 m off', async () => {
  const { patrol, leastM } = await flyAndMeasure({
    ...EASTWARDS,
    settings: { repeat: { rounds: 2, everyS: 330 } },
    vehicle: () => ({ altitudeErrorAfterSwapM: 45, swapBatteryAfterS: 5 }),
  });
  expect(patrol).toMatchObject({ status: 'completed', round: 2 });
  expect(leastM).toBeGreaterThan(48);
});

it('corrects or refuses an altitude that is off by two layers from the start', async () => {
  const { world, preflight, leastM, mostM } = await flyAndMeasure({
    ...EASTWARDS,
    depots: [{ at: [0, 0], uavs: 1, statedAmslM: 400 }],
    vehicle: () => ({ altitudeErrorM: -20 }),
  });
  // The most is at the end of the line, in the climb to the first layer.
  expect(mostM).toBeLessThan(62);
  expect(leastM).toBeLessThan(52);
  expect(world.uav(1).truth.takeOffs).toBe(preflight.ready ? 1 : 0);
  expect(leastM).toBeGreaterThan(48);
});

it("refuses a depot's height that was typed in feet, with both figures", async () => {
  const { world, preflight } = await fly({
    ...EASTWARDS,
    depots: [{ at: [0, 0], uavs: 1, statedAmslM: 1312 }],
  });
  expect([preflight.ready, world.uav(1).truth.takeOffs]).toEqual([false, 0]);
  const failures = preflight.vehicles[0]!.checks.filter(({ verdict }) => verdict === 'fail');
  const said = [...preflight.problems, ...failures.map(({ text }) => text)].join(' ');
  expect(said).toMatch(/1,?312 m/);
  expect(said).toContain('400 m');
});

it('flies above the water where the terrain holds the sea floor', async () => {
  const bed = ({ x }: Xy) => Math.max(-150, Math.min(10, 10 - 0.25 * (x - 200)));
  const coast = over(bed, EASTWARDS);
  const { patrol, leastM } = await flyAndMeasure({
    ...coast,
    relief: (point) => Math.max(0, bed(ground.xy(point))),
  });
  expect(patrol).toMatchObject({ status: 'completed' });
  expect(leastM).toBeGreaterThan(48);
});

it('flies from a roof that stands higher than the zones are flown', async () => {
  const town = over(() => 400, { ...EASTWARDS, depots: [{ at: [0, 0], uavs: 1, statedAmslM: 440 }] });
  const { world, patrol, leastM, mostM } = await flyAndMeasure({
    ...town,
    options: { heightM: 30 },
    relief: (point) => (apart(ground.xy(point), { x: 0, y: 0 }) < 25 ? 440 : 400),
  });
  expect(patrol).toMatchObject({ status: 'completed' });
  expect(world.uav(1).truth).toMatchObject({ wrecked: false, altitudeAmslM: expect.closeTo(440, 0) });
  expect(leastM).toBeGreaterThan(29);
  expect(mostM).toBeLessThan(60);
});

it('flies ArduCopter at sea level, 50 m above a depot that lies below it', async () => {
  const { patrol, leastM, mostM } = await flyAndMeasure({
    ...EASTWARDS,
    origin: { lat: 33.1, lon: -115.602 },
    autopilot: 'ardupilot',
    depots: [{ at: [0, 0], uavs: 1, elevationAmslM: -50, statedAmslM: -50 }],
  });
  expect(patrol).toMatchObject({ status: 'completed' });
  expect(leastM).toBeGreaterThan(49);
  expect(mostM).toBeLessThan(62);
});
