import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  corridorImportSchema,
  planPreviewSchema,
  serverInfoSchema,
  storedCorridorSchema,
  storedPlanSchema,
} from '@picket/contracts';
import { unzipSync } from 'fflate';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Jobs } from '../../apps/server/src/jobs/jobs.js';
import { MIGRATIONS_FOLDER } from '../../apps/server/src/storage/migrate.js';
import { type Api, at, PLAN_OPTIONS, SITE, startTestServer, until } from '../support/server.js';
import { watch } from '../support/watcher.js';

let server: Awaited<ReturnType<typeof startTestServer>>;
let api: Api;
let folder: string;

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'picket-test-'));
  await writeFile(join(folder, 'map.pmtiles'), 'PMTiles0123456789');
  // A degree square of ground that rises eastward, a metre with each of its columns.
  const heights = Buffer.alloc(1201 * 1201 * 2);
  for (let i = 0; i < 1201 * 1201; i++) heights.writeInt16BE(i % 1201, 2 * i);
  await writeFile(join(folder, 'N47E008.hgt'), heights);
  server = await startTestServer({
    terrainFolder: folder,
    map: { kind: 'pmtiles', url: join(folder, 'map.pmtiles'), attribution: 'Us' },
  });
  ({ api } = server);
});
afterAll(async () => {
  await server.close();
  await rm(folder, { recursive: true });
  expect(server.warnings).toEqual([]);
});

const feature = (name: string, type: string, coordinates: unknown) => ({
  type: 'Feature',
  properties: { name },
  geometry: { type, coordinates },
});
const geoJson = (...features: unknown[]) => JSON.stringify({ type: 'FeatureCollection', features });
const lonLat = ({ lat, lon }: { lat: number; lon: number }) => [lon, lat];

describe('corridors and plans', () => {
  it('imports a file, offering its lines to choose among', async () => {
    const file = geoJson(
      feature('North', 'LineString', [at(0, 900), at(500, 900)].map(lonLat)),
      feature('South', 'LineString', [at(0), at(800)].map(lonLat)),
      feature('Yard', 'Point', lonLat(at(0, 50))),
    );
    const choice = corridorImportSchema.parse(await api.post('/imports/corridor?fileName=lines.json', file));
    expect(choice.kind === 'choice' && choice.lines.map(({ name }) => name).sort()).toEqual([
      'North',
      'South',
    ]);
    expect(await api.post('/imports/corridor?line=South', file)).toMatchObject({
      kind: 'corridor',
      lengthM: expect.closeTo(800, 1),
    });
    expect(await api.send('POST', '/imports/corridor?line=West', file)).toMatchObject({
      status: 400,
      body: { field: 'line' },
    });
    expect((await api.post('/imports/depots?uavs=3', file)).depots).toMatchObject([{ id: 'Yard', uavs: 3 }]);
    const area = geoJson(feature('Farm', 'Polygon', [[at(0), at(90), at(0, 90), at(0)].map(lonLat)]));
    expect((await api.post('/imports/no-fly-areas', area)).noFlyAreas).toMatchObject([
      { name: 'Farm', points: { length: 3 } },
    ]);
    expect(await api.send('POST', '/imports/no-fly-areas', file)).toMatchObject({
      status: 400,
      body: {
        field: 'file',
        message: expect.stringMatching(/"North"\) is an open line.*"Yard"\) is a point/),
      },
    });
  });

  it('replaces a corridor whole or not at all, and leaves its plans alone', async () => {
    const { id } = await api.post('/corridors', SITE);
    const plan = await api.post('/plans', { corridorId: id, options: PLAN_OPTIONS });
    const second = {
      corridor: { name: 'Second "line" é', stretches: [{ points: [at(0), at(300)] }] },
      depots: [{ id: 'only', ...at(0, 50), uavs: 1, elevationAmslM: 400 }],
    };
    await api.put(`/corridors/${id}`, second);
    const stored = storedCorridorSchema.parse(await api.get(`/corridors/${id}`));
    expect({ corridor: stored.corridor, depots: stored.depots }).toEqual(second);

    const broken = { ...SITE, depots: [SITE.depots[0], { ...SITE.depots[1], lat: 91 }] };
    expect(await api.send('PUT', `/corridors/${id}`, broken)).toMatchObject({
      status: 400,
      body: { field: 'depots.1.lat' },
    });
    expect(await api.get(`/corridors/${id}`)).toEqual(stored);
    expect(storedPlanSchema.parse(await api.get(`/plans/${plan.id}`))).toEqual(plan);
    expect((await api.get(`/plans/${plan.id}/geometry`)).zones).toHaveLength(16);

    await Promise.all([SITE, second, SITE, second].map((body) => api.put(`/corridors/${id}`, body)));
    const { corridor, depots } = await api.get(`/corridors/${id}`);
    expect([SITE, second]).toContainEqual({ corridor, depots });
  });

  it('previews what it would store, and exports it', async () => {
    const preview = planPreviewSchema.parse(
      await api.post('/plans/preview', { ...SITE, options: PLAN_OPTIONS }),
    );
    const stored = await api.post('/plans', {
      corridorId: (await api.post('/corridors', SITE)).id,
      options: PLAN_OPTIONS,
    });
    expect(stored.plan).toEqual(preview.plan);
    expect(await api.get(`/plans/${stored.id}/geometry`)).toEqual(preview.geometry);
    expect(await api.get(`/plans/${stored.id}/profile`)).toEqual(preview.profile);
    expect(preview.profile.samples.at(-1)).toMatchObject({
      alongM: expect.closeTo(1600, 0),
      zone: 16,
      groundAmslM: expect.closeTo((at(1400).lon - 8) * 1200, 1),
    });
    const heightsM = preview.profile.samples.map(({ flightAmslM, groundAmslM }) => flightAmslM - groundAmslM);
    expect(heightsM.filter((heightM) => heightM < 29.99 || heightM > 45)).toEqual([]);
    expect(Object.keys(unzipSync(await api.get(`/plans/${stored.id}/export?format=plan`)))).toHaveLength(4);
    expect(await api.send('GET', `/plans/${stored.id}/export?format=pdf`)).toMatchObject({
      status: 400,
      body: { field: 'format' },
    });
    const answer = await api.post('/plans/questions', {
      ...SITE,
      question: { question: 'fleet-curve', uavs: 3 },
    });
    expect(answer.fleets.map(({ uavs }: any) => uavs)).toEqual([1, 2, 3]);
  });

  it('refuses a plan beyond the range, with the shortfall and the zones', async () => {
    const { status, body } = await api.send('POST', '/plans/preview', { ...SITE, options: { rangeM: 600 } });
    expect({ status, error: body.error }).toEqual({ status: 422, error: 'rangeShortfall' });
    expect(body.zones.length).toBeGreaterThan(0);
    await api.post('/plans/preview', { ...SITE, options: { rangeM: 601 + body.shortfallM } });
  });
});

describe('bad input', () => {
  const named = (name: string) => ({ ...SITE, corridor: { ...SITE.corridor, name } });
  const pointless = { name: 'Dot', stretches: [{ points: [at(0), at(0)] }] };

  it.each([
    ['POST /corridors', '{"corridor":', 400, 'body'],
    ['POST /corridors', undefined, 400, 'body'],
    ['POST /corridors', [], 400, 'body'],
    ['POST /corridors', { ...SITE, depots: [] }, 400, 'depots'],
    ['POST /corridors', { ...SITE, depots: [SITE.depots[0], SITE.depots[0]] }, 400, 'depots'],
    ['POST /corridors', { ...SITE, corridor: pointless }, 400, 'corridor'],
    ['POST /corridors', named('a\0b'), 400, 'corridor.name'],
    ['PUT /corridors/none', SITE, 404, undefined],
    ['POST /imports/corridor', 'not a map', 400, 'file'],
    ['POST /imports/depots?uavs=many', '{}', 400, 'uavs'],
    ['POST /plans', { corridorId: 'none' }, 404, undefined],
    ['POST /plans', { corridorId: 'none', options: { range: 5 } }, 400, 'options.range'],
    ['POST /plans/preview', { ...SITE, options: { speedMps: -1 } }, 400, 'options.speedMps'],
    ['POST /plans', ' '.repeat(3_000_000), 413, undefined],
    ['POST /patrols', { planId: 'none' }, 404, undefined],
    ['POST /patrols', { planId: 'none', id: 'two words' }, 400, 'id'],
    ['POST /patrols', { planId: 'none', settings: { silenceS: 0 } }, 400, 'settings.silenceS'],
    ['POST /patrols/none/recall', undefined, 404, undefined],
    ['GET /patrols/a%00b', undefined, 400, 'id'],
    ['GET /patrols/%E0', undefined, 400, undefined],
    ['GET /patrols?limit=0', undefined, 400, 'limit'],
    ['GET /patrols/none/tracks', undefined, 404, undefined],
    ['POST /events/99999999999/acknowledge', undefined, 400, 'sequence'],
    ['POST /events/7/acknowledge', undefined, 404, undefined],
    ['POST /vehicles/none/commands', { command: 'dance' }, 400, 'command'],
    ['POST /vehicles/none/commands', { command: 'land' }, 404, undefined],
    ['POST /simulation/failures', { vehicleId: 'a', kind: 'crash' }, 409, undefined],
    ['GET /nothing', undefined, 404, undefined],
  ])('%s is refused and changes nothing (%#)', async (route, body, status, field) => {
    const everything = () => Promise.all(['/corridors', '/plans', '/patrols'].map((path) => api.get(path)));
    const before = await everything();
    const [method, path] = route.split(' ') as [string, string];
    const answer = await api.send(method, path, body);
    expect([answer.status, answer.body.field]).toEqual([status, field]);
    expect(answer.body).toMatchObject({ error: expect.any(String), message: expect.any(String) });
    expect(await everything()).toEqual(before);
  });
});

describe('heavy work', () => {
  const endless = {
    ...SITE,
    depots: Array.from({ length: 12 }, (_, i) => ({ id: `d${i}`, ...at(i * 110, -50), uavs: 8 })),
    options: { solver: 'genetic', zoneLengthM: 2, timeLimitS: 600 },
  };
  const jobs = () => server.modules.get(Jobs).list();

  it('leaves /health and telemetry running, and ends when the client asks or goes away', async () => {
    const client = watch(api);
    const going = new AbortController();
    const asked = api.send('POST', '/plans/preview?jobId=long', endless);
    const abandoned = api
      .send('POST', '/plans/preview', endless, { signal: going.signal })
      .catch(() => 'gone');
    await until(() => client.snapshots[0] && jobs().filter(({ stage }) => stage === 'evolving').length === 2);
    const { tick } = client;
    await until(() => client.tick >= tick + 3);
    expect(await (await fetch(`${api.url}/health`)).json()).toEqual({ status: 'ok', database: 'up' });
    expect(await api.get('/jobs')).toContainEqual(expect.objectContaining({ id: 'long', stage: 'evolving' }));

    expect((await api.send('DELETE', '/jobs/long')).status).toBe(204);
    expect(await asked).toMatchObject({ status: 409, body: { error: 'cancelled' } });
    going.abort();
    await abandoned;
    await until(() => jobs().length === 0);
    // Both threads were taken, so this shows that they are free again.
    await Promise.all([1, 2].map(() => api.post('/plans/preview', SITE)));
  });

  it('answers /health all through a large import', async () => {
    const line = Array.from({ length: 100_000 }, (_, i) => [8 + i * 1e-5, 47 + Math.sin(i / 50) * 1e-3]);
    const importing = api.post('/imports/corridor?jobId=large', geoJson(feature('Long', 'LineString', line)));
    await until(() => jobs()[0]?.stage === 'running');
    let answered = 0;
    while (jobs().length > 0) answered += Number((await fetch(`${api.url}/health`)).ok);
    expect(answered).toBeGreaterThan(5);
    expect((await importing).corridor.stretches[0].points).toHaveLength(100_000);
  });
});

it('keeps nothing for a client that has stalled, and gives it a snapshot when it reads again', async () => {
  const steady = watch(api);
  // Long polling by hand, since such a client stalls as soon as it stops asking.
  const polling = `${api.url}/socket.io/?EIO=4&transport=polling`;
  const { sid } = JSON.parse((await (await fetch(polling)).text()).slice(1));
  await fetch(`${polling}&sid=${sid}`, { method: 'POST', body: `40${JSON.stringify({ token: api.token })}` });
  const poll = async () => {
    const packets = (await (await fetch(`${polling}&sid=${sid}`)).text()).split('\x1e');
    return packets.flatMap((packet) => (packet.startsWith('42') ? [JSON.parse(packet.slice(2))] : []));
  };
  const [, { tick }] = await until(async () => (await poll())[0]);
  await until(() => steady.tick >= tick + 4);
  const [[name, snapshot], ...more] = await poll();
  expect({ name, more }).toEqual({ name: 'snapshot', more: [] });
  expect(snapshot.tick).toBeGreaterThan(tick + 4);
  expect(steady.faults).toEqual([]);
});

it('describes itself, and serves ranges of its map', async () => {
  const { map, simulated } = serverInfoSchema.parse(await api.get('/server'));
  expect({ map, simulated }).toEqual({
    map: { kind: 'pmtiles', url: '/api/v1/map.pmtiles', attribution: 'Us' },
    simulated: false,
  });
  const range = (bytes: string) =>
    api.send('GET', '/map.pmtiles', undefined, { headers: { range: `bytes=${bytes}` } });
  expect(await range('7-9')).toMatchObject({ status: 206, body: Buffer.from('012') });
  expect((await range('70-90')).status).toBe(416);
});

it('has a migration for every change of the schema', async () => {
  const read = (path: string) => readFile(join(MIGRATIONS_FOLDER, path), 'utf8');
  expect(await read('last-schema.txt'), 'Run "npm run migration -- NAME"').toBe(
    await read('../schema.prisma'),
  );
});
