import { closeSync, existsSync, openSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { distanceM } from '@picket/geo';
import { PacedClock } from '@picket/mavlink';
import { startSimulatedFleet } from '@picket/simulator';
import pg from 'pg';
import { expect, it, onTestFinished, type TestContext } from 'vitest';
import { runningPostgresUrl } from '../../apps/server/src/storage/embedded/embedded-postgres.js';
import { isRunning, postgresPid, startPicket } from '../support/command.js';
import { mountDisk } from '../support/disks.js';
import { relayTo, startPostgres } from '../support/engines.js';
import { areIn, inMidPatrol, isReady, order, probe, wholeRecord } from '../support/flight.js';
import { apiOf, freeUdpPort } from '../support/served.js';
import { at, scratchFolder, until } from '../support/server.js';
import { watch } from '../support/watcher.js';

interface Failure {
  readonly dataDir: string;
  readonly databaseUrl?: string;
  readonly says: RegExp;
  begin(): unknown;
  end(): unknown;
}

/** Has it need a new file for its log, which it cannot go on without. */
async function overworkPostgres(dataDir: string) {
  const pid = postgresPid(dataDir);
  const client = new pg.Client(await runningPostgresUrl(dataDir)).on('error', () => undefined);
  const sql = "SELECT pg_logical_emit_message(true, 'x', repeat('x', 40000000))";
  await client
    .connect()
    .then(() => client.query(sql))
    .catch(() => undefined);
  return () => !isRunning(pid);
}

const FAILURES = {
  async 'the disk is full'(context) {
    const { path: dataDir, fill, makeRoom } = await mountDisk('tmpfs', context);
    async function begin() {
      await fill();
      // Whatever fills it takes the reserve as well.
      await until(() => statSync(join(dataDir, 'reserve')).size === 0);
      await fill();
      const isDead = await overworkPostgres(dataDir);
      await until(() => fill().then(isDead));
    }
    return { dataDir, says: /disk is full/, begin, end: makeRoom };
  },
  async 'the disk is read-only'(context) {
    const { path: dataDir, remount } = await mountDisk('tmpfs', context);
    // Linux remounts nothing that is open for writing, and PostgreSQL would die of it anyway.
    const begin = () => (process.kill(postgresPid(dataDir), 'SIGQUIT'), remount('ro'));
    return { dataDir, says: /disk is read-only/, begin, end: () => remount('rw') };
  },
  async 'the disk has stalled'(context) {
    const { path: dataDir, freeze, thaw } = await mountDisk('ext4', context);
    return { dataDir, says: /disk does not answer/, begin: freeze, end: thaw };
  },
  async 'PostgreSQL is away'() {
    const { url, cut, mend } = await relayTo(await startPostgres());
    return {
      dataDir: await scratchFolder(),
      databaseUrl: url,
      says: /database is away/,
      begin: cut,
      end: mend,
    };
  },
  async 'PostgreSQL has stalled'() {
    const { url, stall, mend } = await relayTo(await startPostgres());
    return {
      dataDir: await scratchFolder(),
      databaseUrl: url,
      says: /database is away/,
      begin: stall,
      end: mend,
    };
  },
} satisfies Record<string, (context: TestContext) => Promise<Failure>>;

/** With its log in the data folder, where that fails too. */
async function serveInMidPatrol(
  { dataDir, databaseUrl = '' }: Pick<Failure, 'dataDir' | 'databaseUrl'>,
  logs = true,
) {
  const port = await freeUdpPort();
  const start = async () => {
    const args = ['serve', '--port', '0', '--data-dir', dataDir, '--link', `udpin:127.0.0.1:${port}`];
    const log = logs ? openSync(join(dataDir, 'picket.log'), 'a') : undefined;
    const picket = startPicket([...args, '--log-level', 'debug'], { DATABASE_URL: databaseUrl }, log);
    if (log) closeSync(log);
    return { picket, api: await apiOf(picket) };
  };
  const served = await start();
  return { ...served, start, ...(await inMidPatrol(served.api, `127.0.0.1:${port}`)) };
}

it.for(Object.entries(FAILURES))(
  'commands, replans and loses nothing while %s',
  async ([name, setUp], context) => {
    const failure: Failure = await setUp(context);
    const { picket, api, vehicles, ids, planId, client } = await serveInMidPatrol(
      failure,
      !name.includes('read-only'),
    );
    await failure.begin();
    await order(api, '/patrols/p/hold', 'hold', vehicles);

    await until(async () => failure.says.test((await probe(api, '/ready')).body.message));
    expect((await probe(api, '/ready')).status).toBe(503);
    expect(await probe(api, '/health')).toMatchObject({ status: 200, body: { storage: 'failing' } });
    expect(
      await (await fetch(`${api.url}/metrics`, { headers: { authorization: `Bearer ${api.token}` } })).text(),
    ).toContain('picket_storage{state="failing"} 1');
    expect(await api.send('POST', '/patrols', { planId })).toMatchObject({
      status: 503,
      body: { message: expect.stringMatching(failure.says) },
    });

    await api.post('/patrols/p/resume');
    await until(() => areIn('mission', vehicles));
    const [crashing, ...survivors] = vehicles;
    const missions = () => JSON.stringify(survivors.map(({ truth }) => truth.items));
    const before = missions();
    crashing!.fail('crash');
    await until(() => client.patrols.get('p')!.patrol.replans > 0 && missions() !== before);
    await until(() => areIn('mission', survivors));
    await order(api, '/patrols/p/hold', 'hold', survivors);
    await order(api, `/vehicles/${ids[1]}/commands`, 'return', [vehicles[1]!]);
    await order(api, `/vehicles/${ids[2]}/commands`, 'land', [vehicles[2]!]);
    expect(await api.post('/patrols/p/recall')).toMatchObject({ status: 'recalling' });
    await until(() => vehicles[3]!.truth.mode !== 'hold');
    const unstored = (await api.get('/server')).storage.unstored;

    await failure.end();
    await until(() => isReady(api));
    await until(() => client.events.some(({ kind }) => kind === 'recalled'));
    const events = await wholeRecord(api, client);
    expect(events).toEqual(
      expect.arrayContaining(unstored.map((event: any) => expect.objectContaining(event))),
    );
    expect(events.map(({ kind }) => kind)).toEqual(
      expect.arrayContaining(['held', 'resumed', 'dropout', 'replanned']),
    );
    expect((await api.get('/audit')).filter(({ action }: any) => action.endsWith('/hold'))).toMatchObject([
      { status: 200 },
      { status: 200 },
    ]);
    if (name.includes('disk'))
      await until(() => client.events.some(({ text }) => /Frames of the last \d+ s are missing/.test(text)));
    picket.child.kill('SIGTERM');
    expect((await picket.exited).code).toBe(0);
  },
);

it('warns, then stops recording, then refuses dispatches, and lives on its reserve', async (context) => {
  const { path: dataDir, fill, makeRoom } = await mountDisk('tmpfs', context);
  const { api, planId, client } = await serveInMidPatrol({ dataDir });
  const says = (pattern: RegExp) => until(() => client.events.some(({ text }) => pattern.test(text)));
  const recorded = async () => JSON.stringify(await api.get('/patrols/p/recordings'));

  await fill(30e6);
  await says(/disk is filling up: \d+ MB are left/);
  expect(await probe(api, '/ready')).toMatchObject({ status: 200, body: { storage: 'low' } });
  const early = await recorded();
  await until(async () => (await recorded()) !== early);

  await fill(15e6);
  await says(/Frames are missing from the recordings from now on/);
  const last = await recorded();
  // The vehicles are busy, which is all that stands in the way.
  expect((await api.send('POST', '/patrols', { planId })).status).toBe(409);

  await fill();
  await says(/disk is full/);
  expect((await api.send('POST', '/patrols', { planId })).status).toBe(503);
  await api.post('/patrols/p/hold');
  await says(/operator holds/);
  expect(await recorded()).toBe(last);

  await makeRoom();
  await says(/Recording again/);
  expect(await isReady(api)).toBe(true);
  await wholeRecord(api, client);
});

it.for(['SIGKILL', 'SIGTERM'] as const)(
  'says what it lost, and gives no number twice, after %s on a full disk',
  async (signal, context) => {
    const failure = await FAILURES['the disk is full'](context);
    const { picket, api, start, vehicles, client } = await serveInMidPatrol(failure);
    await failure.begin();
    await order(api, '/patrols/p/hold', 'hold', vehicles);
    await until(async () =>
      (await api.get('/server')).storage.unstored.some(({ kind }: any) => kind === 'held'),
    );
    picket.child.kill(signal);
    expect((await picket.exited).code).toBe(signal === 'SIGTERM' ? 0 : null);

    await failure.end();
    const next = await start();
    const returning = watch(next.api, client.events.at(-1)!.sequence);
    await until(() =>
      returning.events.some(({ text }) => /since this patrol was last stored are lost/.test(text)),
    );
    expect(returning.events[0]).toMatchObject({ kind: 'restarted', sequence: client.events.length + 1 });
    await wholeRecord(next.api, client);
  },
);

it.for(['PostgreSQL has stalled', 'the disk has stalled'] as const)(
  'stops while %s',
  async (name, context) => {
    const failure: Failure = await FAILURES[name](context);
    const { picket, api, vehicles } = await serveInMidPatrol(failure, false);
    await failure.begin();
    await order(api, '/patrols/p/hold', 'hold', vehicles);
    const startMs = performance.now();
    picket.child.kill('SIGTERM');
    if (name === 'the disk has stalled') {
      await picket.prints(/The system ends this process once it does/);
      await picket.prints(/Its latest state, \d+ events and \d+ flown zones are lost/);
      await failure.end();
    }
    expect((await picket.exited).code).toBe(0);
    console.log(`It stopped in ${Math.round(performance.now() - startMs)} ms`);
  },
);

it('stops while its own PostgreSQL is paused', async ({ skip }) => {
  skip(!existsSync('/proc/thread-self/children'), "It needs Linux's list of a process's children");
  const dataDir = await scratchFolder();
  const { picket, api, vehicles } = await serveInMidPatrol({ dataDir });
  const parent = postgresPid(dataDir);
  const children = readFileSync(`/proc/${parent}/task/${parent}/children`, 'utf8');
  const signalAll = (signal: string) =>
    [parent, ...children.trim().split(/\s+/).map(Number)]
      .filter(isRunning)
      .forEach((pid) => process.kill(pid, signal));
  onTestFinished(async () => void (signalAll('SIGCONT'), await until(() => !isRunning(parent))));
  signalAll('SIGSTOP');
  await order(api, '/patrols/p/hold', 'hold', vehicles);
  picket.child.kill('SIGTERM');
  expect((await picket.exited).code).toBe(0);
});

it('has `fly` say that the disk has stalled, and recall on Ctrl-C, with its own output on that disk', async (context) => {
  const { path, freeze, thaw } = await mountDisk('ext4', context);
  const [line, output, port] = [join(path, 'line.geojson'), join(path, 'fly.log'), await freeUdpPort()];
  const coordinates = [at(0), at(5000)].map(({ lat, lon }) => [lon, lat]);
  writeFileSync(line, JSON.stringify({ type: 'LineString', coordinates }));
  const depot = { id: 'd1', ...at(100, -60), uavs: 1 };
  const args = ['fly', line, `--depot=${depot.lat},${depot.lon},1`, '--height', '10', '--yes', '--json'];
  const log = openSync(output, 'a');
  const flight = startPicket(
    [...args, '--data-dir', join(path, 'data'), '--link', `udpin:127.0.0.1:${port}`],
    {},
    log,
  );
  closeSync(log);
  const clock = new PacedClock(3);
  const fleet = await startSimulatedFleet({
    clock,
    depots: [depot],
    rangeM: 50_000,
    target: `127.0.0.1:${port}`,
  });
  onTestFinished(async () => void (await Promise.all([fleet.close(), clock.stop()])));
  const vehicle = fleet.vehicles[0]!;
  await until(() => distanceM(vehicle.truth.position, depot) > 20);

  await freeze();
  await until(() => distanceM(vehicle.truth.position, depot) > 150);
  flight.ctrlC();
  await until(() => !vehicle.truth.airborne);
  expect(distanceM(vehicle.truth.position, depot)).toBeLessThan(10);
  await thaw();
  expect(JSON.parse((await flight.exited).stdout)).toMatchObject({ status: 'recalled' });
  expect(readFileSync(output, 'utf8')).toMatch(/! The server's disk does not answer/);
});
