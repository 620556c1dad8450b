import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Database } from '../../apps/server/src/storage/database.js';
import { FLEET, readyPlan, startRestartable, until } from '../support/server.js';

it('lets a client read the records behind whatever it was shown, however slowly they are stored', async () => {
  const { server } = await startRestartable(FLEET);
  const { api } = server;
  const { prisma } = server.modules.get(Database);
  await prisma.$executeRaw`CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql
    AS 'BEGIN PERFORM pg_sleep(0.3); RETURN NULL; END'`;
  for (const table of ['coverage', 'rounds'])
    await prisma.$executeRawUnsafe(`CREATE TRIGGER slow AFTER INSERT ON ${table} EXECUTE FUNCTION dawdle()`);
  await api.post('/patrols', { id: 'slow', planId: (await readyPlan(api)).id });

  const untilEnded = (look: (patrol: any) => Promise<void>) =>
    until(async () => {
      const patrol = await api.get('/patrols/slow');
      await look(patrol);
      return patrol.endedAtMs !== undefined;
    });
  await Promise.all([
    untilEnded(async ({ zonesCovered }) => {
      expect((await api.get('/patrols/slow/coverage')).length).toBeGreaterThanOrEqual(zonesCovered);
    }),
    untilEnded(async ({ zonesCovered }) => {
      const flown = String(await api.get('/patrols/slow/report?format=csv')).match(/udp\d+-\d/g) ?? [];
      expect(flown.length).toBeGreaterThanOrEqual(zonesCovered);
    }),
    untilEnded(async ({ status }) => {
      if (status !== 'completed') return;
      const isJournalled = existsSync(join(server.dataDir, 'journal.jsonl'));
      if (!isJournalled) expect(await prisma.patrol.findFirst()).toMatchObject({ status });
      for (const path of ['/events', '/patrols/slow/events'])
        expect((await api.get(path)).at(-1)).toMatchObject({ kind: 'ended' });
    }),
  ]);
  expect(await api.get('/patrols')).toMatchObject([{ status: 'completed', zonesCovered: 16 }]);
  // Had simulated time run on, each of those writes would have taken 30 s and counted as a failure.
  expect((await api.get('/events')).filter(({ severity }: any) => severity === 'alert')).toEqual([]);
});
