/** Needs git and the npm registry. It installs the last commit, not the working tree. */
import { execFile } from 'node:child_process';
import { readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { PACKAGE_ROOT } from '../../apps/server/src/common/package.js';
import { startProgram } from '../support/command.js';
import { apiOf } from '../support/served.js';
import { scratchFolder } from '../support/server.js';

const run = (cwd: string, program: string, ...args: string[]) =>
  promisify(execFile)(program, args, { cwd, maxBuffer: 2 ** 26 });

async function packed() {
  const clone = await scratchFolder();
  await run(clone, 'git', 'clone', PACKAGE_ROOT, '.');
  await run(clone, 'npm', 'ci', '--prefer-offline', '--ignore-scripts');
  await run(clone, 'npm', 'pack');
  return join(
    clone,
    (await readdir(clone)).find((name) => name.endsWith('.tgz'))!,
  );
}

it.each([
  ['npm pack', packed],
  ['a git URL', () => `git+${pathToFileURL(PACKAGE_ROOT).href}`],
])('runs the demo outside the checkout, installed from %s', async (_, source) => {
  const folder = await scratchFolder();
  await writeFile(join(folder, 'package.json'), '{ "private": true }');
  await run(folder, 'npm', 'install', '--prefer-offline', await source());

  const args = ['demo', '--port', '0', '--no-open', '--exit', '--speedup', '50'];
  const demo = startProgram(join(folder, 'node_modules/.bin/picket'), args, { cwd: folder });
  const { url } = await apiOf(demo);
  const script = /src="([^"]+\.js)"/.exec(await (await fetch(url)).text())![1]!;
  expect((await fetch(new URL(script, url))).status).toBe(200);
  const { code, stdout, stderr } = await demo.exited;
  expect(code, stderr).toBe(0);
  expect(stdout).toMatch(/60 of 60 zones/);
});
