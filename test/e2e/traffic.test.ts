import { type Batch, crewedTrafficSchema } from '@picket/contracts';
import { createFeed, systemClock } from '@picket/mavlink';
import { serveSbs } from '@picket/simulator';
import { expect, it, onTestFinished } from 'vitest';
import { at, startTestServer, until } from '../support/server.js';
import { watch } from '../support/watcher.js';

it('shows a feed on the API and the socket, says when it is down, and dials it again', async () => {
  const place = { ...at(0), altitudeAmslM: 609.6, trackDeg: 90, speedMps: 0, climbMps: 0 };
  const sky = [{ address: 0x4b1805, callsign: 'HBZRC', at: () => place }];
  let feed = await serveSbs(systemClock, sky, 0);
  onTestFinished(() => feed.close());
  const url = `tcp:127.0.0.1:${feed.port}`;
  const server = await startTestServer({ trafficFeeds: [createFeed(url)] });
  onTestFinished(() => server.close());
  const seen = watch(server.api);
  let status: string | undefined;
  seen.socket.on('snapshot', ({ traffic }: Batch) => (status = traffic?.status));
  seen.socket.on('batch', ({ traffic }: Batch) => (status = traffic?.status ?? status));
  const traffic = async () => crewedTrafficSchema.parse(await server.api.get('/traffic'));

  await until(() => status === 'live');
  const aircraft = [{ id: '4B1805', callsign: 'HBZRC', altitude: { valueM: 609.6 }, source: url }];
  expect(await traffic()).toMatchObject({ aircraft, sources: [{ url, state: 'live' }] });
  await feed.close();
  await until(() => status === 'blind');
  expect(await traffic()).toMatchObject({
    aircraft,
    sources: [{ state: 'down', problem: expect.stringContaining(url) }],
  });
  feed = await serveSbs(systemClock, sky, feed.port);
  await until(() => status === 'live');
  expect(seen.faults).toEqual([]);
});
