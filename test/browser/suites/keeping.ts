import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { extract } from 'tar';
import { expect, it, onTestFinished } from 'vitest';
import { at, scratchFolder, startTestServer, until } from '../../support/server.js';
import { button, confirm, field, inspect, openPage, region, sees } from '../support/browser.js';
import { DEPOTS, kmlOf, RIVER, startSite } from '../support/site.js';

const CORRIDOR = { name: 'River', stretches: [{ points: RIVER }] };
const QUARRY = { name: 'Quarry', points: [at(2000, -900), at(2300, -900), at(2300, 2000), at(2000, 2000)] };
const OPTIONS = {
  heightM: 80,
  rangeM: 30_000,
  speedMps: 7,
  wind: { speedMps: 2, fromDeg: 270 },
  noFlyAreas: [QUARRY],
  noFlyMarginM: 60,
  vehicles: [{ uav: 2, speedMps: 9 }],
};
const DRAFT = { corridor: CORRIDOR, depots: DEPOTS, options: OPTIONS, notes: [] };

const fileOf = (name: string, text: string) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(text) });
const helipad = (properties: object) => {
  const geometry = { type: 'Point', coordinates: [RIVER[100]!.lon, RIVER[100]!.lat] };
  const feature = { type: 'Feature', properties: { name: 'Helipad', ...properties }, geometry };
  return fileOf('zones.geojson', JSON.stringify(feature));
};
const goTo = (page: Page, name: string) => page.getByRole('link', { name, exact: true }).click();
const valuesOf = (page: Page, ...names: string[]) =>
  Promise.all(names.map((name) => field(page, name).inputValue()));
const areasOn = (page: Page) => page.getByRole('list', { name: 'No-fly areas' }).innerText();
const isWithheld = async (page: Page) =>
  (await button(page, 'Continue to dispatch').isDisabled()) &&
  (await page.getByText(/optimal$/).count()) === 0;

/** A console whose tab holds `stored`, as an earlier visit left it. */
async function openWith(stored: Record<string, unknown> = {}) {
  const server = await startTestServer();
  onTestFinished(() => server.close());
  const page = await openPage(server.readyLink!);
  await sees(page, 'Start with a corridor');
  for (const [key, value] of Object.entries(stored))
    await page.evaluate(`sessionStorage['picket.${key}'] = ${JSON.stringify(JSON.stringify(value))}`);
  const save = async (...plans: object[]) => {
    const { id } = await server.api.post('/corridors', { corridor: CORRIDOR, depots: DEPOTS });
    const saved = [];
    for (const options of plans) saved.push(await server.api.post('/plans', { corridorId: id, options }));
    return saved;
  };
  await page.reload();
  return { page, api: server.api, save };
}

/** Leaves about this many characters free in both kinds of storage. */
const fillStorage = (page: Page, free: number) =>
  page.evaluate(`for (const shelf of [sessionStorage, localStorage]) {
    shelf.spare = 'x'.repeat(${free});
    for (let size = 2 ** 22; size >= 1; size /= 2)
      try { shelf['f' + size] = (shelf['f' + size] ?? '') + 'x'.repeat(size); } catch {}
    shelf.spare = '';
  }`);

export function keeping() {
  it('reopens a saved corridor with all that it was last planned with', async () => {
    const { page, api, save } = await openWith();
    const pit = { name: 'Pit', points: [at(0, 3000), at(100, 3000), at(100, 3100)] };
    const [, last] = await save({ noFlyAreas: [pit, QUARRY] }, OPTIONS);
    const other = await api.post('/corridors', { corridor: { ...CORRIDOR, name: 'Other' }, depots: DEPOTS });
    await api.post('/plans', { corridorId: other.id, options: { heightM: 20 } });
    await page.reload();

    await button(page, /^River/).click();
    await sees(page, /optimal$/);
    expect(await valuesOf(page, 'Height', 'Range', 'Speed')).toEqual(['80', '30', '7']);
    expect(await areasOn(page)).toBe('Quarry');
    await sees(region(page, 'Flight'), 'noFlyMarginM: 60');
    await sees(region(page, 'Corridor'), /earlier plans .* Pit\.$/);
    await inspect(page, 'reopened');
    await button(page, 'Continue to dispatch').click();
    await sees(page, 'Standing orders');
    const [again] = await api.get('/plans');
    expect(again.id).not.toBe(last.id);
    expect(again).toMatchObject({ corridorId: last.corridorId, options: last.options, plan: last.plan });
    expect(again.plan.excludedZones).not.toEqual([]);

    // The Dispatch tab opens the last stored plan, whatever has been edited since.
    expect(await page.getByText('lacks what you have changed').count()).toBe(0);
    await goTo(page, 'Plan');
    await field(page, 'From file: no-fly areas').setInputFiles(helipad({ radius_m: 100 }));
    await sees(page, 'Helipad');
    await goTo(page, 'Dispatch');
    await sees(region(page, 'Clearance'), 'lacks what you have changed');
  });

  it('reopens a corridor that release 0.1.0 saved', async () => {
    const [release, dataDir] = [
      join(import.meta.dirname, '../../releases/fixtures/0.1.0'),
      await scratchFolder(),
    ];
    await extract({ file: join(release, 'data-folder.tar.br'), brotli: true, cwd: dataDir });
    const [last] = JSON.parse(readFileSync(join(release, 'answers.json'), 'utf8')).answers['/plans'];
    const server = await startTestServer({ dataDir });
    onTestFinished(() => server.close());
    const page = await openPage(server.readyLink!);
    await goTo(page, 'Plan');
    await page.getByRole('button', { name: last.corridorName }).first().click();
    await button(page, 'Continue to dispatch').click();
    await sees(page, 'Standing orders');
    const [again] = await server.api.get(`/plans?corridorId=${last.corridorId}`);
    expect(again.id).not.toBe(last.id);
    expect(again.options).toMatchObject(last.options);
  });

  it('puts back the areas that a later plan lost, but not those that the operator removed', async () => {
    const { page, api, save } = await openWith();
    await save(OPTIONS, {});
    await page.reload();
    await button(page, /^River/).click();
    await sees(page, 'were put back');
    await button(page, 'Remove Quarry').click();
    await button(page, 'Continue to dispatch').click();
    await sees(page, 'Standing orders');
    expect((await api.get('/plans'))[0].options.noFlyAreas).toEqual([]);
    await goTo(page, 'Plan');
    await button(page, 'Start over').click();
    await confirm(page, 'Discard');
    await button(page, /^River/)
      .first()
      .click();
    await sees(page, /optimal$/);
    expect(await button(page, 'Remove Quarry').count()).toBe(0);
  });

  it('withholds the plan while a no-fly file is unread, also after a reload', async () => {
    const { page } = await openWith({ draft: DRAFT });
    await sees(page, /optimal$/);
    page.excused.add(/status of 400.*imports\/no-fly-areas/);
    await field(page, 'From file: no-fly areas').setInputFiles(helipad({}));
    await sees(page.getByRole('alert'), /"Helipad"\) is a point without a radius/);
    expect(await isWithheld(page)).toBe(true);
    await page.reload();
    await sees(page.getByRole('alert'), /"Helipad"\) is a point without a radius/);
    expect(await isWithheld(page)).toBe(true);
    await inspect(page, 'unread');

    await field(page, 'From file: no-fly areas').setInputFiles(helipad({ radius: 100 }));
    await sees(page, /optimal$/);
    await field(page, 'From file: no-fly areas').setInputFiles(fileOf('empty.kml', '<kml></kml>'));
    await button(page, 'Go on without it').click();
    await sees(page, /optimal$/);
    await page.reload();
    await sees(page, 'zones.geojson: Took the radius of 1 circle for metres');
    expect(await areasOn(page)).toMatch(/^Quarry\s+Helipad$/);
  });

  it('keeps an edit made just before a reload, and takes no part of a refused number', async () => {
    const { page } = await openWith({ draft: DRAFT });
    await field(page, 'Export format').selectOption('kml');
    await field(page, 'Wind').fill('');
    await field(page, 'Wind').fill('3');
    expect.soft(await valuesOf(page, 'Blowing from')).toEqual(['270']);
    await field(page, 'Speed').clear();
    await field(page, 'Speed').pressSequentially('250');
    await field(page, 'Height').fill('65');
    expect.soft(await region(page, 'Flight').innerText()).toContain('Until then: 7.');
    await page.reload();
    expect.soft(await valuesOf(page, 'Height', 'Speed', 'Export format')).toEqual(['65', '7', 'kml']);

    await button(page, 'Start over').click();
    await confirm(page, 'Discard');
    await page.reload();
    await field(page, 'Choose a file').setInputFiles(fileOf('river.kml', kmlOf({ River: RIVER })));
    expect(await valuesOf(page, 'Height', 'Range')).toEqual(['65', '30']);
  });

  it('dispatches with the orders that were set before a reload, or in another tab', async () => {
    const { api, readyLink, hurried } = await startSite();
    const { id } = await api.post('/corridors', { corridor: CORRIDOR, depots: DEPOTS });
    const plan = await api.post('/plans', { corridorId: id, options: { rangeM: 15_000 } });
    const isReady = (vehicle: any) => vehicle.readyToArm && vehicle.position;
    await hurried(() => until(async () => (await api.get('/vehicles')).filter(isReady).length === 4));
    const page = await openPage(readyLink!);
    await goTo(page, 'Dispatch');
    await field(page, 'When a vehicle drops out').selectOption('propose');
    await field(page, 'A vehicle that has landed').selectOption('operator');
    await field(page, 'Battery reserve').fill('25');
    await page.getByText('Rounds, fence and limits').click();
    await field(page, 'Rounds').fill('2');
    await region(page, 'Preflight').getByText('sim-2', { exact: true }).click();
    await button(page, /^Leave .*out/)
      .locator('visible=true')
      .click();
    await page.reload();
    const orders = ['When a vehicle drops out', 'A vehicle that has landed', 'Battery reserve', 'Rounds'];
    expect(await valuesOf(page, ...orders)).toEqual(['propose', 'operator', '25', '2']);
    // An order that holds is not hidden under a fold.
    expect(await field(page, 'Rounds').isVisible()).toBe(true);

    await inspect(page, 'orders');

    const tab = await page.context().newPage();
    await tab.goto(readyLink!);
    await goTo(tab, 'Dispatch');
    expect(await valuesOf(tab, ...orders)).toEqual(['propose', 'operator', '25', '2']);
    await field(tab, 'When a vehicle drops out').selectOption('automatic');
    await tab.reload();
    await tab.close();

    await page.reload();
    await button(page, /^Dispatch with a short fleet/).click();
    await page.getByLabel('Go with a short fleet').check();
    await page.getByLabel('Everyone stands clear').check();
    await confirm(page, 'Arm and launch');
    await sees(page, 'Dispatched');
    const [{ id: patrolId }] = await api.get('/patrols');
    const patrol = await api.get(`/patrols/${patrolId}`);
    expect(patrol).toMatchObject({
      planId: plan.id,
      settings: { replanPolicy: 'propose', relaunch: 'operator', reservePercent: 25, repeat: { rounds: 2 } },
    });
    expect(patrol.members.map(({ vehicleId }: any) => vehicleId).sort()).toEqual(['sim-1', 'sim-3', 'sim-4']);
  });

  it('keeps what it can read of another shape in storage, and names the rest', async () => {
    const { page, save } = await openWith({
      draft: { ...DRAFT, options: { ...OPTIONS, noFlyAreas: [QUARRY.points], bankDeg: 30 } },
      dispatch: { settings: { replanPolicy: 'ask', relaunch: 'operator' } },
    });
    await sees(page.getByRole('alert'), /noFlyAreas.* cannot be read/);
    await sees(page.getByRole('alert'), 'bankDeg: 30');
    expect(await valuesOf(page, 'Height', 'Range')).toEqual(['80', '30']);
    expect(await isWithheld(page)).toBe(true);

    await save({});
    await goTo(page, 'Dispatch');
    await sees(page.getByRole('alert'), /replanPolicy: "ask"/);
    expect(await valuesOf(page, 'A vehicle that has landed')).toEqual(['operator']);
    expect(await button(page, /^Dispatch.*…/).getAttribute('title')).toMatch(/standing orders/);
  });

  it('says so when storage is full, and never keeps a line without its areas', async () => {
    const { page, save } = await openWith({ draft: { ...DRAFT, corridor: undefined } });
    const asked: string[] = [];
    page.on('dialog', (dialog) => {
      asked.push(dialog.type());
      void dialog.accept();
    });
    const river = fileOf('river.kml', kmlOf({ River: RIVER }));
    await fillStorage(page, 1000);
    await field(page, 'Choose a file').setInputFiles(river);
    await sees(page, 'This browser has no room for the draft');
    await field(page, 'Height').click();
    await page.reload();
    expect(asked).toEqual(['beforeunload']);
    await sees(page, /no room for the line of river/);
    await inspect(page, 'no-room');
    await field(page, 'Choose a file').setInputFiles(river);
    await sees(page, /optimal$/);
    expect([await areasOn(page), ...(await valuesOf(page, 'Height'))]).toEqual(['Quarry', '80']);

    await page.reload();
    await fillStorage(page, 0);
    await field(page, 'Choose a file').setInputFiles(river);
    await field(page, 'From file: no-fly areas').setInputFiles(helipad({ radius_m: 100 }));
    await sees(page, 'Helipad');
    await page.reload();
    await field(page, 'Choose a file').setInputFiles(river);
    await sees(page.getByRole('alert'), /no room for the draft/);
    expect(await isWithheld(page)).toBe(true);

    await save({});
    await goTo(page, 'Dispatch');
    await fillStorage(page, 0);
    await field(page, 'When a vehicle drops out').selectOption('propose');
    await sees(page, 'This browser has no room for the standing orders');
  });
}
