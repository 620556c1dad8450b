import type { SimulatedAircraft } from '@picket/simulator';
import { expect, it } from 'vitest';
import { apart } from '../world/ground.js';
import { around } from '../world/land.js';
import { refereed } from '../world/refereed.js';
import { World, type WorldSpec } from '../world/world.js';
import { heard, placeAfter, placeOf, runEncounter, trackThrough } from './encounter.js';
import { MemoryFeed } from './feed.js';
import { intrusionM, type Track } from './judge.js';

it.each([1, 2, 3, 4])('keeps the aircraft of encounter %i out of the volume', async (seed) => {
  const { world, verdict, broken } = await runEncounter(seed);
  expect({ verdict, broken }, world.log()).toEqual({ verdict: 'clear', broken: [] });
});

it('only alerts without the standing order, which the judge finds wanting', async () => {
  const { world, verdict } = await runEncounter(3, { unordered: true });
  expect(verdict).toBe('avoidable');
  expect(world.eventsOf('traffic', 1)[0]).toMatchObject({
    severity: 'alert',
    text: expect.stringMatching(/^Aircraft HBZRC \(4B1805\).* has no standing order/),
  });
  expect(world.eventsOf('mission-confirmed')).toHaveLength(1);
});

it('asks ArduCopter for what its receiver hears, and leaves the rate of PX4 alone', async () => {
  const world = new World({ autopilot: 'mixed', depots: [{ at: [0, 0], uavs: 2 }] });
  const asked = new Set<string>();
  for (const vehicle of world.vehicles)
    vehicle.onHappening((deed) => {
      if (deed.type === 'command' && deed.command === 511 && deed.params[0] === 246)
        asked.add(vehicle.autopilot);
    });
  await world.boot();
  await world.run(15);
  expect([...asked]).toEqual(['ardupilot']);
});

/** One UAV on 2 km of line to the east, with a feed. */
async function site(spec: WorldSpec = {}, prepare?: (fly: (track: Track) => void) => void) {
  const [sky, feed]: [SimulatedAircraft[], MemoryFeed] = [[], new MemoryFeed()];
  const seen = { deepestM: -Infinity, farthestM: 0 };
  let fly!: (track: Track) => void;
  const patrol = await refereed(
    {
      lines: [
        [
          [0, 0],
          [2000, 0],
        ],
      ],
      depots: [{ at: [-100, 0], uavs: 1 }],
      trafficFeeds: [feed],
      ...spec,
      settings: { avoidTraffic: true, ...spec.settings },
    },
    (world) => {
      feed.play(world.clock, sky);
      fly = (track) => {
        const startMs = world.clock.nowMs();
        sky.push(heard(world, track));
        for (const vehicle of world.vehicles)
          vehicle.onMove((_, to) => {
            const here = { ...world.ground.xy(to), z: to.altitudeAmslM };
            seen.deepestM = Math.max(
              seen.deepestM,
              intrusionM(here, track((world.clock.nowMs() - startMs) / 1000)),
            );
            seen.farthestM = Math.max(seen.farthestM, Math.abs(here.y));
          });
      };
      prepare?.(fly);
    },
  );
  const { world } = patrol;
  patrol.referee.planKept.noteFailure('a crewed aircraft');
  const texts = () =>
    world
      .eventsOf('traffic')
      .map(({ text }) => text)
      .join('\n');
  /** Along the line from the east, as a helicopter that inspects it would. */
  const headOn = async () => {
    await patrol.untilPatrolling(1);
    fly(trackThrough({ ...placeOf(world), z: 470 }, 110, { trackDeg: 270 }));
  };
  return { ...patrol, feed, sky, seen, fly, texts, headOn };
}

it.each(['px4', 'ardupilot'] as const)('moves %s aside, and then covers every zone', async (autopilot) => {
  const { world, headOn, finish, seen } = await site({ autopilot });
  await headOn();
  await world.run(5);
  expect(world.member(1).trafficNear).toBe('4B1805');
  expect(await finish()).toMatchObject({ status: 'completed', replans: 0 });
  expect(seen.deepestM, world.log()).toBeLessThan(0);
});

it('only holds for an aircraft that crosses ahead', async () => {
  const { world, fly, finish, untilPatrolling, seen, texts } = await site();
  await untilPatrolling(1);
  fly(trackThrough(placeAfter(world, 100), 100, {}));
  expect((await finish()).status).toBe('completed');
  expect(texts()).toMatch(/holds clear\.\n.*carries on/);
  expect(world.eventsOf('mission-confirmed')).toHaveLength(1);
  expect(seen.deepestM).toBeLessThan(0);
});

it('launches nothing until an aircraft has passed the depot, also without the standing order', async () => {
  const overDepot = trackThrough({ x: -100, y: 0, z: 450 }, 100, {});
  const { world, finish, texts } = await site({ settings: { avoidTraffic: false } }, (fly) => fly(overDepot));
  await world.run(100);
  expect(world.uav(1).truth.takeOffs).toBe(0);
  expect((await finish()).status).toBe('completed');
  expect(texts()).toMatch(/too near d1 .* Nothing takes off there[^]*no longer stops launches at d1/);
});

it('says that its feed has died, and still waits for the aircraft that it last told of', async () => {
  const { world, feed, headOn, finish, seen } = await site();
  await headOn();
  await world.run(10);
  feed.fault = 'connect ECONNREFUSED';
  await world.run(15);
  expect(world.supervisor!.traffic.view()).toMatchObject({ status: 'blind', aircraft: [{ isStale: true }] });
  expect(world.eventsOf('traffic').filter(({ text }) => text.includes('is down'))).toMatchObject([
    { severity: 'alert', text: expect.stringContaining('Picket sees no crewed aircraft') },
  ]);
  expect((await finish()).status).toBe('completed');
  expect(seen.deepestM, world.log()).toBeLessThan(0);
});

it('stays clear through a restart', async () => {
  const { world, headOn, finish, seen } = await site();
  await headOn();
  await world.run(30);
  world.kill();
  await world.run(5);
  await world.boot();
  expect((await finish()).status).toBe('completed');
  expect(seen.deepestM, world.log()).toBeLessThan(0);
});

it("moves neither a pilot's vehicle nor one that the operator holds", async () => {
  const held = await site();
  await held.headOn();
  await held.world.tell(1, 'hold');
  await held.world.run(10);
  const place = placeOf(held.world);
  await held.world.run(60);
  expect(apart(place, placeOf(held.world))).toBeLessThan(1);
  expect(held.texts()).toContain('has been told to hold');

  const taken = await site();
  await taken.untilPatrolling(1);
  taken.world.uav(1).fail('pilot');
  await taken.world.run(5);
  taken.fly(trackThrough(placeOf(taken.world), 60, {}));
  await taken.world.run(60);
  expect(taken.texts()).toContain("is out of Picket's hands");
  expect(taken.referee.violations).toEqual([]);
});

it('does not let a resume send a vehicle into the path of an aircraft', async () => {
  const { world, fly, untilPatrolling } = await site();
  await untilPatrolling(1);
  await world.tell(1, 'hold');
  await world.run(10);
  const place = placeOf(world);
  fly(trackThrough({ ...place, x: place.x + 850 }, 50, {}));
  await world.run(5);
  await world.tell(1, 'resume');
  await world.run(40);
  expect(apart(place, placeOf(world)), world.log()).toBeLessThan(1);
});

it('leaves an area that closes over the place where it waits, and still keeps clear', async () => {
  const { world, fly, untilPatrolling, seen } = await site();
  await untilPatrolling(1);
  fly(trackThrough({ x: 1900, y: 0, z: 450 }, 0, { speedMps: 0 }));
  await world.until(() => world.member(1).activity === 'holding', 200);
  await world.run(10);
  const place = placeOf(world);
  const points = around(place, 100).map(({ x, y }) => world.ground.at(x, y));
  await world.command({ kind: 'close', area: { points } });
  await world.run(45);
  expect(apart(place, placeOf(world)), world.log()).toBeGreaterThan(100);
  expect(seen.deepestM).toBeLessThan(0);
});

it('keeps inside its fence', async () => {
  const { world, headOn, finish, seen, texts } = await site({
    settings: { geofence: true, depotRadiusM: 100 },
  });
  await headOn();
  expect((await finish()).status, world.log()).toBe('completed');
  expect(texts()).toContain('may not get clear');
  expect(seen.farthestM).toBeGreaterThan(100);
  expect(seen.farthestM).toBeLessThan(260);
});

it('does not wait for a hovering helicopter until its battery is flat', async () => {
  const { world, fly, untilPatrolling, texts, referee } = await site({ rangeM: 8000 });
  await untilPatrolling(1);
  fly(trackThrough({ x: 1900, y: 0, z: 450 }, 0, { speedMps: 0 }));
  await world.until(() => world.eventsOf('landed').length > 0, 1200);
  expect(texts()).toContain('holds clear');
  expect(world.uav(1).truth.rangeLeftM, world.log()).toBeGreaterThan(800);
  expect(referee.violations).toEqual([]);
});

it('moves a fleet aside without a near miss among its own', async () => {
  const { world, fly, finish, untilPatrolling, seen } = await site({
    depots: [{ at: [1000, -200], uavs: 3 }],
  });
  await untilPatrolling(1);
  fly(trackThrough({ x: 1000, y: 0, z: 470 }, 120, { trackDeg: 270 }));
  expect((await finish()).status).toBe('completed');
  expect(seen.deepestM, world.log()).toBeLessThan(0);
  expect(world.eventsOf('proximity'), world.log()).toEqual([]);
});
