import { once } from 'node:events';
import { writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';

import type { MapSetting } from '@picket/contracts';
import type { Page } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { scratchFolder, startTestServer } from '../../support/server.js';
import { mapPoints, openPage, sees } from '../support/browser.js';
import { archiveOf, onlyPixel, pngTile } from '../support/tiles.js';

const CREDIT = '© <b>Mappers</b> & co';

async function startTileServer() {
  const authorizations: unknown[] = [];
  const server = createServer(({ url, headers }, response) => {
    authorizations.push(headers.authorization);
    response.setHeader('Access-Control-Allow-Origin', '*');
    const style = {
      version: 8,
      sources: {},
      layers: [{ id: 'sea', type: 'background', paint: { 'background-color': '#2878dc' } }],
    };
    if (url === '/gone.json') response.writeHead(404).end();
    else response.end(url === '/style.json' ? JSON.stringify(style) : pngTile());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, authorizations };
}

async function openWith(map: MapSetting, tileHost?: string, excused?: Set<RegExp>) {
  const server = await startTestServer({ map: { ...map, attribution: CREDIT } });
  onTestFinished(() => server.close());
  return openPage(server.readyLink!, tileHost, excused);
}

/** Every background here is blue, and the plain one is grey. */
async function turnsBlue(page: Page) {
  const [x, y] = (await mapPoints(page))(0.5, 0.5);
  const blueness = async () => {
    const png = await page.screenshot({ clip: { x, y, width: 1, height: 1 } });
    const [red, , blue] = onlyPixel(png);
    return blue! - red!;
  };
  await expect.poll(blueness, { timeout: 120_000 }).toBeGreaterThan(25);
  await sees(page, CREDIT);
}

export function backgrounds() {
  it.each(['raster', 'vector'] as const)('draws a local %s PMTiles file', async (kind) => {
    const url = join(await scratchFolder(), 'map.pmtiles');
    await writeFile(url, archiveOf(kind));
    await turnsBlue(await openWith({ kind: 'pmtiles', url }));
  });

  it.each([
    ['tiles', '/{z}/{x}/{y}.png'],
    ['style', '/style.json'],
  ] as const)('draws %s from a URL, which is not given the token', async (kind, path) => {
    const { url, authorizations } = await startTileServer();
    await turnsBlue(await openWith({ kind, url: url + path }, url));
    expect(new Set(authorizations)).toEqual(new Set([undefined]));
  });

  it('falls back on the grid when the style does not load', async () => {
    const { url } = await startTileServer();
    const page = await openWith(
      { kind: 'style', url: `${url}/gone.json` },
      url,
      new Set([/status of 404.*gone\.json/]),
    );
    await sees(page, 'The background map did not load (status 404)');
    await page.locator('.map-grid').waitFor();
  });
}
