import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { API_PATH } from '@picket/contracts';
import { destination } from '@picket/geo';
import { PacedClock, systemClock, UdpLink } from '@picket/mavlink';
import { startSimulatedFleet } from '@picket/simulator';
import { expect, onTestFinished } from 'vitest';
import type { ServerOptions } from '../../apps/server/src/common/options.js';
import { type SimulationOptions, startSimulatedServer } from '../../apps/cli/src/fly/simulation.js';
import { startServer } from '../../apps/server/src/start-server.js';

const ORIGIN = { lat: 47.4, lon: 8.5 };

/** So many metres east and north of the tests' origin. */
export const at = (eastM: number, northM = 0) => destination(destination(ORIGIN, 90, eastM), 0, northM);

/** 1.6 km with two bends, and two depots of two UAVs. */
export const SITE = {
  corridor: { name: 'Test line', stretches: [{ points: [at(0), at(600), at(900, 400), at(1400, 400)] }] },
  depots: [
    { id: 'west', ...at(300, -150), uavs: 2 },
    { id: 'east', ...at(1100, 550), uavs: 2 },
  ],
};
export const PLAN_OPTIONS = { zoneLengthM: 100, rangeM: 20_000, speedMps: 15, heightM: 30 };
export const FLEET: SimulationOptions = {
  speedup: 100,
  depots: SITE.depots,
  rangeM: 20_000,
  autopilot: 'mixed',
};

export type Api = ReturnType<typeof apiAt>;

/** `send` gives any answer; the others insist on success and give the body. */
export function apiAt(url: string, token: string) {
  async function send(method: string, path: string, body?: unknown, init: RequestInit = {}) {
    const isRaw = typeof body === 'string' || body instanceof Uint8Array;
    const response = await fetch(url + API_PATH + path, {
      method,
      body: isRaw ? (body as string) : JSON.stringify(body),
      ...init,
      headers: { authorization: `Bearer ${token}`, ...init.headers },
    });
    const bytes = Buffer.from(await response.arrayBuffer());
    const isJson = response.headers.get('content-type')?.startsWith('application/json');
    const answer: any = isJson ? JSON.parse(bytes.toString()) : bytes;
    return { status: response.status, headers: response.headers, body: answer };
  }
  const succeeding = (method: string) => async (path: string, body?: unknown) => {
    const answer = await send(method, path, body);
    expect(answer.status, `${method} ${path}: ${answer.body.message}`).toBeLessThan(300);
    return answer.body;
  };
  return { url, token, send, get: succeeding('GET'), post: succeeding('POST'), put: succeeding('PUT') };
}

function testOptions(options: Partial<ServerOptions>) {
  const warnings: string[] = [];
  return {
    warnings,
    http: { host: '127.0.0.1', port: 0 },
    warn: (text: string) => void warnings.push(text),
    ...options,
  };
}

/** A real server with its database, on a free port, and with no link unless given one. Close it after use. */
export async function startTestServer(options: Partial<ServerOptions> = {}) {
  const { warnings, ...all } = testOptions(options);
  const server = await startServer({ clock: systemClock, links: [], ...all });
  return { ...server, warnings, api: apiAt(server.url!, server.token) };
}

/** The same, with simulated vehicles over loopback UDP. */
export async function startTestFleet(
  fleet: Partial<SimulationOptions> = {},
  options: Partial<ServerOptions> = {},
) {
  const { warnings, ...all } = testOptions(options);
  const server = await startSimulatedServer(all, { ...FLEET, ...fleet });
  return { ...server, warnings, api: apiAt(server.url!, server.token) };
}

/** A server that is not told that its fleet is simulated, and that the fleet outlives. Both end with the test. */
export async function startRestartable(
  { speedup, ...fleetOptions }: SimulationOptions,
  options: Partial<ServerOptions> = {},
) {
  const clock = new PacedClock(speedup);
  onTestFinished(() => clock.stop());
  const link = new UdpLink('udpin', '127.0.0.1', 0);
  const start = (more: Partial<ServerOptions> = {}) =>
    clock.atRealRate(startTestServer({ ...options, clock, links: [link], ...more }));
  let server = await start();
  onTestFinished(() => server.close());
  const fleet = await startSimulatedFleet({ ...fleetOptions, clock, target: `127.0.0.1:${link.port}` });
  onTestFinished(() => fleet.close());
  const startAgain = async (more?: Partial<ServerOptions>) => (server = await start(more));
  return { clock, fleet, server, startAgain };
}

/** Gives the first value of `look` that is truthy. */
export async function until<Value>(look: () => Value | Promise<Value>, timeoutMs = 120_000) {
  const endMs = performance.now() + timeoutMs;
  for (;;) {
    const value = await look();
    if (value) return value;
    if (performance.now() > endMs) throw new Error(`Still waiting for ${look.toString()}`);
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
}

/** Stores SITE and a plan of it, and waits until its four vehicles are fit. */
export async function readyPlan(api: Api) {
  const corridor = await api.post('/corridors', SITE);
  const plan = await api.post('/plans', { corridorId: corridor.id, options: PLAN_OPTIONS });
  await fleetIsReady(api, plan.id);
  return plan;
}

export function fleetIsReady(api: Api, planId: string) {
  return until(
    async () =>
      (await api.post('/preflight', { planId })).vehicles.filter(({ fit }: any) => fit).length === 4,
  );
}

export function patrolEnd(api: Api, id: string) {
  return until(async () => {
    const patrol = await api.get(`/patrols/${id}`);
    return patrol.endedAtMs !== undefined && patrol;
  });
}

/** Removed when the test ends. */
export async function scratchFolder() {
  const folder = await mkdtemp(join(tmpdir(), 'picket-test-'));
  onTestFinished(() => rm(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}
