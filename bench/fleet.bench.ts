/**
 * A built server, a simulated fleet and 20 clients, each in a process of its own. Every vehicle flies a tour of a
 * patrol, and at the end one crashes. Reads /proc, so it runs on Linux.
 * FLEET_PATROLS gives the sizes, and FLEET_S how long each is measured.
 */
import { type ChildProcess, fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { API_PATH, type Batch, type PatrolEvent, type Vehicle } from '@picket/contracts';
import { io, type Socket } from 'socket.io-client';
import { OPTIONS, PER_LINK, PER_PATROL, siteOf } from './fleet/site.js';
import { Timeliness } from './fleet/timeliness.js';
import { cpuS, ofDescendants, peakMiB, shareMiB } from './fleet/usage.js';
import type { Request } from './fleet/vehicles.js';
import { target } from './planning/measure.js';

const CLIENTS = 20;
const SIZES = (process.env.FLEET_PATROLS ?? '10,100').split(',').map(Number);
const SECONDS = Number(process.env.FLEET_S ?? 60);
/** About the time that a patrol's uploads take. */
const DISPATCH_EVERY_MS = 250;
const MOST_MIB = 1.5e9 / 2 ** 20;

interface Server {
  readonly url: string;
  readonly token: string;
  readonly links: string[];
}

const range = (count: number): number[] => Array.from({ length: count }, (_, i) => i);

async function readyServer(child: ChildProcess): Promise<Server> {
  let printed = '';
  for await (const bytes of child.stdout!.iterator({ destroyOnReturn: false })) {
    printed += String(bytes);
    if (/(^\{.*\}|\n\})\n$/.test(printed)) return JSON.parse(printed) as Server;
  }
  throw new Error('The server did not start. Run "npm run build" first.');
}

async function call<Answer>({ url, token }: Server, path: string, body?: object): Promise<Answer> {
  const headers = { authorization: `Bearer ${token}` };
  const method = body ? 'POST' : 'GET';
  const response = await fetch(url + API_PATH + path, { method, headers, body: JSON.stringify(body) });
  if (!response.ok) throw new Error(`${path}: ${await response.text()}`);
  return (await response.json()) as Answer;
}

/** Gives the number of vehicles that are truly in the air. */
async function ask(fleet: ChildProcess, request: Request): Promise<number> {
  fleet.send(request);
  return ((await once(fleet, 'message')) as [number])[0];
}

async function until(limitS: number, holds: () => boolean | Promise<boolean>): Promise<void> {
  for (const endMs = Date.now() + 1000 * limitS; !(await holds()) && Date.now() < endMs;) await sleep(1000);
}

async function dispatchAll(server: Server, patrols: number, vehicleIds: readonly string[]): Promise<void> {
  const planIds: string[] = [];
  for (const patrol of range(patrols)) {
    const corridor = await call<{ id: string }>(server, '/corridors', siteOf(patrol));
    planIds.push(
      (await call<{ id: string }>(server, '/plans', { corridorId: corridor.id, options: OPTIONS })).id,
    );
  }
  await until(60, async () => {
    const ready = (await call<Vehicle[]>(server, '/vehicles')).filter(
      (each) => each.readyToArm && each.hasFix,
    );
    return ready.length === vehicleIds.length;
  });
  for (const [patrol, planId] of planIds.entries()) {
    const own = vehicleIds.slice(patrol * PER_PATROL, (patrol + 1) * PER_PATROL);
    const dispatched = call(server, '/patrols', { id: `line-${patrol}`, planId, vehicleIds: own });
    await Promise.all([dispatched, sleep(DISPATCH_EVERY_MS)]);
  }
}

/** Between them, the clients watch every vehicle and every patrol once. */
function watch(
  server: Server,
  patrols: number,
  vehicleIds: readonly string[],
  timeliness: Timeliness,
): Socket[] {
  return range(CLIENTS).map((client) => {
    const isOwn = (_: unknown, index: number): boolean => index % CLIENTS === client;
    const patrolIds = range(patrols).map((patrol) => `line-${patrol}`);
    const subscription = { vehicleIds: vehicleIds.filter(isOwn), patrolIds: patrolIds.filter(isOwn) };
    const auth = { token: server.token, subscription };
    const note = ({ vehicles }: Pick<Batch, 'vehicles'>): void =>
      vehicles.forEach((each) => timeliness.note(each));
    return io(server.url, { transports: ['websocket'], forceNew: true, auth })
      .on('snapshot', note)
      .on('batch', note);
  });
}

/** Gives the cores that the server and its database took. */
async function measure(
  server: Server,
  serverPid: number,
  fleet: ChildProcess,
  patrols: number,
): Promise<number> {
  const vehicles = patrols * PER_PATROL;
  const names = server.links.map((link) => `udp${link.split(':')[2]!}`);
  const vehicleIds = range(vehicles).map((i) => `${names[Math.floor(i / PER_LINK)]!}-${(i % PER_LINK) + 1}`);
  const [timeliness, events] = [new Timeliness(), [] as PatrolEvent[]];
  const sockets = watch(server, patrols, vehicleIds, timeliness);
  const covered = new Map<string, number>();
  const zonesFlown = (): number => [...covered.values()].reduce((sum, count) => sum + count, 0);
  for (const socket of sockets)
    socket.on('batch', (batch: Batch) =>
      batch.patrols.forEach(({ patrol }) => covered.set(patrol.id, patrol.zonesCovered)),
    );
  sockets[0]!.on('events', (more: PatrolEvent[]) => events.push(...more));
  try {
    const startMs = Date.now();
    await dispatchAll(server, patrols, vehicleIds);
    await until(180, async () => (await ask(fleet, 'count')) === vehicles);
    const launchS = Math.round((Date.now() - startMs) / 1000);
    console.log(`${vehicles} vehicles in ${patrols} patrols, planned and launched in ${launchS} s`);
    // Storage has its full load only once they are over their zones.
    await until(90, () => zonesFlown() >= vehicles / 2);

    const usedS = (): number[] => [
      cpuS(serverPid),
      ofDescendants(serverPid, cpuS),
      cpuS(fleet.pid!),
      cpuS(process.pid),
    ];
    const zonesBefore = zonesFlown();
    const airborne = [await ask(fleet, 'count')];
    const beforeS = usedS();
    timeliness.begin(SECONDS);
    const counting = setInterval(() => void ask(fleet, 'count').then((count) => airborne.push(count)), 5000);
    await sleep(1000 * SECONDS);
    clearInterval(counting);
    const cores = usedS().map((used, i) => (used - beforeS[i]!) / SECONDS);
    await sleep(1000);
    airborne.push(await ask(fleet, 'count'));
    const zones = zonesFlown() - zonesBefore;
    const falseDropouts = events.filter(({ kind }) => kind === 'dropout').length;

    const first = events.length;
    const since = (kind: PatrolEvent['kind']): PatrolEvent | undefined =>
      events.slice(first).find((event) => event.kind === kind && event.patrolId === 'line-0');
    await ask(fleet, 'crash');
    await until(30, () => since('replanned') !== undefined);
    const replanMs = (since('replanned')?.atMs ?? NaN) - (since('dropout')?.atMs ?? NaN);

    const [least, share] = [Math.min(...airborne), timeliness.share(vehicles)];
    const [serverMiB, databaseMiB] = [peakMiB(serverPid), ofDescendants(serverPid, shareMiB)].map(Math.round);
    target(
      `${least} in the air throughout ${SECONDS} s, in which ${zones} zones were flown`,
      least === vehicles && zones > 0,
    );
    target(`${(100 * share).toFixed(2)} % of positions at a client within two ticks`, share >= 0.99);
    target(
      `${serverMiB!} MiB at the server's peak, and ${databaseMiB!} in its database`,
      serverMiB! + databaseMiB! < MOST_MIB,
    );
    target(`${falseDropouts} false dropouts`, falseDropouts === 0);
    target(`${replanMs} ms from a crash's dropout to its replan`, replanMs >= 0);
    const users = ['server', 'database', 'simulator', 'clients'];
    console.log(`        cores: ${users.map((name, i) => `${name} ${cores[i]!.toFixed(3)}`).join(', ')}`);
    return cores[0]! + cores[1]!;
  } finally {
    for (const socket of sockets) socket.close();
  }
}

async function run(patrols: number): Promise<number> {
  const dataDir = mkdtempSync(join(tmpdir(), 'picket-bench-'));
  const links = range(Math.ceil((patrols * PER_PATROL) / PER_LINK)).flatMap(() => [
    '--link',
    'udpin:127.0.0.1:0',
  ]);
  const args = [
    'dist/apps/cli/src/main.js',
    'serve',
    '--port',
    '0',
    '--data-dir',
    dataDir,
    ...links,
    '--json',
  ];
  const child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'ignore'] });
  const exited = once(child, 'exit');
  let fleet: ChildProcess | undefined;
  try {
    const server = await readyServer(child);
    const targets = server.links.map((link) => link.slice('udpin:'.length));
    fleet = fork(new URL('fleet/vehicles.ts', import.meta.url), [String(patrols), ...targets]);
    await once(fleet, 'message');
    return await measure(server, child.pid!, fleet, patrols);
  } finally {
    child.kill('SIGTERM');
    await exited;
    fleet?.kill();
    rmSync(dataDir, { recursive: true, force: true });
  }
}

const cores: number[] = [];
for (const patrols of SIZES) cores.push(await run(patrols));
if (SIZES.length > 1) {
  const [times, cpuTimes] = [SIZES.at(-1)! / SIZES[0]!, cores.at(-1)! / cores[0]!];
  target(`${times} times the vehicles take ${cpuTimes.toFixed(1)} times the CPU`, cpuTimes <= 1.2 * times);
}
