import { common } from '@picket/mavlink';
import { describe, expect, it } from 'vitest';
import { ARM, Rig, START } from '../testing/rig.js';
import {
  fence,
  HOME,
  land,
  OUT_AND_BACK,
  RETURN_ITEM,
  speed,
  takeOff,
  waypoint,
} from '../testing/missions.js';
import { AUTO, BRAKE, GUIDED } from './modes.js';

const { ACCEPTED, ERROR, INVALID_SEQUENCE, OPERATION_CANCELLED: CANCELLED } = common.MavMissionResult;
const { DENIED, FAILED } = common.MavResult;
const PLACEHOLDER = waypoint(0);

describe('on the ground', () => {
  it('streams nothing until asked', async () => {
    const rig = new Rig('ardupilot');
    await rig.wait(3);
    expect(new Set(rig.heard.map(({ name }) => name))).toEqual(new Set(['HEARTBEAT']));
    rig.send({ name: 'REQUEST_DATA_STREAM', reqStreamId: 6, reqMessageRate: 2, startStop: 1 });
    await rig.wait(1);
    expect(rig.all('GLOBAL_POSITION_INT')).toHaveLength(2);
  });

  it('overwrites item 0 with home, and so loses a take-off there', () => {
    const rig = new Rig('ardupilot');
    rig.upload(OUT_AND_BACK);
    expect(rig.download()[0]).toMatchObject({ command: 16, frame: 0, z: HOME.altitudeAmslM });
    rig.mode(GUIDED);
    rig.command(ARM, 1);
    expect(rig.command(START)).toBe(FAILED);
    expect(rig.texts).toContain('Auto: Missing Takeoff Cmd');
  });

  it('rewrites what is read back', () => {
    const rig = new Rig('ardupilot');
    rig.upload([PLACEHOLDER, { ...waypoint(10), param2: 3, param4: NaN }, speed(7)]);
    expect(rig.download().slice(1)).toMatchObject([
      { frame: 3, param2: 0, param4: 0 },
      { frame: 0, param2: 7 },
    ]);
  });

  it('goes on after INVALID_SEQUENCE, and refuses the last item twice', () => {
    const rig = new Rig('ardupilot');
    rig.count(2);
    const results = [0, 0, 1, 1].map((seq) => rig.item(takeOff(), seq));
    expect(results).toEqual([undefined, INVALID_SEQUENCE, ACCEPTED, ERROR]);
  });

  it('cannot be cancelled, and is left with a mix of old and new items', async () => {
    const rig = new Rig('ardupilot');
    rig.upload([PLACEHOLDER, ...OUT_AND_BACK]);
    rig.count(3);
    rig.item(PLACEHOLDER, 0);
    rig.item(takeOff(50), 1);
    rig.send({ name: 'MISSION_ACK', type: CANCELLED });
    expect(rig.ackOf({ name: 'MISSION_REQUEST_LIST' })).toBe(14);
    await rig.wait(8);
    expect(rig.last('MISSION_ACK').type).toBe(CANCELLED);
    expect(rig.truth.items.slice(1)).toEqual([takeOff(50), waypoint(500)]);
    expect(rig.truth.whole).toBe(false);
  });

  it('accepts MISSION_START without arming, and will not arm in Auto', () => {
    const rig = new Rig('ardupilot');
    rig.upload([PLACEHOLDER, ...OUT_AND_BACK]);
    expect([rig.command(START), rig.command(ARM, 1), rig.command(START, 1)]).toEqual([0, FAILED, DENIED]);
    expect(rig.truth.armed).toBe(false);
  });

  it('stays down in Auto until MISSION_START', async () => {
    const rig = new Rig('ardupilot');
    rig.upload([PLACEHOLDER, ...OUT_AND_BACK]);
    rig.mode(GUIDED);
    rig.command(ARM, 1);
    rig.mode(AUTO);
    await rig.wait(6);
    expect(rig.truth.airborne).toBe(false);
    rig.command(START);
    await rig.wait(6);
    expect(rig.truth.airborne).toBe(true);
  });
});

it('counts its rally points in RALLY_TOTAL', () => {
  const rig = new Rig('ardupilot');
  rig.upload(
    [100, 200].map((eastM) => ({ ...waypoint(eastM), command: 5100 })),
    { missionType: 2 },
  );
  rig.send({ name: 'PARAM_REQUEST_READ', paramId: 'RALLY_TOTAL', paramIndex: -1 });
  expect(rig.last('PARAM_VALUE').paramValue).toBe(2);
});

describe('in flight', () => {
  it('turns towards new items before any ack, at the old index', async () => {
    const rig = await new Rig('ardupilot').cruise();
    rig.count(5);
    [PLACEHOLDER, waypoint(900), waypoint(-500)].forEach((item, seq) =>
      rig.item(item, seq, Number(seq === 1)),
    );
    await rig.wait(15);
    expect(rig.fromHomeM).toBeLessThan(160);
    expect(rig.happenings.at(-1)).toMatchObject({ type: 'missionStarted', index: 2, whole: false });
  });

  it('is left alone by an upload while it brakes', async () => {
    const rig = await new Rig('ardupilot').cruise();
    rig.mode(BRAKE);
    rig.upload([PLACEHOLDER, speed(4), waypoint(900), land()]);
    expect(rig.command(224, 1)).toBe(0);
    expect(rig.last('MISSION_CURRENT').seq).toBe(2);
    rig.mode(AUTO);
    await rig.wait(6);
    expect(rig.last('GLOBAL_POSITION_INT').vy / 100).toBeCloseTo(4, 0);
    expect(rig.happenings.filter(({ type }) => type === 'missionStarted')).toMatchObject([
      { whole: true },
      { whole: true },
    ]);
  });

  it('flies on to a deleted waypoint, and refuses to clear', async () => {
    const rig = await new Rig('ardupilot').cruise(600);
    expect(rig.ackOf({ name: 'MISSION_CLEAR_ALL' })).toBe(ERROR);
    rig.upload([PLACEHOLDER, waypoint(10)]);
    await rig.wait(100);
    expect(rig.fromHomeM).toBeCloseTo(998, -1);
  });

  it('forgets a speed when it enters Auto again', async () => {
    const rig = await new Rig('ardupilot').cruise(100, [takeOff(), speed(4), waypoint(1000)]);
    rig.mode(GUIDED);
    rig.mode(AUTO);
    await rig.wait(6);
    expect(rig.last('GLOBAL_POSITION_INT').vy / 100).toBeCloseTo(10, 0);
  });

  it.each([
    ['landing', land(), { seq: 1, missionState: 3 }],
    ['return', RETURN_ITEM, { seq: 0, missionState: 5 }],
  ])('after a final %s it reports what the real one does', async (_, lastItem, report) => {
    const rig = await new Rig('ardupilot').cruise(50, [takeOff(), waypoint(100), lastItem]);
    await rig.landed();
    expect(rig.last('MISSION_CURRENT')).toMatchObject(report);
  });
});

describe('failsafes', () => {
  it('returns when its own station falls silent, and keeps returning', async () => {
    const rig = await new Rig('ardupilot', { parameters: { FS_GCS_ENABLE: 1 } }).cruise(400);
    rig.beating = false;
    await rig.wait(7);
    expect(rig.last('HEARTBEAT')).toMatchObject({ customMode: 6, systemStatus: 5 });
    rig.beating = true;
    await rig.wait(3);
    expect(rig.last('HEARTBEAT')).toMatchObject({ customMode: 6, systemStatus: 4 });
    expect(rig.truth.failsafe).toBe(true);
  });

  it('does not miss a station other than MAV_GCS_SYSID', async () => {
    const rig = await new Rig('ardupilot', { parameters: { FS_GCS_ENABLE: 1, MAV_GCS_SYSID: 200 } }).cruise();
    rig.beating = false;
    await rig.wait(20);
    expect(rig.truth.mode).toBe('mission');
  });

  it.each([
    [0, 'mission'],
    [2, 'return'],
  ])('with BATT_FS_LOW_ACT %i a low battery is critical, in %s', async (action, mode) => {
    const rig = await new Rig('ardupilot', {
      rangeM: 1000,
      parameters: { BATT_FS_LOW_ACT: action },
    }).cruise();
    await rig.until(() => rig.last('HEARTBEAT').systemStatus === 5);
    expect(rig.truth.mode).toBe(mode);
  });

  it.each([
    [7, 300],
    [4, 707],
  ])('with FENCE_TYPE %i an enabled fence turns it back at %i m', async (kinds, lengthM) => {
    const rig = new Rig('ardupilot', { parameters: { FENCE_ENABLE: 1, FENCE_TYPE: kinds } });
    rig.upload(fence(1000), { missionType: 1 });
    await rig.launch();
    await rig.until(() => rig.truth.mode === 'return');
    expect(Math.abs(rig.fromHomeM - lengthM)).toBeLessThan(6);
  });
});
