import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Vehicle } from '@picket/contracts';
import { destination } from '@picket/geo';
import {
  createLink,
  decode,
  Encoder,
  type Outgoing,
  readTlog,
  type RemoteVehicle,
  Station,
  STATION_COMPONENT_ID,
  systemClock,
} from '@picket/mavlink';
import { onTestFinished } from 'vitest';
import { scratchFolder, until } from '../support/server.js';

export const LINKS = (process.env.PICKET_SITL_LINKS ?? '').split(/[\s,]+/).filter(Boolean);
export const LINK_FLAGS = LINKS.flatMap((url) => ['--link', url]);

/** Finds the vehicles that the user has started, and lays a corridor out beside them. */
export async function findFleet(count = 3) {
  if (LINKS.length === 0)
    throw new Error('Set PICKET_SITL_LINKS to the links of three running SITL multicopters.');
  const station = new Station({ clock: systemClock, links: LINKS.map(createLink) });
  await station.open();
  const ready = () =>
    [...station.vehicles.values()].filter((remote) => {
      const { readyToArm, hasFix, armed, roundTripMs } = remote.report();
      return readyToArm && hasFix && !armed && roundTripMs !== undefined;
    });
  let vehicles: Vehicle[];
  try {
    await until(() => ready().length >= count, 300_000);
    vehicles = ready()
      .map((remote) => remote.report())
      .sort((a, b) => a.systemId - b.systemId);
    // ArduCopter's simulated battery is never refilled, and as it comes it lasts about six minutes.
    for (const remote of ready())
      if (remote.report().autopilot === 'ardupilot') await remote.setParameter('BATT_CAPACITY', 100_000);
  } finally {
    await station.close();
  }
  const { lat, lon } = vehicles[0]!.position!;
  const offsets = [
    [-500, 150],
    [-300, 220],
    [-180, 120],
    [-160, 200],
    [100, 160],
    [300, 240],
    [500, 150],
  ] as const;
  const points = offsets.map(([eastM, northM]) =>
    destination(destination({ lat, lon }, 90, eastM), 0, northM),
  );
  const folder = await scratchFolder();
  const file = join(folder, 'line.geojson');
  await writeFile(
    file,
    JSON.stringify({ type: 'LineString', coordinates: points.map((point) => [point.lon, point.lat]) }),
  );
  return {
    vehicles,
    folder,
    file,
    depot: { id: 'd1', lat, lon, uavs: count },
    corridor: { name: 'SITL', stretches: [{ points }] },
  };
}

/** Talks to the vehicles while no Picket does. */
export async function withVehicles<Value>(
  vehicles: readonly Vehicle[],
  work: (remote: RemoteVehicle) => Promise<Value>,
) {
  const station = new Station({ clock: systemClock, links: LINKS.map(createLink) });
  await station.open();
  try {
    const remoteOf = async ({ id }: Vehicle) => (await until(() => station.vehicles.get(id)))!;
    return await Promise.all(vehicles.map(async (vehicle) => work(await remoteOf(vehicle))));
  } finally {
    await station.close();
  }
}

/** A second ground station, at the far end of --forward. */
export async function otherStation() {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  onTestFinished(() => void socket.close());
  const picket = once(socket, 'message').then(([, from]) => from.port as number);
  const encoder = new Encoder({ systemId: 255, componentId: 190 });
  return {
    flags: ['--forward', `udpout:127.0.0.1:${socket.address().port}`],
    async send({ systemId }: Vehicle, message: Outgoing) {
      socket.send(
        encoder.encode({ targetSystem: systemId, targetComponent: 1, ...message } as Outgoing),
        await picket,
        '127.0.0.1',
      );
    },
  };
}

/** The modes and missions that Picket sent after the first heartbeat for which `isTaken` holds. */
export function steeringAfter(
  tlog: Buffer,
  isTaken: (heartbeat: { customMode: number; systemStatus: number }, atMs: number) => boolean,
) {
  const sent: string[] = [];
  let [hasFlown, taken] = [false, false];
  for (const { frame, atMs } of readTlog(tlog)) {
    const message = decode(frame);
    if (frame.componentId === 1 && message?.name === 'EXTENDED_SYS_STATE')
      hasFlown ||= message.landedState === 2;
    if (frame.componentId === 1 && message?.name === 'HEARTBEAT')
      taken ||= hasFlown && isTaken(message, atMs);
    const steers =
      message?.name === 'MISSION_COUNT' ||
      (message?.name === 'COMMAND_LONG' && [176, 300, 400].includes(message.command));
    if (taken && steers && frame.componentId === STATION_COMPONENT_ID) sent.push(message.name);
  }
  return taken ? sent : undefined;
}
