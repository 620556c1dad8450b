import { destination } from '@picket/geo';
import { expect, it } from 'vitest';
import { fleetIsReady, PLAN_OPTIONS, until } from '../../support/server.js';
import { button, confirm, field, inspect, mapPoints, openPage, region, sees } from '../support/browser.js';
import { allPatrolling, DEPOTS, RIVER, startSite } from '../support/site.js';

export function closing() {
  it('shows heights and hours, closes an area that the operator draws, and opens it', async () => {
    const { api, readyLink, hurried } = await startSite();
    const centre = destination(RIVER[20]!, 180, 700);
    const range = {
      name: 'Range',
      points: [45, 135, 225, 315].map((headingDeg) => destination(centre, headingDeg, 300)),
      ceiling: { heightM: 150, above: 'ground' },
      times: [{ fromMs: Date.UTC(2100, 0), daily: [{ from: 'sunrise', until: '12:00Z' }] }],
    };
    const corridor = await api.post('/corridors', {
      corridor: { name: 'River', stretches: [{ points: RIVER }] },
      depots: DEPOTS,
    });
    const plan = await api.post('/plans', {
      corridorId: corridor.id,
      options: { ...PLAN_OPTIONS, speedMps: 6, noFlyAreas: [range] },
    });
    await hurried(() => fleetIsReady(api, plan.id));
    const { id } = await hurried(() => api.post('/patrols', { planId: plan.id }));
    await hurried(() => until(() => allPatrolling(api, id)));
    const page = await openPage(readyLink!);
    const list = region(page, 'Closed areas');
    await sees(list, 'up to 150 m above ground, daily sunrise to 12:00Z from 2100-01-01 00:00Z');
    await sees(page.locator('.map'), 'up to 150 m above ground');

    const point = await mapPoints(page);
    await button(list, 'Close an area').click();
    await sees(page, 'Click round the area');
    for (const [across, down] of [
      [0.36, 0.15],
      [0.44, 0.15],
      [0.44, 0.85],
      [0.36, 0.85],
      [0.36, 0.15],
    ] as const)
      await page.mouse.click(...point(across, down));
    await field(page, 'Name').fill('Rescue');
    await confirm(page, 'Close area');
    await sees(list, 'Rescue: closed');
    await sees(region(page, 'Patrol'), 'an area that is closed for a time');
    await inspect(page, 'closed-area');

    await button(list, 'Open Rescue').click();
    await confirm(page, 'Open area');
    await sees(list, 'Open area: confirmed');
    const { closures, gaps } = await api.get(`/patrols/${id}`);
    expect([closures, gaps]).toEqual([[], []]);
    const audited = (await api.get('/audit')).map((entry: object) => JSON.stringify(entry));
    expect(audited.slice(0, 2)).toEqual([
      expect.stringContaining('/open'),
      expect.stringMatching(/\/close.*Rescue|Rescue.*\/close/),
    ]);
  });
}
