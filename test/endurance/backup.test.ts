import { existsSync } from 'node:fs';
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect, it, onTestFinished } from 'vitest';
import { restoreBackup } from '../../apps/server/src/backup/restore-backup.js';
import { storedAnswers } from '../releases/stored.js';
import { startPicket } from '../support/command.js';
import { startPostgres } from '../support/engines.js';
import {
  apiAt,
  patrolEnd,
  readyPlan,
  scratchFolder,
  SITE,
  startTestFleet,
  startTestServer,
} from '../support/server.js';

it('backs up a running server, and restores the same patrols, all or nothing', async () => {
  const folder = await scratchFolder();
  const [file, copy] = [join(folder, 'site.backup'), join(folder, 'copy')];
  const server = await startTestFleet({ failures: [{ uav: 1, kind: 'crash', percent: 40 }] });
  onTestFinished(() => server.close());
  const { api } = server;
  const { token } = await api.post('/tokens', { name: 'keeper', role: 'admin' });
  await api.post('/corridors', { ...SITE, corridor: { ...SITE.corridor, name: `Río "Ω" \\N '; --` } });
  const { id } = await api.post('/patrols', { planId: (await readyPlan(api)).id });
  expect(await patrolEnd(api, id)).toMatchObject({ status: 'completed' });
  await server.fleet.close();
  const before = await storedAnswers(api);
  expect(before['/audit'][0]).toMatchObject({ by: 'server', made: `/api/v1/patrols/${id}`, status: 201 });

  const backup = await startPicket(['backup', file, '--data-dir', server.dataDir, '--json']).exited;
  expect(backup).toMatchObject({ code: 0, stderr: '', stdout: expect.stringContaining('"patrols":1,') });
  expect(server.warnings).toEqual([]);
  await server.close();
  const restore = () => startPicket(['restore', file, '--data-dir', copy]).exited;
  expect(await restore()).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^Restored 1 patrol and \d+ recordings/),
  });
  expect(await restore()).toMatchObject({ code: 2, stderr: expect.stringContaining('not empty') });
  const restored = await startTestServer({ dataDir: copy });
  onTestFinished(() => restored.close());
  expect(await storedAnswers(apiAt(restored.url!, token))).toEqual(before);

  const whole = await readFile(file);
  const text = gunzipSync(whole).toString();
  expect([token, api.token].filter((secret) => text.includes(secret))).toEqual([]);
  const [databaseUrl, dataDir, damaged] = [
    await startPostgres(),
    await scratchFolder(),
    join(folder, 'damaged'),
  ];
  for (const [bytes, cause] of [
    [Buffer.from('Not one'), /not a whole backup/],
    [Buffer.alloc(0), /not a whole backup/],
    [whole.subarray(0, -5), /damaged: unexpected end/],
    [gzipSync(text.replace(/\{"end.*\n/, '')), /cut short/],
    [gzipSync(text.replace(/\n\[.*/, '')), /cut short/],
    [gzipSync(text.replace('"file":"recordings/', '"file":"../')), /makes no sense/],
    [gzipSync(text.replace('"table":"events"', '"table":"none"')), /did not take/],
    [gzipSync(text.replace('"migrations":[', '"migrations":["3000_later",')), /newer Picket/],
  ] as const) {
    await writeFile(damaged, bytes);
    await expect(restoreBackup(damaged, databaseUrl, dataDir)).rejects.toThrow(cause);
    expect(await readdir(dataDir)).toEqual([]);
  }
  expect(await restoreBackup(file, databaseUrl, dataDir)).toMatchObject({ patrols: 1, unended: [] });
  expect(existsSync(join(dataDir, 'recordings/patrols', id))).toBe(true);
});
