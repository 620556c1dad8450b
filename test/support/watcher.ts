import {
  type Batch,
  batchSchema,
  type Patrol,
  type PatrolEvent,
  type RouteView,
  type Snapshot,
  snapshotSchema,
  type Vehicle,
} from '@picket/contracts';
import { io } from 'socket.io-client';
import { onTestFinished } from 'vitest';
import type { Api } from './server.js';

/** A socket.io client that keeps the picture as the documentation says to, and notes what it should never see. */
export function watch({ url, token }: Pick<Api, 'url' | 'token'>, afterSequence?: number) {
  const seen = {
    snapshots: [] as Snapshot[],
    events: [] as PatrolEvent[],
    acknowledged: [] as number[],
    vehicles: new Map<string, Vehicle>(),
    patrols: new Map<string, { patrol: Patrol; flownInRound: number[]; routes: RouteView[] }>(),
    tick: NaN,
    faults: [] as string[],
  };
  const socket = io(url, {
    transports: ['websocket'],
    forceNew: true,
    reconnectionDelay: 100,
    reconnectionDelayMax: 300,
    auth: (give) => give({ token, afterSequence: seen.events.at(-1)?.sequence ?? afterSequence }),
  });
  socket.on('snapshot', (snapshot: Snapshot) => {
    if (!snapshotSchema.safeParse(snapshot).success) seen.faults.push('a snapshot is not as its schema says');
    seen.snapshots.push(snapshot);
    seen.tick = snapshot.tick;
    seen.vehicles = new Map(snapshot.vehicles.map((vehicle) => [vehicle.id, vehicle]));
    seen.patrols = new Map(
      snapshot.patrols.map(({ patrol, zones, routes }) => [
        patrol.id,
        { patrol, routes: [...routes], flownInRound: [...zones.lastFlownInRound] },
      ]),
    );
  });
  socket.on('batch', (batch: Batch) => {
    if (!batchSchema.safeParse(batch).success) seen.faults.push('a batch is not as its schema says');
    if (batch.tick !== seen.tick + 1) seen.faults.push(`tick ${batch.tick} came after ${seen.tick}`);
    seen.tick = batch.tick;
    seen.acknowledged.push(...batch.acknowledged.map(({ sequence }) => sequence));
    for (const vehicle of batch.vehicles) seen.vehicles.set(vehicle.id, vehicle);
    for (const { patrol, zones, routes } of batch.patrols) {
      const known = seen.patrols.get(patrol.id) ?? {
        routes: [],
        flownInRound: Array<number>(patrol.zoneCount).fill(0),
      };
      for (const { zone, lastFlownInRound } of zones) known.flownInRound[zone - 1] = lastFlownInRound;
      seen.patrols.set(patrol.id, { ...known, patrol, routes: [...known.routes, ...routes] });
    }
  });
  socket.on('events', (events: PatrolEvent[]) => seen.events.push(...events));
  onTestFinished(() => void socket.close());
  return Object.assign(seen, { socket });
}
