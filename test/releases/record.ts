/** npm run release:record: keeps this version's interface and data, which every later version is tested against. */
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { brotliCompressSync, constants } from 'node:zlib';
import { create } from 'tar';
import { writeBackup } from '../../apps/server/src/backup/write-backup.js';
import { VERSION } from '../../apps/server/src/common/package.js';
import { runningPostgresUrl } from '../../apps/server/src/storage/embedded/embedded-postgres.js';
import { patrolEnd, PLAN_OPTIONS, readyPlan, SITE, startTestFleet, until } from '../support/server.js';
import { describeInterface } from './interface.js';
import { storedAnswers } from './stored.js';

const folder = join(import.meta.dirname, 'fixtures', VERSION);
if (existsSync(folder))
  throw new Error(`${VERSION} is recorded already, and stays as it is. Raise the version.`);
await mkdir(folder, { recursive: true });
const save = (name: string, document: unknown) =>
  writeFile(join(folder, name), `${JSON.stringify(document, null, 1)}\n`);

const dataDir = await mkdtemp(join(tmpdir(), 'picket-release-'));
const server = await startTestFleet({ failures: [{ uav: 1, kind: 'crash', percent: 40 }] }, { dataDir });
const { api, clock } = server;
for (const [name, document] of Object.entries(await describeInterface(api.url))) await save(name, document);

const { token } = await api.post('/tokens', { name: 'keeper', role: 'admin' });
const { token: revokedToken } = await api.post('/tokens', { name: 'leaver', role: 'viewer' });
await api.send('DELETE', '/tokens/leaver');
await api.post('/patrols', { id: 'ended', planId: (await readyPlan(api)).id });
await patrolEnd(api, 'ended');

const { id: corridorId } = await api.post('/corridors', { ...SITE, depots: SITE.depots.slice(1) });
const { id: planId } = await api.post('/plans', { corridorId, options: PLAN_OPTIONS });
await until(async () => (await api.send('POST', '/patrols', { id: 'under-way', planId })).status === 201);
await until(async () => (await api.get('/patrols/under-way')).zonesCovered > 0);
await clock.atRealRate(
  (async () => {
    await api.post('/patrols/under-way/hold');
    const underWay = {
      events: await api.get('/patrols/under-way/events'),
      coverage: await api.get('/patrols/under-way/coverage'),
    };
    await save('answers.json', { token, revokedToken, underWay, answers: await storedAnswers(api) });
    await writeBackup(join(folder, 'site.backup'), await runningPostgresUrl(dataDir), dataDir, {
      withRecordings: true,
    });
  })(),
);
await server.close();

// Neither is read at a start, and both name paths of the machine.
const filter = (path: string) => !/postgres\/log$|postmaster\.opts$/.test(path);
const archive = await buffer(create({ cwd: dataDir, filter, portable: true }, ['.']));
const params = { [constants.BROTLI_PARAM_LGWIN]: 24, [constants.BROTLI_PARAM_QUALITY]: 10 };
await writeFile(join(folder, 'data-folder.tar.br'), brotliCompressSync(archive, { params }));
await rm(dataDir, { recursive: true });
console.log(`Wrote ${folder}.`);
