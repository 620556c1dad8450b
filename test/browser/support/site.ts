import { destination, type LatLon } from '@picket/geo';
import type { PacedClock } from '@picket/mavlink';
import { onTestFinished } from 'vitest';
import { at, fleetIsReady, PLAN_OPTIONS, startTestFleet } from '../../support/server.js';

/** 6 km: long enough that the vehicles are still out while a slow browser catches up. */
export const RIVER = [at(0)];
for (let step = 0; step < 120; step++)
  RIVER.push(destination(RIVER[step]!, 80 + 55 * Math.sin(step / 8), 50));

export const DEPOTS = [
  { id: 'West', ...destination(RIVER[30]!, 0, 300), uavs: 2 },
  { id: 'East', ...destination(RIVER[90]!, 180, 300), uavs: 2 },
];

export function kmlOf(lines: Record<string, LatLon[]>) {
  const placemarks = Object.entries(lines).map(([name, points]) => {
    const coordinates = points.map(({ lat, lon }) => `${lon},${lat}`).join(' ');
    return `<Placemark><name><![CDATA[${name}]]></name><LineString><coordinates>${coordinates}</coordinates></LineString></Placemark>`;
  });
  return `<kml xmlns="http://www.opengis.net/kml/2.2"><Document>${placemarks.join('')}</Document></kml>`;
}

/** Holds simulated time to real time, except while a test waits for the fleet in `hurried`. */
export function pace(clock: PacedClock) {
  let release = () => {};
  const slow = () => void clock.atRealRate(new Promise<void>((resolve) => (release = resolve)));
  slow();
  onTestFinished(() => release());
  return async function hurried<Value>(wait: () => Promise<Value>) {
    release();
    try {
      return await wait();
    } finally {
      slow();
    }
  };
}

export async function startSite(...[fleet, options]: Parameters<typeof startTestFleet>) {
  const server = await startTestFleet({ depots: DEPOTS, speedup: 100, ...fleet }, options);
  onTestFinished(() => server.close());
  return { ...server, hurried: pace(server.clock) };
}

type Api = Parameters<typeof fleetIsReady>[0];

export async function dispatchRiver(api: Api, settings = {}) {
  const corridor = await api.post('/corridors', {
    corridor: { name: 'River', stretches: [{ points: RIVER }] },
    depots: DEPOTS,
  });
  const plan = await api.post('/plans', {
    corridorId: corridor.id,
    options: { ...PLAN_OPTIONS, speedMps: 6 },
  });
  await fleetIsReady(api, plan.id);
  return api.post('/patrols', { planId: plan.id, settings });
}

export async function allPatrolling(api: Api, patrolId: string) {
  const { members } = await api.get(`/patrols/${patrolId}`);
  return members.every(({ activity }: any) => activity === 'patrolling');
}
