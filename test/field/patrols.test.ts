import { fileURLToPath } from 'node:url';
import { planOptionsSchema } from '@picket/contracts';
import { landscapeFor } from '@picket/planning';
import { expect, it } from 'vitest';
import { loadTerrain } from '@picket/formats';
import { apart } from '../scenarios/world/ground.js';
import { refereed } from '../scenarios/world/refereed.js';
import { startPicket } from '../support/command.js';

const dataPath = (path: string) => fileURLToPath(new URL(`../../../shared/data/${path}`, import.meta.url));

it('covers a real 109 km pipeline with twelve UAVs although one crashes', async () => {
  const depots = ['41.265,-75.785', '40.925,-75.620', '40.764,-75.432'].flatMap((depot) => [
    '--depot',
    `${depot},4`,
  ]);
  const flags = ['--simulate', '--speedup', '1000', '--range', '60000', '--fail', '5:crash@30', '--json'];
  const { code, stdout, stderr } = await startPicket([
    'fly',
    dataPath('lines/P0240.geojson'),
    ...depots,
    ...flags,
  ]).exited;
  expect(code, stderr).toBe(0);
  const outcome = JSON.parse(stdout);
  expect(outcome).toMatchObject({ zoneCount: 200, zonesCovered: 200, uncoveredZones: [] });
  expect(outcome.replans).toBeGreaterThan(0);
});

it('keeps its height over real mountains in transit, over zones and after a replan', async () => {
  const origin = { lat: 44.25, lon: -71.4 };
  const terrain = await loadTerrain(dataPath('terrain'), [
    { lat: 44.2, lon: -71.45 },
    { lat: 44.3, lon: -71.3 },
  ]);
  const ground = landscapeFor([], planOptionsSchema.parse({}), terrain);
  const vehicle = () => ({ groundAmslM: (point: { lat: number; lon: number }) => ground.groundAmslM(point) });
  const { world, finish, untilPatrolling } = await refereed({
    origin,
    terrain,
    vehicle,
    rangeM: 40_000,
    autopilot: 'mixed',
    options: { everyUavFlies: true },
  });
  let lowestM = Infinity;
  for (const each of world.vehicles.slice(1)) {
    const pad = world.ground.xy(each.truth.position);
    each.onMove((_, to) => {
      if (apart(world.ground.xy(to), pad) > 10)
        lowestM = Math.min(lowestM, to.altitudeAmslM - ground.groundAmslM(to));
    });
  }
  await untilPatrolling(1);
  world.uav(1).fail('crash');
  expect(await finish()).toMatchObject({ status: 'completed', replans: 1 });
  expect(lowestM).toBeGreaterThanOrEqual(world.brief.options.heightM);
});
