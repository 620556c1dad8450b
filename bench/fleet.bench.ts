/**
 * A built server, simulated vehicles and 20 clients, each in a process of its own. Every vehicle is in a patrol,
 * ten to a link fly, and one crashes. Reads /proc, so it runs on Linux. FLEET_S shortens the large run.
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  API_PATH,
  type Batch,
  type PatrolEvent,
  type Preflight,
  TICK_MS,
  type Vehicle,
} from '@picket/contracts';
import { destination } from '@picket/geo';
import { systemClock } from '@picket/mavlink';
import { io } from 'socket.io-client';

const PER_LINK = 250;
const CLIENTS = 20;
const POSITION_EVERY_MS = 500;

async function picket(
  args: string[],
): Promise<{ pid: number; ready: unknown; stop: () => Promise<unknown> }> {
  const child = spawn(process.execPath, ['dist/apps/cli/src/main.js', ...args, '--json'], {
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const exited = once(child, 'exit');
  let printed = '';
  for await (const bytes of child.stdout.iterator({ destroyOnReturn: false })) {
    printed += String(bytes);
    if (/(^\{.*\}|\n\})\n$/.test(printed)) break;
  }
  return {
    pid: child.pid!,
    ready: JSON.parse(printed),
    stop: () => (child.kill('SIGTERM'), exited),
  };
}

function usageOf(pid: number): { cpuS: number; rssMiB: number } {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1]!.split(' ').map(Number);
  return { cpuS: (fields[11]! + fields[12]!) / 100, rssMiB: (fields[21]! * 4096) / 2 ** 20 };
}

/** A position that never reaches the client counts as late. Delay runs from when the vehicle took it. */
class Timeliness {
  timely = 0;
  all = 0;
  isCounting = false;
  private readonly last = new Map<string, { bootMs: number; bootedAtMs: number }>();

  note({ id, position }: Vehicle): void {
    const before = this.last.get(id);
    if (!position || position.bootMs === before?.bootMs) return;
    // The quickest that a position has reached the server ties the vehicle's clock to ours.
    const bootedAtMs = Math.min(before?.bootedAtMs ?? Infinity, position.atMs - position.bootMs);
    this.last.set(id, { bootMs: position.bootMs, bootedAtMs });
    if (!before || !this.isCounting) return;
    this.all += Math.max(1, Math.round((position.bootMs - before.bootMs) / POSITION_EVERY_MS));
    this.timely += Number(systemClock.nowMs() - bootedAtMs - position.bootMs <= 2 * TICK_MS);
  }
}

async function run(vehicles: number, seconds: number): Promise<number> {
  const depots = Array.from({ length: vehicles / PER_LINK }, (_, i) => ({
    id: 'base',
    lat: 47,
    lon: 8 + i / 10,
    uavs: PER_LINK,
  }));
  const dataDir = mkdtempSync(join(tmpdir(), 'picket-bench-'));
  const server = await picket([
    ...['serve', '--port', '0', '--data-dir', dataDir],
    ...depots.flatMap(() => ['--link', 'udpin:127.0.0.1:0']),
  ]);
  const { url, token, links } = server.ready as { url: string; token: string; links: string[] };
  const fleet = await picket([
    ...['sim', '--fail', '1:crash@2'],
    ...depots.flatMap(({ lat, lon }, i) => [
      '--depot',
      `${lat},${lon},${PER_LINK}`,
      '--to',
      links[i]!.slice('udpin:'.length),
    ]),
  ]);
  const names = links.map((link) => `udp${link.split(':')[2]!}`);
  const [timeliness, events] = [new Timeliness(), [] as PatrolEvent[]];
  const call = async <Answer>(path: string, body?: object): Promise<Answer> => {
    const headers = { authorization: `Bearer ${token}` };
    const response = await fetch(url + API_PATH + path, {
      method: body ? 'POST' : 'GET',
      headers,
      body: JSON.stringify(body),
    });
    if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
    return (await response.json()) as Answer;
  };
  // Between them, the clients watch every vehicle once.
  const sockets = Array.from({ length: CLIENTS }, (_, client) => {
    const share = vehicles / CLIENTS;
    const vehicleIds = Array.from({ length: share }, (__, i) => client * share + i).map(
      (index) => `${names[Math.floor(index / PER_LINK)]!}-${(index % PER_LINK) + 1}`,
    );
    const subscription = { vehicleIds, patrolIds: client < depots.length ? [`ring-${client}`] : [] };
    const socket = io(url, { transports: ['websocket'], forceNew: true, auth: { token, subscription } });
    socket.onAny(
      (name: string, payload: Batch) =>
        name !== 'events' && payload.vehicles.forEach((vehicle) => timeliness.note(vehicle)),
    );
    return client === 0 ? socket.on('events', (more: PatrolEvent[]) => events.push(...more)) : socket;
  });

  try {
    await sleep(20_000);
    for (const [i, depot] of depots.entries()) {
      const points = Array.from({ length: 41 }, (_, step) => destination(depot, step * 9, 1500));
      const corridor = await call<{ id: string }>('/corridors', {
        corridor: { name: 'Ring', stretches: [{ points }] },
        depots: [depot],
      });
      const plan = await call<{ id: string }>('/plans', {
        corridorId: corridor.id,
        options: { zoneLengthM: 940, rangeM: 60_000 },
      });
      const vehicleIds = Array.from({ length: PER_LINK }, (_, index) => `${names[i]!}-${index + 1}`);
      await call<Preflight>('/patrols', { id: `ring-${i}`, planId: plan.id, vehicleIds });
    }
    const frames = async (): Promise<number> =>
      (await call<{ frames: number }[]>('/links')).reduce((sum, link) => sum + link.frames, 0);
    const [before, framesBefore, rssMiB] = [usageOf(server.pid), await frames(), [] as number[]];
    timeliness.isCounting = true;
    for (let part = 0; part < 5; part++) {
      await sleep(seconds * 200);
      rssMiB.push(Math.round(usageOf(server.pid).rssMiB));
    }
    const cores = (usageOf(server.pid).cpuS - before.cpuS) / seconds;
    const dropouts = events.filter(({ kind }) => kind === 'dropout');
    const crash = dropouts.find(({ dropout }) => dropout?.kind === 'crash');
    const replanned = events.find(
      ({ kind, atMs }) => kind === 'replanned' && atMs >= (crash?.atMs ?? Infinity),
    );
    console.log(
      `${vehicles} vehicles for ${seconds} s, ${(((await frames()) - framesBefore) / seconds / vehicles).toFixed(1)} messages a second from each`,
    );
    console.log(
      `  positions at a client within two ticks  ${((100 * timeliness.timely) / timeliness.all).toFixed(2)} %`,
    );
    console.log(`  false dropouts                          ${dropouts.length - Number(crash !== undefined)}`);
    console.log(
      `  from the crash to its replan            ${replanned ? `${replanned.atMs - crash!.atMs} ms` : 'none in this time'}`,
    );
    console.log(`  server memory at each fifth             ${rssMiB.join(', ')} MiB`);
    console.log(`  server CPU                              ${cores.toFixed(2)} cores`);
    return cores;
  } finally {
    for (const socket of sockets) socket.close();
    await Promise.all([server.stop(), fleet.stop()]);
    rmSync(dataDir, { recursive: true, force: true });
  }
}

const seconds = Number(process.env.FLEET_S ?? 300);
const [small, large] = [await run(500, Math.min(60, seconds)), await run(5000, seconds)];
console.log(`Ten times the vehicles take ${(large / small).toFixed(1)} times the CPU.`);
