import { readdirSync, readFileSync } from 'node:fs';
import { readlink } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Database } from '../../apps/server/src/storage/database.js';
import { Corridors } from '../../apps/server/src/planning/corridors.js';
import { draftCorridor } from '../../apps/server/src/jobs/tasks/drafts.js';
import { isRunning, postgresPid, startPicket } from '../support/command.js';
import { scratchFolder, SITE, startTestServer, until } from '../support/server.js';

const ANY_PORTS = ['--port', '0', '--link', 'udpin:127.0.0.1:0'];
const isLinux = process.platform === 'linux';

function childrenOf(pid: number) {
  return readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean).map(Number);
}

function nameOf(pid: number) {
  try {
    return readFileSync(`/proc/${pid}/comm`, 'utf8').trim();
  } catch {
    return undefined;
  }
}

it('keeps a data folder to one server, and takes it over after kill -9', async () => {
  // A temporary folder is closed to other users, such as the one that root lends to PostgreSQL.
  const dataDir = join(await scratchFolder(), 'data folder');
  const first = startPicket(['serve', '--data-dir', dataDir, ...ANY_PORTS]);
  const [, url, token] = await first.prints(/Picket is ready: (http:\/\/127\.0\.0\.1:\d+)\/#token=(\S+)/);
  await expect(startTestServer({ dataDir })).rejects.toThrow(
    `Another Picket server is using the data folder ${dataDir}`,
  );
  expect((await fetch(`${url}/health`)).status).toBe(200);

  const orphan = postgresPid(dataDir);
  // Without its keeper too, PostgreSQL is really left behind.
  const keepers = isLinux ? childrenOf(first.child.pid!).filter((pid) => pid !== orphan) : [];
  for (const pid of keepers) process.kill(pid, 'SIGKILL');
  first.child.kill('SIGKILL');
  await first.exited;
  if (isLinux) expect(isRunning(orphan)).toBe(true);

  const second = await startTestServer({ dataDir });
  onTestFinished(() => second.close());
  expect({ token: second.token, orphan: isRunning(orphan) }).toEqual({ token, orphan: false });

  const stored = await second.modules.get(Corridors).create(draftCorridor(SITE.corridor, SITE.depots));
  const postgres = postgresPid(dataDir);
  process.kill(postgres, 'SIGKILL');
  await until(
    async () =>
      second.warnings.some((text) => text.includes('again')) && second.modules.get(Database).check(),
  );
  expect(await second.api.get('/corridors')).toEqual([stored]);
  const restarted = postgresPid(dataDir);
  await second.close();
  expect([postgres, restarted].filter(isRunning)).toEqual([]);
});

// Ctrl-C also ends a child that has yet to leave the process group. SIGTERM stands in for that instant.
it.runIf(isLinux).each(['the server', 'initdb too'])(
  'leaves nothing behind when Ctrl-C hits %s at start-up',
  async (hit) => {
    const dataDir = await scratchFolder();
    const serve = startPicket(['serve', '--data-dir', dataDir, ...ANY_PORTS]);
    const initdb = await until(() => childrenOf(serve.child.pid!).find((pid) => nameOf(pid) === 'initdb'));
    serve.ctrlC();
    if (hit === 'initdb too') process.kill(-initdb!, 'SIGTERM');
    expect(await serve.exited).toEqual({ code: 0, stdout: '', stderr: '' });
    const worksThere = (pid: string) =>
      readlink(`/proc/${pid}/cwd`).then(
        (cwd) => cwd.startsWith(dataDir),
        () => false,
      );
    expect(await Promise.all(readdirSync('/proc').map(worksThere))).not.toContain(true);
    expect(readdirSync(dataDir).sort()).toEqual(['postgres', 'token']);
  },
);
