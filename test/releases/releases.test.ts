import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { extract } from 'tar';
import { describe, expect, it, onTestFinished } from 'vitest';
import { restoreBackup } from '../../apps/server/src/backup/restore-backup.js';
import { VERSION } from '../../apps/server/src/common/package.js';
import { startPostgres } from '../support/engines.js';
import { apiAt, scratchFolder, startTestServer } from '../support/server.js';
import { breaks } from './breaks.js';
import { describeInterface } from './interface.js';
import { storedAnswers } from './stored.js';

const FIXTURES = join(import.meta.dirname, 'fixtures');
const releases = readdirSync(FIXTURES);
const recorded = (release: string, name: string) =>
  JSON.parse(readFileSync(join(FIXTURES, release, name), 'utf8'));

it('has recorded this version', () => expect(releases).toContain(VERSION));

describe.each(releases)('release %s', (release) => {
  async function expectWhole(options: object) {
    const { token, revokedToken, underWay, answers } = recorded(release, 'answers.json');
    const server = await startTestServer(options);
    onTestFinished(() => server.close());
    const api = apiAt(server.url!, token);
    expect(await storedAnswers(api)).toMatchObject(answers);
    expect((await apiAt(server.url!, revokedToken).send('GET', '/server')).status).toBe(401);
    for (const [part, items] of Object.entries<unknown[]>(underWay)) {
      expect(await api.get(`/patrols/under-way/${part}`)).toEqual(
        expect.arrayContaining(items.map((item) => expect.objectContaining(item))),
      );
    }
    expect(await api.post('/patrols/under-way/resume')).toMatchObject({ status: 'active' });
    expect(server.warnings).toEqual([]);
    return server;
  }

  it('left a data folder that opens whole, and an interface that still holds', async () => {
    const dataDir = await scratchFolder();
    await extract({ file: join(FIXTURES, release, 'data-folder.tar.br'), brotli: true, cwd: dataDir });
    const { url } = await expectWhole({ dataDir });
    for (const [name, now] of Object.entries(await describeInterface(url!))) {
      expect(breaks(recorded(release, name), now), name).toEqual([]);
    }
  });

  it('left a backup that restores whole', async () => {
    const [dataDir, databaseUrl] = [await scratchFolder(), await startPostgres()];
    const restored = await restoreBackup(join(FIXTURES, release, 'site.backup'), databaseUrl, dataDir);
    expect(restored).toMatchObject({ patrols: 2, unended: ['under-way'] });
    await expectWhole({ dataDir, databaseUrl });
  });
});

describe('the comparison of interfaces', () => {
  const old = {
    ...recorded('0.1.0', 'socket.json'),
    ...recorded('0.1.0', 'openapi.json'),
    cli: recorded('0.1.0', 'commands.json'),
  };
  const patrols = (all: any) => all.paths['/api/v1/patrols'];
  const body = (all: any) => patrols(all).post.requestBody.content['application/json'].schema;
  const answer = (all: any) => patrols(all).post.responses[201].content['application/json'].schema;

  it.each<[(all: any) => unknown, boolean]>([
    [(all) => delete patrols(all).get, true],
    [(all) => (patrols(all).get['x-permission'] = 'command'), true],
    [(all) => patrols(all).get.parameters.push({ name: 'site', required: true }), true],
    [(all) => body(all).required.push('id'), true],
    [(all) => body(all).properties.vehicleIds.maxItems--, true],
    [(all) => (body(all).properties.vehicleIds.minItems = 1), true],
    [(all) => (body(all).properties.allowShortFleet.default = true), true],
    [(all) => answer(all).required.pop(), true],
    [(all) => answer(all).properties.status.enum.pop(), true],
    [(all) => (all.fromServer.batch.properties.tick.type = 'string'), true],
    [(all) => delete all.fromClient.subscribe.properties.links, true],
    [(all) => delete all.cli.fromClient.commands.serve.properties['--port'], true],
    [(all) => patrols(all).get.parameters.push({ name: 'site', required: false }), false],
    [(all) => body(all).required.pop(), false],
    [(all) => body(all).properties.vehicleIds.maxItems++, false],
    [(all) => answer(all).required.push('more'), false],
    [(all) => (patrols(all).post.summary = 'Other words'), false],
  ])('judges %s', (change, isBreak) => {
    const now = structuredClone(old);
    change(now);
    expect(breaks(old, now).length > 0).toBe(isBreak);
  });
});
