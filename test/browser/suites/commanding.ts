import { expect, it } from 'vitest';
import { patrolEnd, until } from '../../support/server.js';
import { button, confirm, inspect, lane, openPage, region, sees, vehicleRow } from '../support/browser.js';
import { allPatrolling, dispatchRiver, startSite } from '../support/site.js';

export function commanding() {
  it('shows each command as pending, confirmed or refused, and waits for a replan to be approved', async () => {
    const { api, readyLink, hurried, fleet } = await startSite();
    const { id } = await hurried(() =>
      dispatchRiver(api, { replanPolicy: 'propose', silenceS: 600, relaunch: 'operator' }),
    );
    await hurried(() => until(() => allPatrolling(api, id)));
    const page = await openPage(readyLink!);
    const [card, summary] = [region(page, 'Selected vehicle'), region(page, 'Patrol')];
    const modeOf = async (vehicleId: string) => (await api.get(`/vehicles/${vehicleId}`)).mode;

    await sees(summary, 'Under way');
    await page.getByRole('listbox', { name: 'Vehicles' }).press('ArrowDown');
    await sees(card, 'sim-1');
    await button(card, 'Hold').press('Enter');
    await sees(card, 'Hold: confirmed');
    expect(await modeOf('sim-1')).toBe('hold');
    await button(card, 'Resume').click();
    await sees(card, 'Resume: confirmed');
    expect(await modeOf('sim-1')).toBe('mission');

    await button(summary, 'Hold all').click();
    await sees(summary, 'Hold all: confirmed');
    await sees(summary, '4 of 4 holding');
    await button(summary, 'Resume all').click();
    await confirm(page, 'Resume all');
    await sees(summary, 'Resume all: confirmed');

    // Enter twice opens the question and cancels it.
    await button(card, 'Land').press('Enter');
    await page.getByRole('dialog', { name: 'Land: sim-1?' }).waitFor();
    await page.keyboard.press('Enter');
    await page.getByRole('dialog').waitFor({ state: 'detached' });
    expect(await modeOf('sim-1')).toBe('mission');
    await button(card, 'Return').click();
    await confirm(page, 'Return');
    await sees(card, 'Return: confirmed');

    await sees(region(page, 'Corridor'), 'Proposed replan');
    expect(await lane(page, 'Now')).toContain('nobody');
    expect(await lane(page, 'Proposed')).not.toContain('nobody');
    await inspect(page, 'proposal');
    await button(page, 'Approve').click();
    await confirm(page, 'Approve');
    await expect.poll(() => lane(page, 'Now'), { timeout: 120_000 }).not.toContain('nobody');

    await page.getByText('A replan waits for approval').first().waitFor({ state: 'detached' });

    page.excused.add(/status of 409.*commands/);
    await button(card, 'Join').click();
    await confirm(page, 'Join');
    await sees(card, 'Join: refused');
    await sees(card, 'sim-1 cannot join');

    // The server accepts a hold for a vehicle that cannot hear it, and that must not read as done.
    await vehicleRow(page, 'sim-4').click();
    fleet.vehicles[3]!.fail('link');
    await sees(vehicleRow(page, 'sim-4'), /Silent \d+ s/);
    await button(card, 'Hold').click();
    await sees(card, 'the vehicle is not heard');
    await sees(card, 'Hold: pending');
    await sees(card, 'Stale: as last heard');
    await button(summary, 'Hold all').click();
    await sees(summary, 'Told to hold, but not known to be holding: sim-4.');
    await sees(summary, 'Under way');
    await inspect(page, 'not-holding');

    await vehicleRow(page, 'sim-3').click();
    await button(card, 'Withdraw').click();
    await confirm(page, 'Withdraw');
    await sees(card, 'Withdraw: confirmed');
    await button(summary, 'Recall all').click();
    await confirm(page, 'Recall all');
    await sees(summary, 'Recall all: pending');
    await hurried(() => until(async () => !(await api.get('/vehicles/sim-3')).armed));
    await button(card, 'Battery swapped').click();
    await confirm(page, 'Battery swapped');
    await sees(card, 'Battery swapped: confirmed');
    await hurried(() => patrolEnd(api, id));
    await summary.getByText('Recalled', { exact: true }).waitFor();
    await sees(summary, 'not covered: the patrol was recalled');
  });
}
