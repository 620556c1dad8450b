import { VirtualClock } from '@picket/mavlink';
import { describe, expect, it } from 'vitest';
import { CommitQueue, type Committer } from './commit-queue.js';
import type { PatrolCommit } from './ports.js';

/** So many patrols, all of which have just made progress. */
function busySite(count: number) {
  const clock = new VirtualClock();
  const stored: number[] = [];
  const store = {
    commit: ({ patrol }: PatrolCommit) => Promise.resolve(void stored.push(Number(patrol.id))),
  };
  const queue = new CommitQueue(store, clock, { onStoreChange: () => undefined }, 0);
  const all = Array.from({ length: count }, (_, i) => i);
  const patrols = all.map((id): Committer => ({
    prepare: () => ({ commit: { patrol: { id: String(id) } } as PatrolCommit, settle: () => undefined }),
  }));
  for (const patrol of patrols) queue.addProgress(patrol);
  return { clock, queue, patrols, stored, all };
}

describe('commits of mere progress', () => {
  it('are stored at once at a small site', async () => {
    const { clock, stored, all } = busySite(20);
    await clock.advance(0);
    expect(stored).toEqual(all);
  });

  it('take turns at a large one, however often the first patrol changes', async () => {
    const { clock, queue, patrols, stored, all } = busySite(100);
    await clock.advance(1000);
    expect(stored).toHaveLength(30);
    for (let second = 0; second < 8; second++) {
      queue.addProgress(patrols[0]!);
      await clock.advance(1000);
    }
    expect(stored.slice(0, 101)).toEqual([...all, 0]);
  });

  it('keep no order waiting, and go along with it', async () => {
    const { clock, queue, patrols, stored } = busySite(100);
    await clock.advance(0);
    queue.add(patrols[99]!);
    await clock.advance(0);
    expect(stored.slice(20)).toEqual([99]);
    await clock.advance(20_000);
    expect(stored).toHaveLength(100);
  });

  it.each(['caughtUp', 'close'] as const)('are all stored by %s', async (method) => {
    const { queue, stored, all } = busySite(100);
    await queue[method]();
    expect(stored).toEqual(all);
  });
});
