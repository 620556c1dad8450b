import { expect, it } from 'vitest';
import { at, until } from '../../support/server.js';
import { button, field, openPage, region, sees, vehicleRow } from '../support/browser.js';
import { startSite } from '../support/site.js';

const DEPOTS = Array.from({ length: 100 }, (_, index) => ({
  id: `d${index + 1}`,
  ...at(2000 * index + 1000, 200),
  uavs: 10,
}));

export function largeFleet() {
  it('keeps the lists and controls working with 1,000 vehicles', async () => {
    const { api, readyLink } = await startSite({ depots: DEPOTS, speedup: 1, autopilot: 'ardupilot' });
    const points = Array.from({ length: 101 }, (_, index) => at(2000 * index));
    const corridor = await api.post('/corridors', {
      corridor: { name: 'Long line', stretches: [{ points }] },
      depots: DEPOTS,
    });
    const plan = await api.post('/plans', {
      corridorId: corridor.id,
      options: { zoneLengthM: 100, everyUavFlies: true },
    });
    await until(
      async () =>
        (await api.get('/vehicles')).filter((each: any) => each.readyToArm && each.position).length === 1000,
      300_000,
    );
    await api.post('/patrols', { planId: plan.id, settings: { silenceS: 600 }, allowShortFleet: true });

    const page = await openPage(readyLink!);
    await sees(page, 'Vehicles (1000)');
    await sees(page, 'Long line');
    const list = page.getByRole('listbox', { name: 'Vehicles' });
    const card = region(page, 'Selected vehicle');
    await list.press('End');
    await sees(card, 'sim4-250');
    await vehicleRow(page, 'sim4-250').waitFor();
    expect(await page.getByRole('option').count()).toBeLessThan(30);

    await field(page, 'Filter vehicles').fill('sim3-177');
    await vehicleRow(page, 'sim3-177').click();
    await button(card, 'Hold').click();
    await sees(card, 'Hold: confirmed');
    await field(page, 'Filter vehicles').fill('');
    await button(page, 'Hold all').click();
    await sees(region(page, 'Patrol'), 'On hold');
    await button(page, 'Events').click();
    await sees(page.getByRole('list', { name: 'Events' }), /Show more|The operator holds the patrol/);
    await button(page, 'Vehicles (1000)').click();
  });
}
