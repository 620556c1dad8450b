import { destination, type LatLon, nearDistanceM, type Terrain } from '@picket/geo';
import { messageId } from '@picket/mavlink';
import { describe, expect, it } from 'vitest';
import { groundOf, type MemoryVehicleOptions } from '../index.js';
import { HOME, land, takeOff, waypoint } from '../testing/missions.js';
import { Rig } from '../testing/rig.js';

/** Level for 300 m from home, then rising by one in five to a plateau 60 m up. */
const hill = (point: LatLon) => 500 + Math.max(0, Math.min(60, (nearDistanceM(HOME, point) - 300) / 5));
const ends = ({ happenings }: Rig) =>
  happenings.filter(({ type }) => type === 'landed' || type === 'crashed');

describe.each(['px4', 'ardupilot'] as const)('%s', (autopilot) => {
  it('flies into a hill that is higher than its mission', async () => {
    const rig = await new Rig(autopilot, { groundAmslM: hill }).cruise();
    await rig.landed();
    expect(rig.fromHomeM).toBeCloseTo(400, -1);
    expect(rig.truth).toMatchObject({ wreckedBy: 'impact', airborne: false });
    expect(rig.truth.heightAboveGroundM).toBeCloseTo(0, 1);
    expect(ends(rig)).toMatchObject([{ type: 'crashed', cause: 'impact' }]);
  });

  it('lands on a hill, whatever the altitude of the item', async () => {
    const rig = await new Rig(autopilot, { groundAmslM: hill }).cruise(450, [takeOff(80), land(700)]);
    expect(rig.truth.heightAboveGroundM).toBeCloseTo(50, -1);
    await rig.landed();
    expect(rig.truth.altitudeAmslM).toBeCloseTo(560);
    expect(ends(rig)).toMatchObject([{ type: 'landed' }]);
  });

  it.each([
    ['still air', undefined, 10, 10],
    ['a tailwind', { speedMps: 6, fromDeg: 270 }, 10, 9.55],
    ['a light headwind', { speedMps: 2, fromDeg: 90 }, 10, 10.49],
    ['a strong headwind', { speedMps: 9, fromDeg: 90 }, 3, 10.49],
    ['a strong crosswind', { speedMps: 9, fromDeg: 0 }, 7.94, 10.49],
  ])('holds its ground speed as far as it can in %s', async (_, wind, speedMps, drainMps) => {
    const rig = await new Rig(autopilot, { wind }).cruise(100, [takeOff(), waypoint(1000), land()]);
    const [fromM, leftM] = [rig.fromHomeM, rig.truth.rangeLeftM];
    await rig.wait(20);
    expect((rig.fromHomeM - fromM) / 20).toBeCloseTo(speedMps, 1);
    expect((leftM - rig.truth.rangeLeftM) / 20).toBeCloseTo(drainMps, 1);
  });

  it.each([true, false])('reports the wind in flight only if it estimates it: %s', async (estimatesWind) => {
    const rig = new Rig(autopilot, { wind: { speedMps: 4, fromDeg: 270 }, estimatesWind });
    const name = autopilot === 'px4' ? 'WIND_COV' : 'WIND';
    rig.command(511, messageId(name), 1e6);
    await rig.wait(3);
    expect(rig.all(name)).toEqual([]);
    await rig.cruise();
    const told = autopilot === 'px4' ? { windX: expect.closeTo(0), windY: 4 } : { direction: 270, speed: 4 };
    expect(rig.all(name).slice(-1)).toMatchObject(estimatesWind ? [told] : []);
  });

  it('flies too low when a swap leaves it believing itself higher, and still lands on the ground', async () => {
    const rig = new Rig(autopilot, { altitudeErrorAfterSwapM: 45 });
    rig.vehicle.swapBattery();
    await rig.cruise(200, [{ ...takeOff(550), frame: 5 }, { ...waypoint(500, 550), frame: 5 }, land()]);
    const { alt, relativeAlt } = rig.last('GLOBAL_POSITION_INT');
    rig.command(512, 242);
    expect(rig.last('HOME_POSITION').altitude).toBe(545_000);
    expect(alt / 1000).toBeCloseTo(550, 0);
    expect(relativeAlt / 1000).toBeCloseTo(5, 0);
    expect(rig.truth.heightAboveGroundM).toBeCloseTo(5, 0);
    await rig.landed();
    expect(rig.truth.altitudeAmslM).toBeCloseTo(500);
    expect(ends(rig)).toMatchObject([{ type: 'landed' }]);
  });

  it('flies a relative altitude truly, whatever its error', async () => {
    const rig = await new Rig(autopilot, { altitudeErrorM: -30 }).cruise();
    expect(rig.truth.heightAboveGroundM).toBeCloseTo(20, 0);
  });

  it('wanders off its track by its error of position, the same way for a seed', async () => {
    const offTrackM = async (options: Partial<MemoryVehicleOptions>) => {
      const rig = new Rig(autopilot, { positionErrorM: 3, ...options });
      let mostM = 0;
      rig.vehicle.onMove((_, to) => {
        mostM = Math.max(mostM, nearDistanceM(to, destination(HOME, 90, nearDistanceM(HOME, to))));
      });
      await rig.cruise(2500, [takeOff(), waypoint(3000)]);
      return mostM;
    };
    const mostM = await offTrackM({ seed: 1 });
    expect(mostM).toBeGreaterThan(1);
    expect(mostM).toBeLessThan(6);
    expect(await offTrackM({ seed: 1 })).toBe(mostM);
    expect(await offTrackM({ seed: 2 })).not.toBe(mostM);
  });
});

describe('groundOf', () => {
  const level = (amslM: number): Terrain => {
    const extent = { northLat: 48, westLon: 8, latStepDeg: 1, lonStepDeg: 1, rows: 2, columns: 2 };
    return { grids: [{ name: 'level', ...extent, heightsAmslM: new Float32Array(4).fill(amslM) }] };
  };

  it.each([
    ['a depot of no stated height', 400, undefined, 400, 400],
    ['a roof', 400, 440, 440, 400],
    ['a height typed in feet', 400, 1312, 400, 400],
    ['a boat', -150, 2, 2, 0],
    ['a depot below sea level', -60, -50, -50, -60],
  ])('makes sense of %s', (_, terrainAmslM, elevationAmslM, padAmslM, aroundAmslM) => {
    const ground = groundOf([{ ...HOME, uavs: 3, elevationAmslM }], level(terrainAmslM));
    expect(ground(destination(HOME, 0, 12))).toBeCloseTo(padAmslM);
    expect(ground(destination(HOME, 0, 100))).toBeCloseTo(aroundAmslM);
  });

  it('is level with the nearest depot beyond the terrain', () => {
    const depots = [
      { ...HOME, uavs: 1 },
      { lat: 47.4, lon: 9.6, uavs: 1, elevationAmslM: 700 },
    ];
    const ground = groundOf(depots, level(400));
    expect(ground({ lat: 47.4, lon: 7.4 })).toBeCloseTo(400);
    expect(ground({ lat: 47.4, lon: 9.7 })).toBe(700);
  });
});
