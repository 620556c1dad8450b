import { seededRandom } from '@picket/geo';
import {
  Encoder,
  type Link,
  messageId,
  minimal,
  type Outgoing,
  type Receiver,
  signingKeyFrom,
  Station,
  VirtualClock,
} from '@picket/mavlink';
import { describe, expect, it } from 'vitest';
import { airborne, AUTOPILOTS, flightOf, HOME, messagesIn, rigUp } from './rig.js';

const { MavAutopilot, MavType } = minimal;
const launch = { kind: 'launch', flight: flightOf(6) } as const;
const heartbeat = (rest = {}): Outgoing => ({
  name: 'HEARTBEAT',
  autopilot: MavAutopilot.PX4,
  type: MavType.QUADROTOR,
  ...rest,
});

function handLink(name = 'hand') {
  let receiver: Receiver;
  const sent: Buffer[] = [];
  const link: Link = {
    url: name,
    name,
    datagrams: true,
    fault: undefined,
    open: async (given) => void (receiver = given),
    close: async () => undefined,
  };
  return {
    link,
    sent,
    feed: (bytes: Buffer, address = 'a') => receiver(bytes, { address, send: (frame) => sent.push(frame) }),
  };
}

async function handFed(count = 1) {
  const clock = new VirtualClock(1e12);
  const links = Array.from({ length: count }, (_, i) => handLink(`hand${i}`));
  const station = new Station({ clock, links: links.map(({ link }) => link) });
  await station.open();
  return {
    clock,
    station,
    links,
    feed: links[0]!.feed,
    reports: () => [...station.vehicles.values()].map((vehicle) => vehicle.report()),
  };
}

const from = (systemId: number, message: Outgoing) =>
  new Encoder({ systemId, componentId: 1 }).encode(message);

describe('telling vehicles apart', () => {
  it('routes per frame: one datagram carries several vehicles', async () => {
    const { feed, reports } = await handFed();
    const frames = [1, 2, 3].flatMap((id) => [
      from(id, heartbeat()),
      from(id, { name: 'SYS_STATUS', batteryRemaining: 10 * id }),
    ]);
    feed(Buffer.concat(frames));
    expect(reports().map(({ id, batteryPercent }) => [id, batteryPercent])).toEqual([
      ['hand0-1', 10],
      ['hand0-2', 20],
      ['hand0-3', 30],
    ]);
  });

  it('knows a fleet of more than 255 by link and system id', async () => {
    const { links, reports } = await handFed(2);
    for (const { feed } of links) for (let id = 1; id <= 200; id++) feed(from(id, heartbeat()));
    expect(new Set(reports().map(({ id }) => id)).size).toBe(400);
  });

  it.each(['their own addresses', 'one radio'])(
    'notices two aircraft with one id behind %s, and launches neither',
    async (where) => {
      const rig = await rigUp('px4');
      const twin = rig.network.addVehicle({
        autopilot: 'px4',
        systemId: 1,
        home: { ...HOME, lat: HOME.lat + 0.0002 },
        rangeM: 9000,
      });
      if (where === 'one radio') rig.network.changeAddress(twin, rig.network.addressOf(rig.vehicle));
      await rig.run(5);
      expect(rig.remote().report().unusable).toBe('two aircraft on this link use system id 1');
      expect(await rig.order(launch)).toMatchObject({ ok: false, kind: 'refused' });
      expect([rig.vehicle.truth.armed, twin.truth.armed]).toEqual([false, false]);
      twin.stop();
      await rig.run(15);
      expect(rig.remote().report().unusable).toBeUndefined();
    },
  );

  it('notices one aircraft that is heard on two links', async () => {
    const rig = await rigUp('px4');
    const station = new Station({
      clock: rig.clock,
      links: ['a', 'b'].map((name) => rig.network.createLink(name)),
    });
    await station.open();
    await rig.run(5);
    expect([...station.vehicles.values()].map((vehicle) => vehicle.report().unusable)).toEqual([
      undefined,
      expect.stringContaining('same aircraft as a-1'),
    ]);
  });

  it.each(AUTOPILOTS)(
    'follows %s to a new address, and finds its mission again after its own restart',
    async (autopilot) => {
      const rig = await airborne(autopilot);
      rig.network.changeAddress(rig.vehicle);
      await rig.run(4);
      expect(await rig.order({ kind: 'verify', flight: rig.flight })).toEqual({ ok: true });
      await rig.station.close();
      const restarted = new Station({ clock: rig.clock, links: [rig.network.createLink()] });
      await restarted.open();
      await rig.run(4);
      const remote = restarted.vehicles.get('memory-1')!;
      expect(await rig.clock.settle(remote.execute({ kind: 'verify', flight: flightOf(12) }))).toMatchObject({
        kind: 'other-mission',
      });
      expect(await rig.clock.settle(remote.execute({ kind: 'verify', flight: rig.flight }))).toEqual({
        ok: true,
      });
      expect(remote.report().flightPoint).toBeGreaterThan(2);
    },
  );

  it('shows why it cannot fly an unknown autopilot or a fixed wing, and ignores other stations', async () => {
    const { feed, reports, station, clock } = await handFed();
    feed(from(1, heartbeat({ autopilot: MavAutopilot.PPZ })));
    feed(from(2, heartbeat({ type: MavType.FIXED_WING })));
    feed(from(254, heartbeat({ type: MavType.GCS, autopilot: MavAutopilot.INVALID })));
    expect(reports().map(({ unusable }) => unusable)).toEqual([
      expect.stringContaining('(ppz) is neither'),
      expect.stringContaining('(fixed wing) is no multicopter'),
    ]);
    expect(await clock.settle(station.vehicles.get('hand0-1')!.execute(launch))).toMatchObject({
      kind: 'refused',
    });
  });

  it('does not let an overtaken heartbeat bring an old mode back', async () => {
    const { feed, reports } = await handFed();
    const encoder = new Encoder({ systemId: 1, componentId: 1 });
    const [first, hold, mission] = [0x03040000, 0x03040000, 0x04040000].map((customMode) =>
      encoder.encode(heartbeat({ customMode })),
    );
    for (const frame of [first, mission, hold]) feed(frame!);
    expect(reports()[0]!.mode).toBe('mission');
  });

  it("joins a warning's chunks, and keeps control characters out of it", async () => {
    const { feed, reports } = await handFed();
    feed(from(1, heartbeat()));
    feed(from(1, { name: 'STATUSTEXT', severity: 2, id: 9, chunkSeq: 0, text: 'a'.repeat(50) }));
    feed(from(1, { name: 'STATUSTEXT', severity: 2, id: 9, chunkSeq: 1, text: 'b\u001b[2J\t' }));
    expect(reports()[0]!.warning).toBe(`${'a'.repeat(50)}b [2J`);
  });
});

describe.each(AUTOPILOTS)('sharing a radio with %s', (autopilot) => {
  async function traffic(rig: Awaited<ReturnType<typeof rigUp>>) {
    const seen = { bytes: 0, names: new Set<string>() };
    rig.network.intercept = ({ bytes, direction }) => {
      seen.bytes += bytes.length;
      if (direction === 'toStation') for (const { name } of messagesIn(bytes)) seen.names.add(name);
    };
    await rig.run(20);
    return { bytesPerS: seen.bytes / 20, names: seen.names };
  }

  it('thins the streams to what a twentieth of 57,600 baud carries', async () => {
    expect((await traffic(await airborne(autopilot))).bytesPerS).toBeLessThan(5760 / 20);
  });

  it('measures the round trip before any upload, although PX4 misaddresses its TIMESYNC answers', async () => {
    const rig = await rigUp(autopilot, { faults: { delayMs: 150 } });
    expect(rig.remote().report().roundTripMs).toBe(300);
  });

  it('asks for its streams again after the vehicle reboots', async () => {
    const rig = await rigUp(autopilot);
    rig.vehicle.reboot();
    await rig.run(60);
    const { names } = await traffic(rig);
    expect(names).toContain('GLOBAL_POSITION_INT');
    expect(names).not.toContain('ATTITUDE');
  });

  it('forwards both ways, and then leaves alone the streams that the other station wants', async () => {
    const other = handLink();
    const rig = await rigUp(autopilot, { station: { forwardTo: [other.link] } });
    const ask = {
      name: 'COMMAND_LONG',
      command: 511,
      param1: messageId('ATTITUDE'),
      param2: 500_000,
      targetSystem: 1,
      targetComponent: 1,
    } as const;
    other.feed(new Encoder({ systemId: 255, componentId: 190 }).encode(ask));
    await rig.run(20);
    expect(
      other.sent
        .slice(-40)
        .flatMap(messagesIn)
        .map(({ name }) => name),
    ).toContain('ATTITUDE');
  });

  it('flies with signing, and drops and counts what is unsigned, wrongly keyed or replayed', async () => {
    const signingKey = signingKeyFrom('fleet key');
    const rig = await rigUp(autopilot, { vehicle: { signingKey }, station: { signingKey } });
    rig.network.addVehicle({ autopilot, systemId: 2, home: HOME, rangeM: 9000 });
    rig.network.addVehicle({
      autopilot,
      systemId: 3,
      home: HOME,
      rangeM: 9000,
      signingKey: signingKeyFrom('other'),
    });
    rig.network.faultsOf(rig.vehicle).duplication = 0.3;
    expect(await rig.order(launch)).toEqual({ ok: true });
    expect([...rig.station.vehicles.keys()]).toEqual(['memory-1']);
    const { unsigned, wrongKey, replayed } = rig.station.linkStatus()[0]!.dropped;
    expect(Math.min(unsigned, wrongKey, replayed)).toBeGreaterThan(0);
  });

  it('reads the failsafe settings, and changes one only when told to', async () => {
    const rig = await rigUp(autopilot);
    const linkLoss = async () => {
      const result = await rig.clock.settle(rig.remote().readSettings());
      return result.ok
        ? result.settings.find(({ concern }) => concern === 'link-loss')!
        : expect.unreachable();
    };
    const { parameter, advised, ...before } = await linkLoss();
    expect(before).toMatchObject({ value: 0, warning: 'it flies on when the link is lost' });
    expect(rig.happenings.map(({ type }) => type)).not.toContain('parameterSet');
    expect(await rig.clock.settle(rig.remote().setParameter(parameter, advised))).toEqual({ ok: true });
    expect(await linkLoss()).toEqual({ concern: 'link-loss', parameter, advised, value: advised });
  });
});

it('warns when ArduPilot expects another station id, so that its link-loss failsafe would never arm', async () => {
  const rig = await rigUp('ardupilot', { vehicle: { parameters: { MAV_GCS_SYSID: 250 } } });
  expect(await rig.clock.settle(rig.remote().readSettings())).toMatchObject({
    settings: expect.arrayContaining([
      expect.objectContaining({
        value: 250,
        advised: 255,
        warning: expect.stringContaining('would never arm'),
      }),
    ]),
  });
});

it('flies one vehicle while any bytes at all come from others, and keeps its memory bounded', async () => {
  const rig = await rigUp('px4');
  const random = seededRandom(5);
  const noise = (length: number) =>
    Buffer.from(Array.from({ length }, () => (random() < 0.1 ? 0xfd : random() * 256)));
  const wild = () => [NaN, Infinity, -1, 0, 1e30][Math.floor(random() * 5)]!;
  const result = rig.remote().execute(launch);
  for (let i = 0; i < 6000; i++) {
    const id = 2 + (i % 254);
    rig.inject(noise(60), `stranger-${i}`);
    rig.inject(
      from(id, heartbeat({ customMode: random() * 2 ** 32, type: i % 50, autopilot: i % 20 })),
      `stranger-${i}`,
    );
    rig.inject(
      from(id, {
        name: 'GLOBAL_POSITION_INT',
        lat: (random() - 0.5) * 2 ** 32,
        timeBootMs: random() * 2 ** 32,
      }),
      `stranger-${i}`,
    );
    rig.inject(
      from(id, { name: 'PARAM_VALUE', paramValue: wild() }).subarray(0, 5 + (i % 30)),
      `stranger-${i}`,
    );
    rig.inject(from(id, { name: 'STATUSTEXT', id: i, chunkSeq: 255, text: 'x' }), `stranger-${i}`);
    if (i % 300 === 0) await rig.run(0.3);
  }
  expect(await rig.clock.settle(result)).toEqual({ ok: true });
  expect(rig.holds(launch.flight)).toBe(true);
  expect([...rig.station.vehicles.values()].map((vehicle) => vehicle.report()).length).toBeLessThanOrEqual(
    255,
  );
});
