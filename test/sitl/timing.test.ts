/** Flies autopilots that you have started; see docs/autopilots.md. It arms them: never point it at real aircraft. */
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { destination, type LatLon } from '@picket/geo';
import { decode, minimal, readTlog } from '@picket/mavlink';
import { expect, it } from 'vitest';
import { until } from '../support/server.js';
import { findFleet } from './fleet.js';
import { FLIGHT_MS, fly, livePatrol } from './flying.js';

/** Begins 100 m north of the depot, heading east. */
function lineFrom(depot: LatLon, legM: number, turnsDeg: readonly number[]): LatLon[] {
  const points = [destination(depot, 0, 100)];
  let headingDeg = 90;
  for (const turnDeg of [0, ...turnsDeg])
    points.push(destination(points.at(-1)!, (headingDeg += turnDeg), legM));
  return points;
}

/** From the first upload until it disarms. Picket launches by our clock; the vehicle flies by its own, which may be faster. */
function flownSeconds(tlog: Buffer): number {
  let bootMs = 0;
  let uploadAtMs: number | undefined;
  let armed: { atMs: number; bootMs: number } | undefined;
  for (const { frame, atMs } of readTlog(tlog)) {
    const message = decode(frame);
    if (message?.name === 'GLOBAL_POSITION_INT') bootMs = message.timeBootMs;
    if (message?.name === 'MISSION_COUNT') uploadAtMs ??= atMs;
    if (message?.name !== 'HEARTBEAT' || frame.componentId !== 1) continue;
    if (message.baseMode & minimal.MavModeFlag.SAFETY_ARMED) armed ??= { atMs, bootMs };
    else if (armed) break;
  }
  return (armed!.atMs - uploadAtMs! + bootMs - armed!.bootMs) / 1000;
}

it.each([
  { name: 'a straight line', legM: 1500, turnsDeg: [], heightM: 50 },
  { name: 'eight corners', legM: 200, turnsDeg: [-90, 120, -150, 165, -135, 105, 90, 140], heightM: 30 },
])('plans the time of $name within 10 %', async ({ name, legM, turnsDeg, heightM }) => {
  const fleet = await findFleet(1);
  const coordinates = lineFrom(fleet.depot, legM, turnsDeg).map(({ lat, lon }) => [lon, lat]);
  await writeFile(fleet.file, JSON.stringify({ type: 'LineString', coordinates }));
  const { api, outcome } = await fly(fleet, '--speed', '12', '--height', `${heightM}`);
  const plannedS = (await until(async () => (await livePatrol(api))?.plannedRoundS, FLIGHT_MS))!;
  const result = await outcome;
  expect(result).toMatchObject({ code: 0, zonesCovered: result.zoneCount, replans: 0 });

  const flownS = flownSeconds(await readFile(join(fleet.folder, `${result.vehicles[0].vehicleId}.tlog`)));
  console.log(`Planned ${Math.round(plannedS)} s and flown ${Math.round(flownS)} s for ${name}.`);
  expect(Math.abs(plannedS / flownS - 1)).toBeLessThan(0.1);
});
