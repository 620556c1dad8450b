import {
  patrolEventSchema,
  patrolReportSchema,
  patrolSchema,
  patrolSummarySchema,
  preflightSchema,
  trackSchema,
} from '@picket/contracts';
import { distanceM, distanceToSegmentM, type LatLon, toCartesian, Zones } from '@picket/geo';
import { readTlog } from '@picket/mavlink';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { fleetIsReady, patrolEnd, readyPlan, SITE, startTestFleet, until } from '../support/server.js';
import { watch } from '../support/watcher.js';

let server: Awaited<ReturnType<typeof startTestFleet>>;
let plan: any;
/** By vehicle id, each step that it really flew. */
const flown = new Map<string, { from: LatLon; to: LatLon; atMs: number }[]>();
const takeOffs = () => server.fleet.vehicles.map(({ truth }) => truth.takeOffs);

beforeAll(async () => {
  server = await startTestFleet();
  server.fleet.vehicles.forEach((vehicle, index) => {
    const steps = flown.set(`sim-${index + 1}`, []).get(`sim-${index + 1}`)!;
    vehicle.onMove((from, to) => steps.push({ from, to, atMs: server.clock.nowMs() }));
  });
  plan = await readyPlan(server.api);
});
afterAll(() => server.close());

/** Resolves at a moment of the flight, with time slowed to its real rate until `work` is done. */
function when(vehicleIndex: number, holds: () => boolean, work: () => Promise<unknown>) {
  return new Promise((resolve) => {
    let isDone = false;
    server.fleet.vehicles[vehicleIndex]!.onMove(() => {
      if (isDone || !holds()) return;
      isDone = true;
      resolve(server.clock.atRealRate(work()));
    });
  });
}

describe('an operator', () => {
  it('sets a failsafe only on request', async () => {
    const advised = async () =>
      preflightSchema
        .parse(await server.api.post('/preflight', { planId: plan.id }))
        .vehicles[0]!.checks.flatMap(({ setting }) => (setting?.warning ? setting.parameter : []));
    expect(await advised()).toContain('NAV_DLL_ACT');
    await server.api.post('/vehicles/sim-1/advised-settings', { parameters: ['NAV_DLL_ACT'] });
    expect(await advised()).toEqual(['COM_LOW_BAT_ACT']);
    const refused = await server.api.send('POST', '/vehicles/sim-1/advised-settings', {
      parameters: ['MPC_XY_P'],
    });
    expect(refused).toMatchObject({ status: 400, body: { field: 'parameters' } });
  });

  it('is told why a fleet is not ready, and nothing arms', async () => {
    const answer = await server.api.send('POST', '/patrols', { planId: plan.id, vehicleIds: ['sim-1'] });
    expect(answer).toMatchObject({ status: 409, body: { message: expect.stringContaining('Depot east') } });
    expect(await server.api.get('/patrols')).toEqual([]);
    expect(takeOffs()).toEqual([0, 0, 0, 0]);
  });

  it('dispatches once however often the request is sent, then holds, resumes and recalls', async () => {
    const { api, fleet, clock } = server;
    const truths = () => fleet.vehicles.map(({ truth }) => truth);
    const dispatch = (body = {}) =>
      api.send(
        'POST',
        '/patrols',
        { planId: plan.id, ...body },
        { headers: { 'Idempotency-Key': 'morning' } },
      );
    const sent = Promise.all([dispatch(), dispatch(), dispatch()]);
    const command = async (kind: string) => api.post(`/patrols/${(await sent)[0].body.id}/${kind}`);
    const isUnderWay = () => truths()[0]!.airborne && distanceM(truths()[0]!.position, SITE.depots[0]!) > 100;
    expect(await when(0, isUnderWay, () => command('hold'))).toMatchObject({ holdOrdered: true });

    const answers = await sent;
    const { id } = answers[0].body;
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 200, 201]);
    expect(answers.map(({ body }) => body.id)).toEqual([id, id, id]);
    expect((await dispatch({ settings: { silenceS: 20 } })).status).toBe(409);

    const after = (delayMs: number) => new Promise<void>((resolve) => clock.after(delayMs, resolve));
    await after(30_000);
    const held = truths();
    await after(30_000);
    expect(await api.get(`/patrols/${id}`)).toMatchObject({ status: 'holding', notHolding: [] });
    expect(held[0]).toMatchObject({ airborne: true, mode: 'hold' });
    truths().forEach(({ position }, i) => expect(distanceM(position, held[i]!.position)).toBeLessThan(1));

    const hasMovedOn = () => distanceM(truths()[0]!.position, held[0]!.position) > 50;
    const recalled = when(0, hasMovedOn, () => command('recall'));
    expect(await command('resume')).toMatchObject({ status: 'active' });
    await recalled;
    const patrol = await patrolEnd(api, id);
    expect(patrol).toMatchObject({ status: 'recalled', gaps: [{ reason: 'recalled' }] });
    for (const { airborne, position, takeOffs } of truths()) {
      expect({ airborne, once: takeOffs <= 1 }).toEqual({ airborne: false, once: true });
      expect(Math.min(...SITE.depots.map((depot) => distanceM(depot, position)))).toBeLessThan(30);
    }
    expect(await dispatch()).toMatchObject({ status: 200, body: { id, status: 'recalled' } });
    expect((await api.send('POST', `/patrols/${id}/hold`)).status).toBe(409);
    const [round] = (await api.get(`/patrols/${id}/report`)).rounds;
    expect(round.zones.filter((zone: any) => zone.reason === 'the patrol was recalled')).toHaveLength(
      16 - patrol.zonesCovered,
    );
  });
});

describe('a patrol that loses a UAV', () => {
  const id = 'dropout';

  it('replans, and tells a steady client and one that reconnects the same story', async () => {
    const { api, fleet } = server;
    await fleetIsReady(api, plan.id);
    const steady = watch(api, 0);
    const flaky = watch(api, 0);
    await until(() => steady.snapshots[0] && flaky.snapshots[0]);
    expect([...steady.vehicles.keys()].sort()).toEqual(['sim-1', 'sim-2', 'sim-3', 'sim-4']);
    for (const steps of flown.values()) steps.length = 0;

    const zones = new Zones(SITE.corridor, 100);
    const isInZoneTwo = () => distanceM(fleet.vehicles[0]!.truth.position, zones.pointAt(2, 50)) < 12;
    const crashed = when(0, isInZoneTwo, async () => {
      flaky.socket.disconnect();
      await api.post('/simulation/failures', { vehicleId: 'sim-1', kind: 'crash' });
    });
    patrolSchema.parse(
      await api.post('/patrols', { id, planId: plan.id, settings: { replanPolicy: 'propose' } }),
    );
    await crashed;
    await until(async () => {
      const { proposal, replans } = await api.get(`/patrols/${id}`);
      if (proposal) await api.send('POST', `/patrols/${id}/approve`, { revision: proposal.number });
      return replans > 0;
    });
    flaky.socket.connect();
    const patrol = await patrolEnd(api, id);
    expect(patrol).toMatchObject({ status: 'completed', zoneCount: 16, zonesCovered: 16, gaps: [] });

    const events = patrolEventSchema.array().parse(await api.get('/events'));
    expect(events.map(({ sequence }) => sequence)).toEqual(events.map((_, index) => index + 1));
    expect(await api.get(`/patrols/${id}/events`)).toEqual(events.filter(({ patrolId }) => patrolId === id));
    expect(events.filter(({ kind }) => kind === 'dropout')).toMatchObject([
      { vehicleId: 'sim-1', dropout: { kind: 'crash' } },
    ]);
    for (const client of [steady, flaky]) {
      await until(() => client.events.length >= events.length);
      expect(client.events).toEqual(events);
      expect(client.faults).toEqual([]);
    }
    const live = (await until(
      () => steady.patrols.get(id)?.patrol.endedAtMs && steady.patrols.get(id),
    )) as any;
    expect(live.flownInRound).toEqual(Array(16).fill(1));
    expect(new Set(live.routes.map(({ vehicleId }: any) => vehicleId)).size).toBe(4);
    expect(
      distanceM(steady.vehicles.get('sim-2')!.position!, fleet.vehicles[1]!.truth.position),
    ).toBeLessThan(2);
    expect(server.warnings).toEqual([]);
  });

  it('counts a zone only once all of it was really flown, and credits a vehicle that was there', async () => {
    const zones = new Zones(SITE.corridor, 100);
    const coverage = await server.api.get(`/patrols/${id}/coverage`);
    expect(coverage.map(({ zone }: any) => zone)).toEqual(Array.from({ length: 16 }, (_, i) => i + 1));
    for (const { zone, vehicleId, atMs } of coverage) {
      const points = Array.from({ length: 11 }, (_, i) =>
        toCartesian(zones.pointAt(zone, (zones.lengthM(zone) * i) / 10)),
      );
      const missesM = (ids: string[]) => {
        const steps = ids.flatMap((each) => flown.get(each)!).filter((step) => step.atMs <= atMs + 1000);
        return points.map((point) =>
          Math.min(
            ...steps.map(({ from, to }) => distanceToSegmentM(point, toCartesian(from), toCartesian(to))),
          ),
        );
      };
      // The zone that sim-1 fell in may be finished by another.
      expect(
        Math.max(...missesM(zone === 2 ? ['sim-1', vehicleId] : [vehicleId])),
        `zone ${zone}`,
      ).toBeLessThanOrEqual(20);
      expect(Math.min(...missesM([vehicleId])), `zone ${zone}`).toBeLessThanOrEqual(20);
    }
    expect(coverage.filter(({ vehicleId }: any) => vehicleId === 'sim-1')).toMatchObject([{ zone: 1 }]);
  });

  it('keeps the alert until it is acknowledged', async () => {
    const client = watch(server.api);
    const alert = (await until(() => client.snapshots[0]))!.alerts.find(({ kind }) => kind === 'dropout')!;
    const first = await server.api.post(`/events/${alert.sequence}/acknowledge`);
    expect(first.acknowledgedAtMs).toBeGreaterThan(alert.atMs);
    expect(await server.api.post(`/events/${alert.sequence}/acknowledge`)).toEqual(first);
    await until(() => client.acknowledged.includes(alert.sequence));
    const snapshots = client.snapshots.length;
    expect(await client.socket.emitWithAck('resync')).toEqual({ ok: true });
    expect((await until(() => client.snapshots[snapshots]))!.alerts).not.toContainEqual(alert);
    expect(client.events).toEqual([]);
  });

  it('leaves its revisions, report, tracks and recordings', async () => {
    const { get } = server.api;
    expect(patrolSummarySchema.array().parse(await get('/patrols?limit=1'))).toMatchObject([
      { id, corridorName: 'Test line' },
    ]);
    const revisions = await get(`/patrols/${id}/revisions`);
    const runsOfFirst = (revision: any) =>
      revision.assignments.find(({ vehicleId }: any) => vehicleId === 'sim-1')?.runs ?? [];
    expect([runsOfFirst(revisions[0]).length, runsOfFirst(revisions.at(-1)).length]).toEqual([1, 0]);

    const report = patrolReportSchema.parse(await get(`/patrols/${id}/report`));
    expect(report.rounds[0]!.zones.filter((zone) => zone.flownAtMs && !zone.reason)).toHaveLength(16);
    expect(report.incidents).toContainEqual(expect.objectContaining({ kind: 'dropout', vehicleId: 'sim-1' }));
    expect(String(await get(`/patrols/${id}/report?format=csv`)).match(/,zone,1,/g)).toHaveLength(16);
    expect(String(await get(`/patrols/${id}/report?format=html`))).toContain('16 of 16 zones');

    const tracks = trackSchema.array().parse(await get(`/patrols/${id}/tracks?maxPoints=20`));
    expect(tracks.map(({ points }) => points.length)).toEqual([20, 20, 20, 20]);
    expect(distanceM(tracks[1]!.points.at(-1)!, server.fleet.vehicles[1]!.truth.position)).toBeLessThan(2);
    const senders = [...readTlog(await get(`/patrols/${id}/recordings/sim-2`))].map(
      ({ frame }) => frame.systemId,
    );
    expect(new Set(senders)).toEqual(new Set([2, 255]));
    expect((await server.api.send('GET', `/patrols/${id}/recordings/sim-9`)).status).toBe(404);
  });
});

it('sends a client only what it has subscribed to', async () => {
  const seen = watch(server.api);
  await until(() => seen.vehicles.size === 4);
  expect(await seen.socket.emitWithAck('subscribe', { vehicleIds: ['sim-2'] })).toEqual({ ok: true });
  await until(() => seen.snapshots.length > 1);
  const { tick } = seen;
  await until(() => seen.tick > tick + 3);
  expect([[...seen.vehicles.keys()], seen.faults]).toEqual([['sim-2'], []]);

  expect(await seen.socket.emitWithAck('subscribe', { link: ['sim'] })).toMatchObject({
    error: 'badInput',
    field: 'link',
  });
  await seen.socket.emitWithAck('subscribe', { links: ['sim'] });
  await until(() => seen.vehicles.size === 4);
});
