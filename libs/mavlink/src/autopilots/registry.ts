import { minimal } from 'mavlink-mappings';
import type { Message } from '../wire/messages.js';
import { ardupilot } from './ardupilot.js';
import type { Autopilot, AutopilotName } from './autopilot.js';
import { px4 } from './px4.js';

const { MavAutopilot, MavType } = minimal;

const ADAPTERS = new Map<number, Autopilot>([
  [MavAutopilot.PX4, px4],
  [MavAutopilot.ARDUPILOTMEGA, ardupilot],
]);

/** Airframes that take off and land vertically and can stop at a waypoint. */
const ROTORCRAFT = new Set<number>([
  MavType.QUADROTOR,
  MavType.HEXAROTOR,
  MavType.OCTOROTOR,
  MavType.TRICOPTER,
  MavType.DECAROTOR,
  MavType.DODECAROTOR,
  MavType.GENERIC_MULTIROTOR,
]);

export interface Recognition {
  readonly autopilot: string;
  readonly airframe: string;
  /** Absent when Picket cannot fly the vehicle; `unsupported` then says why. */
  readonly adapter?: Autopilot;
  readonly unsupported?: string;
}

export function autopilotNamed(name: AutopilotName): Autopilot {
  return name === 'px4' ? px4 : ardupilot;
}

export function isVehicleHeartbeat({ autopilot, type }: Message<'HEARTBEAT'>): boolean {
  return autopilot !== MavAutopilot.INVALID && type !== MavType.GCS;
}

export function recognise(heartbeat: Message<'HEARTBEAT'>): Recognition {
  const words = (name: string | undefined, number: number): string =>
    name?.toLowerCase().replaceAll('_', ' ') ?? `type ${number}`;
  const adapter = ADAPTERS.get(heartbeat.autopilot);
  const autopilot = adapter?.name ?? words(MavAutopilot[heartbeat.autopilot], heartbeat.autopilot);
  const airframe = words(MavType[heartbeat.type], heartbeat.type);
  if (!adapter) {
    return { autopilot, airframe, unsupported: `its autopilot (${autopilot}) is neither PX4 nor ArduPilot` };
  }
  if (!ROTORCRAFT.has(heartbeat.type)) {
    const unsupported = `its airframe (${airframe}) is no multicopter, and Picket's missions take off and land vertically`;
    return { autopilot, airframe, unsupported };
  }
  return { autopilot, airframe, adapter };
}
