import type { Batch, Snapshot } from '@picket/contracts';
import { expect, it } from 'vitest';
import { aMember, anEvent, aPatrol } from '../testing/examples.js';
import { NOTHING_YET, withBatch, withEvents, withSnapshot } from './live-state.js';

const snapshot = (change: Partial<Snapshot> = {}): Snapshot => ({
  tick: 0,
  nowMs: 0,
  lastSequence: 0,
  vehicles: [],
  links: [],
  patrols: [],
  alerts: [],
  ...change,
});
const batch = (change: Partial<Batch>): Batch => ({
  tick: 1,
  nowMs: 0,
  vehicles: [],
  links: [],
  patrols: [],
  acknowledged: [],
  ...change,
});
const alert = (sequence: number) => anEvent(sequence, { severity: 'alert' });

it('keeps an alert until the server says that it was acknowledged', () => {
  const raised = withEvents(withSnapshot(NOTHING_YET, snapshot()), [alert(1), anEvent(2), alert(3)]);
  expect(withBatch(raised, batch({})).alerts).toEqual([alert(1), alert(3)]);
  expect(withBatch(raised, batch({ acknowledged: [{ sequence: 1, atMs: 5 }] })).alerts).toEqual([alert(3)]);
});

it('takes older events in order, once each, without raising their alerts again', () => {
  const state = withEvents(withSnapshot(NOTHING_YET, snapshot({ lastSequence: 2, alerts: [alert(2)] })), [
    alert(3),
  ]);
  const { events, alerts } = withEvents(state, [alert(1), alert(2), alert(3)]);
  expect(events).toEqual([alert(1), alert(2), alert(3)]);
  expect(alerts).toEqual([alert(2), alert(3)]);
});

it("forgets another database's events", () => {
  const state = withEvents(NOTHING_YET, [anEvent(9)]);
  expect(withSnapshot(state, snapshot({ lastSequence: 9 })).events).toHaveLength(1);
  expect(withSnapshot(state, snapshot({ lastSequence: 2 })).events).toEqual([]);
});

it('keeps a route only while its member names it, and leaves earlier states as they were', () => {
  const step = (routeId: number, routes: number[], zone: number) =>
    batch({
      patrols: [
        {
          patrol: aPatrol({ members: [aMember({ routeId })] }),
          routes: routes.map((id) => ({ vehicleId: 'v1', routeId: id, points: [] })),
          zones: [{ zone, lastFlownAtMs: 7, lastFlownInRound: 1 }],
        },
      ],
    });
  const first = withBatch(NOTHING_YET, step(1, [1], 1));
  const second = withBatch(first, step(2, [2], 3)).patrols.get('p1')!;
  expect(second.routes.map(({ routeId }) => routeId)).toEqual([2]);
  expect(second.zones.lastFlownInRound).toEqual([1, 0, 1, 0]);
  expect(first.patrols.get('p1')!.zones.lastFlownInRound).toEqual([1, 0, 0, 0]);
});

it('does not go on showing a patrol as under way once a snapshot lacks it', () => {
  const state = withBatch(NOTHING_YET, batch({ patrols: [{ patrol: aPatrol(), routes: [], zones: [] }] }));
  expect(withSnapshot(state, snapshot()).patrols.size).toBe(0);
});
