import { setTimeout } from 'node:timers/promises';
import { nearDistanceM, seededRandom, Zones } from '@picket/geo';
import { PacedClock } from '@picket/mavlink';
import { type Place, startSimulatedFleet } from '@picket/simulator';
import { expect, it, onTestFinished } from 'vitest';
import { freeUdpPort, serveInProcess } from '../support/served.js';
import { at, fleetIsReady, patrolEnd, scratchFolder, until } from '../support/server.js';

const KILLS = 20;
/** Sites that are flown at the same time. Each mostly waits for its vehicles. */
const SITES = 2;
const SPEEDUP = 8;
const corridor = { name: 'Kills', stretches: [{ points: [at(0), at(500, 80), at(1000)] }] };
/** Two fly, and two stand by: what is flown while the server is away is not seen, and must be flown again. */
const depots = [{ id: 'base', ...at(500, -150), uavs: 4 }];
const options = { zoneLengthM: 500, rangeM: 500_000, speedMps: 12, heightM: 20 };
/** With this no vehicle is ever meant to take off twice, so any second take-off is a fault. */
const settings = { relaunch: 'operator', waitForVehiclesS: 0 };

it(`finishes ${KILLS} patrols, each through a kill -9 at a random moment, with no second take-off`, async () => {
  const random = seededRandom(9);
  // Skewed towards the start, where the dispatch, the uploads and the arming are.
  const moments = Array.from({ length: KILLS }, (_, kill) => 18_000 * ((kill + random()) / KILLS) ** 2.5);
  await Promise.all(Array.from({ length: SITES }, () => flyThroughKills(moments)));
});

/** Takes moments from the list until it is empty, and flies a patrol for each. */
async function flyThroughKills(momentsMs: number[]) {
  const port = await freeUdpPort();
  const served = await serveInProcess([
    '--data-dir',
    await scratchFolder(),
    '--link',
    `udpin:127.0.0.1:${port}`,
  ]);
  const clock = new PacedClock(SPEEDUP);
  const fleet = await startSimulatedFleet({
    clock,
    depots,
    autopilot: 'mixed',
    rangeM: options.rangeM,
    target: `127.0.0.1:${port}`,
    cruiseSpeedMps: 12,
  });
  onTestFinished(async () => void (await Promise.all([fleet.close(), clock.stop()])));
  const { id: corridorId } = await served.api.post('/corridors', { corridor, depots });
  const { id: planId } = await served.api.post('/plans', { corridorId, options });
  const zones = new Zones(corridor, options.zoneLengthM);
  const line = [1, 2].flatMap((zone) => Array.from({ length: 25 }, (_, i) => zones.pointAt(zone, i * 20)));
  let track: Place[] = [];
  for (const vehicle of fleet.vehicles) vehicle.onMove((_, to) => track.push(to));

  while (momentsMs.length > 0) {
    const killAfterMs = momentsMs.pop()!;
    const id = `patrol-${momentsMs.length}`;
    await fleetIsReady(served.api, planId);
    track = [];
    const before = fleet.vehicles.map(({ truth }) => truth.takeOffs);
    const dispatch = { id, planId, settings };
    const first = served.api.send('POST', '/patrols', dispatch).catch(() => undefined);
    await setTimeout(killAfterMs);
    await served.killAndRestart();
    await first;
    // A client that got no answer sends its dispatch again, and so may one that did.
    await until(async () => (await served.api.send('POST', '/patrols', dispatch)).status < 300);

    const patrol = await patrolEnd(served.api, dispatch.id);
    const story = (await served.api.get(`/patrols/${dispatch.id}/events`))
      .map(({ text }: any) => text)
      .join('\n');
    const takeOffs = fleet.vehicles.map(({ truth }, i) => truth.takeOffs - before[i]!);
    console.log(
      `Killed after ${killAfterMs.toFixed(0)} ms: ${patrol.status}, ${patrol.replans} replans, take-offs ${takeOffs.join()}`,
    );
    expect(patrol, story).toMatchObject({ status: 'completed', zonesCovered: 2 });
    expect(Math.max(...takeOffs), story).toBe(1);
    expect(story).not.toMatch(/has not been heard/);
    expect(line.filter((point) => !track.some((place) => nearDistanceM(place, point) < 20))).toEqual([]);
  }
  await served.stop();
}
