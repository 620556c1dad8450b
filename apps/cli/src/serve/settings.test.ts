import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '@picket/contracts';
import { Command } from 'commander';
import { afterAll, afterEach, expect, it, vi } from 'vitest';
import { withoutSecrets } from '../../../server/src/common/log.js';
import { applySettings, unreadVariableWarnings } from '../common/settings.js';
import { addServeFlags, type ServeFlags } from './serve-flags.js';
import { exposuresOf, optionsOf } from './serve-options.js';

const folder = await mkdtemp(join(tmpdir(), 'picket-test-'));
afterAll(() => rm(folder, { recursive: true }));
afterEach(() => vi.unstubAllEnvs());

async function settings(text: string | Buffer, env: Record<string, string> = {}, args: string[] = []) {
  const file = join(folder, 'picket.yaml');
  await writeFile(file, text);
  const all = {
    DATABASE_URL: '',
    REDIS_URL: '',
    PICKET_TOKEN: '',
    PICKET_SIGNING_KEY: '',
    PICKET_CONFIG: file,
    ...env,
  };
  for (const [name, value] of Object.entries(all)) vi.stubEnv(name, value);
  const command = addServeFlags(new Command()).parse(args, { from: 'user' });
  await applySettings(command, command);
  return command.opts<ServeFlags>();
}

it('takes a flag before the environment, and that before the file', async () => {
  const file =
    'port: 1\nrate-limit: 2\nlog-level: warn\nlink: tcp:a:1\nallow-host: [a.example, https://b.example/]\nterrain:';
  const env = { PICKET_PORT: '3', PICKET_RATE_LIMIT: '4', PICKET_LINK: 'tcp:b:1, tcp:c:1' };
  expect(await settings(file, env, ['--port', '5'])).toMatchObject({
    port: 5,
    rateLimit: 4,
    logLevel: 'warn',
    link: ['tcp:b:1', 'tcp:c:1'],
    allowHost: ['a.example', 'b.example'],
    host: '127.0.0.1',
  });
});

it.each([
  'port: 9000\ndata-dir: données\n',
  '\ufeff# Ours\r\n\r\nPort: "9000"\r\ndataDir: données  \r\n',
  '{\n\t"port": 9000,\n\t"DATA_DIR": "données",\n\t"terrain": null\n}',
  Buffer.from('\ufeffport: 9000\r--data-dir: données', 'utf16le'),
  'port: 9000\ndata dir: données',
])('reads the file however it was saved, with paths from its folder (%#)', async (text) => {
  expect(await settings(text)).toMatchObject({ port: 9000, dataDir: join(folder, 'données') });
});

it('takes the addresses of the engines under either name', async () => {
  const env = { PICKET_DATABASE_URL: 'postgres://db', REDIS_URL: 'redis://cache' };
  expect(await settings('', env)).toMatchObject({ databaseUrl: 'postgres://db', redisUrl: 'redis://cache' });
});

it('reads a Windows code page, but does not guess at a path in one', async () => {
  const saved = (text: string) => settings(Buffer.from(text, 'latin1'));
  expect(await saved('# Réglages\nmap-attribution: © Zürich')).toMatchObject({ mapAttribution: '© Zürich' });
  await expect(saved('data-dir: données')).rejects.toThrow('Save the file as UTF-8');
});

const NODE = {
  REDIS_URL: 'redis://cache',
  DATABASE_URL: 'postgres://db',
  PICKET_TOKEN: 'sixteen-characters',
};

it.each([
  ['prot: 1', {}, /no setting "prot". There are: .*port/],
  ['port: many', {}, /port in .*picket.yaml: .*--port/],
  ['port: [1, 2]', {}, /takes one value/],
  ['data-dir: a\ndataDir: b', {}, /set twice/],
  ['port=8080', {}, /should hold lines such as/],
  ['database-url: postgres://u:hunter22@db\n  port: 1', {}, /Cannot read the settings .* line 1/],
  ['database-url: mysql://u:hunter22@db', {}, /must begin with postgresql/],
  ['map-tiles: http://a/{z}\nmap-style: http://b', {}, /only one/],
  ['', { PICKET_LOG_FORMAT: 'xml' }, /PICKET_LOG_FORMAT: .*text, json/],
  ['', { PICKET_ALLOW_HOST: '*' }, /one name/],
  ['', { PICKET_CONFIG: join(folder, 'none') }, /no such file/],
  ['', { ...NODE, DATABASE_URL: '' }, /needs their DATABASE_URL/],
  ['', { ...NODE, PICKET_TOKEN: '' }, /same PICKET_TOKEN/],
  ['host: 0.0.0.0', NODE, /needs --advertise/],
])('refuses %j with %j, naming the cause and no password', async (text, env, cause) => {
  const error = await settings(text, env)
    .then(optionsOf)
    .catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(cause);
  expect(error.message).not.toContain('hunter22');
});

it.each([
  ['link: [udpin:127.0.0.1:1, "tcp:[::1]:1", serial:/dev/ttyUSB0:57600]', {}, []],
  ['host: 0.0.0.0', {}, [/without TLS/]],
  [
    'link: [udpin:0.0.0.0:1, tcp:localhost:1]\nforward: udpout:gcs:1',
    {},
    [/unsigned on udpin:0.0.0.0:1, udpout:gcs:1:/],
  ],
  ['link: udpin:0.0.0.0:1', { PICKET_SIGNING_KEY: 'a passphrase' }, []],
])('warns of what %j leaves open', async (text, env, warnings) => {
  expect(exposuresOf(await optionsOf(await settings(text, env)))).toEqual(
    warnings.map((each) => expect.stringMatching(each)),
  );
});

it('names the variables that it does not read, without their values', () => {
  for (const name of Object.keys(process.env)) if (name.startsWith('PICKET_')) vi.stubEnv(name, '');
  for (const name of ['DATA_DIR', 'DATABASE_URL', 'TOKEN', 'SIGNINGKEY', 'COLOUR'])
    vi.stubEnv(`PICKET_${name}`, 'hunter22');
  expect(unreadVariableWarnings(addServeFlags(new Command())).sort()).toEqual([
    'PICKET_COLOUR is not a setting, and has no effect.',
    'PICKET_SIGNINGKEY is not a setting, and has no effect. Did you mean PICKET_SIGNING_KEY?',
  ]);
});

it('keeps secrets and the passwords of URLs out of a log line', () => {
  expect(
    withoutSecrets('redis://:p@ss@cache and postgres://u:x@db/a refused long-secret at http://a:1/', [
      'long-secret',
      undefined,
    ]),
  ).toBe('redis://:[secret]@cache and postgres://u:[secret]@db/a refused [secret] at http://a:1/');
});
