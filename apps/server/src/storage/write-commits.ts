import { mergeCommits, type PatrolCommit } from '@picket/supervisor';
import { asJson } from './database.js';
import type { Prisma } from './generated/client.js';

export interface CommitEntry extends PatrolCommit {
  /** Of the dispatch; needed until the patrol's first commit is in the database. */
  readonly requestHash: string;
}

/** One entry with the effect of both, so that a long outage keeps only the latest state in memory. */
export function mergeEntries(earlier: CommitEntry | undefined, later: CommitEntry): CommitEntry {
  return earlier ? { ...mergeCommits(earlier, later), requestHash: earlier.requestHash } : later;
}

/** Writing an entry again, or after a later one, changes nothing. */
export async function writeEntry(tx: Prisma.TransactionClient, entry: CommitEntry): Promise<void> {
  const { patrol, events, coverage, revisions, endedRounds } = entry;
  const patrolId = patrol.id;
  const startedAt = new Date(patrol.startedAtMs).toISOString();
  const endedAt = patrol.endedAtMs === undefined ? null : new Date(patrol.endedAtMs).toISOString();
  // As text: Prisma's own checks of a large document cost several times as much as storing it.
  const [view, zones] = [JSON.stringify(patrol), JSON.stringify(entry.zones)];
  await tx.$executeRaw`
    INSERT INTO patrols (id, "planId", "requestHash", "startedAt", status, "endedAt", "commitNumber", view, zones, state)
    VALUES (${patrolId}, ${patrol.planId}, ${entry.requestHash}, ${startedAt}::text::timestamp, ${patrol.status},
      ${endedAt}::text::timestamp, ${entry.number}, ${view}::text::json, ${zones}::text::json, ${entry.state})
    ON CONFLICT (id) DO UPDATE
    SET status = excluded.status, "endedAt" = excluded."endedAt", "commitNumber" = excluded."commitNumber",
      view = excluded.view, zones = excluded.zones, state = excluded.state
    WHERE patrols."commitNumber" < excluded."commitNumber"`;

  const skipDuplicates = true;
  if (events.length > 0) {
    const data = events.map((event) => {
      const { sequence, severity } = event;
      return { patrolId, sequence, severity, body: asJson(event) };
    });
    await tx.event.createMany({ data, skipDuplicates });
  }
  if (coverage.length > 0) {
    const data = coverage.map(({ atMs, ...flown }) => ({ patrolId, ...flown, at: new Date(atMs) }));
    await tx.coverage.createMany({ data, skipDuplicates });
  }
  if (revisions.length > 0) {
    const data = revisions.map((revision) => ({ patrolId, number: revision.number, body: asJson(revision) }));
    await tx.revision.createMany({ data, skipDuplicates });
  }
  if (endedRounds.length > 0) {
    const data = endedRounds.map(({ round, gaps }) => ({ patrolId, number: round, gaps: asJson(gaps) }));
    await tx.round.createMany({ data, skipDuplicates });
  }
}
