import { expect, it, onTestFinished } from 'vitest';
import { spoilDisk } from '../../support/disks.js';
import { relayTo, startPostgres } from '../../support/engines.js';
import { startRelay } from '../../support/relay.js';
import { patrolEnd, scratchFolder, startRestartable, startTestFleet, until } from '../../support/server.js';
import { button, field, inspect, openPage, region, sees } from '../support/browser.js';
import { allPatrolling, DEPOTS, dispatchRiver, pace } from '../support/site.js';

const NO_SERVER = /net::ERR_|WebSocket connection to .* failed|status of 400.*socket\.io/;

export function connecting() {
  it('says that storage has failed, and shows the alerts that cannot be stored', async () => {
    const database = await relayTo(await startPostgres());
    const server = await startTestFleet({ depots: DEPOTS }, { databaseUrl: database.url });
    onTestFinished(() => server.close());
    const hurried = pace(server.clock);
    const { id } = await hurried(() => dispatchRiver(server.api));
    await hurried(() => until(() => allPatrolling(server.api, id)));
    const page = await openPage(server.readyLink!, undefined, new Set([/status of 503/]));
    await sees(region(page, 'Patrol'), 'River');

    const mendDisk = await spoilDisk(server.dataDir);
    database.cut();
    const banner = page.getByRole('alert').filter({ hasText: "The server's disk cannot be written" });
    await banner.waitFor();
    server.fleet.vehicles[0]!.fail('crash');
    await sees(banner, /Not stored yet.*sim-1/);
    await inspect(page, 'storage');

    await mendDisk();
    database.mend();
    await sees(region(page, 'Alerts'), /sim-1/);
    await page.locator('.storage-banner').waitFor({ state: 'detached' });
  });

  it('asks for a token, marks stale data, and catches up after a stall and a server restart', async () => {
    const { clock, fleet, server, startAgain } = await startRestartable(
      { depots: DEPOTS, rangeM: 20_000, speedup: 100 },
      { dataDir: await scratchFolder() },
    );
    const hurried = pace(clock);
    const port = Number(new URL(server.url!).port);
    const relay = await startRelay(port);
    onTestFinished(async () => void (await relay.close()));
    const { api } = server;
    const { id } = await hurried(() => dispatchRiver(api));
    await hurried(() => until(() => allPatrolling(api, id)));

    const page = await openPage(`http://127.0.0.1:${relay.port}/`);
    await sees(page, 'Sign in with your link');
    await page.goto(`http://127.0.0.1:${relay.port}/#token=not-the-token`);
    await sees(page, 'The server did not accept that token');
    await inspect(page, 'sign-in');
    await field(page, 'Link or token').fill(server.readyLink!);
    await button(page, 'Sign in').click();
    const [header, summary] = [page.getByRole('banner'), region(page, 'Patrol')];
    await sees(summary, 'River');

    relay.stall();
    await sees(page, 'No data from the server');
    await sees(header, 'Stale');
    relay.mend();
    await sees(header, 'Live');

    page.excused.add(NO_SERVER);
    relay.cut();
    await server.close();
    await sees(page, 'Connection lost');
    expect(await button(summary, 'Hold all').isDisabled()).toBe(true);
    await inspect(page, 'stale');
    fleet.vehicles[0]!.fail('crash');
    await startAgain({ http: { host: '127.0.0.1', port } });
    await hurried(() => until(async () => (await api.get(`/patrols/${id}`)).replans > 0));
    relay.mend();
    await sees(header, 'Live');
    page.excused.clear();
    await sees(region(page, 'Alerts'), /Replanned, because/);

    // The patrol ends while the page is cut off.
    page.excused.add(NO_SERVER);
    relay.cut();
    await sees(page, 'Connection lost');
    const { zoneCount } = await hurried(() => patrolEnd(api, id));
    await sees(summary, 'Under way');
    relay.mend();
    await sees(summary, `${zoneCount} of ${zoneCount} zones covered`);
    await sees(summary, 'Completed');
    await button(page, 'Events').click();
    const texts = (await api.get(`/patrols/${id}/events`)).map(({ text }: any) => text).reverse();
    expect(texts.join()).toContain('Picket has restarted');
    await expect
      .poll(() => page.locator('.timeline button > :nth-child(3)').allTextContents(), { timeout: 120_000 })
      .toEqual(texts.slice(0, 50));
  });
}
