import { mergeCommits, type PatrolCommit } from '@picket/supervisor';
import type pg from 'pg';
import { inUtc } from './database.js';

export interface CommitEntry extends PatrolCommit {
  /** Of the dispatch; needed until the patrol's first commit is in the database. */
  readonly requestHash: string;
}

/** One entry with the effect of both, so that a long outage keeps only the latest state in memory. */
export function mergeEntries(earlier: CommitEntry | undefined, later: CommitEntry): CommitEntry {
  return earlier ? { ...mergeCommits(earlier, later), requestHash: earlier.requestHash } : later;
}

/** Writing an entry again, or after a later one, changes nothing. */
export async function writeEntry(tx: pg.ClientBase, entry: CommitEntry): Promise<void> {
  const { patrol, events, coverage, revisions, endedRounds } = entry;
  await tx.query(
    `INSERT INTO patrols (id, "planId", "requestHash", "startedAt", status, "endedAt", "commitNumber", view, zones, state)
    VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10)
    ON CONFLICT (id) DO UPDATE
    SET status = excluded.status, "endedAt" = excluded."endedAt", "commitNumber" = excluded."commitNumber",
      view = excluded.view, zones = excluded.zones, state = excluded.state
    WHERE patrols."commitNumber" < excluded."commitNumber"`,
    [
      patrol.id,
      patrol.planId,
      entry.requestHash,
      inUtc(patrol.startedAtMs),
      patrol.status,
      patrol.endedAtMs === undefined ? null : inUtc(patrol.endedAtMs),
      entry.number,
      JSON.stringify(patrol),
      JSON.stringify(entry.zones),
      entry.state,
    ],
  );

  const add = async (table: string, types: readonly string[], rows: readonly unknown[][]): Promise<void> => {
    if (rows.length === 0) return;
    const lists = types.map((type, i) => `$${i + 2}::${type}[]`).join();
    await tx.query(`INSERT INTO ${table} SELECT $1, * FROM unnest(${lists}) ON CONFLICT DO NOTHING`, [
      patrol.id,
      ...types.map((_, i) => rows.map((row) => row[i])),
    ]);
  };
  await add(
    'events ("patrolId", sequence, severity, body)',
    ['int', 'text', 'json'],
    events.map((event) => [event.sequence, event.severity, JSON.stringify(event)]),
  );
  await add(
    'coverage ("patrolId", round, zone, "vehicleId", at)',
    ['int', 'int', 'text', 'timestamp'],
    coverage.map(({ round, zone, vehicleId, atMs }) => [round, zone, vehicleId, inUtc(atMs)]),
  );
  await add(
    'revisions ("patrolId", number, body)',
    ['int', 'json'],
    revisions.map((revision) => [revision.number, JSON.stringify(revision)]),
  );
  await add(
    'rounds ("patrolId", number, gaps)',
    ['int', 'json'],
    endedRounds.map(({ round, gaps }) => [round, JSON.stringify(gaps)]),
  );
}
