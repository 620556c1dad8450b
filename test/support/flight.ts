import { setTimeout } from 'node:timers/promises';
import { PacedClock } from '@picket/mavlink';
import { type FlightMode, type SimulatedFleet, startSimulatedFleet } from '@picket/simulator';
import { expect, onTestFinished } from 'vitest';
import { type Api, at, fleetIsReady, until } from './server.js';
import { watch } from './watcher.js';

const RANGE_M = 200_000;
/** Long enough for all four to stay in the air through a test. */
const corridor = { name: 'Long line', stretches: [{ points: [at(0), at(6000, 300), at(12_000)] }] };
const depots = [1500, 4500, 7500, 10_500].map((eastM) => ({ id: `d${eastM}`, ...at(eastM, -300), uavs: 1 }));
const options = { zoneLengthM: 250, rangeM: RANGE_M, speedMps: 12, heightM: 20 };

export type Vehicles = SimulatedFleet['vehicles'];

/** Four simulated vehicles that call `target`, on their way in the patrol "p". */
export async function inMidPatrol(api: Api, target: string) {
  const clock = new PacedClock(3);
  const fleet = await startSimulatedFleet({
    clock,
    depots,
    autopilot: 'mixed',
    rangeM: RANGE_M,
    target,
    cruiseSpeedMps: 12,
  });
  onTestFinished(async () => void (await Promise.all([fleet.close(), clock.stop()])));
  const { id: corridorId } = await api.post('/corridors', { corridor, depots });
  const { id: planId } = await api.post('/plans', { corridorId, options });
  await fleetIsReady(api, planId);
  const client = watch(api, 0);
  await api.post('/patrols', { id: 'p', planId });
  await until(() => client.events.filter(({ kind }) => kind === 'took-off').length === 4);
  await until(async () =>
    (await api.get('/vehicles')).every(({ position }: any) => position.groundSpeedMps > 8),
  );
  const ids: string[] = (await api.get('/vehicles')).map(({ id }: any) => id).sort();
  return { vehicles: fleet.vehicles, ids, planId, client };
}

export function areIn(mode: FlightMode, vehicles: Vehicles) {
  return vehicles.every(({ truth }) => truth.mode === mode && truth.airborne);
}

/** Gives an order, and waits until the vehicles are truly in its mode. How long that took is printed, not judged. */
export async function order(api: Api, path: string, mode: FlightMode, vehicles: Vehicles) {
  const startMs = performance.now();
  const answer = api.send('POST', path, path.endsWith('/commands') ? { command: mode } : undefined);
  let refusal: unknown;
  answer.then(
    ({ status, body }) => (refusal = status >= 300 ? body : undefined),
    (error) => (refusal = error),
  );
  while (!areIn(mode, vehicles) && !refusal && performance.now() - startMs < 30_000) await setTimeout(5);
  expect(refusal).toBeUndefined();
  expect(vehicles.map(({ truth }) => truth.mode)).toEqual(vehicles.map(() => mode));
  console.log(`${path} (${mode}) reached the vehicles in ${Math.round(performance.now() - startMs)} ms`);
  expect((await answer).status).toBeLessThan(300);
}

export async function probe({ url }: Pick<Api, 'url'>, path: '/ready' | '/health') {
  const response = await fetch(url + path).catch(() => undefined);
  return { status: response?.status, body: (await response?.json()) as any };
}

export const isReady = async (api: Api) => (await probe(api, '/ready')).status === 200;

/** The server's events, which must be numbered without a gap and begin with all that the client was sent. */
export async function wholeRecord(api: Api, client: ReturnType<typeof watch>) {
  const sent = [...client.events];
  const events: any[] = await api.get('/events');
  expect(events.map(({ sequence }) => sequence)).toEqual(events.map((_, index) => index + 1));
  expect([events.slice(0, sent.length), client.faults]).toEqual([sent, []]);
  return events;
}
