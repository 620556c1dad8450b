import type { Patrol, PatrolEvent, PatrolReport, Recording, Revision, Track } from '@picket/contracts';
import { lngLat } from '../map/coordinates.js';
import type { Mark } from '../map/draw-marks.js';
import { sharesOf, uavNumbers, withForcedLandings } from '../watch/fleet.js';
import { type Span, stateSpans } from '../zones/spans.js';

const AIRBORNE_ABOVE_M = 1;
const TRAIL_MS = 90_000;
const LEAST_BREAK_MS = 10_000;

/** All that is stored of a patrol. */
export interface PatrolRecord {
  readonly patrol: Patrol;
  readonly report: PatrolReport;
  readonly revisions: readonly Revision[];
  readonly events: readonly PatrolEvent[];
  readonly recordings: readonly Recording[];
  readonly endMs: number;
}

export function zonesAt(
  { patrol, report, revisions, events }: PatrolRecord,
  atMs: number,
): { spans: Span[]; covered: number; round: number } {
  const revision = revisions.findLast((each) => each.atMs <= atMs) ?? revisions[0];
  const round = revision?.round ?? 1;
  const zones = report.rounds.find(({ number }) => number === round)?.zones ?? [];
  const flown = new Set(
    zones.flatMap(({ number, flownAtMs = Infinity }) => (flownAtMs <= atMs ? number : [])),
  );
  // Between revisions, zones are given up by a dropout, or by all when the round is called off.
  const since = events.filter((event) => event.atMs >= (revision?.atMs ?? 0) && event.atMs <= atMs);
  const givenUp = since.flatMap((event) =>
    event.kind === 'dropout' && event.atMs > (revision?.atMs ?? 0) ? (event.zones ?? []) : [],
  );
  const isOver = since.some(({ kind }) => kind === 'recalled' || kind === 'ended');
  const shares = sharesOf(isOver ? [] : (revision?.assignments ?? []), uavNumbers(patrol.members));
  return {
    spans: stateSpans(patrol.zoneCount, shares, (zone) => flown.has(zone), givenUp),
    covered: flown.size,
    round,
  };
}

/** The index of the last point at or before `atMs`, or -1. */
function indexAt(points: Track['points'], atMs: number): number {
  let [low, high] = [0, points.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (points[middle]!.atMs <= atMs) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

export function marksAt({ patrol, events }: PatrolRecord, tracks: readonly Track[], atMs: number): Mark[] {
  const numbers = uavNumbers(patrol.members);
  const dropouts = new Map<string | undefined, PatrolEvent['dropout']>();
  for (const { kind, vehicleId, dropout, atMs: whenMs } of events) {
    if (whenMs <= atMs && (kind === 'dropout' || kind === 'joined' || kind === 'took-off'))
      dropouts.set(vehicleId, dropout);
  }
  const marks = tracks.flatMap(({ vehicleId: id, points }): Mark | [] => {
    const index = Math.max(0, indexAt(points, atMs));
    const [from, to] = [points[index], points[index + 1]];
    if (!from) return [];
    // Tracks are thinned, so a break is what is much longer than their usual step. Nothing is made up across one.
    const breakMs = Math.max(LEAST_BREAK_MS, (3 * (points.at(-1)!.atMs - points[0]!.atMs)) / points.length);
    const share =
      to && to.atMs - from.atMs <= breakMs ? Math.max(0, (atMs - from.atMs) / (to.atMs - from.atMs)) : 0;
    const [lon, lat] = lngLat(to ?? from, from.lon);
    const at = {
      lat: from.lat + (share || 0) * (lat - from.lat),
      lon: from.lon + (share || 0) * (lon - from.lon),
    };
    const trail = points.slice(indexAt(points, atMs - TRAIL_MS) + 1, index + 1);
    const mark = { id, uav: numbers.get(id), at, headingDeg: from.headingDeg, trail };
    const isUnheard = atMs - from.atMs > breakMs;
    const dropout = dropouts.get(id);
    if (dropout && (isUnheard || dropout.kind === 'crash' || dropout.kind === 'silence'))
      return { ...mark, shape: 'lost', note: 'last known' };
    if (from.aboveHomeM < AIRBORNE_ABOVE_M) return { ...mark, shape: 'grounded' };
    return { ...mark, shape: isUnheard ? 'unheard' : 'flying' };
  });
  return withForcedLandings(
    marks,
    events.filter((event) => event.atMs <= atMs),
  );
}
