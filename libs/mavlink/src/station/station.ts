import { InputError, type LinkStatus, type Sighting } from '@picket/contracts';
import { nearDistanceM } from '@picket/geo';
import type { Link } from '../links/link.js';
import { type CancelTimer, type Clock, every } from '../time/clock.js';
import type { Frame } from '../wire/frame.js';
import { Forwarder } from './forwarder.js';
import { LinkEnd } from './link-end.js';
import type { RemoteVehicle, VehicleListener } from './remote-vehicle.js';

export interface StationListener extends VehicleListener {
  onVehicle?(vehicle: RemoteVehicle): void;
  readonly onSighting?: (sighting: Sighting, linkUrl: string) => void;
}

export interface StationOptions {
  readonly clock: Clock;
  readonly links: readonly Link[];
  /** Links to other ground stations, which get all traffic and may answer. */
  readonly forwardTo?: readonly Link[];
  readonly systemId?: number;
  readonly signingKey?: Buffer | undefined;
  readonly listener?: StationListener;
  /** Asked once a second. While it holds, telemetry is thinned so that heartbeats and answers get through. */
  readonly isOverloaded?: (() => boolean) | undefined;
}

/** ArduPilot's link-loss failsafe listens for this one unless told otherwise. */
export const DEFAULT_SYSTEM_ID = 255;
/** MAV_COMP_ID_USER1. QGroundControl is 255/190, and answers to the two of us must not be confused. */
export const STATION_COMPONENT_ID = 25;

/** Vehicles whose parameters are read unasked, so that a large fleet is not read in one burst. */
const READINGS_A_SECOND = 100;
const MAX_TURNS = 20;
const SAME_SPOT_M = 1;
const STILL_HEARD_MS = 5000;

/** Picket as a MAVLink ground station: its links, and the vehicles heard on them. */
export class Station {
  readonly load = { isShedding: false, shedFrames: 0 };
  private readonly allowance = { parameterReadings: READINGS_A_SECOND };
  private readonly vehicleById = new Map<string, RemoteVehicle>();
  private readonly ends: LinkEnd[];
  private readonly forwarders: Forwarder[];
  private stopTending: CancelTimer | undefined;

  constructor(private readonly options: StationOptions) {
    const { clock, signingKey, listener = {}, systemId = DEFAULT_SYSTEM_ID } = options;
    this.forwarders = (options.forwardTo ?? []).map((link) => new Forwarder(link));
    const forward = (frame: Frame): void => {
      for (const forwarder of this.forwarders) forwarder.fromVehicle(frame.bytes);
    };
    const shared = {
      clock,
      signingKey,
      listener,
      load: this.load,
      allowance: this.allowance,
      station: { systemId, componentId: STATION_COMPONENT_ID },
      onFrame: this.forwarders.length > 0 ? forward : undefined,
      onSighting: listener.onSighting,
      onVehicle: (vehicle: RemoteVehicle) => {
        this.vehicleById.set(vehicle.id, vehicle);
        listener.onVehicle?.(vehicle);
      },
    };
    this.ends = options.links.map((link, index) => new LinkEnd(link, index, shared));
  }

  get vehicles(): ReadonlyMap<string, RemoteVehicle> {
    return this.vehicleById;
  }

  linkStatus(): LinkStatus[] {
    return this.ends.map((end) => end.status());
  }

  async open(): Promise<void> {
    try {
      const names = new Set<string>();
      for (const end of this.ends) {
        await end.open();
        if (names.has(end.link.name))
          throw new InputError(`The link ${end.link.url} is given twice.`, 'link');
        names.add(end.link.name);
      }
      for (const forwarder of this.forwarders) {
        await forwarder.open((frame) => this.ends.forEach((end) => end.relay(frame)));
      }
    } catch (error) {
      await this.close();
      throw error;
    }
    // The links take turns through the second, so that a large fleet's heartbeats do not go in one burst.
    const turns = Math.max(1, Math.min(MAX_TURNS, this.ends.length));
    let turn = 0;
    this.stopTending = every(this.options.clock, Math.floor(1000 / turns), () =>
      this.tend(++turn % turns, turns),
    );
    this.tend(0, 1);
  }

  async close(): Promise<void> {
    this.stopTending?.();
    for (const vehicle of this.vehicleById.values()) vehicle.abandon('the station is closing');
    await Promise.all([...this.ends, ...this.forwarders].map(({ link }) => link.close()));
  }

  private tend(turn: number, turns: number): void {
    for (let i = turn; i < this.ends.length; i += turns) this.ends[i]!.tend(this.forwarders.length > 0);
    if (turn > 0) return;
    this.load.isShedding = this.options.isOverloaded?.() ?? false;
    this.allowance.parameterReadings = READINGS_A_SECOND / (this.load.isShedding ? 10 : 1);
    if (this.ends.length > 1) this.markAircraftHeardTwice();
  }

  /** One aircraft on two links would count as two, and be given two tours. The first link keeps it. */
  private markAircraftHeardTwice(): void {
    const nowMs = this.options.clock.nowMs();
    const standing = new Map<number, { vehicle: RemoteVehicle; lat: number; lon: number }[]>();
    for (const vehicle of this.ends.flatMap((end) => [...end.vehicles.values()])) {
      const { systemId, position, armed, heardAtMs } = vehicle.report();
      if (!position || nowMs - heardAtMs > STILL_HEARD_MS) continue;
      const namesakes = standing.get(systemId) ?? [];
      const first = namesakes.find(
        (other) => Math.abs(other.lat - position.lat) < 1e-4 && nearDistanceM(other, position) < SAME_SPOT_M,
      );
      // In flight the two reports are of different moments, so the verdict from the ground stands.
      if (!armed) vehicle.takeFor(first?.vehicle);
      namesakes.push({ vehicle, lat: position.lat, lon: position.lon });
      standing.set(systemId, namesakes);
    }
  }
}
