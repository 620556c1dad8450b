import { setTimeout } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { startPicket } from '../support/command.js';
import { relayTo, startPostgres, startRedis } from '../support/engines.js';
import { areIn, inMidPatrol, isReady, order, probe, wholeRecord } from '../support/flight.js';
import { startRouter } from '../support/router.js';
import { apiOf, roleOf } from '../support/served.js';
import { scratchFolder, until } from '../support/server.js';

/** Each node has its own way to the database. The client follows the standby. */
async function twoNodes() {
  const [databaseUrl, redis, router] = [await startPostgres(), await startRedis(), await startRouter()];
  const startNode = async () => {
    const relay = await relayTo(databaseUrl);
    const args = ['serve', '--port', '0', '--data-dir', await scratchFolder(), '--link', router.link];
    const env = { DATABASE_URL: relay.url, REDIS_URL: redis.url, PICKET_TOKEN: 'one-token-for-both-nodes' };
    const picket = startPicket(args, env);
    return { picket, relay, api: await apiOf(picket) };
  };
  const [owner, standby] = [await startNode(), await startNode()];
  return { owner, standby, redis: redis.redis, router, ...(await inMidPatrol(standby.api, router.target)) };
}

it.for(['cut', 'stall'] as const)(
  "takes the operator's orders at either node without PostgreSQL (%s)",
  async (how) => {
    const { owner, standby, router, vehicles, ids, planId, client } = await twoNodes();
    for (const { relay } of [owner, standby]) relay[how]();
    await order(standby.api, `/vehicles/${ids[0]}/commands`, 'hold', [vehicles[0]!]);
    for (const { api } of [owner, standby]) {
      await until(async () => (await probe(api, '/health')).body.database === 'away');
      expect([(await probe(api, '/health')).status, (await probe(api, '/ready')).status]).toEqual([200, 503]);
    }
    await order(standby.api, '/patrols/p/hold', 'hold', vehicles);
    await order(owner.api, `/vehicles/${ids[1]}/commands`, 'return', [vehicles[1]!]);
    await order(standby.api, `/vehicles/${ids[2]}/commands`, 'land', [vehicles[2]!]);
    for (const [path, body] of [['/patrols/p/resume'], ['/patrols', { planId }]] as const)
      expect((await standby.api.send('POST', path, body)).status).toBe(503);
    await until(() => client.vehicles.get(ids[1]!)!.mode === 'return');
    expect((await standby.api.get('/server')).storage.message).toMatch(/Patrols are not supervised/);

    for (const { relay } of [owner, standby]) relay.mend();
    const told = (id: string) =>
      client.events.some(({ vehicleId, text }) => vehicleId === id && /operator/.test(text));
    await until(() => client.events.some(({ kind }) => kind === 'held') && ids.slice(0, 3).every(told));
    await setTimeout(8000);
    expect(areIn('hold', [vehicles[0]!, vehicles[3]!])).toBe(true);
    expect(vehicles.map(({ truth }) => truth.takeOffs)).toEqual([1, 1, 1, 1]);
    const { holdOrdered, notHolding } = await standby.api.get('/patrols/p');
    expect([holdOrdered, notHolding.filter((id: string) => id === ids[0] || id === ids[3])]).toEqual([
      true,
      [],
    ]);
    // The one that was told to return may still be on its way.
    await until(async () => (await standby.api.get('/patrols/p')).status === 'holding');
    expect([await roleOf(owner.api), await isReady(standby.api)]).toEqual(['owner', true]);
    const story = (await wholeRecord(standby.api, client)).map(({ text }) => text).join('\n');
    expect(story).not.toMatch(/are lost|not by Picket/);
    expect(router.senders).toHaveLength(1);

    for (const { relay } of [owner, standby]) relay[how]();
    await until(async () => (await probe(owner.api, '/health')).body.database === 'away');
    vehicles[3]!.fail('failsafe');
    await until(async () => (await owner.api.get(`/vehicles/${ids[3]}`)).mode === 'return');
    expect((await standby.api.post('/patrols/p/hold')).notHolding).toContain(ids[3]);
    expect(vehicles[3]!.truth.mode).toBe('return');
    await order(standby.api, '/patrols/p/recall', 'return', [vehicles[0]!, vehicles[3]!]);
    for (const { picket } of [owner, standby]) picket.child.kill('SIGTERM');
    expect(await owner.picket.exited).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/No patrol knows of \/patrols\/p\/hold, \/patrols\/p\/recall/),
    });
    expect((await standby.picket.exited).code).toBe(0);
  },
);

it('has an owner that is cut off tell the next what was ordered, and then pass orders on to it', async () => {
  const { owner, standby, router, vehicles, ids, client } = await twoNodes();
  owner.relay.cut();
  await until(async () => !(await isReady(owner.api)));
  await order(owner.api, `/vehicles/${ids[0]}/commands`, 'return', [vehicles[0]!]);
  await until(() => client.events.some(({ text }) => text.includes('by the operator to return')));
  expect(await roleOf(standby.api)).toBe('owner');

  const turns = router.senders.length;
  await order(owner.api, '/patrols/p/hold', 'hold', vehicles.slice(1));
  await until(() => client.events.some(({ kind }) => kind === 'held'));
  expect(router.senders).toHaveLength(turns);
});

it('has an owner that is cut off from all but the vehicles send nothing but what the operator orders', async () => {
  const { owner, standby, redis, router, vehicles, ids, client } = await twoNodes();
  redis.kill('SIGKILL');
  owner.relay.cut();
  await until(async () => (await roleOf(standby.api)) === 'owner');
  // Both nodes hear this crash, and only one may act on it.
  vehicles[0]!.fail('crash');
  await until(() => client.events.some(({ kind }) => kind === 'replanned'));
  expect(router.senders).toHaveLength(2);

  await order(owner.api, `/vehicles/${ids[3]}/commands`, 'land', [vehicles[3]!]);
  owner.relay.mend();
  await until(async () => (await roleOf(owner.api)) === 'standby' && (await isReady(owner.api)));
  await until(
    async () =>
      (await owner.api.get('/audit')).filter(
        ({ action, status }: any) => action.endsWith('/commands') && status === 204,
      ).length === 2,
  );
  const story = (await wholeRecord(owner.api, client)).map(({ text }) => text).join('\n');
  expect(story).toMatch(/The last server did not stop in order/);
});
