import { hasEnded, type Patrol, type ZoneStates } from '@picket/contracts';
import { useEffect } from 'react';
import { get, path } from '../server/api.js';
import { type LivePatrol, type LiveState, patrolsUnderWay } from '../server/live-state.js';
import { useAnswer } from '../server/use-answer.js';
import { go } from '../route.js';
import { type Entry, entriesOf, isHeard } from './fleet.js';

/** The patrol that the address names, or else the newest under way. It stays in view when it ends. */
export function useWatched(
  state: LiveState,
  patrolId: string | undefined,
): { watched?: LivePatrol | undefined; error?: Error | undefined } {
  const id = patrolId ?? patrolsUnderWay(state).at(-1)?.id;
  useEffect(() => {
    if (id !== patrolId) go('watch', id, 'replaceState');
  }, [id, patrolId]);
  const heard = id === undefined ? undefined : state.patrols.get(id);
  // It may have ended while the page was closed or cut off.
  const { value, error } = useAnswer(heard ? undefined : id, async (signal) => {
    const [patrol, zones] = await Promise.all([
      get<Patrol>(path`/patrols/${id!}`, signal),
      get<ZoneStates>(path`/patrols/${id!}/zones`, signal),
    ]);
    return { patrol, zones, routes: [] };
  });
  return { watched: heard ?? value, error };
}

/** The patrol's members, then the vehicles that are in no patrol. */
export function watchedEntries(state: LiveState, patrol: Patrol | undefined): Entry[] {
  const own = entriesOf(patrol?.members ?? [], state.vehicles);
  const others = patrolsUnderWay(state).flatMap(({ id, members }) => (id === patrol?.id ? [] : members));
  const taken = new Set([...own.map(({ id }) => id), ...others.map(({ vehicleId }) => vehicleId)]);
  const free = [...state.vehicles.values()].flatMap((vehicle) =>
    taken.has(vehicle.id) ? [] : { id: vehicle.id, vehicle },
  );
  if (!patrol || !hasEnded(patrol.status)) return [...own, ...free];
  // An ended patrol says nothing of what its vehicles do now, but one that is lost is still to be found.
  const isStillLost = ({ member, vehicle }: Entry): boolean =>
    member?.dropout !== undefined && (member.dropout.kind === 'crash' || !isHeard(vehicle, state.nowMs));
  const former = own.map((entry) => (isStillLost(entry) ? entry : { ...entry, member: undefined }));
  return [...former, ...free];
}
