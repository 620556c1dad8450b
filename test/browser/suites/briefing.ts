import { distanceM, type LatLon } from '@picket/geo';
import { expect, it } from 'vitest';
import { at, until } from '../../support/server.js';
import { button, confirm, inspect, lane, openPage, region, sees, vehicleRow } from '../support/browser.js';
import { startSite } from '../support/site.js';

const RANGE_M = 7500;
/** So slow that it is still behind the quarry when a slow browser has caught up. */
const SPEED_MPS = 5;
/** A quarry lies between the depot and the east of the line, whose end no charge reaches. */
const DRAFT = {
  corridor: { name: 'Long ditch', stretches: [{ points: [at(-1500), at(3500)] }] },
  depots: [{ id: 'Yard', ...at(0, -700), uavs: 1 }],
  options: {
    rangeM: RANGE_M,
    speedMps: SPEED_MPS,
    zoneLengthM: 250,
    maxSorties: 100,
    noFlyAreas: [{ name: 'Quarry', points: [at(700, -450), at(1600, -450), at(1600, -250), at(700, -250)] }],
  },
};

export function briefing() {
  it('says what does not fit before arming, what a return would cross, and where a UAV had to land', async () => {
    const { api, readyLink, hurried, fleet } = await startSite({
      depots: DRAFT.depots,
      rangeM: RANGE_M,
      cruiseSpeedMps: SPEED_MPS,
    });
    await hurried(() => until(async () => (await api.get('/vehicles'))[0]?.readyToArm));
    const page = await openPage(readyLink!);
    await page.getByRole('link', { name: 'Plan', exact: true }).click();
    await sees(page, 'Start with a corridor');
    await page.evaluate(`sessionStorage['picket.draft'] = ${JSON.stringify(JSON.stringify(DRAFT))}`);
    await page.reload();

    await sees(region(page, 'Plan'), /^\d+ zones beyond the range$/);
    await sees(region(page, 'Plan'), /^In \d sorties$/);
    expect(await lane(page, 'Tours')).toMatch(/–20: nobody\.$/);
    await inspect(page, 'out-of-reach');
    await button(page, 'Continue to dispatch').click();
    await sees(page, 'Ready, with 3 cautions to accept');
    await inspect(page, 'cautions');
    await button(page, 'Set all as advised').click();
    await confirm(page, 'Change');
    await sees(page, 'Ready, with 2 cautions to accept');

    await button(page, 'Dispatch…').click();
    const dialog = page.getByRole('dialog');
    await sees(dialog, /^Sortie 2: zones? \d/);
    await sees(dialog, /^Not flown: zones \d+-20/);
    await page.getByLabel('Everyone stands clear').check();
    expect(await button(page, 'Arm and launch').isDisabled()).toBe(true);
    await page.getByLabel('I accept this').check();
    await inspect(page, 'accept');
    await confirm(page, 'Arm and launch');
    await page.getByRole('link', { name: 'Watch the patrol' }).click();
    await sees(region(page, 'Patrol'), /^Waiting for a charged vehicle: zones/);
    expect(await lane(page, 'Now')).toMatch(/a later sortie.*nobody/);

    const vehicle = fleet.vehicles[0]!;
    const isEast = ({ lat, lon }: LatLon) => lon > at(2100).lon && lat > at(2100, -100).lat;
    await hurried(() => new Promise((resolve) => vehicle.onMove((_, to) => isEast(to) && resolve(true))));
    await vehicleRow(page, 'sim-1').click();
    await button(region(page, 'Selected vehicle'), 'Return').click();
    await sees(dialog.getByRole('alert'), /^Its return would .*no-fly area/);
    expect(await button(dialog, 'Return').isEnabled()).toBe(true);
    await inspect(page, 'return');
    await confirm(page, 'Cancel');

    vehicle.fail('battery');
    await hurried(() => until(() => !vehicle.truth.airborne));
    await sees(region(page, 'Alerts'), 'is on the ground away from its depot');
    const [lat, lon] = (await page.getByText(/^Forced landing: sim-1 at/).innerText()).match(/\d+\.\d+/g)!;
    expect(distanceM({ lat: Number(lat), lon: Number(lon) }, vehicle.truth.position)).toBeLessThan(10);
    await inspect(page, 'forced-landing');
  });
}
