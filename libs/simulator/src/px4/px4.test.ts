import { common, Encoder, missionItem, px4MissionId } from '@picket/mavlink';
import { describe, expect, it } from 'vitest';
import { ARM, Rig, START } from '../testing/rig.js';
import {
  camera,
  fence,
  land,
  OUT_AND_BACK,
  RETURN_ITEM,
  speed,
  takeOff,
  waypoint,
} from '../testing/missions.js';

const { ACCEPTED, ERROR, NO_SPACE } = common.MavMissionResult;
const { TEMPORARILY_REJECTED: REJECTED, DENIED, UNSUPPORTED } = common.MavResult;

describe('link', () => {
  it('talks first, and drops a stream when told to', async () => {
    const rig = new Rig('px4');
    await rig.wait(1);
    expect(rig.all('ATTITUDE')).toHaveLength(2);
    expect(rig.command(511, 30, -1)).toBe(0);
    expect(rig.command(511, 33, 100_000)).toBe(0);
    await rig.wait(1);
    expect(rig.all('ATTITUDE')).toHaveLength(2);
    expect(rig.all('GLOBAL_POSITION_INT')).toHaveLength(12);
  });

  it('sends MISSION_CURRENT each second and at no one’s request', async () => {
    const rig = new Rig('px4');
    expect([rig.command(512, 42), rig.command(511, 42, -1)]).toEqual([DENIED, 4]);
    await rig.wait(3);
    expect(rig.all('MISSION_CURRENT')).toMatchObject(Array(3).fill({ total: 65_535, missionState: 1 }));
  });

  it('refuses to arm while it boots, in two chunks, and shows the pre-arm bit in health only', async () => {
    const rig = new Rig('px4', { coldStart: true });
    expect(rig.command(ARM, 1)).toBe(REJECTED);
    expect(rig.all('STATUSTEXT')).toMatchObject([
      { id: 1, chunkSeq: 0 },
      { id: 1, chunkSeq: 1, text: 't\t' },
    ]);
    await rig.wait(4);
    const { onboardControlSensorsHealth: health, onboardControlSensorsPresent: present } =
      rig.last('SYS_STATUS');
    expect([health >> 28, present >> 28]).toEqual([1, 0]);
  });

  it('carries integer parameters bytewise', () => {
    const rig = new Rig('px4');
    const set = { name: 'PARAM_SET', paramId: 'NAV_DLL_ACT', paramValue: 2 * 2 ** -149 } as const;
    expect(rig.send({ ...set, paramType: 9 })).toEqual([]);
    expect(rig.send({ ...set, paramType: 6 })).toMatchObject([{ paramValue: set.paramValue }]);
  });
});

describe('upload', () => {
  it('asks with MISSION_REQUEST first, and answers with the id', () => {
    const rig = new Rig('px4');
    rig.upload(OUT_AND_BACK);
    expect([rig.all('MISSION_REQUEST').length, rig.all('MISSION_REQUEST_INT').length]).toEqual([1, 3]);
    expect(rig.last('MISSION_ACK')).toMatchObject({ type: ACCEPTED, opaqueId: px4MissionId(OUT_AND_BACK) });
  });

  it('times out without an ack, keeps the old mission, and then gives a false ACCEPTED', async () => {
    const rig = new Rig('px4');
    rig.upload(OUT_AND_BACK);
    rig.count(3);
    rig.item(takeOff(30), 0);
    await rig.wait(6);
    expect(rig.all('MISSION_ACK')).toHaveLength(1);
    expect(rig.all('MISSION_REQUEST_INT').length).toBeGreaterThan(20);
    expect(rig.item(takeOff(30), 0)).toBe(ACCEPTED);
    expect(rig.last('MISSION_ACK').opaqueId).toBe(px4MissionId([takeOff(30)]));
    expect(rig.truth.items).toEqual(OUT_AND_BACK);
  });

  it('truncates to the first of two counts', () => {
    const rig = new Rig('px4');
    rig.count(2);
    expect(rig.upload(OUT_AND_BACK)).toBe(ACCEPTED);
    expect(rig.truth.items).toHaveLength(2);
  });

  it('answers a late duplicate with ERROR', () => {
    const rig = new Rig('px4');
    rig.upload(OUT_AND_BACK);
    expect([rig.item(land(), 3), rig.item(waypoint(1000), 2)]).toEqual([ACCEPTED, ERROR]);
  });

  it('is busy for another station, and until a download is acknowledged', () => {
    const rig = new Rig('px4');
    rig.count(2);
    expect(
      rig.ackOf({ name: 'MISSION_COUNT', count: 2 }, new Encoder({ systemId: 255, componentId: 190 })),
    ).toBe(ERROR);
    rig.send({ name: 'MISSION_ACK', type: 15 });
    rig.send({ name: 'MISSION_REQUEST_LIST' });
    expect(rig.count(2)).toBe(ERROR);
  });

  it('has a board’s limits', () => {
    const rig = new Rig('px4');
    expect([rig.count(501), rig.count(65, 1), rig.count(33, 2)]).toEqual([NO_SPACE, NO_SPACE, NO_SPACE]);
  });

  it('rewrites what is read back, and keeps it through a reboot', () => {
    const rig = new Rig('px4');
    rig.upload([{ ...waypoint(100), frame: 3, param3: 5, param4: -90 }]);
    rig.vehicle.reboot();
    expect(rig.download()).toMatchObject([{ frame: 6, param3: 0, param4: 270, current: 1 }]);
  });
});

describe('starting', () => {
  it.each([
    [22901736, [land(), waypoint(100)]],
    [33440290, [takeOff(), waypoint(100), takeOff()]],
    [28985965, [takeOff(0), waypoint(100)]],
    [19608877, [takeOff(), waypoint(3000)]],
  ])('accepts an infeasible mission, gives event %i and denies the start', async (eventId, items) => {
    const rig = new Rig('px4');
    rig.upload(fence(2000), { missionType: 1 });
    expect(await rig.launch(items)).toBe(DENIED);
    expect(rig.eventIds).toContain(eventId);
    expect(rig.last('MISSION_CURRENT')).toMatchObject({ missionState: 1, missionId: px4MissionId(items) });
  });

  it('judges a hasty start on the previous mission', async () => {
    const rig = new Rig('px4');
    rig.upload(OUT_AND_BACK);
    expect(rig.command(START)).toBe(DENIED);
    await rig.wait(0.1);
    rig.upload([land(), waypoint(100)]);
    expect(rig.command(START)).toBe(0);
    expect(rig.truth).toMatchObject({ armed: true, failsafe: true });
  });

  it('disarms in Mission mode after a landing, so that arming takes off again', async () => {
    const rig = await new Rig('px4').cruise();
    await rig.landed();
    expect(rig.last('MISSION_CURRENT')).toMatchObject({ seq: 3, missionState: 5 });
    rig.command(ARM, 1);
    await rig.wait(10);
    expect(rig.truth).toMatchObject({ mode: 'mission', takeOffs: 2 });
  });

  it('completes a new mission without flying when the old index is kept', async () => {
    const rig = await new Rig('px4').cruise();
    await rig.landed();
    rig.upload([takeOff(), waypoint(70), land()], { current: -1 });
    await rig.wait(1);
    expect(rig.command(START, -1)).toBe(0);
    await rig.wait(15);
    expect(rig.last('MISSION_CURRENT').missionState).toBe(5);
    expect(rig.truth).toMatchObject({ armed: false, takeOffs: 1 });
  });
});

describe('in flight', () => {
  it('reports completion as a final return begins, and disarms in Hold', async () => {
    const rig = await new Rig('px4').cruise(200, [takeOff(), waypoint(500), RETURN_ITEM]);
    await rig.until(() => rig.last('MISSION_CURRENT').missionState === 5);
    expect(rig.fromHomeM).toBeGreaterThan(490);
    await rig.landed();
    expect(rig.truth.mode).toBe('hold');
  });

  it('skips and repeats MISSION_ITEM_REACHED', async () => {
    const rig = await new Rig('px4').cruise(400, [takeOff(), speed(8), waypoint(500)]);
    expect(rig.all('MISSION_ITEM_REACHED').map(({ seq }) => seq)).toEqual(Array(11).fill(1));
  });

  it('ignores an identical mission, and keeps the index when no item is current', async () => {
    const rig = await new Rig('px4').cruise(600);
    rig.upload(OUT_AND_BACK);
    expect(rig.truth.currentItem).toBe(2);
    rig.upload([waypoint(10), waypoint(20)], { current: -1 });
    expect(rig.truth.currentItem).toBe(1);
  });

  it('flies back to a take-off item', async () => {
    const rig = await new Rig('px4').cruise();
    rig.upload([takeOff(), waypoint(900)]);
    await rig.until(() => rig.truth.currentItem === 1);
    expect(rig.fromHomeM).toBeLessThan(10);
  });

  it('holds when given an infeasible mission, and stores the next without flying it', async () => {
    const rig = await new Rig('px4').cruise(180);
    rig.upload([waypoint(300), takeOff()]);
    rig.upload([waypoint(900)]);
    await rig.wait(20);
    expect(rig.truth.mode).toBe('hold');
    expect(rig.fromHomeM).toBeLessThan(210);
  });

  it('supports neither DO_SET_MISSION_CURRENT nor DO_PAUSE_CONTINUE', async () => {
    const rig = await new Rig('px4').cruise();
    expect([rig.command(224, 2), rig.command(193)]).toEqual([UNSUPPORTED, UNSUPPORTED]);
    rig.send({ name: 'MISSION_SET_CURRENT', seq: 2 });
    expect(rig.truth.currentItem).toBe(2);
  });

  it('takes up its speed again after a hold, within MPC_XY_VEL_MAX', async () => {
    const rig = await new Rig('px4').cruise(200, [takeOff(), speed(20), waypoint(1000)]);
    rig.mode(4, 3);
    rig.mode(4, 4);
    await rig.wait(2);
    expect(rig.last('GLOBAL_POSITION_INT').vy / 100).toBeCloseTo(12, 0);
  });

  it('flies a photographed leg again from its start after a hold', async () => {
    const rig = await new Rig('px4').cruise(300, [takeOff(), waypoint(100), camera(20), waypoint(1000)]);
    rig.mode(4, 3);
    rig.mode(4, 4);
    expect(rig.truth).toMatchObject({ currentItem: 1, cameraRunning: false });
    await rig.until(() => rig.truth.cameraRunning);
    expect(rig.fromHomeM).toBeLessThan(110);
  });
});

describe('failsafes', () => {
  it.each([
    [0, 'mission'],
    [2, 'return'],
  ])('with NAV_DLL_ACT %i a lost station leaves it in %s', async (action, mode) => {
    const rig = await new Rig('px4', { parameters: { NAV_DLL_ACT: action } }).cruise(400);
    rig.beating = false;
    await rig.wait(13);
    expect(rig.eventIds).toContain(27571288);
    expect(rig.texts).not.toContain('Connection to ground station lost');
    rig.beating = true;
    await rig.wait(2);
    expect(rig.truth.mode).toBe(mode);
    expect(rig.texts).toContain('Connection to ground station lost');
  });

  it('lets Mission mode override a battery return, and then lands on the spot', async () => {
    const rig = await new Rig('px4', {
      rangeM: 8000,
      batteryPercent: 16,
      parameters: { COM_LOW_BAT_ACT: 3 },
    }).cruise();
    await rig.until(() => rig.truth.mode === 'return');
    rig.mode(4, 4);
    expect(rig.truth).toMatchObject({ mode: 'mission', failsafe: false });
    await rig.landed();
    expect(rig.truth.wrecked).toBe(false);
    expect(rig.fromHomeM).toBeGreaterThan(700);
  });

  it('holds at an exclusion circle that only a leg crosses', async () => {
    const rig = new Rig('px4');
    rig.upload([{ ...waypoint(300), command: 5004, param1: 50 }], { missionType: 1 });
    await rig.launch();
    await rig.wait(100);
    expect(rig.truth).toMatchObject({ mode: 'hold', failsafe: true });
    // The edge is at 250 m, and it takes 21 m to brake.
    expect(rig.fromHomeM).toBeCloseTo(273, -1);
  });

  it('flies away from a nearer rally point in frame 6, until its fence stops it', async () => {
    const rig = await new Rig('px4').cruise(600);
    rig.upload([missionItem(6, 5003, { x: waypoint(0).x, y: waypoint(0).y, param1: 2500 })], {
      missionType: 1,
    });
    rig.upload([missionItem(6, 5100, { x: waypoint(800).x, y: waypoint(800).y })], { missionType: 2 });
    rig.mode(4, 5);
    await rig.wait(900);
    expect(rig.truth).toMatchObject({ mode: 'hold', failsafe: true });
    expect(rig.fromHomeM).toBeCloseTo(2500, -2);
  });

  it('returns to a nearer rally point', async () => {
    const rig = await new Rig('px4').cruise(600);
    rig.upload([missionItem(3, 5100, { x: waypoint(800).x, y: waypoint(800).y })], { missionType: 2 });
    rig.mode(4, 5);
    await rig.landed();
    expect(rig.fromHomeM).toBeCloseTo(800, 0);
  });
});
