import { expect, it, onTestFinished } from 'vitest';
import { spoilDisk } from '../support/disks.js';
import { relayTo, startPostgres } from '../support/engines.js';
import { areIn, isReady, probe, wholeRecord } from '../support/flight.js';
import { patrolEnd, readyPlan, startTestFleet, until } from '../support/server.js';
import { watch } from '../support/watcher.js';

it('holds and recalls with neither a database nor a disk, and stores it all afterwards', async () => {
  const database = await relayTo(await startPostgres());
  const server = await startTestFleet({ speedup: 20 }, { databaseUrl: database.url });
  onTestFinished(() => server.close());
  const { api, clock, fleet } = server;
  const { id: planId } = await readyPlan(api);
  const client = watch(api, 0);
  await api.post('/patrols', { id: 'p', planId });
  await until(() => fleet.vehicles.every(({ truth }) => truth.airborne));

  const mendDisk = await clock.atRealRate(
    spoilDisk(server.dataDir).then(async (mend) => {
      database.cut();
      await api.post('/patrols/p/hold');
      return mend;
    }),
  );
  await until(() => areIn('hold', fleet.vehicles));
  await until(async () => /disk cannot be written/.test((await probe(api, '/ready')).body.message));
  expect((await api.send('POST', '/patrols', { planId })).status).toBe(503);
  await api.post('/patrols/p/recall');
  expect(await patrolEnd(api, 'p')).toMatchObject({ status: 'recalled' });
  expect(fleet.vehicles.filter(({ truth }) => truth.airborne || truth.wrecked)).toEqual([]);
  const { unstored } = (await api.get('/server')).storage;
  expect(unstored.at(-1)).toMatchObject({ kind: 'ended' });
  expect(unstored.filter((event: object) => 'sequence' in event)).toEqual([]);
  expect(client.events.map(({ kind }) => kind)).not.toContain('held');

  await mendDisk();
  database.mend();
  await until(async () => (await isReady(api)) && client.events.some(({ kind }) => kind === 'ended'));
  expect((await wholeRecord(api, client)).slice(-unstored.length)).toMatchObject(unstored);
});
