import { type Random, seededRandom } from '@picket/geo';
import type { Clock, Link, Peer, Receiver } from '@picket/mavlink';
import type { VehicleOptions } from '../model/options.js';
import { SimulatedVehicle } from '../vehicle/simulated-vehicle.js';
import { carry, checkLinkFaults, type LinkFaults } from './link-faults.js';

export type MemoryVehicleOptions = Omit<VehicleOptions, 'clock' | 'send'>;

export interface MemoryNetworkOptions {
  readonly seed?: number;
  /**
   * PX4 answers only the link name that it first heard from, as it does over UDP without a router.
   * Otherwise every station hears every vehicle.
   */
  readonly keepFirstPeer?: boolean;
}

export interface Datagram {
  readonly direction: 'toVehicle' | 'toStation';
  readonly vehicle: SimulatedVehicle;
  /** The name of the station's link. */
  readonly link: string;
  readonly bytes: Buffer;
}

interface Node {
  readonly vehicle: SimulatedVehicle;
  readonly random: Random;
  readonly faults: LinkFaults;
  address: string;
  firstPeer?: string;
}

interface Station {
  readonly name: string;
  readonly peers: Map<string, Peer>;
  readonly receiver: Receiver;
}

/** Datagrams within one process, between any number of vehicles and stations, on any clock. */
export class MemoryNetwork {
  /** Sees each datagram as it is sent, before the link's faults, and drops it by returning 'drop'. */
  intercept: ((datagram: Datagram) => unknown) | undefined;
  private readonly nodes = new Map<SimulatedVehicle, Node>();
  /** Vehicles behind one radio share an address. */
  private readonly nodesAt = new Map<string, Node[]>();
  private stations: Station[] = [];
  private addressesGiven = 0;

  constructor(
    private readonly clock: Clock,
    private readonly options: MemoryNetworkOptions = {},
  ) {}

  get vehicles(): SimulatedVehicle[] {
    return [...this.nodes.keys()];
  }

  addVehicle(options: MemoryVehicleOptions, faults: LinkFaults = {}): SimulatedVehicle {
    checkLinkFaults(faults);
    const seed = options.seed ?? this.options.seed ?? 0;
    const send = (bytes: Buffer): void => this.toStations(node, bytes);
    const vehicle = new SimulatedVehicle({ ...options, seed, clock: this.clock, send });
    const random = seededRandom(seed * 104_729 + this.nodes.size + 1_000_003);
    const node: Node = { vehicle, random, faults, address: this.newAddress() };
    vehicle.onHappening(({ type }) => {
      if (type === 'rebooted') node.firstPeer = undefined;
    });
    this.nodes.set(vehicle, node);
    this.nodesAt.set(node.address, [node]);
    return vehicle;
  }

  /** The object given to `addVehicle`: change it to change the link. */
  faultsOf(vehicle: SimulatedVehicle): LinkFaults {
    return this.nodeOf(vehicle).faults;
  }

  addressOf(vehicle: SimulatedVehicle): string {
    return this.nodeOf(vehicle).address;
  }

  /** As when a modem is given a new address: what is sent to the old one is lost. */
  changeAddress(vehicle: SimulatedVehicle, address = this.newAddress()): void {
    const node = this.nodeOf(vehicle);
    this.nodesAt.set(
      node.address,
      this.nodesAt.get(node.address)!.filter((other) => other !== node),
    );
    node.address = address;
    this.nodesAt.set(address, [...(this.nodesAt.get(address) ?? []), node]);
  }

  /** A restarted station makes a new link of the same name, which takes over from the old one. */
  createLink(name = 'memory'): Link {
    let station: Station | undefined;
    return {
      url: `memory:${name}`,
      name,
      datagrams: true,
      fault: undefined,
      open: (receiver) => {
        station = { name, receiver, peers: new Map() };
        this.stations = [...this.stations.filter((other) => other.name !== name), station];
        return Promise.resolve();
      },
      close: () => {
        this.stations = this.stations.filter((other) => other !== station);
        return Promise.resolve();
      },
    };
  }

  /** Stops every vehicle. */
  close(): void {
    for (const vehicle of this.nodes.keys()) vehicle.stop();
  }

  private toStations(node: Node, bytes: Buffer): void {
    const { vehicle, address } = node;
    for (const station of this.stations) {
      if (node.firstPeer !== undefined && node.firstPeer !== station.name) continue;
      if (this.intercept?.({ direction: 'toStation', vehicle, link: station.name, bytes }) === 'drop')
        continue;
      carry(this.clock, node.random, node.faults, () => {
        if (this.stations.includes(station)) station.receiver(bytes, this.peerOf(station, address));
      });
    }
  }

  private peerOf(station: Station, address: string): Peer {
    let peer = station.peers.get(address);
    if (!peer) {
      peer = {
        address,
        send: (bytes) => this.nodesAt.get(address)?.forEach((node) => this.toVehicle(station, node, bytes)),
      };
      station.peers.set(address, peer);
    }
    return peer;
  }

  private toVehicle(station: Station, node: Node, bytes: Buffer): void {
    if (!this.stations.includes(station)) return;
    const { vehicle } = node;
    if (this.intercept?.({ direction: 'toVehicle', vehicle, link: station.name, bytes }) === 'drop') return;
    carry(this.clock, node.random, node.faults, () => {
      if (this.options.keepFirstPeer && vehicle.autopilot === 'px4') node.firstPeer ??= station.name;
      vehicle.receive(bytes);
    });
  }

  private nodeOf(vehicle: SimulatedVehicle): Node {
    const node = this.nodes.get(vehicle);
    if (!node) throw new RangeError('That vehicle is not on this network.');
    return node;
  }

  private newAddress(): string {
    return `vehicle-${++this.addressesGiven}:14555`;
  }
}
