import { existsSync } from 'node:fs';
import { mkdir, readdir, utimes, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { freePort } from '../../apps/server/src/common/free-port.js';
import { startPicket } from '../support/command.js';
import { apiAt, scratchFolder, startTestServer, until } from '../support/server.js';
import { watch } from '../support/watcher.js';

const TOKEN = 'a-token-from-the-environment';

async function plantRecording(dataDir: string, path: string, ageDays: number) {
  const file = join(dataDir, 'recordings', path);
  await mkdir(dirname(file), { recursive: true });
  await writeFile(file, 'frames');
  await utimes(file, new Date(), new Date(Date.now() - ageDays * 86_400_000));
}

it('runs as a service: from a settings file, with JSON logs, metrics, retention and tokens from the command line', async () => {
  const [folder, port] = [await scratchFolder(), await freePort()];
  const [config, dataDir, url] = [
    join(folder, 'picket.yaml'),
    join(folder, 'data'),
    `http://127.0.0.1:${port}`,
  ];
  await writeFile(
    config,
    `port: ${port}\ndata-dir: data\nlink: udpin:127.0.0.1:0\nlog-format: json\nkeep-patrol-recordings: 90`,
  );
  for (const [path, ageDays] of Object.entries({
    'days/old/a.tlog': 31,
    'days/new/a.tlog': 29,
    'patrols/old/a.tlog': 91,
    'patrols/long/a.tlog': 91,
    'patrols/long/b.tlog': 89,
  })) {
    await plantRecording(dataDir, path, ageDays);
  }
  const serve = startPicket(['serve', '--config', config], {
    PICKET_TOKEN: TOKEN,
    PICKET_LOG_LEVEL: 'debug',
  });
  await serve.prints(/serves http/);
  expect((await fetch(`${url}/ready`)).status).toBe(200);
  await until(() => !existsSync(join(dataDir, 'recordings/patrols/old')));
  expect(
    await Promise.all(['days', 'patrols'].map((kind) => readdir(join(dataDir, 'recordings', kind)))),
  ).toEqual([['new'], ['long']]);

  serve.child.kill('SIGHUP');
  const token = (...args: string[]) => startPicket(['token', ...args, '--config', config]).exited;
  const keeper = apiAt(url, (await token('create', 'keeper', '--role', 'admin')).stdout.trim());
  await until(async () => (await keeper.send('GET', '/server')).status === 200);
  const client = watch({ url, token: TOKEN });
  await until(() => client.socket.connected);
  const metrics = await fetch(`${url}/metrics?token=${keeper.token}`, {
    headers: { authorization: `Bearer ${keeper.token}` },
  });
  expect(metrics.headers.get('content-type')).toMatch(/^text\/plain.*version=0.0.4/);
  expect((await metrics.text()).split('\n')).toEqual(
    expect.arrayContaining([
      'picket_database_up 1',
      'picket_socket_clients 1',
      'picket_vehicles{state="airborne"} 0',
      'picket_http_request_duration_seconds_count{method="GET",route="/ready",status="200"} 1',
      expect.stringMatching(/^process_resident_memory_bytes \d+$/),
    ]),
  );

  expect((await token('revoke', 'server')).code).toBe(0);
  await until(() => !client.socket.active);
  expect(await token('revoke', 'nobody')).toMatchObject({ code: 2, stderr: 'There is no token "nobody".\n' });
  await keeper.send('POST', '/vehicles/none/advised-settings', { parameters: ['\ud800\u0000'] });
  await keeper.send('POST', '/patrols/none/hold');
  expect(await keeper.get('/audit')).toMatchObject([
    { by: 'keeper' },
    { action: expect.stringContaining('advised-settings') },
    { by: '(command line)', action: 'token revoke', input: { name: 'server' } },
    { by: '(command line)', action: 'token create' },
  ]);

  serve.child.kill('SIGTERM');
  const { code, stdout, stderr } = await serve.exited;
  expect({ code, stdout }).toEqual({ code: 0, stdout: '' });
  const lines = stderr
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(lines).toContainEqual(
    expect.objectContaining({ level: 'info', topic: 'audit', by: 'keeper', status: 404 }),
  );
  expect(lines).toContainEqual(expect.objectContaining({ level: 'debug', route: '/metrics', by: 'keeper' }));
  expect(lines.at(-1).msg).toBe('Stopping.');
  expect([TOKEN, keeper.token].filter((secret) => stderr.includes(secret))).toEqual([]);

  // The same secret stays revoked, and is no longer printed.
  const again = await startTestServer({ dataDir, token: TOKEN });
  onTestFinished(() => again.close());
  expect([again.readyLink, (await again.api.send('GET', '/server')).status]).toEqual([`${again.url}/`, 401]);
  await again.close();
  const anew = await startTestServer({ dataDir });
  onTestFinished(() => anew.close());
  expect((await anew.api.get('/tokens')).filter(({ revokedAtMs }: any) => !revokedAtMs)).toHaveLength(2);
  expect((await apiAt(anew.url!, TOKEN).send('GET', '/server')).status).toBe(401);
  await anew.close();
  const afterAnother = await startTestServer({ dataDir, token: TOKEN });
  onTestFinished(() => afterAnother.close());
  expect(afterAnother.tokenIsRevoked).toBe(true);
});
