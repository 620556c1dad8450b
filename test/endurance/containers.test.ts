/** No container engine runs here. The files are checked, and the commands of Picket's own services run on loopback. */
import { execFile } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { freePort } from '../../apps/server/src/common/free-port.js';
import { startPicket } from '../support/command.js';
import { startPostgres, startRedis } from '../support/engines.js';
import { apiOf, freeUdpPort, roleOf } from '../support/served.js';
import { type Api, scratchFolder, until } from '../support/server.js';

const dockerfile = readFileSync('Dockerfile', 'utf8');
const instruction = (name: string) => new RegExp(`^${name} (.*)`, 'm').exec(dockerfile)![1]!;
const { services, volumes } = parse(readFileSync('docker-compose.yml', 'utf8'), { merge: true });

/** Gives a function that starts a service, with the test's own addresses in place of the containers'. */
async function composition() {
  const standIns: [RegExp, string | number][] = [
    [/^postgresql:.*/, await startPostgres()],
    [/^redis:.*/, (await startRedis()).url],
    [/\$\{PICKET_TOKEN:-\}/, 'a-token-for-the-containers'],
    [/0\.0\.0\.0|(?<=--to=)server/g, '127.0.0.1'],
  ];
  const ports = new Map<string, number>();
  for (const port of ['8080', '8081', '8082']) ports.set(port, await freePort());
  for (const port of ['14550', '14560']) ports.set(port, await freeUdpPort());
  const local = (value: unknown) =>
    standIns.reduce(
      (text, [from, to]) => text.replace(from, String(to)),
      String(value).replace(/\b(808\d|145\d0)\b/g, (port) => String(ports.get(port))),
    );

  return async (name: string) => {
    const { command = JSON.parse(instruction('CMD')), environment, healthcheck } = services[name];
    const given = {
      ...Object.fromEntries(
        instruction('ENV')
          .split(' ')
          .map((each) => each.split('=')),
      ),
      ...environment,
    };
    const env = Object.fromEntries(Object.entries(given).map(([key, value]) => [key, local(value)]));
    const picket = startPicket(command.map(local), { ...env, PICKET_DATA_DIR: await scratchFolder() });
    return {
      picket,
      checkHealth: () => promisify(execFile)(process.execPath, healthcheck.test.slice(2), { env }),
    };
  };
}

const hears = (api: Api, vehicles: number) =>
  until(async () => (await api.send('GET', '/vehicles').catch(() => undefined))?.body.length === vehicles);

it('refers only to what exists, and publishes ports on loopback alone', () => {
  for (const [, paths] of dockerfile.matchAll(/^COPY --from=build (.*) \S+$/gm)) {
    expect(paths!.split(' ').filter((path) => !existsSync(path.replace('/app/', '')))).toEqual([]);
  }
  expect(dockerfile).toContain(`ln -s /app/${JSON.parse(readFileSync('package.json', 'utf8')).bin.picket} `);
  for (const [name, service] of Object.entries<any>(services)) {
    const {
      depends_on: needs = [],
      environment = {},
      network_mode: network,
      ports = [],
      profiles = [],
    } = service;
    const needed: string[] = Array.isArray(needs) ? needs : Object.keys(needs);
    for (const other of needed)
      expect(profiles, name).toEqual(expect.arrayContaining(services[other].profiles ?? []));
    for (const url of [environment.DATABASE_URL, environment.REDIS_URL].filter(Boolean)) {
      expect(needed, name).toContain(/([\w-]+):\d+(\/\w+)?$/.exec(url)![1]);
    }
    if (network) expect([needed.includes(network.replace('service:', '')), ports], name).toEqual([true, []]);
    for (const port of ports) expect(port).toMatch(/^127\.0\.0\.1:/);
    for (const volume of service.volumes ?? []) expect(volumes).toHaveProperty(volume.split(':')[0]);
  }
});

it('runs the server with its simulated fleet', async () => {
  const start = await composition();
  const [server] = [await start('server'), await start('fleet')];
  await hears(await apiOf(server.picket), 6);
  await server.checkHealth();
  server.picket.child.kill('SIGTERM');
  expect((await server.picket.exited).code).toBe(0);
  await expect(server.checkHealth()).rejects.toThrow();
});

it('runs two nodes that start together, and the other takes the fleet when one stops', async () => {
  const start = await composition();
  await start('cluster-fleet');
  const nodes = [await start('node-a'), await start('node-b')];
  const apis = await Promise.all(nodes.map(({ picket }) => apiOf(picket)));
  await Promise.all([...apis.map((api) => hears(api, 3)), ...nodes.map((node) => node.checkHealth())]);
  const roles = await Promise.all(apis.map(roleOf));
  expect(roles.toSorted()).toEqual(['owner', 'standby']);

  nodes[roles.indexOf('owner')]!.picket.child.kill('SIGTERM');
  const heir = apis[roles.indexOf('standby')]!;
  await until(async () => (await roleOf(heir)) === 'owner');
  await hears(heir, 3);
});
