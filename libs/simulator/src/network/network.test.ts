import { nearDistanceM } from '@picket/geo';
import {
  decode,
  Encoder,
  type Frame,
  Framer,
  type Link,
  type Peer,
  UdpLink,
  VirtualClock,
} from '@picket/mavlink';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { type LinkFaults, MemoryNetwork, startSimulatedFleet } from '../index.js';
import { HOME } from '../testing/missions.js';

const VEHICLE = { autopilot: 'px4', systemId: 1, home: HOME, rangeM: 1000 } as const;
const ARM = new Encoder({ systemId: 255, componentId: 25 }).encode({
  name: 'COMMAND_LONG',
  command: 400,
  param1: 1,
});

async function listenOn(link: Link) {
  const heard: { frame: Frame; from: Peer }[] = [];
  await link.open((bytes, from) => new Framer((frame) => heard.push({ frame, from })).push(bytes));
  onTestFinished(() => link.close());
  return heard;
}

describe('MemoryNetwork', () => {
  async function reportTimes(faults: LinkFaults, seed = 1) {
    const clock = new VirtualClock();
    const network = new MemoryNetwork(clock, { seed });
    network.addVehicle(VEHICLE, faults);
    const heard = await listenOn(network.createLink());
    await clock.advance(200_000);
    return heard.flatMap(({ frame }) => {
      const message = decode(frame);
      return message?.name === 'GLOBAL_POSITION_INT' ? [message.timeBootMs] : [];
    });
  }

  it('loses, doubles and reorders, the same way for the same seed', async () => {
    expect(await reportTimes({})).toHaveLength(400);
    expect((await reportTimes({ loss: 0.3 })).length / 400).toBeCloseTo(0.7, 1);
    expect((await reportTimes({ duplication: 0.5 })).length / 400).toBeCloseTo(1.5, 1);
    const shuffled = await reportTimes({ jitterMs: 2000 });
    expect(shuffled).not.toEqual(shuffled.toSorted((a, b) => a - b));
    expect(await reportTimes({ jitterMs: 2000 })).toEqual(shuffled);
    expect(await reportTimes({ jitterMs: 2000 }, 2)).not.toEqual(shuffled);
  });

  it('serves several stations, and loses what goes to an old address or is intercepted', async () => {
    const clock = new VirtualClock();
    const network = new MemoryNetwork(clock);
    const vehicle = network.addVehicle(VEHICLE);
    const [first, second] = [
      await listenOn(network.createLink('a')),
      await listenOn(network.createLink('b')),
    ];
    await clock.advance(1000);
    expect(second).toHaveLength(first.length);
    network.changeAddress(vehicle);
    first[0].from.send(ARM);
    await clock.advance(1000);
    network.intercept = ({ direction }) => direction === 'toVehicle' && 'drop';
    first.at(-1).from.send(ARM);
    await clock.advance(1);
    expect(vehicle.truth.armed).toBe(false);
    network.intercept = undefined;
    first.at(-1).from.send(ARM);
    await clock.advance(1);
    expect(vehicle.truth.armed).toBe(true);
  });

  it('can keep PX4 to its first peer, across that station’s restart', async () => {
    const clock = new VirtualClock();
    const network = new MemoryNetwork(clock, { keepFirstPeer: true });
    network.addVehicle(VEHICLE);
    const before = await listenOn(network.createLink('a'));
    await clock.advance(500);
    before[0].from.send(ARM);
    const [after, other] = [await listenOn(network.createLink('a')), await listenOn(network.createLink('b'))];
    await clock.advance(1000);
    expect([after.length > 0, other.length]).toEqual([true, 0]);
  });
});

describe('startSimulatedFleet', () => {
  it('stands vehicles on pads, each with a socket, and PX4 answers only its first peer', async () => {
    const clock = new VirtualClock();
    const link = new UdpLink('udpin', '127.0.0.1', 0);
    const heard = await listenOn(link);
    const depots = [
      { lat: 47, lon: 8, uavs: 9, elevationAmslM: 400 },
      { lat: 47.1, lon: 8, uavs: 1 },
    ];
    const fleet = await startSimulatedFleet({
      clock,
      depots,
      autopilot: 'mixed',
      rangeM: 1000,
      target: `127.0.0.1:${link.port}`,
    });
    onTestFinished(() => fleet.close());
    const truths = fleet.vehicles.map(({ truth }) => truth);
    const gapsM = truths.flatMap((a, index) =>
      truths.slice(0, index).map((b) => nearDistanceM(a.position, b.position)),
    );
    expect(Math.min(...gapsM)).toBeCloseTo(12, 0);
    expect(truths.map(({ altitudeAmslM }) => altitudeAmslM)).toEqual([...Array(9).fill(400), 0]);

    await clock.advance(1000);
    await vi.waitFor(() => expect(new Set(heard.map(({ from }) => from.address)).size).toBe(10), 10_000);
    const px4 = heard.find(({ frame }) => frame.systemId === 1).from;
    const acks = () => heard.filter(({ frame }) => decode(frame)?.name === 'COMMAND_ACK');
    px4.send(ARM);
    await vi.waitFor(() => expect(acks()).toHaveLength(1), 10_000);

    const latecomer = new UdpLink('udpout', '127.0.0.1', Number(px4.address.split(':')[1]));
    const heardLate = await listenOn(latecomer);
    latecomer.remote.send(ARM);
    await vi.waitFor(() => expect(acks()).toHaveLength(2), 10_000);
    expect(heardLate).toEqual([]);
  });
});
