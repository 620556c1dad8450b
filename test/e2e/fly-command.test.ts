import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { readTlog } from '@picket/mavlink';
import { expect, it, vi } from 'vitest';
import { fly } from '../../apps/cli/src/fly/fly.js';
import { startPicket } from '../support/command.js';
import { DEPOT, depotFlag, lineFile } from '../support/fly.js';
import { at, scratchFolder } from '../support/server.js';

vi.mock('../../apps/server/src/common/standard-error.js', () => ({ writeToStandardError: () => undefined }));

it('covers every zone through each kind of failure, and exits with 0', async () => {
  const record = join(await scratchFolder(), 'flights');
  const kinds = ['crash', 'link', 'battery', 'gps', 'pilot'];
  // UAVs 1 to 5 fail. Their tours use over half the range, which a failing battery then falls short of.
  const depots = [0, 2, 3, 4, 6, 1, 5].map((place) =>
    depotFlag(at(250 + 500 * place, place % 2 ? 400 : -400), 1),
  );
  const { code, stdout, stderr } = await startPicket([
    ...['fly', await lineFile(3500), ...depots, '--zone-length', '100', '--range', '6000', '--speed', '15'],
    ...['--simulate', '--speedup', '300', '--autopilot', 'mixed', '--record', record, '--json'],
    ...kinds.flatMap((kind, i) => ['--fail', `${i + 1}:${kind}@${kind === 'battery' ? 5 : 50}`]),
  ]).exited;
  const result = JSON.parse(stdout);
  expect(result, stderr).toMatchObject({
    zoneCount: 35,
    zonesCovered: 35,
    uncoveredZones: [],
    status: 'completed',
  });
  expect(result.replans).toBeGreaterThan(0);
  expect(
    result.vehicles.slice(0, 5).map(({ dropouts }: any) => dropouts[0]?.kind),
    stderr,
  ).toEqual(['crash', 'silence', 'battery', expect.stringMatching(/fix|failsafe/), 'takeover']);
  expect(code).toBe(0);
  expect(await readdir(record)).toHaveLength(7);
  const senders = [...readTlog(await readFile(join(record, 'sim-6.tlog')))].map(
    ({ frame }) => frame.systemId,
  );
  expect(new Set(senders)).toEqual(new Set([6, 255]));
});

it('names the zones that are left when nobody can fly them, and exits with 1', async () => {
  const flags = {
    depot: [DEPOT],
    zoneLength: 100,
    simulate: true,
    speedup: 300,
    fail: ['1:crash@30'],
    wait: 0,
    truth: join(await scratchFolder(), 'truth.jsonl'),
  };
  const { exitCode, output } = await fly(await lineFile(1000), flags);
  expect(output).toMatch(
    /Covered \d of 10 zones.*\nNot covered: zones \d-10, because no vehicle is available/,
  );
  expect(exitCode).toBe(1);
  const truth = (await readFile(flags.truth, 'utf8'))
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(Math.max(...truth.map(({ heightAboveGroundM }) => heightAboveGroundM))).toBeGreaterThan(45);
  expect(truth.filter(({ wreckedBy }) => wreckedBy)[0]).toMatchObject({
    uav: 1,
    type: 'position',
    wreckedBy: 'failure',
  });
});

it('takes any patrol setting by name, and names the zones that the reserve leaves out', async () => {
  const setting = ['relaunch=operator', 'giveWay = false', 'stallS=45'];
  const flags = {
    depot: [DEPOT],
    zoneLength: 100,
    range: 2300,
    simulate: true,
    speedup: 300,
    wait: 0,
    json: true,
    setting,
  };
  const result = JSON.parse((await fly(await lineFile(1000), flags)).output);
  const { plan, vehicles, cautions, schedule, plannedRoundS, flownRoundS } = result;
  const outOfReach = { kind: 'out-of-reach', zones: plan.unreachable.zones };
  expect(cautions).toContainEqual(expect.objectContaining(outOfReach));
  expect(plannedRoundS).toBe(schedule.roundS);
  // Nobody says that its battery was swapped, so it flies only its first sortie.
  expect(Math.abs(flownRoundS / schedule.sorties[0].durationS - 1)).toBeLessThan(0.1);
  expect(plan.warnings).toContainEqual(expect.stringMatching(/too short for zones \d+-10/));
  expect(vehicles).toMatchObject([{ takeOffs: 1 }]);
});

it('refuses a plan beyond the range with 1, and bad flags as bad input', async () => {
  const file = await lineFile(1000);
  const { exitCode, output } = await fly(file, {
    depot: [DEPOT],
    range: 1500,
    zoneLength: 500,
    simulate: true,
    json: true,
  });
  expect(exitCode).toBe(1);
  expect(JSON.parse(output)).toMatchObject({
    error: 'rangeShortfall',
    zoneCount: 2,
    zonesCovered: 0,
    uncoveredZones: [1, 2],
    replans: 0,
  });
  for (const [flags, field] of [
    [{ fail: ['2:crash@30'] }, '--fail'],
    [{ reserve: 99 }, '--reserve'],
    [{ height: 150 }, '--height'],
    [{ setting: ['relaunch=never'] }, '--setting'],
    [{ setting: ['relunch=operator'] }, '--setting'],
    [{ setting: ['replanPolicy=propose'] }, '--setting'],
    [{ record: file }, '--record'],
  ] as const) {
    await expect(fly(file, { depot: [DEPOT], simulate: true, ...flags })).rejects.toMatchObject({
      name: 'InputError',
      field,
    });
  }
});

it('exits with 2 rather than arm unasked', async () => {
  const { code, stdout, stderr } = await startPicket([
    'fly',
    await lineFile(500),
    depotFlag(DEPOT, 1),
    '--json',
  ]).exited;
  expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
  expect(stderr).toMatch(/^There is no terminal.*--yes.*\n$/);
});
