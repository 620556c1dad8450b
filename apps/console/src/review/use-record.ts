import type { Patrol, PatrolEvent, PatrolReport, Recording, Revision, Track } from '@picket/contracts';
import { get, path } from '../server/api.js';
import { live } from '../server/session.js';
import { type Answer, useAnswer, useGet } from '../server/use-answer.js';
import { useStore } from '../store.js';
import type { PatrolRecord } from './replay.js';

const EVENTS_PER_PAGE = 10_000;
/** For all vehicles together, so that a large fleet's replay still loads. */
const TRACK_POINTS = 100_000;

async function allEvents(patrolPath: string, signal: AbortSignal): Promise<PatrolEvent[]> {
  let events: PatrolEvent[] = [];
  for (;;) {
    const query = path`/events?limit=${EVENTS_PER_PAGE}&afterSequence=${events.at(-1)?.sequence ?? 0}`;
    const page = await get<PatrolEvent[]>(patrolPath + query, signal);
    events = events.concat(page);
    if (page.length < EVENTS_PER_PAGE) return events;
  }
}

/** A patrol under way is read as far as it has got, and again when it ends. */
export function useRecord(id: string | undefined): Answer<PatrolRecord> {
  const endedAtMs = useStore(live, ({ patrols }) => patrols.get(id ?? '')?.patrol.endedAtMs);
  return useAnswer(id && `${id} ${endedAtMs ?? ''}`, async (signal) => {
    const at = path`/patrols/${id!}`;
    const patrol = await get<Patrol>(at, signal);
    const endMs = patrol.endedAtMs ?? live.value.nowMs;
    const [report, revisions, events, recordings] = await Promise.all([
      get<PatrolReport>(`${at}/report`, signal),
      get<Revision[]>(`${at}/revisions`, signal),
      allEvents(at, signal),
      get<Recording[]>(`${at}/recordings`, signal),
    ]);
    return { patrol, report, revisions, events, recordings, endMs };
  });
}

export function useTracks(record: PatrolRecord | undefined): Answer<Track[]> {
  const maxPoints = Math.min(5000, Math.ceil(TRACK_POINTS / Math.max(1, record?.recordings.length ?? 1)));
  return useGet(record && path`/patrols/${record.patrol.id}/tracks?maxPoints=${maxPoints}`, record?.endMs);
}
