/** Flies autopilots that you have started; see docs/autopilots.md. It arms them: never point it at real aircraft. */
import { createSocket } from 'node:dgram';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { PatrolEvent, Vehicle } from '@picket/contracts';
import { destination, distanceM, type Waypoint } from '@picket/geo';
import { Framer } from '@picket/mavlink';
import { expect, it, onTestFinished } from 'vitest';
import { serveInProcess } from '../support/served.js';
import { until } from '../support/server.js';
import { findFleet, LINK_FLAGS } from './fleet.js';
import { dropouts, FLIGHT_MS } from './flying.js';

/** PX4's SIH simulator sends its true state to this port plus its instance, as HIL_STATE_QUATERNION. */
const TRUTH_PORT = 19_410;
const TRUTH_MESSAGE = 115;
const HEADER_BYTES = 10;

/** The closest pass of two vehicles that are truly off the ground. `samples` are those in which one of them is `lone`. */
function watchTruth(vehicles: readonly Vehicle[], lone: Vehicle) {
  const [aloft, seen] = [new Map<number, Waypoint>(), { closestM: Infinity, where: '', samples: 0 }];
  for (const { systemId, position } of vehicles) {
    const groundM = position!.altitudeAmslM;
    const framer = new Framer(({ messageId, bytes }) => {
      if (messageId !== TRUTH_MESSAGE) return;
      // MAVLink 2 leaves out a payload's trailing zeros.
      const payload = Buffer.concat([bytes.subarray(HEADER_BYTES, HEADER_BYTES + bytes[1]!)], 48);
      const [lat, lon, millimetres] = [36, 40, 44].map((at) => payload.readInt32LE(at));
      const here = { lat: lat! / 1e7, lon: lon! / 1e7, altitudeAmslM: millimetres! / 1000 };
      aloft.delete(systemId);
      if (here.altitudeAmslM < groundM + 2) return;
      for (const [otherId, other] of aloft) {
        const apartM = Math.hypot(distanceM(here, other), here.altitudeAmslM - other.altitudeAmslM);
        if ([systemId, otherId].includes(lone.systemId)) seen.samples++;
        if (apartM >= seen.closestM) continue;
        const heightsM = [here, other].map(({ altitudeAmslM }) => (altitudeAmslM - groundM).toFixed(0));
        [seen.closestM, seen.where] = [apartM, `at heights of ${heightsM.join(' and ')} m`];
      }
      aloft.set(systemId, here);
    });
    const socket = createSocket('udp4', (bytes) => framer.push(bytes)).bind(
      TRUTH_PORT + systemId - 1,
      '127.0.0.1',
    );
    onTestFinished(() => void socket.close());
  }
  return seen;
}

it('keeps two patrols from one depot apart, also when one is held over its pad', async ({ skip }) => {
  const { folder, depot, vehicles } = await findFleet();
  skip(vehicles[0]!.autopilot !== 'px4', "It reads the true state of PX4's simulator.");
  const truth = watchTruth(vehicles, vehicles[1]!);
  const { api, stop } = await serveInProcess(['--data-dir', join(folder, 'data'), ...LINK_FLAGS]);
  const dispatch = async (line: number[][], fleet: Vehicle[]) => {
    const points = line.map(([eastM, northM]) => destination(destination(depot, 90, eastM!), 0, northM!));
    const corridor = { name: 'SITL', stretches: [{ points }] };
    const { id: corridorId } = await api.post('/corridors', {
      corridor,
      depots: [{ ...depot, uavs: fleet.length }],
    });
    const options = { zoneLengthM: 100, heightM: 30, everyUavFlies: true };
    const { id: planId } = await api.post('/plans', { corridorId, options });
    const request = { planId, vehicleIds: fleet.map(({ id }) => id) };
    await until(async () => (await api.post('/preflight', request).catch(() => ({}))).ready);
    return (await api.post('/patrols', request)).id as string;
  };
  // prettier-ignore
  const ids = [
    await dispatch([[150, -150], [150, 450]], [vehicles[1]!]),
    await dispatch([[-400, 200], [400, 200]], [vehicles[0]!, vehicles[2]!]),
  ];
  const eventsOf = async () =>
    ((await Promise.all(ids.map((id) => api.get(`/patrols/${id}/events`)))).flat() as PatrolEvent[]).sort(
      (a, b) => a.sequence - b.sequence,
    );

  // The first to land is stopped in its descent until another has had to wait for it, in the air or on its pad.
  const isLanding = ({ position }: Vehicle) =>
    position && distanceM(position, depot) < 30 && position.climbMps < -1 && position.aboveHomeM < 25;
  const first = (await until(
    async () => ((await api.get('/vehicles')) as Vehicle[]).find(isLanding),
    FLIGHT_MS,
  ))!;
  const before = (await eventsOf()).length;
  await api.post(`/vehicles/${first.id}/commands`, { command: 'hold' });
  const isWaitForFirst = ({ kind, text }: PatrolEvent) =>
    kind === 'giving-way' && text.includes(` ${first.id}`);
  await until(async () => (await eventsOf()).slice(before).some(isWaitForFirst), FLIGHT_MS);
  await setTimeout(10_000);
  await api.post(`/vehicles/${first.id}/commands`, { command: 'resume' });

  for (const id of ids) await until(async () => (await api.get(`/patrols/${id}`)).endedAtMs, FLIGHT_MS);
  const events = await eventsOf();
  console.log(
    events.map(({ atMs, text }) => `${Math.round((atMs - events[0]!.atMs) / 1000)} ${text}`).join('\n'),
  );
  console.log(
    `The closest pass was ${truth.closestM.toFixed(1)} m, ${truth.where}, in ${truth.samples} samples.`,
  );
  for (const id of ids)
    expect(await api.get(`/patrols/${id}`)).toMatchObject({ status: 'completed', replans: 0 });
  expect(dropouts(events)).toEqual([]);
  expect(truth.samples).toBeGreaterThan(1000);
  expect(truth.closestM).toBeGreaterThan(10);
  await stop();
});
