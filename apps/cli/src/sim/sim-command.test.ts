import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Framer, UdpLink } from '@picket/mavlink';
import { Command } from 'commander';
import { expect, it, onTestFinished, vi } from 'vitest';
import { registerSimCommand } from './sim-command.js';

async function listen() {
  const link = new UdpLink('udpin', '127.0.0.1', 0);
  const systemIds = new Set<number>();
  const framer = new Framer((frame) => systemIds.add(frame.systemId));
  await link.open((bytes) => framer.push(bytes));
  onTestFinished(() => link.close());
  return { to: `127.0.0.1:${link.port}`, systemIds };
}

it('calls the station, writes the truth, and ends cleanly on SIGTERM', async () => {
  const { to, systemIds } = await listen();
  const folder = mkdtempSync(join(tmpdir(), 'picket-sim-'));
  const truth = join(folder, 'truth.jsonl');
  const script = fileURLToPath(new URL('testing/run-sim.ts', import.meta.url));
  const flags = [
    '--to',
    to,
    '--depot=-33.9,18.4,2',
    '--autopilot',
    'mixed',
    '--speedup',
    '10',
    '--truth',
    truth,
    '--json',
  ];
  const child = spawn(process.execPath, ['--import', 'tsx', script, 'sim', ...flags]);
  onTestFinished(() => {
    child.kill('SIGKILL');
    rmSync(folder, { recursive: true });
  });
  let output = '';
  child.stdout.on('data', (text) => (output += text));

  await vi.waitFor(() => {
    expect([...systemIds].sort()).toEqual([1, 2]);
    expect(readFileSync(truth, 'utf8')).toContain('"uav":2');
  }, 90_000);
  child.kill('SIGTERM');

  expect(await once(child, 'close')).toEqual([0, null]);
  expect(JSON.parse(output).vehicles).toMatchObject([
    { uav: 1, autopilot: 'px4' },
    { uav: 2, autopilot: 'ardupilot' },
  ]);
  const [first] = readFileSync(truth, 'utf8').split('\n');
  expect(JSON.parse(first)).toMatchObject({
    uav: 1,
    type: 'position',
    lat: -33.9,
    lon: 18.4,
    airborne: false,
    heightAboveGroundM: 0,
  });
});

it.each([
  [['--depot', '95,8,1'], /latitude/],
  [['--depot', '47,8'], /number of UAVs/],
  [['--depot', '47,8,0'], /No depot has a UAV/],
  [['--depot', '47,8,251'], /2 station addresses/],
  [['--loss', '30'], /--loss must be from 0 to 1/],
  [['--fail', '4:crash@30'], /UAVs 1 to 3/],
  [['--fail', '1:melt@30'], /kinds/],
  [['--wind', '5'], /SPEED,FROM_DEGREES/],
  [['--wind=-5,90'], /wind.speedMps must be from 0/],
  [['--terrain', join(tmpdir(), 'picket-no-such-folder')], /cannot be read/],
  [['--to', '14550'], /HOST:PORT/],
  [['--truth', tmpdir(), '--speedup', '2'], /Cannot write/],
])('refuses %j', async (flags, cause) => {
  const { to } = await listen();
  const program = new Command();
  registerSimCommand(program);
  const run = program.parseAsync(['sim', '--to', to, ...flags], { from: 'user' });
  await expect(run).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(cause) });
});
