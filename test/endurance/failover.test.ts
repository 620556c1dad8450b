import { setTimeout } from 'node:timers/promises';
import { PacedClock } from '@picket/mavlink';
import { startSimulatedFleet } from '@picket/simulator';
import { expect, it, onTestFinished } from 'vitest';
import { startPicket } from '../support/command.js';
import { startPostgres, startRedis } from '../support/engines.js';
import { startRouter } from '../support/router.js';
import { apiOf, roleOf } from '../support/served.js';
import { type Api, PLAN_OPTIONS, readyPlan, scratchFolder, SITE, until } from '../support/server.js';
import { watch } from '../support/watcher.js';

const TOKEN = 'one-token-for-both-nodes';

/** Two nodes on a real PostgreSQL and Redis, with a patrol under way that was dispatched through the standby. */
async function twoNodesInMidPatrol() {
  const databaseUrl = await startPostgres();
  const [{ redis, url: redisUrl }, router, clock] = [
    await startRedis(),
    await startRouter(),
    new PacedClock(3),
  ];
  const fleet = await startSimulatedFleet({
    clock,
    depots: SITE.depots,
    rangeM: PLAN_OPTIONS.rangeM,
    autopilot: 'mixed',
    cruiseSpeedMps: 15,
    target: router.target,
  });
  onTestFinished(async () => void (await Promise.all([fleet.close(), clock.stop()])));
  const startNode = async () => {
    const args = ['serve', '--port', '0', '--data-dir', await scratchFolder(), '--link', router.link];
    const picket = startPicket(args, { DATABASE_URL: databaseUrl, REDIS_URL: redisUrl, PICKET_TOKEN: TOKEN });
    return { picket, api: await apiOf(picket) };
  };
  const owner = await startNode();
  const standby = await startNode();
  expect([await roleOf(owner.api), await roleOf(standby.api)]).toEqual(['owner', 'standby']);

  const seen = watch(standby.api, 0);
  const { id: planId } = await readyPlan(standby.api);
  const { id } = await standby.api.post('/patrols', { planId, settings: { turnaroundS: 5 } });
  await until(() => seen.patrols.get(id)?.flownInRound.includes(1));
  expect(router.senders).toHaveLength(1);

  async function expectFinished(api: Api, client: ReturnType<typeof watch>) {
    await until(() => client.events.some(({ kind }) => kind === 'ended'), 400_000);
    const events = await api.get(`/patrols/${id}/events`);
    expect(await api.get(`/patrols/${id}`), events.map(({ text }: any) => text).join('\n')).toMatchObject({
      status: 'completed',
    });
    expect(events.filter(({ kind }: any) => ['restarted', 'dropout'].includes(kind))).toMatchObject([
      { kind: 'restarted' },
    ]);
    expect([client.events, client.faults]).toEqual([events, []]);
  }
  return { owner, standby, redis, router, seen, id, expectFinished };
}

it('has the standby finish the patrol when the owner is killed, whatever becomes of Redis', async () => {
  const { owner, standby, redis, seen, expectFinished } = await twoNodesInMidPatrol();
  owner.picket.child.kill('SIGKILL');
  redis.kill('SIGKILL');
  await until(async () => (await roleOf(standby.api)) === 'owner');
  await expectFinished(standby.api, seen);
});

it('lets a paused owner send and store nothing when it wakes, and has it serve clients as a standby', async () => {
  const { owner, standby, router, id, expectFinished } = await twoNodesInMidPatrol();
  const pid = owner.picket.child.pid!;
  process.kill(pid, 'SIGSTOP');
  // It will find this waiting when it wakes.
  const lateHold = owner.api.send('POST', `/patrols/${id}/hold`).catch(() => undefined);
  await until(async () => (await roleOf(standby.api)) === 'owner');
  await setTimeout(4000);
  process.kill(pid, 'SIGCONT');
  await until(async () => (await roleOf(owner.api)) === 'standby');

  // It may have passed that on, or refused it. The record of the new owner must agree with the answer.
  if ((await lateHold)?.status === 200)
    expect(await standby.api.get('/events')).toContainEqual(expect.objectContaining({ kind: 'held' }));
  await standby.api.post(`/patrols/${id}/resume`);
  await expectFinished(owner.api, watch(owner.api, 0));
  // Every datagram counts, heartbeats too: one node sent, then the other, and never the first again.
  expect(router.senders).toHaveLength(2);
});
