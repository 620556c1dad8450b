import { every } from '@picket/mavlink';
import { describe, expect, it } from 'vitest';
import { apart } from '../world/ground.js';
import { Referee } from '../world/referee.js';
import { MINIMUM_M } from '../world/separation.js';
import { World, type WorldSpec } from '../world/world.js';

type Line = [number, number][];

const EAST: Line = [
  [-400, 300],
  [400, 300],
];
const NORTH: Line = [
  [100, 0],
  [100, 700],
];
const one = (line: Line, more: WorldSpec = {}): WorldSpec => ({
  lines: [line],
  depots: [{ at: [0, 0], uavs: 1 }],
  options: { heightM: 30 },
  ...more,
});

/** Patrols on one site, each with a referee. `finish` gives the closest pass in Picket's hands. */
async function site(...specs: WorldSpec[]) {
  const host = new World(specs[0]);
  for (const spec of specs.slice(1)) new World(spec, host);
  const referees = host.site.map((world) => new Referee(world));
  for (const world of host.site) await world.muster();
  every(host.clock, 1000, () => referees.forEach((referee, i) => host.site[i]!.latest && referee.look()));
  const { closestM } = referees[0]!.separation!;
  const finish = async () => {
    await host.until(() => host.site.every((world) => !world.stored || world.isOver));
    expect(
      referees.flatMap(({ violations }) => violations),
      host.log(),
    ).toEqual([]);
    return closestM.inHand;
  };
  const failed = () => referees.forEach(({ planKept }) => planKept.noteFailure('the test'));
  return { worlds: host.site as [World, World], closestM, finish, failed };
}

describe('two patrols', () => {
  it.each([
    ['from one depot, on one line', one(EAST)],
    ['on one line, head on', one(EAST.toReversed())],
    ['on lines that cross', one(NORTH)],
  ])('%s keep apart, and the second is warned', async (_, second) => {
    const { worlds, finish } = await site(one(EAST), second);
    await worlds[0].dispatch();
    await worlds[0].run(2);
    const { clock, supervisor, brief, vehicleIds } = worlds[1];
    const preflight = await clock.settle(supervisor!.preflight(brief, vehicleIds));
    expect(preflight.cautions).toContainEqual({
      kind: 'shared-air',
      text: expect.stringMatching(/memory-1/),
    });
    await worlds[1].dispatch(preflight);

    expect(await finish()).toBeGreaterThan(15);
    expect(worlds.map(({ patrol }) => patrol.status)).toEqual(['completed', 'completed']);
    expect(worlds[1].log()).toMatch(/memory-2 waits on its pad for memory-1/);
  });

  it('stay apart without a server, once both are under way', async () => {
    const { worlds, closestM } = await site(one(EAST), one(EAST.toReversed()));
    for (const world of worlds) await world.dispatch();
    await worlds[0].until(() => worlds.every((world) => world.vehicles[0]!.truth.takeOffs > 0));
    worlds[0].kill();
    await worlds[0].until(() => worlds.every((world) => !world.vehicles[0]!.truth.airborne));
    expect(Math.min(closestM.inHand, closestM.outOfHand)).toBeGreaterThan(15);
  });

  it.each(['px4', 'ardupilot'] as const)(
    'of %s wait for one that the operator holds on the line, and then go over it',
    async (autopilot) => {
      const { worlds, finish, failed } = await site(
        one(EAST),
        one(EAST, { autopilot, faults: { delayMs: 300 } }),
      );
      failed();
      for (const world of worlds) await world.dispatch();
      await worlds[0].until(() => worlds[0].patrol.zonesCovered >= 3);
      await worlds[0].tell(1, 'hold');
      await worlds[1].finish();
      expect(worlds[0].uav(1).truth.mode).toBe('hold');
      await worlds[0].tell(1, 'resume');

      expect(await finish()).toBeGreaterThan(15);
      expect(worlds[1].patrol.status).toBe('completed');
      expect(worlds[1].eventsOf('giving-way').length).toBeLessThan(5);
      expect(worlds[1].log()).toMatch(
        /memory-2 holds to give way to memory-1[^]*memory-2 flies zones .* higher/,
      );
    },
  );

  it('both keep out of an area that was closed in one, until it is opened in the other', async () => {
    const { worlds, finish, failed } = await site(one(EAST), one(NORTH));
    failed();
    const [first, second] = worlds;
    await first.dispatch();
    const points = [-1, 1].flatMap((side) =>
      [-side, side].map((up) => first.ground.at(100 + 80 * side, 300 + 80 * up)),
    );
    await first.command({ kind: 'close', area: { id: 'rescue', points } });
    await second.dispatch();
    let nearestM = Infinity;
    second.uav(2).onMove((_, to) => {
      const { x, y } = first.ground.xy(to);
      nearestM = Math.min(nearestM, Math.max(Math.abs(x - 100), Math.abs(y - 300)));
    });
    await second.until(() => second.eventsOf('landed').length > 0);
    expect(nearestM).toBeGreaterThan(80);
    await second.command({ kind: 'open', id: 'rescue' });
    await finish();
    expect(worlds.map(({ patrol }) => patrol.status)).toEqual(['completed', 'completed']);
  });

  it('launch nothing into the arrival of a vehicle that its failsafe brings home', async () => {
    const { worlds, closestM, finish, failed } = await site(one(EAST), one(NORTH));
    failed();
    const [first, second] = worlds;
    await first.dispatch();
    await first.until(() => first.patrol.zonesCovered >= 2);
    first.uav(1).fail('failsafe');
    await first.until(() => apart(first.ground.xy(first.uav(1).truth.position), { x: 0, y: 0 }) < 90);
    expect(first.uav(1).truth.mode).toBe('return');
    await second.dispatch();
    await second.until(() => second.uav(2).truth.airborne);
    expect(first.uav(1).truth.airborne).toBe(false);
    await finish();
    expect(closestM.outOfHand).toBeGreaterThan(15);
  });
});

describe('one patrol', () => {
  it('of twelve from one depot keeps them apart, with no replan', async () => {
    const { worlds, finish } = await site({
      lines: [
        [
          [-3000, 300],
          [-1000, 500],
          [500, 200],
          [3000, 600],
        ],
      ],
      depots: [{ at: [0, 0], uavs: 12 }],
      options: { everyUavFlies: true },
    });
    await worlds[0].dispatch();
    expect(await finish()).toBeGreaterThan(15);
    expect(worlds[0].patrol).toMatchObject({ status: 'completed', replans: 0 });
  });

  const twelve = () => {
    const line: Line = [
      [-3000, 2000],
      [3000, 2300],
    ];
    return site({
      lines: [line],
      depots: [{ at: [0, 0], uavs: 12 }],
      options: { everyUavFlies: true },
    });
  };

  it('slows some of twelve, so that none has to wait on its pad until the others are back', async () => {
    const { worlds, finish } = await twelve();
    const [world] = worlds;
    const preflight = await world.clock.settle(world.supervisor!.preflight(world.brief));
    await world.dispatch(preflight);
    expect(await finish()).toBeGreaterThan(15);

    const [tookOff, landed] = [world.eventsOf('took-off'), world.eventsOf('landed')];
    expect(tookOff.at(-1)!.atMs).toBeLessThan(landed[0]!.atMs);
    expect(world.log()).toMatch(/flies at \d(\.\d)? m\/s/);
    expect(world.log()).not.toContain('wind');
    const flownS = (landed.at(-1)!.atMs - world.patrol.startedAtMs) / 1000;
    expect(Math.abs(flownS / preflight.schedule!.roundS - 1)).toBeLessThan(0.1);
  });

  it('speeds a slowed vehicle up when it is recalled on its way home', async () => {
    const [world] = (await twelve()).worlds;
    await world.dispatch();
    const isSlow = ({ text }: { text: string }) => text.includes('flies at');
    const uav = await world
      .until(() => world.events.some(isSlow))
      .then(() => Number(world.events.find(isSlow)!.vehicleId!.split('-')[1]));
    await world.until(() => world.member(uav).activity === 'returning');
    await world.run(40);
    const speedMps = () =>
      world.supervisor!.vehicles().find(({ systemId }) => systemId === uav)!.position!.groundSpeedMps;
    expect(speedMps()).toBeLessThan(9.5);
    await world.command({ kind: 'recall' });
    await world.until(() => speedMps() > 9.8, 60);
  });

  it('lands a vehicle beside its pad when another stands over that for too long', async () => {
    const spec = one(EAST, { rangeM: 5000 });
    const { worlds, finish, failed } = await site(spec, one(NORTH));
    failed();
    const [first, second] = worlds;
    await first.dispatch();
    await first.until(() => first.patrol.zonesCovered >= 1);
    await second.dispatch();
    await second.until(() => second.uav(2).truth.heightAboveGroundM > 12);
    await second.tell(2, 'hold');
    await first.finish();
    expect(first.log()).toMatch(/memory-1 cannot wait for memory-2 to leave its pad, and lands at/);
    await second.tell(2, 'resume');
    expect(await finish()).toBeGreaterThan(MINIMUM_M);
  });
});
