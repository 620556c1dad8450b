import type { Flight, Order } from '@picket/contracts';
import { destination } from '@picket/geo';
import {
  autopilotNamed,
  decode,
  Encoder,
  Framer,
  type Message,
  type Outgoing,
  type Peer,
  type Receiver,
  Station,
  type StationOptions,
  VirtualClock,
} from '@picket/mavlink';
import {
  type AutopilotKind,
  type Happening,
  type LinkFaults,
  MemoryNetwork,
  type MemoryVehicleOptions,
} from '@picket/simulator';

export const HOME = { lat: 47.4, lon: 8.5, altitudeAmslM: 400 };
export const AUTOPILOTS = ['px4', 'ardupilot'] as const;

export function messagesIn(bytes: Buffer) {
  const messages: Message[] = [];
  new Framer((frame) => messages.push(...[decode(frame) ?? []].flat())).push(bytes);
  return messages;
}

/** A zigzag out from home and straight back. */
export function flightOf(count: number, { headingDeg = 90, takeOff = true, stepM = 60 } = {}): Flight {
  const points = Array.from({ length: count }, (_, i) => {
    const isOverHome = i === count - 1 || (i === 0 && takeOff);
    const place = isOverHome
      ? HOME
      : destination(destination(HOME, headingDeg, stepM * (i + 1)), headingDeg + 90, (i % 2) * 15);
    return { lat: place.lat, lon: place.lon, altitudeM: 430, overZones: false };
  });
  return { datum: 'amsl', takeOff, points, landingAltitudeM: 400, speedMps: 10 };
}

interface RigOptions {
  faults?: LinkFaults;
  vehicle?: Partial<MemoryVehicleOptions>;
  station?: Partial<StationOptions>;
  seed?: number;
}

/** One simulated vehicle and a real station, on a virtual clock. */
export async function rigUp(
  autopilot: AutopilotKind,
  { faults = { delayMs: 20 }, vehicle: own, station: options, seed = 1 }: RigOptions = {},
) {
  const clock = new VirtualClock(Date.UTC(2030, 0, 1));
  const network = new MemoryNetwork(clock, { seed });
  const vehicle = network.addVehicle({ autopilot, systemId: 1, home: HOME, rangeM: 100_000, ...own }, faults);
  const happenings: Happening[] = [];
  vehicle.onHappening((happening) => happenings.push(happening));
  const link = network.createLink();
  let receiver: Receiver;
  const peers = new Map<string, Peer>();
  const open = (given: Receiver) =>
    link
      .open((bytes, peer) => {
        peers.set(peer.address, peer);
        given(bytes, peer);
      })
      .then(() => void (receiver = given));
  const station = new Station({ clock, links: [{ ...link, open }], ...options });
  await station.open();
  await clock.advance(12_000);
  const remote = () => station.vehicles.get('memory-1')!;
  const outsider = new Encoder({ systemId: 255, componentId: 190 });
  return {
    clock,
    network,
    vehicle,
    station,
    happenings,
    remote,
    run: (seconds: number) => clock.advance(seconds * 1000),
    order: (order: Order) => clock.settle(remote().execute(order)),
    /** Bytes that reach the station, by default as if from the vehicle. */
    inject: (bytes: Buffer, address = network.addressOf(vehicle)) =>
      receiver(bytes, peers.get(address) ?? { address, send: () => undefined }),
    /** As QGroundControl would send it. */
    fromOtherStation: (message: Outgoing) =>
      vehicle.receive(outsider.encode({ targetSystem: 1, targetComponent: 1, ...message } as Outgoing)),
    /** Whether the vehicle really holds this flight, whole. */
    holds(flight: Flight) {
      const { items, firstItem } = autopilotNamed(autopilot).layOut(flight);
      const essence = ({ command, x, y }: (typeof items)[number]) => `${command} ${x} ${y}`;
      const { items: held, whole } = vehicle.truth;
      return (
        whole && held.slice(firstItem).map(essence).join() === items.slice(firstItem).map(essence).join()
      );
    },
    /** Drops the datagrams that hold a message for which `when` is true. */
    drop(direction: 'toVehicle' | 'toStation', when: (message: Message) => boolean) {
      network.intercept = (datagram) =>
        datagram.direction === direction && messagesIn(datagram.bytes).some(when) ? 'drop' : undefined;
    },
  };
}

export async function airborne(autopilot: AutopilotKind, options?: RigOptions) {
  const rig = await rigUp(autopilot, options);
  const flight = flightOf(12, { stepM: 200 });
  const result = await rig.order({ kind: 'launch', flight });
  if (!result.ok) throw new Error(result.reason);
  await rig.run(90);
  return { ...rig, flight };
}

/** Launches of 100 items at 30 % loss each way. */
export async function lossyUploads(autopilot: AutopilotKind, count: number) {
  const tally = { succeeded: 0, falselySucceeded: 0, startedWrongly: 0 };
  const flight = flightOf(autopilot === 'px4' ? 98 : 97);
  for (let seed = 1; seed <= count; seed++) {
    const rig = await rigUp(autopilot, {
      seed,
      faults: { loss: 0.3, delayMs: 30, jitterMs: 40, duplication: 0.02 },
    });
    const { ok } = await rig.order({ kind: 'launch', flight });
    if (ok) tally[rig.holds(flight) && rig.vehicle.truth.armed ? 'succeeded' : 'falselySucceeded']++;
    if (rig.vehicle.truth.armed && !rig.holds(flight)) tally.startedWrongly++;
  }
  return tally;
}
