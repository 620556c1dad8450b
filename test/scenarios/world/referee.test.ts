import { expect, it } from 'vitest';
import { Ground } from './ground.js';
import { Land, reliefOf } from './land.js';
import { terrainOf } from './mountains.js';
import { Referee } from './referee.js';
import { World, type WorldSpec } from './world.js';

const ground = new Ground({ lat: 66, lon: 179.995 });

it('reads a terrain file across the antimeridian', () => {
  const terrain = terrainOf(ground, [[0, 0]], ({ x, y }) => 900 + 0.3 * x - 0.4 * y);
  const land = new Land(ground, reliefOf(terrain), []);
  expect(land.amslM({ x: 700, y: 100 })).toBeCloseTo(1070, 1);
  expect(land.slope({ x: -500, y: 45 })).toBeCloseTo(0.5, 2);
});

it('tells the bay of a no-fly area from its inside, and sees a step over a thin arm', () => {
  const corners = [0, 0, 100, 0, 100, 100, 98, 100, 98, 50, 0, 50];
  const points = Array.from({ length: 6 }, (_, i) => ground.at(corners[2 * i]!, corners[2 * i + 1]!));
  const land = new Land(ground, () => 0, [{ points }]);
  const [inside, bay, beyond] = [
    { x: 50, y: 25 },
    { x: 90, y: 75 },
    { x: 105, y: 75 },
  ];
  expect(land.touchesNoFly(inside, inside)).toBe(true);
  expect(land.touchesNoFly(bay, bay)).toBe(false);
  expect(land.touchesNoFly(bay, bay, 10)).toBe(true);
  expect(land.touchesNoFly(bay, beyond)).toBe(true);
});

/** The first verdict on a flight 50 m above level ground, in a world that is not as Picket was told. */
async function verdictOn(spec: WorldSpec, meddle?: (world: World) => unknown) {
  const world = new World({
    origin: ground.origin,
    lines: [
      [
        [100, 0],
        [700, 0],
      ],
    ],
    depots: [{ at: [0, 0], uavs: 1 }],
    ...spec,
  });
  const referee = new Referee(world);
  await world.dispatch();
  await meddle?.(world);
  await world.until(() => (referee.look(), referee.violations.length > 0 || world.isOver));
  return [
    ...referee.violations.map(({ rule, text }) => `${rule} ${text}`),
    ...referee.outcomes.tally.excused,
  ][0];
}

const withStep = (byM: number): WorldSpec => ({
  relief: (point) => (ground.xy(point).x > 400 ? 400 + byM : 400),
});

it.each([
  [70, /^10 .*hits the ground in mission/],
  [5, /^10 .*flies zone \d 45 m above the ground/],
  [-75, /^10 .*rises above the ceiling, to 125 m/],
])('notices a step of %i m in the ground', async (byM, verdict) => {
  expect(await verdictOn(withStep(byM))).toMatch(verdict);
});

it('allows for 2 m', async () => {
  expect(await verdictOn(withStep(2))).toBeUndefined();
});

it('does not excuse an impact because the link is down', async () => {
  const cutOff = (world: World) => world.run(30).then(() => world.uav(1).fail('link'));
  expect(await verdictOn(withStep(70), cutOff)).toMatch(/^10 .*hits the ground/);
});

it('excuses a crash that was injected, and counts it', async () => {
  expect(await verdictOn({}, (world) => world.uav(1).failAt('crash', 0.3))).toBe('crash: injected crash');
});

it('notices a departure from the plan for which it knows no failure', async () => {
  const deafen = async (world: World) => {
    await world.run(30);
    world.network.intercept = () => 'drop';
  };
  expect(await verdictOn({}, deafen)).toMatch(/^12 .*although nothing has failed/);
});
