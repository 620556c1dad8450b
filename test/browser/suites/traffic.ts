import { createFeed, systemClock } from '@picket/mavlink';
import { serveSbs, type SimulatedAircraft } from '@picket/simulator';
import { expect, it, onTestFinished } from 'vitest';
import { until } from '../../support/server.js';
import { inspect, openPage, region, sees } from '../support/browser.js';
import { allPatrolling, dispatchRiver, startSite } from '../support/site.js';

export function traffic() {
  it('shows an aircraft that comes near, and a dead feed as what it is', async () => {
    const sky: SimulatedAircraft[] = [];
    const feed = await serveSbs(systemClock, sky, 0);
    onTestFinished(feed.close);
    const trafficFeeds = [createFeed(`tcp:127.0.0.1:${feed.port}`)];
    const { api, readyLink, hurried, fleet } = await startSite({}, { trafficFeeds });
    const { id } = await hurried(() => dispatchRiver(api, { avoidTraffic: true }));
    await hurried(() => until(() => allPatrolling(api, id)));
    await api.post(`/patrols/${id}/hold`);
    const page = await openPage(readyLink!);
    const status = region(page, 'Crewed traffic');
    await sees(status, 'Crewed traffic is unknown');
    await sees(status, 'reports no aircraft yet');

    const { position, altitudeAmslM } = fleet.vehicles[0]!.truth;
    const hover = { lat: position.lat + 0.004, lon: position.lon, altitudeAmslM: altitudeAmslM + 30 };
    const at = () => ({ ...hover, trackDeg: 200, speedMps: 0, climbMps: 0 });
    sky.push({ address: 0x4b1805, callsign: 'HBZRC', at });
    await sees(status, 'Crewed traffic: 1 aircraft');
    await sees(status, /may come too near sim-1/);
    await sees(region(page, 'Alerts'), /Aircraft HBZRC \(4B1805\)/);
    await inspect(page, 'traffic');

    await feed.close();
    await sees(status, /The traffic feed \S+ is down/);
    await sees(status, 'Crewed traffic is unknown');
    await sees(status, /HBZRC · .* · stale/);
    expect(await api.get('/traffic')).toMatchObject({ status: 'blind', aircraft: [{ isStale: true }] });
  });
}
