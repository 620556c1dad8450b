import { once } from 'node:events';
import { stat } from 'node:fs/promises';
import { get } from 'node:http';
import { join } from 'node:path';
import { io } from 'socket.io-client';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { PERMISSION } from '../../apps/server/src/http/permit.js';
import { Database } from '../../apps/server/src/storage/database.js';
import { TelemetryGateway } from '../../apps/server/src/telemetry/telemetry.gateway.js';
import { type Api, apiAt, SITE, startTestServer } from '../support/server.js';

const RATE_LIMIT = 400;
const MAY = {
  viewer: ['open', 'view'],
  operator: ['open', 'view', 'plan', 'command'],
  admin: ['open', 'view', 'plan', 'command', 'administer'],
};

let server: Awaited<ReturnType<typeof startTestServer>>;
let api: Api;

beforeAll(async () => {
  server = await startTestServer({ allowedHosts: ['Picket.example.org'], rateLimit: RATE_LIMIT });
  ({ api } = server);
});
afterAll(async () => {
  await server.close();
  expect(server.warnings).toEqual([]);
});

const apiFor = async (name: string, role: string) =>
  apiAt(api.url, (await api.post('/tokens', { name, role })).token);

async function connect(auth: object, options: object = {}) {
  const socket = io(api.url, {
    auth,
    forceNew: true,
    reconnection: false,
    transports: ['websocket'],
    ...options,
  });
  onTestFinished(() => void socket.close());
  const refusal: any = await new Promise((resolve) =>
    socket.on('connect_error', resolve).on('snapshot', () => resolve(undefined)),
  );
  return { socket, refusal };
}

async function routes() {
  const { paths } = (await (await fetch(`${api.url}/api/openapi.json`)).json()) as any;
  return Object.entries<any>(paths).flatMap(([path, methods]) =>
    Object.entries<any>(methods).map(([method, { 'x-permission': needs }]) => ({
      path,
      method: method.toUpperCase(),
      needs,
    })),
  );
}

describe('every route and socket event', () => {
  it('declares a permission, and only reading is open to viewers', async () => {
    const all = await routes();
    const needing = (...needs: string[]) => all.filter((route) => needs.includes(route.needs));
    expect(needing(...MAY.admin)).toEqual(all);
    expect(needing('open').map(({ path }) => path)).toEqual(['/health', '/ready']);
    expect(needing('open', 'view').filter(({ method }) => method !== 'GET')).toEqual([]);
    expect(all.filter(({ path }) => /tokens|audit/.test(path))).toEqual(needing('administer'));

    // The document hides none of Express's routes but its own, and Nest's that answer 404 to any method.
    const { router } = (server.modules as any).getHttpAdapter().getInstance();
    const served = router.stack
      .flatMap(({ route }: any) =>
        route?.stack.length === 1
          ? `${route.stack[0].method.toUpperCase()} ${route.path.replace(/:(\w+)/g, '{$1}')}`
          : [],
      )
      .filter((route: string) => !/ \/api\/(docs|openapi)/.test(route));
    expect(served.sort()).toEqual(all.map(({ method, path }) => `${method} ${path}`).sort());
  });

  it.each(['no token', 'a wrong token', ...Object.keys(MAY)])('treats %s as it should', async (who) => {
    const may: string[] | undefined = MAY[who as 'admin'];
    const token = may
      ? (await apiFor(`walk-${who}`, who)).token
      : who === 'no token'
        ? undefined
        : `${api.token}x`;
    const headers: Record<string, string> = token ? { authorization: `Bearer ${token}` } : {};
    for (const { path, method, needs } of await routes()) {
      const { status } = await fetch(api.url + path.replace(/\{\w+\}/g, '1'), { method, headers });
      const isLetIn = [200, 204, 400, 404].includes(status);
      expect(isLetIn || status, `${method} ${path}`).toBe(
        (may ?? ['open']).includes(needs) || (may ? 403 : 401),
      );
    }

    const { socket, refusal } = await connect({ token });
    expect(refusal?.data.error).toBe(may ? undefined : 'unauthorized');
    const handlers = Object.values(Object.getOwnPropertyDescriptors(TelemetryGateway.prototype))
      .map(({ value }) => value)
      .filter((handler) => handler && Reflect.getMetadata('message', handler));
    expect(handlers.map((handler) => Reflect.getMetadata(PERMISSION, handler))).toEqual(['view', 'view']);
    for (const handler of may ? handlers : []) {
      expect(await socket.emitWithAck(Reflect.getMetadata('message', handler), {})).toEqual({ ok: true });
    }
  });

  it('is closed to everyone if it declares nothing', async () => {
    const { resync } = TelemetryGateway.prototype;
    Reflect.deleteMetadata(PERMISSION, resync);
    onTestFinished(() => Reflect.defineMetadata(PERMISSION, 'view', resync));
    const { socket } = await connect({ token: api.token });
    expect(await socket.emitWithAck('resync')).toMatchObject({ error: 'forbidden' });
  });

  it('refuses a socket with a bad handshake', async () => {
    const { refusal } = await connect({ token: api.token, afterSequence: 'last' });
    expect(refusal.data).toMatchObject({ error: 'badInput', field: 'afterSequence' });
  });
});

describe('tokens', () => {
  it("keeps the server's own to its owner, and puts it in the link", async () => {
    expect((await stat(join(server.dataDir, 'token'))).mode & 0o777).toBe(0o600);
    expect(server.readyLink).toBe(`${api.url}/#token=${api.token}`);
  });

  it('stores and lists no secret, and never gives a name twice', async () => {
    const { token } = await apiFor('Zoë', 'viewer');
    const rows = await server.modules.get(Database).prisma.token.findMany();
    const shown = JSON.stringify([rows, await api.get('/tokens'), await api.get('/audit')]);
    expect([token, api.token, 'Zoë'].map((text) => shown.includes(text))).toEqual([false, false, true]);

    expect((await api.send('DELETE', `/tokens/${'Zoë'.normalize('NFD')}`)).status).toBe(204);
    for (const [name, status] of [
      ['Zoë', 409],
      ['server', 409],
      ['(command line)', 400],
    ]) {
      expect((await api.send('POST', '/tokens', { name, role: 'admin' })).status).toBe(status);
    }
  });

  it("closes a revoked token's sockets, and nobody else's", async () => {
    const leaver = await apiFor('leaver', 'operator');
    const [theirs, ours] = [await connect({ token: leaver.token }), await connect({ token: api.token })];
    const closed = once(theirs.socket as any, 'disconnect');
    await api.send('DELETE', '/tokens/leaver');
    expect((await leaver.send('GET', '/vehicles')).status).toBe(401);
    expect((await closed)[0]).toBe('io server disconnect');
    expect((await connect({ token: leaver.token })).refusal.data.error).toBe('unauthorized');
    expect(await ours.socket.emitWithAck('resync')).toEqual({ ok: true });
  });
});

it('says who asked for what, refusals too, and leaves reading out', async () => {
  const [pilot, guest] = [await apiFor('pilot', 'operator'), await apiFor('guest', 'viewer')];
  await pilot.post('/corridors', SITE);
  await pilot.post('/plans/preview', SITE);
  await pilot.get('/corridors');
  await pilot.send(
    'POST',
    '/vehicles/ghost/commands',
    { command: 'land' },
    { headers: { 'x-forwarded-for': '192.0.2.7' } },
  );
  await guest.send('POST', '/patrols/night/recall');
  expect((await api.get('/audit?limit=3')).reverse()).toMatchObject([
    { by: 'pilot', action: 'POST /api/v1/corridors', status: 201, address: '127.0.0.1' },
    {
      by: 'pilot',
      action: 'POST /api/v1/vehicles/ghost/commands',
      input: { command: 'land' },
      status: 404,
      forwardedFor: '192.0.2.7',
    },
    { by: 'guest', action: 'POST /api/v1/patrols/night/recall', status: 403 },
  ]);
  expect(await api.get('/audit?by=pilot')).toHaveLength(2);
});

describe('pages of other sites', () => {
  const answerTo = async (path: string, headers: object) => {
    const [answer] = await once(
      get(api.url + path, { headers: { authorization: `Bearer ${api.token}`, ...headers } }),
      'response',
    );
    return answer.resume();
  };

  it.each([
    [{ host: 'localhost:8080', origin: 'http://localhost:8080' }, true],
    [{ host: '[::1]:8080' }, true],
    [{ host: '192.0.2.1', origin: 'https://192.0.2.1' }, true],
    [{ host: 'picket.EXAMPLE.org.' }, true],
    [{ origin: 'https://picket.example.org:8443' }, true],
    [{ host: 'other.example' }, false],
    [{ host: 'other.example', origin: 'http://other.example' }, false],
    [{ host: 'picket.example.org.other.example' }, false],
    [{ host: 'localhost:8080', origin: 'http://localhost:3000' }, false],
    [{ origin: 'https://other.example' }, false],
    [{ origin: 'null' }, false],
  ])('are told from our own: %j', async (headers, isOurs) => {
    expect((await answerTo('/api/v1/vehicles', headers)).statusCode).toBe(isOurs ? 200 : 403);
    expect((await answerTo('/health', headers)).statusCode).toBe(200);
    expect((await answerTo('/socket.io/?EIO=4&transport=polling', headers)).statusCode).toBe(
      isOurs ? 200 : 400,
    );
    const { refusal } = await connect({ token: api.token }, { extraHeaders: headers });
    expect(refusal === undefined).toBe(isOurs);
  });

  it('cannot frame ours or have it sniffed', async () => {
    expect((await answerTo('/', {})).headers).toMatchObject({
      'x-frame-options': 'SAMEORIGIN',
      'x-content-type-options': 'nosniff',
      'content-security-policy': expect.stringContaining("script-src 'self'"),
    });
  });
});

// Last, since it uses up this address's share.
it('limits each token and each stranger by itself, and never a hold, a recall or a landing', async () => {
  const [busy, stranger] = [await apiFor('busy', 'operator'), apiAt(api.url, 'wrong')];
  const statusesOf = async (caller: Api) => {
    const statuses = new Set();
    for (let i = 0; i <= RATE_LIMIT; i++) statuses.add((await caller.send('GET', '/links')).status);
    return [...statuses];
  };
  const { socket } = await connect({ token: busy.token });
  expect(await statusesOf(busy)).toEqual([200, 429]);
  expect(await socket.emitWithAck('resync')).toMatchObject({ error: 'tooManyRequests' });
  expect(Number((await busy.send('GET', '/links')).headers.get('retry-after'))).toBeGreaterThan(0);
  for (const path of ['/patrols/none/hold', '/patrols/none/recall', '/vehicles/none/commands']) {
    expect((await busy.send('POST', path, { command: 'land' })).status, path).toBe(404);
  }
  expect(await statusesOf(stranger)).toContain(429);
  expect((await api.send('GET', '/links')).status).toBe(200);
});
