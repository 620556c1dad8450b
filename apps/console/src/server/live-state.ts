import {
  type Batch,
  type CrewedTraffic,
  hasEnded,
  type LinkStatus,
  type Patrol,
  type PatrolEvent,
  type RouteView,
  type Snapshot,
  type StorageTrouble,
  type Vehicle,
  type ZoneStates,
} from '@picket/contracts';
import type { LatLon } from '@picket/geo';

export const EVENTS_KEPT = 5000;
const TRAIL_POINTS = 40;
const TRAIL_STEP_MS = 2000;
/** Over a longer break, a straight line would show a path that nobody saw flown. */
const TRAIL_BREAK_MS = 60_000;

export interface LivePatrol {
  readonly patrol: Patrol;
  readonly routes: readonly RouteView[];
  readonly zones: ZoneStates;
}

export type Trail = readonly (LatLon & { readonly atMs: number })[];

/** All that the socket has told. */
export interface LiveState {
  readonly tick: number;
  readonly nowMs: number;
  readonly vehicles: ReadonlyMap<string, Vehicle>;
  readonly trails: ReadonlyMap<string, Trail>;
  readonly links: readonly LinkStatus[];
  /** Those under way, and those that were seen to end. */
  readonly patrols: ReadonlyMap<string, LivePatrol>;
  readonly events: readonly PatrolEvent[];
  readonly alerts: readonly PatrolEvent[];
  /** The last snapshot has the final word on alerts up to this event. */
  readonly snapshotSequence: number;
  readonly storage?: StorageTrouble | undefined;
  /** Absent while the server has no source of it. */
  readonly traffic?: CrewedTraffic | undefined;
}

export const NOTHING_YET: LiveState = {
  tick: -1,
  nowMs: 0,
  vehicles: new Map(),
  trails: new Map(),
  links: [],
  patrols: new Map(),
  events: [],
  alerts: [],
  snapshotSequence: 0,
};

export function withSnapshot(state: LiveState, snapshot: Snapshot): LiveState {
  const { tick, nowMs, links, alerts, lastSequence } = snapshot;
  const isOtherDatabase = lastSequence < (state.events.at(-1)?.sequence ?? 0);
  const ended = [...state.patrols.values()].filter(({ patrol }) => hasEnded(patrol.status));
  return {
    tick,
    nowMs,
    links,
    alerts,
    snapshotSequence: lastSequence,
    storage: snapshot.storage,
    traffic: snapshot.traffic,
    events: isOtherDatabase ? [] : state.events,
    vehicles: new Map(snapshot.vehicles.map((vehicle) => [vehicle.id, vehicle])),
    trails: extended(state.trails, snapshot.vehicles),
    patrols: new Map(
      [...(isOtherDatabase ? [] : ended), ...snapshot.patrols].map((live) => [live.patrol.id, live]),
    ),
  };
}

export function withBatch(state: LiveState, batch: Batch): LiveState {
  const acknowledged = new Set(batch.acknowledged.map(({ sequence }) => sequence));
  return {
    ...state,
    tick: batch.tick,
    nowMs: batch.nowMs,
    storage: batch.storage,
    traffic: batch.traffic ?? state.traffic,
    vehicles: replaced(
      state.vehicles,
      batch.vehicles.map((vehicle) => [vehicle.id, vehicle]),
    ),
    trails: extended(state.trails, batch.vehicles),
    links: [...new Map([...state.links, ...batch.links].map((link) => [link.url, link])).values()],
    patrols: replaced(
      state.patrols,
      batch.patrols.map((change) => [
        change.patrol.id,
        changedPatrol(state.patrols.get(change.patrol.id), change),
      ]),
    ),
    alerts:
      acknowledged.size > 0
        ? state.alerts.filter(({ sequence }) => !acknowledged.has(sequence))
        : state.alerts,
  };
}

/** Takes new events, or older ones that were fetched for the timeline. */
export function withEvents(state: LiveState, events: readonly PatrolEvent[]): LiveState {
  const known = new Set(state.events.map(({ sequence }) => sequence));
  const fresh = events.filter(({ sequence }) => !known.has(sequence));
  const raised = fresh.filter(
    ({ severity, sequence, acknowledgedAtMs }) =>
      severity === 'alert' && sequence > state.snapshotSequence && acknowledgedAtMs === undefined,
  );
  return {
    ...state,
    events: [...state.events, ...fresh].sort((a, b) => a.sequence - b.sequence).slice(-EVENTS_KEPT),
    alerts: raised.length > 0 ? [...state.alerts, ...raised] : state.alerts,
  };
}

export function patrolsUnderWay({ patrols }: Pick<LiveState, 'patrols'>): Patrol[] {
  return [...patrols.values()].flatMap(({ patrol }) => (hasEnded(patrol.status) ? [] : patrol));
}

function replaced<Item>(
  items: ReadonlyMap<string, Item>,
  changes: [string, Item][],
): ReadonlyMap<string, Item> {
  return changes.length === 0 ? items : new Map([...items, ...changes]);
}

function changedPatrol(before: LivePatrol | undefined, change: Batch['patrols'][number]): LivePatrol {
  const { patrol } = change;
  let zones = before?.zones ?? {
    lastFlownAtMs: Array<null>(patrol.zoneCount).fill(null),
    lastFlownInRound: Array<number>(patrol.zoneCount).fill(0),
  };
  if (change.zones.length > 0) zones = structuredClone(zones);
  for (const { zone, lastFlownAtMs, lastFlownInRound } of change.zones) {
    zones.lastFlownAtMs[zone - 1] = lastFlownAtMs;
    zones.lastFlownInRound[zone - 1] = lastFlownInRound;
  }

  const routeIds = new Map(patrol.members.map(({ vehicleId, routeId }) => [vehicleId, routeId]));
  const earlier = before?.routes ?? [];
  const routes = [...earlier, ...change.routes].filter(
    ({ vehicleId, routeId }) => routeIds.get(vehicleId) === routeId,
  );
  // The same array spares the map from drawing every route again.
  const isSame = change.routes.length === 0 && routes.length === earlier.length;
  return { patrol, zones, routes: isSame ? earlier : routes };
}

function extended(trails: LiveState['trails'], vehicles: readonly Vehicle[]): LiveState['trails'] {
  const changes = vehicles.flatMap(({ id, position, airborne }): [string, Trail][] => {
    const trail = trails.get(id) ?? [];
    if (!airborne) return trail.length > 0 ? [[id, []]] : [];
    if (!position) return [];
    const { lat, lon, atMs } = position;
    const sinceMs = Math.abs(atMs - (trail.at(-1)?.atMs ?? -Infinity));
    if (sinceMs < TRAIL_STEP_MS) return [];
    return [[id, [...(sinceMs > TRAIL_BREAK_MS ? [] : trail.slice(1 - TRAIL_POINTS)), { lat, lon, atMs }]]];
  });
  return replaced(trails, changes);
}
