import { readFile } from 'node:fs/promises';
import { expect, it } from 'vitest';
import { at, patrolEnd, until } from '../../support/server.js';
import {
  button,
  confirm,
  field,
  inspect,
  lane,
  openPage,
  region,
  sees,
  vehicleRow,
} from '../support/browser.js';
import { allPatrolling, kmlOf, RIVER, startSite } from '../support/site.js';

export function journey() {
  it('goes from a KML file through dispatch, a crash and the replan to completion and replay', async () => {
    const { api, readyLink, hurried } = await startSite();
    await hurried(() =>
      until(
        async () =>
          (await api.get('/vehicles')).filter((each: any) => each.readyToArm && each.position).length === 4,
      ),
    );
    const page = await openPage(readyLink!);
    const downloaded = async (name: string | RegExp) => {
      const [file] = await Promise.all([page.waitForEvent('download'), button(page, name).first().click()]);
      return { name: file.suggestedFilename(), bytes: await readFile(await file.path()) };
    };

    await page.getByRole('link', { name: 'Plan', exact: true }).click();
    expect(page.url()).not.toContain('token');
    await sees(page, 'Start with a corridor');
    const kml = kmlOf({ 'Mill river': RIVER, 'North ditch': [at(500, 2500), at(3000, 2800)] });
    const dataTransfer = await page.evaluateHandle(
      `(() => { const files = new DataTransfer(); files.items.add(new File([${JSON.stringify(kml)}], 'waters.kml')); return files; })()`,
    );
    await page.dispatchEvent('.map', 'drop', { dataTransfer });
    await button(page, /^Mill river/).click();
    await sees(page, 'Depots were placed where vehicles stand.');
    await field(page, 'Range').fill('15');
    await field(page, 'Speed').fill('6');
    await sees(page, 'of 15.0 km, less 15 %');
    await sees(page, 'Proven optimal');
    await page.getByRole('img', { name: /^Longest tour by fleet size\. 1 UAV: / }).waitFor();
    expect(await page.getByRole('list', { name: 'Tours' }).getByRole('listitem').count()).toBe(4);
    await inspect(page, 'plan');
    await field(page, 'Export format').selectOption('geojson');
    expect(JSON.parse((await downloaded('Export')).bytes.toString()).type).toBe('FeatureCollection');

    await button(page, 'Continue to dispatch').click();
    await sees(page, 'Ready: every tour has a fit vehicle');
    await sees(region(page, 'Preflight'), '4 vehicles found');
    await region(page, 'Preflight').getByText('sim-2', { exact: true }).click();
    await inspect(page, 'dispatch');
    await button(page, 'Set all as advised').click();
    await sees(page.getByRole('dialog'), /NAV_DLL_ACT from 0 to \d, on 2 vehicles/);
    await confirm(page, 'Change');
    await page
      .getByText(/Fit, \d warnings?/)
      .first()
      .waitFor({ state: 'detached' });
    await button(page, 'Dispatch…').click();
    expect(await button(page, 'Arm and launch').isDisabled()).toBe(true);
    await page.getByLabel('Everyone stands clear').check();
    await inspect(page, 'confirm');
    expect(await api.get('/patrols')).toEqual([]);
    await confirm(page, 'Arm and launch');
    await sees(region(page, 'Launch'), 'Mission confirmed on board');
    await inspect(page, 'launch');
    await page.getByRole('link', { name: 'Watch the patrol' }).click();

    const [{ id, zoneCount }] = await api.get('/patrols');
    await hurried(() =>
      until(
        async () => (await allPatrolling(api, id)) && (await api.get(`/patrols/${id}`)).zonesCovered > 20,
      ),
    );
    await sees(vehicleRow(page, 'sim-2'), 'Patrolling');
    await vehicleRow(page, 'sim-2').click();
    await inspect(page, 'watch');
    await button(page, 'Crash').click();
    await button(page, 'Close').click();
    const alerts = region(page, 'Alerts');
    await sees(
      alerts,
      /Last known at 47\.\d+, 8\.\d+\. It left zones .* Replanned, because sim-2 dropped out/,
    );
    await sees(region(page, 'Corridor'), /^(\d) of \1 new missions? confirmed/);
    expect(await lane(page, 'Before')).toContain('UAV 2');
    expect(await lane(page, 'After')).not.toMatch(/UAV 2|nobody/);
    await inspect(page, 'replan');

    await page.reload();
    await sees(alerts, 'Replanned, because sim-2');
    await button(page, 'Before').click();
    await sees(page, 'Zones before the replan');
    await button(alerts, 'Acknowledge').click();
    await alerts.waitFor({ state: 'detached' });

    await hurried(() => patrolEnd(api, id));
    await sees(region(page, 'Patrol'), 'Completed');
    await sees(region(page, 'Patrol'), `${zoneCount} of ${zoneCount} zones covered`);
    expect(await lane(page, 'Now')).toBe(`Now. Zones 1–${zoneCount}: flown.`);
    await button(page, 'By age').click();
    await sees(page.getByRole('list', { name: 'Key' }), 'Older');
    await inspect(page, 'age');

    await page.getByRole('link', { name: 'Review', exact: true }).click();
    await page.getByRole('link', { name: /Mill river.*Completed/ }).click();
    await sees(page, `${zoneCount} of ${zoneCount} zones covered by then`);
    await field(page, 'Replay time').press('Home');
    await sees(page, new RegExp(`^0 of ${zoneCount} zones covered by then`));
    await button(page, /Replanned, because/)
      .first()
      .click();
    await expect.poll(() => lane(page, 'Zones'), { timeout: 120_000 }).toMatch(/flown.*UAV/);
    expect(await lane(page, 'Zones')).not.toContain('UAV 2');
    await sees(page, /^Replay at [\d:]+$/);
    await inspect(page, 'review');
    await field(page, 'Replay speed').selectOption('600');
    await button(page, 'Play').click();
    await sees(page, `${zoneCount} of ${zoneCount} zones covered by then`);

    await button(page, 'Report and logs').click();
    await inspect(page, 'report');
    expect((await downloaded('CSV report')).bytes.toString()).toContain('sim-2');
    const log = await downloaded(/^\.tlog/);
    expect(log.name).toMatch(/\.tlog$/);
    expect(log.bytes).toEqual(await api.get(`/patrols/${id}/recordings/sim-1`));
  });
}
