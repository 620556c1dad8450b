import { expect, it } from 'vitest';
import type { Xy } from '../world/ground.js';
import { World } from '../world/world.js';
import { box, patrolled, pointsOf, START_MS } from './rig.js';

const spell = (fromS: number, untilS: number) => ({
  fromMs: START_MS + fromS * 1000,
  untilMs: START_MS + untilS * 1000,
});
const withHours = (outline: Xy[], times: ReturnType<typeof spell>) => ({
  noFlyAreas: [{ name: 'Range', points: pointsOf(outline), times: [times] }],
});
const during = ({ fromMs, untilMs }: ReturnType<typeof spell>, insideAtMs: number[][]) =>
  insideAtMs.flat().filter((atMs) => atMs >= fromMs && atMs < untilMs);

it('has left an area when its hours begin, and flies its zones when they end', async () => {
  const [outline, hours] = [box(300, -250, 1500, 250), spell(230, 700)];
  const { world, watch, finish, said } = await patrolled({ options: withHours(outline, hours) });
  const insideAtMs = watch(outline);
  expect((await finish()).status).toBe('completed');
  expect(during(hours, insideAtMs)).toEqual([]);
  expect(insideAtMs[0]![0]).toBeLessThan(hours.fromMs);
  expect(insideAtMs[0]!.at(-1)).toBeGreaterThan(hours.untilMs);
  said('warning', /"Range" is closed from 2030-01-01 00:03Z until 2030-01-01 00:11Z/);
  expect(world.eventsOf('area-opened')).toHaveLength(1);
});

it('brings a vehicle home before hours begin over its depot', async () => {
  const [outline, hours] = [box(-200, -500, 200, -100), spell(600, 900)];
  const { world, watch, finish, said } = await patrolled({
    lines: [
      [
        [0, 0],
        [3000, 0],
      ],
    ],
    options: withHours(outline, hours),
  });
  const insideAtMs = watch(outline);
  expect((await finish()).status).toBe('completed');
  expect(during(hours, insideAtMs)).toEqual([]);
  said('warning', /comes home, as "Range" is about to close over its pad/);
  expect([world.eventsOf('dropout'), world.uav(1).truth.takeOffs]).toEqual([[], 2]);
});

it('ends a round without the zones of an area that stays closed for hours, as preflight has said', async () => {
  const [outline, hours] = [box(700, -150, 1000, 150), spell(0, 20_000)];
  const zones = [{ firstZone: 5, lastZone: 7 }];
  const { watch, finish } = await patrolled({ options: withHours(outline, hours) }, async (world) => {
    await world.muster();
    const { cautions } = await world.clock.settle(world.supervisor!.preflight(world.brief));
    expect(cautions).toContainEqual({
      kind: 'closed-area',
      zones,
      text: expect.stringContaining('"Range" is closed now until 2030-01-01 05:33Z'),
    });
  });
  const insideAtMs = watch(outline);
  expect(await finish()).toMatchObject({ status: 'incomplete', gaps: [{ reason: 'closed', zones }] });
  expect(insideAtMs).toEqual([[]]);
});

it('keeps each round out of an area, and counts no empty rounds while all is closed', async () => {
  const [outline, hours] = [box(200, -100, 2000, 100), spell(0, 900)];
  const { world, watch, close, finish } = await patrolled({
    lines: [
      [
        [0, 0],
        [450, 0],
      ],
    ],
    options: withHours(outline, hours),
    settings: { repeat: { rounds: 5 } },
    vehicle: () => ({ swapBatteryAfterS: 10 }),
  });
  const insideAtMs = watch(outline);
  const { open } = await close(box(-100, -100, 200, 100));
  await world.run(200);
  expect(world.patrol.round).toBe(1);
  await open();
  expect(await finish()).toMatchObject({ round: 5, zonesCovered: 3 });
  expect(during(hours, insideAtMs)).toEqual([]);
});

it('refuses a patrol whose ceiling reaches an area that its plan passes under', async () => {
  const noFlyAreas = [
    {
      name: 'CTR',
      points: pointsOf(box(700, -150, 1000, 150)),
      floor: { heightM: 120, above: 'ground' as const },
    },
  ];
  const world = new World({ options: { noFlyAreas, ceilingM: 120 }, settings: { ceilingM: 150 } });
  expect(world.brief.plan.excludedZones).toEqual([]);
  await expect(world.dispatch()).rejects.toThrow(/passes under "CTR".*ceiling of 150 m/);
});
