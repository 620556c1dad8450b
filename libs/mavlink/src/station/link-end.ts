import type { LinkStatus, Sighting } from '@picket/contracts';
import { minimal } from 'mavlink-mappings';
import { isVehicleHeartbeat } from '../autopilots/registry.js';
import type { Link, Peer } from '../links/link.js';
import { sightingOf } from '../traffic/adsb-vehicle.js';
import { Encoder } from '../wire/encoder.js';
import type { Frame } from '../wire/frame.js';
import { Framer } from '../wire/framer.js';
import { messageId, type Outgoing } from '../wire/messages.js';
import { decode } from '../wire/payload.js';
import { Signer } from '../wire/signing.js';
import { RemoteVehicle, type VehicleContext } from './remote-vehicle.js';
import type { Route } from './route.js';

const { MavAutopilot, MavState, MavType } = minimal;

const STATION_HEARTBEAT: Outgoing = {
  name: 'HEARTBEAT',
  type: MavType.GCS,
  autopilot: MavAutopilot.INVALID,
  systemStatus: MavState.ACTIVE,
  mavlinkVersion: 3,
};
const [HEARTBEAT_ID, ADSB_ID] = [messageId('HEARTBEAT'), messageId('ADSB_VEHICLE')];
/** Senders remembered on one link. Vehicles keep their own route, so forgetting one only costs a split frame. */
const MAX_PEERS = 1024;
const OTHER_STATION_LASTS_MS = 10_000;

interface PeerEnd extends Route {
  readonly peer: Peer;
  readonly framer: Framer;
}

export interface LinkEndOptions extends Omit<VehicleContext, 'link'> {
  readonly signingKey: Buffer | undefined;
  readonly onVehicle: (vehicle: RemoteVehicle) => void;
  readonly onSighting: ((sighting: Sighting, linkUrl: string) => void) | undefined;
  /** Every frame that passed the signature check, if there is one. */
  readonly onFrame: ((frame: Frame) => void) | undefined;
}

/** The station's end of one link: frames, signatures, and which vehicle each frame is from. */
export class LinkEnd {
  readonly vehicles = new Map<number, RemoteVehicle>();
  private readonly peers = new Map<string, PeerEnd>();
  private readonly signer: Signer | undefined;
  private readonly dropped = { unsigned: 0, wrongKey: 0, replayed: 0, noiseBytes: 0 };
  private frames = 0;
  private otherStationAtMs = -Infinity;

  constructor(
    readonly link: Link,
    index: number,
    private readonly options: LinkEndOptions,
  ) {
    this.signer = options.signingKey && new Signer(options.signingKey, options.clock, index);
  }

  open(): Promise<void> {
    return this.link.open((bytes, from) => {
      const { framer } = this.endOf(from);
      const skippedBefore = framer.skippedBytes;
      framer.push(bytes);
      this.dropped.noiseBytes += framer.skippedBytes - skippedBefore;
    });
  }

  status(): LinkStatus {
    const { url, name, fault } = this.link;
    return {
      url,
      name,
      fault,
      vehicles: this.vehicles.size,
      frames: this.frames,
      dropped: { ...this.dropped },
    };
  }

  /** Called every second. */
  tend(forwarding: boolean): void {
    const shared = forwarding || this.options.clock.nowMs() - this.otherStationAtMs < OTHER_STATION_LASTS_MS;
    const greeted = new Map<string, Buffer>();
    for (const vehicle of this.vehicles.values()) {
      const { route } = vehicle;
      // The version 2 heartbeat invites a vehicle that can to change over.
      const heartbeat = greeted.get(route.address) ?? route.send(STATION_HEARTBEAT, 2);
      if (vehicle.speaksOnlyVersion1) route.send(STATION_HEARTBEAT, 1);
      greeted.set(route.address, heartbeat);
      this.options.listener.onTraffic?.(vehicle, heartbeat);
      vehicle.tend(shared);
    }
    const { remote } = this.link;
    if (remote && !greeted.has(remote.address)) this.endOf(remote).send(STATION_HEARTBEAT, 2);
  }

  /** Passes another station's frame on, as it is, to every vehicle. */
  relay(frame: Buffer): void {
    const routes = new Map([...this.vehicles.values()].map(({ route }) => [route.address, route as PeerEnd]));
    for (const { peer } of routes.values()) peer.send(frame);
  }

  private endOf(peer: Peer): PeerEnd {
    const known = this.peers.get(peer.address);
    if (known) return known;
    const encoder = new Encoder(this.options.station, this.signer);
    const end: PeerEnd = {
      peer,
      address: peer.address,
      framer: new Framer((frame) => this.route(frame, end), this.link.datagrams),
      send(message, version) {
        const frame = encoder.encode(message, version);
        peer.send(frame);
        return frame;
      },
    };
    if (this.peers.size >= MAX_PEERS) this.peers.delete(this.peers.keys().next().value!);
    this.peers.set(peer.address, end);
    return end;
  }

  private route(frame: Frame, from: PeerEnd): void {
    const verdict = this.signer?.verify(frame) ?? 'accepted';
    if (verdict !== 'accepted') {
      if (frame.checked) this.dropped[verdict]++;
      return;
    }
    this.frames++;
    this.options.onFrame?.(frame);
    if (frame.messageId === ADSB_ID) this.sight(frame);
    const vehicle = this.vehicles.get(frame.systemId) ?? this.discover(frame, from);
    vehicle?.receive(frame, from);
  }

  /** From any system and component, as a receiver may speak for itself, and also under overload. */
  private sight(frame: Frame): void {
    const message = decode(frame);
    const sighting = message?.name === 'ADSB_VEHICLE' ? sightingOf(message) : undefined;
    if (sighting) this.options.onSighting?.(sighting, this.link.url);
  }

  private discover(frame: Frame, from: PeerEnd): RemoteVehicle | undefined {
    const message = frame.messageId === HEARTBEAT_ID ? decode(frame) : undefined;
    if (message?.name !== 'HEARTBEAT' || frame.systemId === 0) return undefined;
    const { systemId, componentId } = frame;
    const { clock, station, listener, load, allowance } = this.options;
    if (!isVehicleHeartbeat(message)) {
      const isOurEcho = systemId === station.systemId && componentId === station.componentId;
      if (message.type === MavType.GCS && !isOurEcho) this.otherStationAtMs = clock.nowMs();
      return undefined;
    }
    const context = { clock, station, listener, load, allowance, link: this.link };
    const vehicle = new RemoteVehicle(context, { systemId, componentId }, from, message);
    this.vehicles.set(systemId, vehicle);
    this.options.onVehicle(vehicle);
    return vehicle;
  }
}
