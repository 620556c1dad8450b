import type { Flight, Safeguards } from '@picket/contracts';
import { destination, nearDistanceM } from '@picket/geo';
import { type MissionItem, rallyItems, Station } from '@picket/mavlink';
import { describe, expect, it } from 'vitest';
import { airborne, AUTOPILOTS, flightOf, HOME, rigUp } from './rig.js';

type Rig = Awaited<ReturnType<typeof rigUp>>;

const RALLY = 2;
const DEPOT = destination(HOME, 90, 700);
const safeguards: Safeguards = {
  fence: [45, 135, 225, 315].map((headingDeg) => destination(HOME, headingDeg, 4000)),
  rallyPoints: [HOME, DEPOT].map(({ lat, lon }) => ({ lat, lon, groundAmslM: HOME.altitudeAmslM })),
  rallyAboveHomeM: 30,
};
/** As release 0.1.0 sent them to both autopilots. */
const OLD_POINTS = rallyItems(safeguards, 32);
const flight: Flight = flightOf(12, { stepM: 200 });
const byOperator = { kind: 'return', byOperator: true } as const;

function putOnBoard(rig: Rig, items: readonly MissionItem[]) {
  rig.fromOtherStation({ name: 'MISSION_COUNT', count: items.length, missionType: RALLY });
  for (const [seq, item] of items.entries())
    rig.fromOtherStation({ name: 'MISSION_ITEM_INT', ...item, seq, missionType: RALLY });
  rig.happenings.length = 0;
}

const rallyUploads = ({ happenings }: Rig) =>
  happenings.filter((deed) => deed.type === 'missionTransfer' && deed.missionType === RALLY);

async function expectLandingAtDepot(rig: Rig) {
  await rig.run(300);
  expect(rig.vehicle.truth).toMatchObject({ airborne: false, wrecked: false });
  expect(nearDistanceM(rig.vehicle.truth.position, DEPOT)).toBeLessThan(1);
}

it.each(AUTOPILOTS)(
  '%s returns to the nearest depot of its geofence, no higher than it flew',
  async (autopilot) => {
    const rig = await rigUp(autopilot, {
      vehicle: { parameters: autopilot === 'px4' ? {} : { RALLY_LIMIT_KM: 0 } },
    });
    let highestAmslM = 0;
    rig.vehicle.onMove((_from, to) => (highestAmslM = Math.max(highestAmslM, to.altitudeAmslM)));
    expect(await rig.order({ kind: 'launch', flight, safeguards })).toEqual({ ok: true });
    await rig.run(90);
    expect(await rig.order(byOperator)).toEqual({ ok: true });
    await expectLandingAtDepot(rig);
    expect(highestAmslM).toBeCloseTo(430, 0);
    expect(rig.remote().report().badRallyPoints).toBeUndefined();
  },
);

describe('PX4 with rally points that it cannot fly to', () => {
  async function flyingAway() {
    const rig = await airborne('px4');
    putOnBoard(rig, OLD_POINTS);
    rig.fromOtherStation({ name: 'COMMAND_LONG', command: 20 });
    await rig.run(300);
    return rig;
  }

  it("flies away on its own Return, and is brought back by the operator's", async () => {
    const rig = await flyingAway();
    expect(nearDistanceM(rig.vehicle.truth.position, HOME)).toBeGreaterThan(800);
    expect(rig.remote().report()).toMatchObject({ mode: 'return', badRallyPoints: 2 });
    expect(await rig.order(byOperator)).toEqual({ ok: true });
    await rig.run(400);
    expect(rig.vehicle.truth.airborne).toBe(false);
    expect(
      Math.min(...[HOME, DEPOT].map((depot) => nearDistanceM(depot, rig.vehicle.truth.position))),
    ).toBeLessThan(1);
  });

  it.each([safeguards, undefined])('has them counted, and replaced at launch (%#)', async (given) => {
    const rig = await rigUp('px4');
    putOnBoard(rig, OLD_POINTS);
    await rig.run(3);
    expect(rig.remote().report().badRallyPoints).toBe(2);
    expect(await rig.order({ kind: 'launch', flight, safeguards: given })).toEqual({ ok: true });
    expect(rig.remote().report().badRallyPoints).toBeUndefined();
    await rig.run(90);
    rig.vehicle.fail('failsafe');
    await rig.run(20);
    expect(rig.vehicle.truth.altitudeAmslM).toBeLessThan(431);
    await expectLandingAtDepot(rig);
  });

  it('is not launched while it keeps them', async () => {
    const rig = await rigUp('px4');
    putOnBoard(
      rig,
      OLD_POINTS.map((item) => ({ ...item, frame: 5, z: 400 })),
    );
    await rig.run(3);
    rig.drop(
      'toVehicle',
      (message) => message.name === 'MISSION_ITEM_INT' && message.missionType === RALLY && message.seq === 1,
    );
    expect(await rig.order({ kind: 'launch', flight })).toMatchObject({
      ok: false,
      reason: expect.stringContaining('fly away'),
    });
    expect(rig.vehicle.truth.armed).toBe(false);
  });

  it.each(['verify', 'return'] as const)(
    'has them replaced in the air by a restarted station, at %s',
    async (kind) => {
      const rig = await airborne('px4');
      await rig.station.close();
      putOnBoard(rig, OLD_POINTS);
      const station = new Station({ clock: rig.clock, links: [rig.network.createLink()] });
      await station.open();
      await rig.run(1.1);
      const order = kind === 'verify' ? { kind, flight: rig.flight } : byOperator;
      expect(await rig.clock.settle(station.vehicles.get('memory-1')!.execute(order))).toEqual({ ok: true });
      if (kind === 'verify') rig.vehicle.fail('failsafe');
      await expectLandingAtDepot(rig);
    },
  );

  it('is sent nothing at a verify while a failsafe has it', async () => {
    const rig = await airborne('px4');
    putOnBoard(rig, OLD_POINTS);
    rig.vehicle.fail('failsafe');
    await rig.run(3);
    expect(await rig.order({ kind: 'verify', flight: rig.flight })).toEqual({ ok: true });
    expect(rallyUploads(rig)).toEqual([]);
  });

  it("still gets the operator's return when they cannot be replaced", async () => {
    const rig = await airborne('px4');
    putOnBoard(rig, OLD_POINTS);
    await rig.run(3);
    rig.drop('toVehicle', ({ name }) => name === 'MISSION_COUNT');
    expect(await rig.order(byOperator)).toEqual({ ok: true });
    expect(rig.remote().report()).toMatchObject({ mode: 'return', badRallyPoints: 2 });
  });
});

it.each([0, 3])("leaves an operator's own rally points in frame %i on PX4", async (frame) => {
  const rig = await rigUp('px4');
  putOnBoard(
    rig,
    OLD_POINTS.map((item) => ({ ...item, frame, z: frame === 0 ? 400 : 0 })),
  );
  await rig.run(3);
  expect(rig.remote().report().badRallyPoints).toBeUndefined();
  await rig.order({ kind: 'launch', flight });
  await rig.run(90);
  await rig.order(byOperator);
  expect(rallyUploads(rig)).toEqual([]);
  await expectLandingAtDepot(rig);
});
