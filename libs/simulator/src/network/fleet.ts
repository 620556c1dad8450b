import { createSocket, type Socket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { InputError } from '@picket/contracts';
import { seededRandom, type Terrain } from '@picket/geo';
import { isLoopback } from '@picket/mavlink';
import { aircraftOf, type Overflight, type SimulatedAircraft } from '../model/aircraft.js';
import type { PlannedFailure } from '../model/failures.js';
import { type FleetDepot, groundOf, padsOf } from '../model/ground.js';
import { type AutopilotKind, checkBetween, type VehicleOptions } from '../model/options.js';
import { atAltitude } from '../model/places.js';
import { SimulatedVehicle } from '../vehicle/simulated-vehicle.js';
import type { Place } from '../model/truth.js';
import { carry, checkLinkFaults, type LinkFaults } from './link-faults.js';

const VEHICLES_PER_TARGET = 250;

type SharedOptions = Omit<
  VehicleOptions,
  'autopilot' | 'systemId' | 'home' | 'uid' | 'crewsAt' | 'send' | 'onMove' | 'onHappening'
>;

export interface FleetOptions extends SharedOptions {
  readonly depots: readonly FleetDepot[];
  /** With the depots it makes the ground, as `groundOf` tells, unless `groundAmslM` is given. */
  readonly terrain?: Terrain | undefined;
  /** `mixed` makes odd UAVs PX4 and even ones ArduCopter. PX4 unless given. */
  readonly autopilot?: AutopilotKind | 'mixed';
  /** The station's UDP address, as HOST:PORT. */
  readonly target?: string;
  /** The first 250 vehicles call the first address, the next 250 the second, and so on. */
  readonly targets?: readonly string[];
  /** What differs for single UAVs, which are numbered from 1. */
  readonly vehicle?: (uav: number) => Partial<SharedOptions>;
  readonly faults?: LinkFaults;
  readonly failures?: readonly PlannedFailure[];
  /** Crewed aircraft, which every vehicle reports unless `hearsAircraft` is given. */
  readonly overflights?: readonly Overflight[] | undefined;
}

export interface SimulatedFleet {
  /** UAV n is `vehicles[n - 1]`. */
  readonly vehicles: readonly SimulatedVehicle[];
  readonly aircraft: readonly SimulatedAircraft[];
  close(): Promise<void>;
}

interface Endpoint {
  readonly address: string;
  readonly port: number;
}

/** Vehicles at their depots, each with a UDP socket of its own. */
export async function startSimulatedFleet(options: FleetOptions): Promise<SimulatedFleet> {
  const { depots, failures = [], targets = options.target === undefined ? [] : [options.target] } = options;
  checkFleet(options, targets.length);
  const endpoints = await Promise.all(targets.map(resolveTarget));
  const groundAmslM = options.groundAmslM ?? groundOf(depots, options.terrain);
  const pads = depots.flatMap(padsOf).map((pad) => atAltitude(pad, groundAmslM(pad)));
  const aircraft = aircraftOf(options.overflights ?? [], groundAmslM, options.clock.nowMs());
  const hearsAircraft = options.hearsAircraft ?? aircraft;
  const vehicles: SimulatedVehicle[] = [];
  const sockets = new Set<Socket>();
  const close = async (): Promise<void> => {
    for (const vehicle of vehicles) vehicle.stop();
    const open = [...sockets];
    sockets.clear();
    await Promise.all(open.map((socket) => once(socket.close(), 'close')));
  };

  try {
    for (const [index, pad] of pads.entries()) {
      const station = endpoints[Math.floor(index / VEHICLES_PER_TARGET)]!;
      const socket = await openSocket(station, sockets);
      const isOpen = (): boolean => sockets.has(socket);
      vehicles.push(
        launch({ ...options, groundAmslM, hearsAircraft }, index, pad, { socket, station, isOpen }),
      );
    }
    for (const { uav, kind, percent } of failures) vehicles[uav - 1]!.failAt(kind, percent / 100);
  } catch (error) {
    await close();
    throw error;
  }
  return { vehicles, aircraft, close };
}

function checkFleet({ depots, failures = [], faults = {} }: FleetOptions, targetCount: number): void {
  checkLinkFaults(faults);
  for (const { uavs } of depots) checkBetween(uavs, 0, Infinity, 'uavs');
  const count = depots.reduce((sum, { uavs }) => sum + uavs, 0);
  const needed = Math.ceil(count / VEHICLES_PER_TARGET);
  if (targetCount < needed) {
    const cause = `one address serves ${VEHICLES_PER_TARGET} system ids`;
    throw new InputError(
      `${count} UAVs need ${needed} station addresses, not ${targetCount}: ${cause}.`,
      'targets',
    );
  }
  const stray = failures.find(({ uav }) => !Number.isInteger(uav) || uav < 1 || uav > count);
  if (stray) throw new InputError(`UAV ${stray.uav} cannot fail: the fleet has UAVs 1 to ${count}.`, 'fail');
}

async function resolveTarget(target: string): Promise<Endpoint> {
  const [, host = '', digits = ''] = /^(?:udp:(?:\/\/)?)?\[?(.+?)\]?:(\d+)$/.exec(target.trim()) ?? [];
  const port = Number(digits);
  if (port < 1 || port > 65_535)
    throw new InputError(
      `The station's address "${target}" is not HOST:PORT, such as 127.0.0.1:14550.`,
      'target',
    );
  try {
    return { address: (await lookup(host, host.includes(':') ? 6 : 4)).address, port };
  } catch {
    throw new InputError(`The station's host "${host}" was not found.`, 'target');
  }
}

async function openSocket({ address }: Endpoint, sockets: Set<Socket>): Promise<Socket> {
  const isV6 = address.includes(':');
  const socket = createSocket(isV6 ? 'udp6' : 'udp4');
  sockets.add(socket);
  const loopback = isV6 ? '::1' : '127.0.0.1';
  try {
    await once(socket.bind(0, isLoopback(address) ? loopback : undefined), 'listening');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EMFILE') throw error;
    throw new InputError(
      `No socket is left for UAV ${sockets.size}: raise the limit on open files (ulimit -n).`,
      'depot',
    );
  }
  // As on a radio, a datagram that cannot be sent is simply lost.
  return socket.on('error', () => undefined);
}

function launch(
  options: FleetOptions,
  index: number,
  home: Place,
  { socket, station, isOpen }: { socket: Socket; station: Endpoint; isOpen: () => boolean },
): SimulatedVehicle {
  const { clock, depots, faults = {}, seed = 0, autopilot: kind = 'px4' } = options;
  const autopilot = kind === 'mixed' ? (index % 2 === 0 ? 'px4' : 'ardupilot') : kind;
  const random = seededRandom(seed * 104_729 + index + 1_000_003);
  const pass = (deliver: () => void): void => {
    // A timer would add a clock's step to every datagram of a faultless link.
    if (faults.loss || faults.delayMs || faults.jitterMs || faults.duplication)
      carry(clock, random, faults, deliver);
    else deliver();
  };
  let firstPeer: Endpoint | undefined;
  const vehicle = new SimulatedVehicle({
    ...options,
    ...options.vehicle?.(index + 1),
    autopilot,
    home,
    systemId: (index % VEHICLES_PER_TARGET) + 1,
    crewsAt: depots,
    send: (bytes) =>
      pass(() => {
        const { port, address } = firstPeer ?? station;
        if (isOpen()) socket.send(bytes, port, address);
      }),
    onHappening: ({ type }) => {
      if (type === 'rebooted') firstPeer = undefined;
    },
  });
  socket.on('message', (bytes, from) => {
    if (autopilot === 'px4' && from.port > 0) firstPeer ??= from;
    pass(() => vehicle.receive(bytes));
  });
  return vehicle;
}
