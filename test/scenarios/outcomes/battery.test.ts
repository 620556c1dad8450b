import { describe, expect, it } from 'vitest';
import { World, type WorldSpec } from '../world/world.js';
import { fly, lineOf, over, placeOf, stallTransfers, tellLater, when } from './fly.js';

/** A battery for five minutes, which lasts 100 s once it has failed. */
const TIGHT: WorldSpec = {
  autopilot: 'ardupilot',
  lines: [lineOf(100, 0, 900, 0)],
  depots: [{ at: [0, 0], uavs: 1 }],
  rangeM: 3600,
  options: { speedMps: 12, heightM: 20 },
  settings: { waitForVehiclesS: 0 },
  vehicle: () => ({ batteryFailsSlowly: true, swapBatteryAfterS: undefined }),
};

const later = (world: World, seconds: number, action: () => unknown) =>
  world.clock.after(seconds * 1000, action);
const failsAloft = (world: World) =>
  when(
    world,
    () => world.uav(1).truth.heightAboveGroundM > 5,
    () => world.uav(1).fail('battery'),
  );
const isShort = (world: World) => () => world.log().includes('is short of battery');

describe('a failing battery', () => {
  it.each(['link', 'server'])('shows although the %s is lost every 20 s', async (what) => {
    const spec = { ...TIGHT, rangeM: 7200 };
    const { world, excused } = await fly(spec, [], (world) => {
      failsAloft(world);
      const [cut, mend] =
        what === 'link'
          ? [() => world.uav(1).fail('link'), () => world.uav(1).recover('link')]
          : [() => world.kill(), () => world.boot()];
      const flap = () => {
        if (!world.uav(1).truth.airborne) return;
        cut();
        later(world, 7, mend);
        later(world, 20, flap);
      };
      when(world, () => placeOf(world).x > 30, flap);
    });
    const [tookOff, dropout] = [world.eventsOf('took-off')[0]!, world.eventsOf('dropout')[0]];
    expect(dropout?.dropout?.kind).toBe('battery');
    expect(dropout!.atMs - tookOff.atMs).toBeLessThan(75_000);
    expect(excused).toEqual([]);
  });

  it('does not wait for a slow upload, when its return is clear', async () => {
    const { world, excused, forcedLandings } = await fly({ ...TIGHT, rangeM: 4500 }, [], (world) => {
      failsAloft(world);
      when(world, isShort(world), () => stallTransfers(world, 600));
    });
    expect(world.log()).toContain('has no charge to wait for a mission');
    expect({ excused, forcedLandings }).toEqual({ excused: [], forcedLandings: 0 });
    expect(world.member(1).dropout).toBeUndefined();
  });

  it('is landed in time although the vehicle stalls', async () => {
    const { world } = await fly({ ...TIGHT, rangeM: 5000 }, [], (world) => {
      when(
        world,
        () => placeOf(world).x > 400,
        () => world.uav(1).fail('battery'),
      );
      when(world, isShort(world), () => later(world, 20, () => world.uav(1).fail('stuck')));
    });
    expect(world.uav(1).truth.wrecked).toBe(false);
  });

  it('is landed in time although the vehicle drifts off before its climb has ended', async () => {
    const { world } = await fly(
      { ...TIGHT, autopilot: 'px4', rangeM: 2600, lines: [lineOf(100, 0, 300, 0)] },
      [],
      (world) =>
        when(
          world,
          () => world.uav(1).truth.heightAboveGroundM > 15,
          () => {
            for (const kind of ['battery', 'drift'] as const) world.uav(1).fail(kind);
            tellLater(world, 0, 1, 'withdraw');
          },
        ),
    );
    expect(world.uav(1).truth.wrecked, world.log()).toBe(false);
  });

  it('is given no more zones once it is on its way home', async () => {
    const lines = [lineOf(900, -300, 900, 300)];
    const spec = { ...TIGHT, lines, depots: [{ at: [0, 0] as [number, number], uavs: 2 }], rangeM: 30_000 };
    const { world } = await fly(
      { ...spec, options: { ...spec.options, everyUavFlies: true } },
      [],
      (world) => {
        const isBack = (uav: number) => world.member(uav).activity === 'returning';
        when(
          world,
          () => [1, 2].some((uav) => world.uav(uav).truth.airborne),
          () => {
            const [first, second] = world.uav(1).truth.airborne ? [1, 2] : [2, 1];
            world.uav(first).fail('battery');
            when(
              world,
              () => isBack(first),
              () => world.uav(second).fail('crash'),
            );
          },
        );
      },
    );
    const crashedAtMs = world.eventsOf('dropout')[0]!.atMs;
    const next = world.events.find(
      ({ kind, atMs }) => atMs > crashedAtMs && ['landed', 'mission-confirmed'].includes(kind),
    );
    expect(next?.kind, world.log()).toBe('landed');
  });

  it("cuts the operator's hold short, when it could no longer land after that", async () => {
    const isLow = (world: World) => () => world.uav(1).truth.rangeLeftM < 0.33 * world.rangeM;
    const { world } = await fly(TIGHT, [], (world) => {
      when(
        world,
        () => placeOf(world).x > 500,
        () => world.uav(1).fail('battery'),
      );
      when(world, isLow(world), () => tellLater(world, 0, 1, 'hold'));
    });
    expect(world.log()).toMatch(/is holding[^]*has only the charge to land/);
  });

  it("ends the operator's return in a landing, if it will not last", async () => {
    const { world } = await fly(TIGHT, [], (world) =>
      when(
        world,
        () => placeOf(world).x > 300,
        () => {
          world.uav(1).fail('battery');
          tellLater(world, 15, 1, 'return');
        },
      ),
    );
    expect(world.log()).toContain('has only the charge to land where it is');
    expect(world.uav(1).truth.wrecked).toBe(false);
  });

  it('is found in hold over the line after a restart, and lands beside that', async () => {
    const { world, excused } = await fly({ ...TIGHT, rangeM: 12_000 }, [], (world) => {
      const isOut = () => placeOf(world).x > 500;
      // Without its link-loss failsafe, it stays where it is held.
      world.onKill.push(() =>
        world.fromOtherStation(1, {
          name: 'PARAM_SET',
          paramId: 'FS_GCS_ENABLE',
          paramValue: 0,
          paramType: 2,
        }),
      );
      when(world, isOut, () => {
        world.uav(1).fail('battery');
        tellLater(world, 0, 1, 'hold');
        later(world, 45, () => world.kill());
        when(
          world,
          () => world.uav(1).truth.rangeLeftM < 0.18 * world.rangeM,
          () => world.boot(),
        );
      });
    });
    expect(excused).toEqual([]);
    expect(Math.abs(placeOf(world).y)).toBeGreaterThan(35);
  });

  it('is flown down to ground that is lower than home, where a landing would crawl', async () => {
    const slope = over(({ x }) => 900 - 0.1 * x, {
      ...TIGHT,
      options: { speedMps: 12, heightM: 40 },
      rangeM: 4800,
    });
    const { world, excused } = await fly(slope, [], (world) =>
      when(
        world,
        () => placeOf(world).x > 500,
        () => world.uav(1).fail('battery'),
      ),
    );
    expect(world.uav(1).truth.wrecked, world.log()).toBe(false);
    expect(excused.filter((excuse) => !excuse.startsWith('landing site'))).toEqual([]);
  });
});

describe('a vehicle that is coming down on its pad', () => {
  const isLanding = (world: World, belowM: number) => () =>
    world.member(1).activity === 'landing' && world.uav(1).truth.heightAboveGroundM < belowM;

  it('does not climb back to its layer when it is taken back from a hold', async () => {
    let highestM = 0;
    await fly(TIGHT, [], (world) =>
      when(world, isLanding(world, 8), () => {
        for (const [i, command] of (['land', 'hold', 'resume'] as const).entries())
          tellLater(world, 3 * i, 1, command);
        world.uav(1).onMove((_, to) => (highestM = Math.max(highestM, to.altitudeAmslM - 400)));
      }),
    );
    expect(highestM).toBeCloseTo(8, -1);
  });

  it("is not taken for a pilot's when a failsafe has finished its landing unheard", async () => {
    const { world } = await fly(TIGHT, [], (world) =>
      when(world, isLanding(world, 12), () => {
        world.kill();
        world.uav(1).fail('failsafe');
        later(world, 40, () => world.boot());
      }),
    );
    expect(world.log()).toContain('has landed at d1');
  });

  it('is said to be short of battery for a hold that would take it into its reserve', async () => {
    const { world } = await fly({ ...TIGHT, rangeM: 3300 }, [], (world) =>
      when(world, isLanding(world, 25), () => {
        tellLater(world, 0, 1, 'hold');
        tellLater(world, 25, 1, 'hold');
      }),
    );
    expect(world.log()).toContain('for 20 s: it is short of battery');
  });
});

it('gives up no zone for range that fits on the lowest layer', async () => {
  const spec: WorldSpec = {
    lines: [lineOf(300, 0, 400, 0)],
    depots: [{ at: [0, 0], uavs: 1 }],
    options: { speedMps: 10 },
  };
  const { durationS } = new World(spec).brief.plan.tours[0]!;
  const rangeM = (10 * (durationS + 22)) / 0.84;
  const { world, patrol } = await fly({ ...spec, rangeM }, [], (world) =>
    when(
      world,
      () => true,
      () => {
        world.uav(1).fail('link');
        later(world, 15, () => world.uav(1).recover('link'));
      },
    ),
  );
  expect(world.log()).toContain('Replanned');
  expect(patrol).toMatchObject({ status: 'completed' });
});

it('believes a gale that two flights have met, and sends no more into it', async () => {
  const { world } = await fly(
    {
      ...TIGHT,
      lines: [lineOf(900, 0, 1000, 0)],
      rangeM: 4500,
      vehicle: () => ({ wind: { speedMps: 8.5, fromDeg: 90 }, swapBatteryAfterS: 10 }),
    },
    [],
    (world) =>
      when(
        world,
        () => world.uav(1).truth.takeOffs > 2,
        () => world.send({ kind: 'recall' }),
      ),
  );
  expect(world.uav(1).truth.takeOffs).toBe(2);
});
