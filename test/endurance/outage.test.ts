import { existsSync } from 'node:fs';
import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { startPicket } from '../support/command.js';
import { relayTo, startPostgres } from '../support/engines.js';
import {
  FLEET,
  patrolEnd,
  readyPlan,
  scratchFolder,
  startRestartable,
  startTestServer,
  until,
} from '../support/server.js';
import { watch } from '../support/watcher.js';

it('loses nothing when the database goes away, also if the server stops meanwhile', async () => {
  const dataDir = await scratchFolder();
  const relay = await relayTo(await startPostgres());

  const site = await startRestartable(FLEET, { dataDir, databaseUrl: relay.url });
  let { server } = site;
  const slowly = <Value>(work: () => Promise<Value>) => site.clock.atRealRate(work());
  const health = async () => ((await (await fetch(`${server.url}/health`)).json()) as any).database;
  const journal = join(dataDir, 'journal.jsonl');

  const request = { id: 'outage', planId: (await slowly(() => readyPlan(server.api))).id };
  const client = watch(server.api, 0);
  await slowly(async () => {
    const { api } = server;
    await expect(startTestServer({ databaseUrl: relay.url })).rejects.toThrow(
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
    server = await site.startAgain();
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

it('stops when it finds that another server took the database while it was cut off', async () => {
  const direct = await startPostgres();
  const relay = await relayTo(direct);
  const onDisplaced = vi.fn();
  const first = await startTestServer({ databaseUrl: relay.url, onDisplaced });
  onTestFinished(() => first.close());
  relay.cut();
  const second = await startTestServer({ databaseUrl: direct });
  onTestFinished(() => second.close());
  relay.mend();
  await until(() => onDisplaced.mock.calls.length > 0);
  expect(first.warnings).toContainEqual(expect.stringContaining('so this one stops commanding'));
  expect((await fetch(`${second.url}/ready`)).status).toBe(200);
});

it("refuses to back up an external database without the server's recordings, unless told to", async () => {
  const folder = await scratchFolder();
  const args = ['backup', join(folder, 'site.backup'), '--data-dir', join(folder, 'mistyped')];
  const { code, stderr } = await startPicket(args, { DATABASE_URL: 'postgresql://127.0.0.1:1/none' }).exited;
  expect([code, stderr]).toEqual([2, expect.stringMatching(/no data folder .*mistyped.*--no-recordings/)]);
});
