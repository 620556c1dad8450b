import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { AxeBuilder } from '@axe-core/playwright';
import { type Browser, chromium, type Locator, type Page } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { PACKAGE_ROOT } from '../../../apps/server/src/common/package.js';

const PATIENCE_MS = 120_000;
const DESKTOP = { width: 1360, height: 850 };
const TABLET = { width: 820, height: 1180 };
const SCREENSHOTS = process.env.PICKET_SCREENSHOTS;

let browser: Browser | undefined;

export function buildConsole() {
  return promisify(execFile)(process.execPath, ['node_modules/vite/bin/vite.js', 'build', 'apps/console'], {
    cwd: PACKAGE_ROOT,
    env: { ...process.env, NODE_ENV: 'production' },
  });
}

export async function launchBrowser() {
  const onPath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)));
  const executablePath = process.env.PICKET_CHROMIUM || onPath.find((path) => existsSync(path));
  if (!executablePath) throw new Error('Install Chromium, or set PICKET_CHROMIUM to its path.');
  // WebGL in software, for machines with no graphics card. The rest of the page is quicker without it.
  const args = [
    '--disable-quic',
    '--enable-unsafe-swiftshader',
    '--disable-gpu-compositing',
    '--disable-accelerated-2d-canvas',
  ];
  browser = await chromium.launch({ executablePath, args });
}

export const closeBrowser = () => browser?.close();

/**
 * Opens a page that fails its test if it logs an error, or asks anything of a host other than its own and `alsoAllowed`.
 * Chromium itself logs each refused or failed request, so a test names those that it provokes in `excused`.
 */
export async function openPage(link: string, alsoAllowed?: string, excused = new Set<RegExp>()) {
  const context = await browser!.newContext({ viewport: DESKTOP, locale: 'en-GB', timezoneId: 'UTC' });
  context.setDefaultTimeout(PATIENCE_MS);
  const page = await context.newPage();
  const faults: string[] = [];
  const hosts = [link, alsoAllowed ?? link].map((url) => new URL(url).host);
  const noteRequest = (url: string) => {
    if (!/^(blob|data):/.test(url) && !hosts.includes(new URL(url).host)) faults.push(`A request to ${url}`);
  };
  context.on('request', (request) => noteRequest(request.url()));
  page.on('websocket', (socket) => noteRequest(socket.url()));
  page.on('pageerror', (error) => faults.push(error.stack ?? error.message));
  page.on('console', (message) => {
    const text = `${message.text()} ${message.location().url}`;
    if (message.type() === 'error' && ![...excused].some((pattern) => pattern.test(text))) faults.push(text);
  });
  onTestFinished(async ({ task }) => {
    if (SCREENSHOTS && task.result?.state === 'fail')
      await page.screenshot({ path: join(SCREENSHOTS, `failed ${task.name.slice(0, 20)}.png`) });
    await context.close();
    expect(faults).toEqual([]);
  });
  await page.goto(link);
  return Object.assign(page, { excused });
}

type Scope = Page | Locator;

export const button = (scope: Scope, name: string | RegExp) =>
  scope.getByRole('button', { name, exact: true });
export const region = (scope: Scope, name: string) => scope.getByRole('region', { name, exact: true });
export const field = (scope: Scope, name: string) => scope.getByLabel(name, { exact: true });
export const vehicleRow = (page: Page, id: string) =>
  page.getByRole('option').filter({ has: page.getByText(id, { exact: true }) });
export const sees = (scope: Scope, text: string | RegExp) => scope.getByText(text).first().waitFor();
export const confirm = (page: Page, action: string) => button(page.getByRole('dialog'), action).click();

/** What a lane of the strip tells a screen reader. */
export async function lane(page: Page, name: string) {
  return (await page.getByRole('img', { name: new RegExp(`^${name}\\. `) }).getAttribute('aria-label'))!;
}

/** Gives the page's pixel at shares of the map's width and height. */
export async function mapPoints(page: Page) {
  const { x, y, width, height } = (await page.locator('.map[data-ready=true]').boundingBox())!;
  return (across: number, down: number): [number, number] => [x + across * width, y + down * height];
}

/** Holds the view to axe in both themes, and to a tablet's width. With PICKET_SCREENSHOTS, saves each there. */
export async function inspect(page: Page, name: string) {
  for (const look of ['light', 'dark', 'tablet'] as const) {
    const colorScheme = look === 'dark' ? 'dark' : 'light';
    await page.emulateMedia({ colorScheme });
    await page.locator(`html[data-theme=${colorScheme}]`).waitFor({ state: 'attached' });
    if (look === 'tablet') {
      await page.setViewportSize(TABLET);
      expect(await page.evaluate('document.documentElement.scrollWidth'), name).toBe(TABLET.width);
    } else {
      const axe = new AxeBuilder({ page }).setLegacyMode().options({ resultTypes: ['violations'] });
      const { violations } = await (look === 'dark' ? axe.withRules('color-contrast') : axe).analyze();
      const serious = violations.filter(({ impact }) => impact === 'serious' || impact === 'critical');
      expect
        .soft(serious.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${name}, ${look}: ${id}: ${html}`)))
        .toEqual([]);
    }
    if (!SCREENSHOTS) continue;
    // Only the picture waits: nothing tells when the map has drawn.
    await page.waitForTimeout(700);
    await page.screenshot({ path: join(SCREENSHOTS, `${name}-${look}.png`) });
  }
  await page.setViewportSize(DESKTOP);
}
