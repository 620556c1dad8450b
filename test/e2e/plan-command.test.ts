import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { planSchema, rangeShortfallSchema } from '@picket/contracts';
import { afterAll, describe, expect, it } from 'vitest';
import { runPlan } from '../../apps/cli/src/plan/testing/run-plan.js';

const folder = mkdtempSync(join(tmpdir(), 'picket-plan-'));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name: string, content: unknown): string {
  const path = join(folder, name);
  writeFileSync(
    path,
    typeof content === 'string' || content instanceof Buffer ? content : JSON.stringify(content),
  );
  return path;
}

const example = {
  zoneLengths: [900, 1100],
  depots: [{ id: 'd1', uavs: 2, toZone: [500, 700], fromZone: [700, 1500] }],
};
const table = file('table.json', example);
const coast = file('coast.geojson', {
  type: 'LineString',
  coordinates: [
    [18.4, -33.9],
    [18.5, -33.9],
    [18.6, -33.85],
  ],
});
const depots = ['--depot', '-33.85,18.6,1', '--depot=-33.9,18.42,2'];

describe('picket plan', () => {
  it('keeps out of a geozone by its hours, unless the operator is authorised', async () => {
    const zone = (name: string, restriction: string, lon: number, applicability?: object) => {
      const horizontalProjection = { type: 'Circle', center: [lon, -33.9], radius: 100 };
      return { name, restriction, applicability, geometry: [{ horizontalProjection }] };
    };
    const noon = { schedule: [{ day: ['ANY'], startTime: '12:00Z', endTime: '13:00Z' }] };
    const zones = file('zones.json', [
      zone('Range', 'PROHIBITED', 18.45, noon),
      zone('CTR', 'CONDITIONAL', 18.48),
    ]);
    const run = (...args: string[]) =>
      runPlan(coast, ...depots, '--no-fly', zones, '--zone-length', '1000', '--json', ...args);
    const excluded = async (...args: string[]) => (await run(...args)).json.excludedZones;
    expect(await excluded()).toEqual([5, 8]);
    expect(await excluded('--during', '2030-06-01T12:00+02:00,2030-06-01T14:00+02:00')).toEqual([8]);
    expect(await excluded('--authorised', 'CTR')).toEqual([5]);
    expect((await run('--authorised', 'Range')).stderr).toMatch(/not of a kind that can be authorised/);
    expect((await run('--during', '2030-06-01T12:00,2030-06-01T14:00')).stderr).toMatch(/each with its zone/);
  });

  it('as a process, prints one JSON document and sets the exit status', () => {
    const run = (...args: string[]) =>
      spawnSync(process.execPath, ['--import', 'tsx', 'apps/cli/src/main.ts', 'plan', ...args], {
        encoding: 'utf8',
      });
    const short = run(coast, ...depots, '--range', '5000', '--json');
    expect(short.status).toBe(1);
    expect(rangeShortfallSchema.parse(JSON.parse(short.stdout)).message).toBe(short.stderr.trim());
    const bad = run(coast, '--depot', '118,-33,1', '--json');
    expect([bad.status, bad.stdout]).toEqual([2, '']);
    expect(bad.stderr).toContain('the latitude comes first');
    expect(bad.stderr).not.toMatch(/^\s+at /m);
  });

  it('plans a table, however it was saved', async () => {
    const { status, json } = await runPlan(table, '--json');
    expect([status, json.longestTourM, json.optimal]).toEqual([0, 3300, true]);
    const wide = file('wide.txt', Buffer.from(`\ufeff${JSON.stringify(example, null, 2)}\r\n`, 'utf16le'));
    expect((await runPlan(wide, '--json')).json).toEqual(json);
  });

  it('prints a readable table', async () => {
    expect((await runPlan(table)).stdout.split('\n')).toEqual([
      'Corridor: 2,000 m in 2 zones',
      '',
      'UAV  Depot  Zones   Length     Time',
      '  1  d1     1      2,100 m  0:03:30',
      '  2  d1     2      3,300 m  0:05:30',
      '',
      'Longest tour: 3,300 m (optimal)',
      'Longest flight: 0:05:30',
      'All tours: 5,400 m',
    ]);
  });

  it('plans a line from depots in any order, south of the equator', async () => {
    const { status, json, stderr } = await runPlan(coast, ...depots, '--zone-length', '500', '--json');
    expect(status).toBe(0);
    expect(planSchema.parse(json)).toMatchObject({
      zoneCount: 40,
      tours: [
        { depot: 'd2', uav: 2, firstZone: 1 },
        { depot: 'd2', uav: 3 },
        { depot: 'd1', uav: 1, lastZone: 40 },
      ],
    });
    expect(stderr).toContain('50 m above the highest depot');
    const bases = file('bases.csv', 'name,lat,lon,uavs\nd1,-33.85,18.6,1\nd2,-33.9,18.42,2\n');
    expect((await runPlan(coast, '--depots', bases, '--zone-length', '500', '--json')).json.tours).toEqual(
      json.tours,
    );
  });

  it('takes a mixed fleet, wind and several sorties', async () => {
    const fleet = [
      '--range',
      '18000',
      '--vehicle',
      '2-3,14,',
      '--wind',
      '2,90',
      '--sorties',
      '3',
      '--turnaround',
      '0',
    ];
    const { json } = await runPlan(
      coast,
      '--depot=-33.9,18.44,1',
      '--depot=-33.89,18.55,2',
      ...fleet,
      '--reserve=5',
      '--json',
    );
    expect(json.objective).toBe(json.sorties > 1 ? 'roundS' : 'longestFlightS');
    for (const { uav, durationS } of json.tours)
      expect(durationS * (uav === 1 ? 10 : 14)).toBeLessThanOrEqual(0.95 * 18_000);
    const alone = await runPlan(coast, '--depot=-33.9,18.5,1', '--range', '25000', '--sorties', '3');
    expect(alone.stdout).toMatch(/Round: .* in 2 sorties/);
  });

  it('holds the range against the bare length, unless a reserve is given', async () => {
    const rangeM = Math.ceil((await runPlan(coast, ...depots, '--json')).json.longestTourM);
    const withReserve = (percent: number) =>
      runPlan(coast, ...depots, `--range=${rangeM}`, `--reserve=${percent}`, '--json');
    expect((await withReserve(0)).json).toMatchObject({ optimal: true, objective: 'longestTourM' });
    expect(await withReserve(15)).toMatchObject({ status: 1, json: { error: 'rangeShortfall' } });
    expect(await withReserve(95)).toMatchObject({ status: 2, stderr: expect.stringContaining('--reserve') });
  });

  it('exits 1 when a no-fly area keeps zones from being flown', async () => {
    const ring = [
      [18.45, -33.91],
      [18.46, -33.91],
      [18.46, -33.89],
      [18.45, -33.89],
      [18.45, -33.91],
    ];
    const area = file('airfield.geojson', { type: 'Polygon', coordinates: [ring] });
    const args = [coast, ...depots, '--zone-length', '500', '--no-fly', area, '--json'];
    expect(await runPlan(...args)).toMatchObject({ status: 1, json: { excludedZones: [10, 11, 12] } });
    expect((await runPlan(...args, '--no-fly-margin', '200')).json.excludedZones).toEqual([9, 10, 11, 12]);
  });

  it('keeps out of a circle, and plans nothing while a no-fly file holds what cannot be read', async () => {
    const plan = (properties: object) => {
      const geometry = { type: 'Point', coordinates: [18.455, -33.9] };
      const area = file('helipad.geojson', { type: 'Feature', properties, geometry });
      return runPlan(coast, ...depots, '--zone-length', '500', '--no-fly', area, '--json');
    };
    expect(await plan({ radius: '0.45 km' })).toMatchObject({
      status: 1,
      json: { excludedZones: [10, 11, 12] },
    });
    expect(await plan({ name: 'Helipad' })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/helipad.geojson .*"Helipad"\) is a point without a radius/),
    });
  });

  it('follows terrain, and names a missing tile', async () => {
    const terrain = join(folder, 'terrain');
    mkdirSync(terrain);
    expect(await runPlan(coast, ...depots, '--terrain', terrain)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('S34E018'),
    });
    file('terrain/S34E018.hgt', Buffer.alloc(2 * 11 * 11, Buffer.of(0, 120)));
    const { stdout } = await runPlan(
      coast,
      ...depots,
      '--terrain',
      terrain,
      '--height',
      '80',
      '--zone-length',
      '2000',
    );
    expect(stdout).toContain('Altitude: at least 80 m above the terrain');
  });

  it('answers questions', async () => {
    expect((await runPlan(table, '--ask', 'fewest-uavs', '--range', '4000', '--json')).json.uavs).toBe(1);
    expect((await runPlan(table, '--ask', 'fewest-uavs', '--revisit', '650', '--json')).json.uavs).toBe(2);
    expect((await runPlan(table, '--ask', 'fleet-curve', '--uavs', '3')).stdout).toMatch(
      /1 +d1: 1 +4,000 m.*\n.*3,300 m.*\n.*3,300 m/,
    );
    expect((await runPlan(table, '--ask', 'losses', '--range', '3500')).stdout).toMatch(
      /2 +d1 .*lacks 500 m of range/,
    );
  });

  it('exports, and replaces no file unasked', async () => {
    const args = [coast, ...depots, '--export', 'plan,svg', '--out', join(folder, 'out')];
    expect((await runPlan(...args)).status).toBe(0);
    expect(readdirSync(join(folder, 'out')).sort()).toEqual([
      'coast-uav-1.plan',
      'coast-uav-2.plan',
      'coast-uav-3.plan',
      'coast.svg',
    ]);
    expect(await runPlan(...args)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--overwrite'),
    });
    expect((await runPlan(...args, '--overwrite')).status).toBe(0);
  });

  it.each([
    ['at least one depot', [coast]],
    ['no such file', [join(folder, 'none.json')]],
    ['it is a folder', [folder]],
    ['LAT,LON,UAVS', [coast, '--depot', '1,2']],
    ['whole number', [coast, '--depot', '1,2,1.5']],
    ['not "40km"', [table, '--range', '40km']],
    ['--zone-length', [coast, ...depots, '--zone-length', '0']],
    ['--wind (fromDeg)', [coast, ...depots, '--wind', '3,400']],
    ['--depot cannot apply', [table, ...depots]],
    ['--revisit goes with', [table, '--revisit', '60']],
    ['not valid JSON', [file('cut.json', JSON.stringify(example).slice(0, -9))]],
    ['zoneLengths[1]', [file('text.json', { ...example, zoneLengths: [1, 'two'] })]],
  ])('refuses bad input with "%s"', async (text, args) => {
    expect(await runPlan(...args, '--json')).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining(text),
    });
  });
});
