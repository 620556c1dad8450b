import { expect, it, onTestFinished } from 'vitest';
import { at, startTestServer } from '../../support/server.js';
import {
  button,
  confirm,
  field,
  inspect,
  lane,
  mapPoints,
  openPage,
  region,
  sees,
} from '../support/browser.js';
import { kmlOf } from '../support/site.js';

const MARKUP = '<img src=x onerror=alert(1)><b>Ditch</b>';
const fileOf = (name: string, text: string) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(text) });

export function planning() {
  it('plans by hand on the map, and explains what cannot be read or flown', async () => {
    const server = await startTestServer();
    onTestFinished(() => server.close());
    const page = await openPage(server.readyLink!);
    await sees(page, 'Start with a corridor');
    await inspect(page, 'empty');

    page.excused.add(/status of 400.*imports\/corridor/);
    await field(page, 'Choose a file').setInputFiles(fileOf('notes.kml', '<kml></kml>'));
    await sees(page.getByRole('alert'), /line/i);

    // The first line runs through the middle of the map, whatever the map's size.
    const lines = {
      [MARKUP]: [at(-2000), at(2000)],
      North: [at(-1000, 800), at(1000, 800)],
      South: [at(-1000, -800), at(1000, -800)],
    };
    await field(page, 'Choose a file').setInputFiles(fileOf('lines.kml', kmlOf(lines)));
    await sees(page, 'lines.kml holds 3 lines');
    let point = await mapPoints(page);
    await expect
      .poll(
        async () => {
          await page.mouse.move(...point(0.4 + Math.random() / 5, 0.5));
          return page.locator('.map-note').textContent();
        },
        { timeout: 120_000 },
      )
      .toBe(MARKUP);
    await page.mouse.click(...point(0.5, 0.5));
    await sees(region(page, 'Corridor').getByRole('heading'), MARKUP);
    expect(await page.locator('main img').count()).toBe(0);

    await button(page, 'Start over').click();
    await confirm(page, 'Discard');
    await page.getByText('Move the map to a place').click();
    await field(page, 'Latitude').fill('-16.8');
    await field(page, 'Longitude').fill('180');
    await button(page, 'Go there').click();
    await button(page, 'Draw a line').click();
    await sees(page, 'Click along the corridor');
    for (const [across, down] of [
      [0.2, 0.5],
      [0.5, 0.5],
      [0.8, 0.5],
    ] as const)
      await page.mouse.click(...point(across, down));
    await page.keyboard.press('Enter');
    await sees(page, 'Drawn corridor');
    await button(page, 'Place').click();
    await sees(page, 'Click where the depot stands');
    await page.mouse.click(...point(0.3, 0.3));
    await sees(page, 'Proven optimal');

    const longest = () => region(page, 'Plan').getByRole('definition').first().textContent();
    const before = await longest();
    await page.locator('.depot').hover();
    await page.mouse.down();
    point = await mapPoints(page);
    await page.mouse.move(...point(0.5, 0.45), { steps: 3 });
    await page.mouse.up();
    await expect.poll(longest, { timeout: 120_000 }).not.toBe(before);

    await button(page, 'Draw').click();
    await sees(page, 'Click round the area');
    for (const [across, down] of [
      [0.7, 0.3],
      [0.78, 0.3],
      [0.78, 0.7],
      [0.7, 0.7],
      [0.7, 0.3],
    ] as const)
      await page.mouse.click(...point(across, down));
    await sees(page, 'Area 1');
    await expect.poll(() => lane(page, 'Tours'), { timeout: 120_000 }).toContain('nobody');

    page.excused.add(/status of 422.*plans\/preview/);
    await field(page, 'Range').fill('1');
    await sees(page, 'Beyond the range');
    expect(await button(page, 'Continue to dispatch').isDisabled()).toBe(true);
    await field(page, 'Height').fill('0');
    await sees(page, 'Give a number from 1 to 5000');
    await inspect(page, 'shortfall');
    await button(page, /^Set the range to/).click();
    // The least range that will do needs several sorties, and such a round is not always proven best.
    await sees(page, /optimal$/);

    await button(page, 'Continue to dispatch').click();
    await sees(page, 'Not ready');
    await sees(page, 'Vehicles appear as soon as their heartbeat arrives');
    expect(await button(page, /^Dispatch with a short fleet/).isDisabled()).toBe(true);
    const [plan] = await server.api.get('/plans');
    // The line was drawn across the antimeridian, and did not go round the world.
    expect(plan.plan.corridorLengthM).toBeLessThan(5000);
    expect(plan).toMatchObject({
      corridorName: 'Drawn corridor',
      options: { heightM: 50, noFlyAreas: [{}] },
    });
  });
}
