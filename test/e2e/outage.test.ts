import { existsSync } from 'node:fs';
import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import { PacedClock, UdpLink } from '@picket/mavlink';
import { startSimulatedFleet } from '@picket/simulator';
import { expect, it, onTestFinished } from 'vitest';
import { startPostgres } from '../support/engines.js';
import { startRelay } from '../support/relay.js';
import { FLEET, patrolEnd, readyPlan, scratchFolder, startTestServer, until } from '../support/server.js';
import { watch } from '../support/watcher.js';

it('loses nothing when the database goes away, also if the server stops meanwhile', async () => {
  const dataDir = await scratchFolder();
  const url = new URL(await startPostgres());
  const relay = await startRelay(Number(url.port));
  onTestFinished(async () => void (await relay.close()));
  url.port = String(relay.port);

  const clock = new PacedClock(100);
  onTestFinished(() => clock.stop());
  const slowly = <Value>(work: () => Promise<Value>) => clock.atRealRate(work());
  const link = new UdpLink('udpin', '127.0.0.1', 0);
  const simulation = { speedup: 100, atRealRate: clock.atRealRate.bind(clock), fail: () => undefined };
  const start = () => startTestServer({ dataDir, databaseUrl: url.href, clock, links: [link], simulation });
  let server = await slowly(start);
  onTestFinished(() => server.close());
  const fleet = await startSimulatedFleet({ ...FLEET, clock, target: `127.0.0.1:${link.port}` });
  onTestFinished(() => fleet.close());
  const health = async () => ((await (await fetch(`${server.url}/health`)).json()) as any).database;
  const journal = join(dataDir, 'journal.jsonl');

  const request = { id: 'outage', planId: (await slowly(() => readyPlan(server.api))).id };
  const client = watch(server.api, 0);
  await slowly(async () => {
    const { api } = server;
    await expect(startTestServer({ databaseUrl: url.href })).rejects.toThrow(
      'Another Picket server is using this database',
    );
    await api.post('/patrols', request);

    // A route that swallows packets: the command is acknowledged from the journal.
    relay.stall();
    expect(await api.post('/patrols/outage/hold')).toMatchObject({ status: 'holding' });
    expect(existsSync(journal)).toBe(true);
    relay.mend();
    await until(() => !existsSync(journal));
    expect((await api.get('/patrols/outage/events')).map(({ kind }: any) => kind)).toContain('held');

    relay.cut();
    await until(async () => (await health()) === 'away');
    expect(await api.post('/patrols/outage/resume')).toMatchObject({ status: 'active' });
    expect(await api.send('GET', '/corridors')).toMatchObject({
      status: 503,
      body: { error: 'unavailable' },
    });
    expect((await api.send('POST', '/patrols', request)).status).toBe(503);
    expect((await fetch(`${server.url}/ready`)).status).toBe(503);
  });

  const { zonesCovered } = (await until(() => {
    const patrol = client.patrols.get('outage')?.patrol;
    return patrol && patrol.zonesCovered > 0 && patrol;
  })) as any;
  await slowly(async () => {
    await server.close();
    client.socket.close();
    // As a crash in the middle of a write leaves it.
    await appendFile(journal, '\n{"number":9999,"patrol":{"id":"out');
    relay.mend();
    server = await start();
    expect(existsSync(journal)).toBe(false);
    expect((await server.api.get('/patrols/outage/coverage')).length).toBeGreaterThanOrEqual(zonesCovered);
    expect((await server.api.send('POST', '/patrols', request)).status).toBe(200);
  });

  expect(await server.api.get('/audit')).toContainEqual(
    expect.objectContaining({ action: 'POST /api/v1/patrols/outage/resume', status: 200 }),
  );
  const returning = watch(server.api, 2);
  expect(await patrolEnd(server.api, 'outage')).toMatchObject({ status: 'completed', zonesCovered: 16 });
  const events = await server.api.get('/events');
  expect(client.events.map(({ kind }) => kind)).toEqual(
    expect.arrayContaining(['held', 'resumed', 'took-off']),
  );
  expect(events.slice(0, client.events.length)).toEqual(client.events);
  expect(events.map(({ sequence }: any) => sequence)).toEqual(
    events.map((_: unknown, index: number) => index + 1),
  );
  expect(events.filter(({ kind }: any) => kind === 'dropout')).toEqual([]);
  await until(() => returning.events.at(-1)?.kind === 'ended');
  expect(returning.events).toEqual(events.slice(2));
  expect(await server.api.get('/patrols')).toHaveLength(1);
});
