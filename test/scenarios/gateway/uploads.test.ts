import { autopilotNamed, common, Encoder } from '@picket/mavlink';
import { describe, expect, it } from 'vitest';
import { airborne, AUTOPILOTS, flightOf, HOME, lossyUploads, messagesIn, rigUp } from './rig.js';

const { MavMissionResult } = common;
const launch = (flight = flightOf(8)) => ({ kind: 'launch', flight }) as const;
const westward = flightOf(6, { headingDeg: 270, takeOff: false, stepM: 200 });

describe.each(AUTOPILOTS)('uploading to %s', (autopilot) => {
  it('under heavy loss, reports success only when the vehicle holds every item', async () => {
    expect(await lossyUploads(autopilot, 20)).toEqual({
      succeeded: 20,
      falselySucceeded: 0,
      startedWrongly: 0,
    });
  });

  it('with latency above the retry time, sends no more items than were asked for, and finishes', async () => {
    const rig = await rigUp(autopilot, { faults: { delayMs: 900 } });
    const counts = { items: 0, requests: 0 };
    rig.network.intercept = ({ direction, bytes }) => {
      for (const { name } of messagesIn(bytes)) {
        if (direction === 'toVehicle' && name === 'MISSION_ITEM_INT') counts.items++;
        if (direction === 'toStation' && name.startsWith('MISSION_REQUEST')) counts.requests++;
      }
    };
    expect(await rig.order(launch(flightOf(30)))).toEqual({ ok: true });
    expect(counts.items).toBeLessThan(counts.requests);
    expect(counts.items).toBeLessThan(33 * 1.2);
  });

  it('carries on through duplicates, which ArduPilot answers with INVALID_SEQUENCE', async () => {
    const rig = await rigUp(autopilot, { faults: { delayMs: 20, jitterMs: 30, duplication: 0.5 } });
    const results = new Set<number>();
    rig.drop('toStation', (message) => message.name === 'MISSION_ACK' && !results.add(message.type));
    expect(await rig.order(launch(flightOf(30)))).toEqual({ ok: true });
    expect(rig.holds(flightOf(30))).toBe(true);
    expect(results.has(MavMissionResult.INVALID_SEQUENCE)).toBe(autopilot === 'ardupilot');
  });

  it('ignores requests that are addressed to another station', async () => {
    const rig = await rigUp(autopilot);
    const sent: string[] = [];
    rig.drop('toVehicle', ({ name }) => sent.push(name) > 0 && name === 'MISSION_COUNT');
    void rig.remote().execute(launch());
    await rig.run(4);
    rig.fromOtherStation({ name: 'MISSION_COUNT', count: 5 });
    await rig.run(4);
    expect(sent).toContain('MISSION_COUNT');
    expect(sent).not.toContain('MISSION_ITEM_INT');
  });

  it('finds out what the vehicle holds when every final acknowledgement is lost', async () => {
    const rig = await rigUp(autopilot);
    rig.drop('toStation', ({ name }) => name === 'MISSION_ACK');
    expect(await rig.order(launch())).toEqual({ ok: true });
    expect(rig.holds(flightOf(8))).toBe(true);
  });

  it('believes no ACCEPTED, and never arms, when the last item never arrives', async () => {
    const rig = await rigUp(autopilot);
    const last = autopilotNamed(autopilot).layOut(flightOf(8)).items.length - 1;
    const forger = new Encoder({ systemId: 1, componentId: 1 });
    rig.drop('toVehicle', (message) => {
      if (message.name !== 'MISSION_ITEM_INT' || message.seq !== last) return false;
      const bytes = forger.encode({
        name: 'MISSION_ACK',
        type: MavMissionResult.ACCEPTED,
        targetSystem: 255,
      });
      rig.clock.after(20, () => rig.inject(bytes));
      return true;
    });
    expect(await rig.order(launch())).toMatchObject({ ok: false });
    expect(rig.happenings.map(({ type }) => type)).not.toContain('armed');
  });

  it('with the link cut at each item in turn, never lets a half-written mission fly', async () => {
    const { items } = autopilotNamed(autopilot).layOut(westward);
    for (let cutAt = 0; cutAt < items.length; cutAt++) {
      const rig = await airborne(autopilot);
      rig.happenings.length = 0;
      rig.drop('toVehicle', (message) => {
        const isCut = message.name === 'MISSION_ITEM_INT' && message.seq === cutAt;
        if (isCut) rig.vehicle.fail('link');
        return isCut;
      });
      expect(await rig.order({ kind: 'divert', flight: westward, held: false })).toMatchObject({
        kind: 'no-answer',
      });
      rig.network.intercept = undefined;
      rig.vehicle.recover('link');
      await rig.run(3);
      if (autopilot === 'ardupilot')
        expect(await rig.order({ kind: 'resume', flight: westward })).toMatchObject({ ok: false });
      expect(rig.happenings.filter(({ type }) => type === 'missionStarted')).toEqual([]);
      expect(rig.vehicle.truth.mode).toBe(autopilot === 'px4' ? 'mission' : 'hold');
    }
  });

  it('does not splice or truncate when a new mission follows one that was broken off', async () => {
    for (const brokenAt of [0, 3]) {
      const rig = await airborne(autopilot);
      const longer = flightOf(14, { headingDeg: 0, takeOff: false });
      let isBroken = false;
      rig.drop('toVehicle', (message) => {
        isBroken ||= message.name === 'MISSION_ITEM_INT' && message.seq === brokenAt;
        return (
          message.name === 'MISSION_ACK' || (message.name === 'MISSION_ITEM_INT' && message.seq === brokenAt)
        );
      });
      void rig.remote().execute({ kind: 'divert', flight: westward, held: false });
      await rig.clock.advance(20_000, () => isBroken);
      rig.happenings.length = 0;
      rig.drop('toVehicle', ({ name }) => name === 'MISSION_ACK');
      expect(await rig.order({ kind: 'divert', flight: longer, held: autopilot === 'ardupilot' })).toEqual({
        ok: true,
      });
      const flown = rig.happenings.flatMap((happening) =>
        happening.type === 'missionStarted' ? [happening.items.length] : [],
      );
      expect(flown).toEqual([autopilotNamed(autopilot).layOut(longer).items.length]);
    }
  });

  it('says so when the mission does not fit on the board', async () => {
    const rig = await rigUp(autopilot, { vehicle: { maxMissionItems: 20 } });
    expect(await rig.order(launch(flightOf(30)))).toMatchObject({ ok: false, kind: 'no-space' });
  });

  it("gives the vehicle's own reason when it will not arm", async () => {
    const rig = await rigUp(autopilot);
    rig.vehicle.fail('refuse-arm');
    expect(await rig.order(launch())).toMatchObject({
      kind: 'not-ready',
      reason: expect.stringMatching(/would not .*\): .*arm/i),
    });
    expect(rig.remote().report()).toMatchObject({ armed: false, airborne: false });
  });

  it('uploads a fence and rally points before the mission', async () => {
    const rig = await rigUp(autopilot);
    const fence = [-1, 1].flatMap((north) =>
      [north, -north].map((east) => ({ lat: HOME.lat + north / 50, lon: HOME.lon + east / 50 })),
    );
    const rallyPoints = Array.from({ length: 40 }, (_, i) => ({
      lat: HOME.lat,
      lon: HOME.lon + i / 5000,
      groundAmslM: 488,
    }));
    expect(await rig.order({ ...launch(), safeguards: { fence, rallyPoints, rallyAboveHomeM: 30 } })).toEqual(
      { ok: true },
    );
    const transfers = rig.happenings.flatMap((deed) =>
      deed.type === 'missionTransfer' ? [[deed.missionType, deed.count]] : [],
    );
    expect(transfers.slice(0, 2)).toEqual([
      [1, 4],
      [2, autopilot === 'px4' ? 32 : 10],
    ]);
  });

  it('flies a vehicle that speaks only MAVLink 1', async () => {
    const rig = await rigUp(autopilot, { vehicle: { mavlinkVersion: 1 } });
    expect(await rig.order(launch())).toEqual({ ok: true });
    expect(rig.holds(flightOf(8))).toBe(true);
  });
});

describe.each(AUTOPILOTS)('replacing and repeating missions on %s', (autopilot) => {
  it('heads for the first point of a mission that is uploaded in flight', async () => {
    const rig = await airborne(autopilot);
    expect(rig.vehicle.truth.currentItem).toBeGreaterThan(3);
    expect(await rig.order({ kind: 'divert', flight: westward, held: false })).toEqual({ ok: true });
    expect(rig.remote().report().flightPoint).toBe(0);
    const { lon } = rig.vehicle.truth.position;
    await rig.run(25);
    expect(rig.vehicle.truth.position.lon).toBeLessThan(lon - 0.001);
  });

  it('starts over when it is sent, in flight, the mission that it already has', async () => {
    const rig = await airborne(autopilot);
    await rig.order({ kind: 'divert', flight: westward, held: false });
    await rig.clock.advance(600_000, () => rig.remote().report().flightPoint === 4);
    expect(await rig.order({ kind: 'divert', flight: westward, held: false })).toEqual({ ok: true });
    expect(rig.remote().report().flightPoint).toBe(0);
  });

  it('flies the same mission twice in full, on its first item before it arms', async () => {
    const rig = await rigUp(autopilot);
    for (const takeOffs of [1, 2]) {
      let farthestLon = 0;
      rig.vehicle.onMove((_, to) => (farthestLon = Math.max(farthestLon, to.lon)));
      rig.fromOtherStation({ name: 'MISSION_SET_CURRENT', seq: 5 });
      rig.happenings.length = 0;
      expect(await rig.order(launch())).toEqual({ ok: true });
      await rig.run(200);
      const story = rig.happenings.filter(({ type }) =>
        ['setCurrent', 'armed', 'missionStarted'].includes(type),
      );
      expect(story[0]).toMatchObject({ type: 'setCurrent' });
      expect(story.at(-1)).toMatchObject({ type: 'missionStarted', index: autopilot === 'px4' ? 0 : 1 });
      expect(farthestLon).toBeGreaterThan(flightOf(8).points[6]!.lon - 0.0001);
      expect(rig.vehicle.truth).toMatchObject({ takeOffs, armed: false });
    }
  });

  it('holds, and resumes at the same item and speed', async () => {
    const rig = await airborne(autopilot, { vehicle: { cruiseSpeedMps: 5 } });
    expect(await rig.order({ kind: 'hold', byOperator: false })).toEqual({ ok: true });
    const { currentItem } = rig.vehicle.truth;
    await rig.run(20);
    expect(await rig.order({ kind: 'resume', flight: rig.flight })).toEqual({ ok: true });
    expect(rig.vehicle.truth).toMatchObject({ mode: 'mission', currentItem });
    await rig.run(11);
    expect(rig.remote().report().position!.groundSpeedMps).toBeCloseTo(10, 0);
  });

  it.each(['failsafe', 'pilot'] as const)(
    'sends no mode and no mission after a %s that it has not yet heard of',
    async (kind) => {
      for (const order of [
        { kind: 'hold', byOperator: false },
        { kind: 'return', byOperator: false },
        'resume',
      ] as const) {
        const rig = await airborne(autopilot);
        rig.vehicle.fail(kind);
        rig.happenings.length = 0;
        expect(
          await rig.order(order === 'resume' ? { kind: order, flight: rig.flight } : order),
        ).toMatchObject({ kind: 'overridden' });
        expect(rig.happenings.filter(({ type }) => ['modeChange', 'missionTransfer'].includes(type))).toEqual(
          [],
        );
      }
    },
  );
});

describe('PX4 in particular', () => {
  it('waits out the race in which a start is judged on the mission before', async () => {
    const rig = await rigUp('px4', { faults: {}, vehicle: { startRaceMs: 400 } });
    expect(await rig.order(launch())).toEqual({ ok: true });
    expect(rig.happenings.filter((deed) => deed.type === 'command' && deed.command === 300)).toHaveLength(1);
  });

  it('does not start a mission that was accepted but is not flyable, and gives the reason from its EVENT', async () => {
    const rig = await rigUp('px4');
    const flight = flightOf(8);
    const tooLow = { ...flight, points: flight.points.with(0, { ...flight.points[0]!, altitudeM: 400 }) };
    expect(await rig.order(launch(tooLow))).toMatchObject({
      kind: 'refused',
      reason: expect.stringContaining('take-off altitude is too low'),
    });
    expect(rig.vehicle.truth.armed).toBe(false);
  });

  it('notices a mission that another station has put on board', async () => {
    const rig = await airborne('px4');
    rig.fromOtherStation({ name: 'MISSION_CLEAR_ALL' });
    await rig.run(3);
    expect(rig.remote().report()).toMatchObject({ missionReplaced: true, flightPoint: undefined });
  });
});
