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
  const latest = {
    status: patrol.status,
    endedAt: patrol.endedAtMs === undefined ? null : new Date(patrol.endedAtMs),
    commitNumber: entry.number,
    view: asJson(patrol),
    zones: asJson(entry.zones),
    state: entry.state,
  };
  const update = async (): Promise<boolean> => {
    const where = { id: patrolId, commitNumber: { lt: entry.number } };
    return (await tx.patrol.updateMany({ where, data: latest })).count > 0;
  };
  const skipDuplicates = true;
  if (!(await update())) {
    const first = { id: patrolId, planId: patrol.planId, startedAt: new Date(patrol.startedAtMs) };
    const data = [{ ...first, ...latest, requestHash: entry.requestHash }];
    // An earlier attempt that was given up on may have made the row in the meantime.
    if ((await tx.patrol.createMany({ data, skipDuplicates })).count === 0) await update();
  }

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
