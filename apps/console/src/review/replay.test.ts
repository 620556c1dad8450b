import { expect, it } from 'vitest';
import { anEvent, aPatrol, run } from '../testing/examples.js';
import { marksAt, type PatrolRecord, zonesAt } from './replay.js';

const record: PatrolRecord = {
  patrol: aPatrol(),
  report: {
    patrolId: 'p1',
    corridorName: '',
    status: 'active',
    startedAtMs: 0,
    incidents: [],
    rounds: [{ number: 1, zones: [{ number: 1, lengthM: 1, flownAtMs: 5000 }] }],
  },
  revisions: [
    {
      number: 1,
      round: 1,
      atMs: 0,
      cause: '',
      unassigned: [],
      assignments: [{ vehicleId: 'v1', runs: [run(1, 4)], changed: true }],
    },
  ],
  events: [
    anEvent(90, {
      kind: 'dropout',
      vehicleId: 'v1',
      zones: [run(2, 4)],
      dropout: { kind: 'crash', reason: '', atMs: 90_000 },
    }),
  ],
  recordings: [],
  endMs: 100_000,
};

it('shows zones as they were at each moment', () => {
  const kindsAt = (atMs: number) => zonesAt(record, atMs).spans.map(({ kind }) => kind);
  expect(kindsAt(4999)).toEqual(['assigned']);
  expect(kindsAt(5000)).toEqual(['flown', 'assigned']);
  expect(kindsAt(90_000)).toEqual(['flown', 'open']);
});

it('moves a vehicle the short way over the antimeridian, and makes up no path where it was not heard', () => {
  const point = (atS: number, lon: number) => ({
    atMs: atS * 1000,
    lat: 0,
    lon,
    altitudeAmslM: 50,
    aboveHomeM: 50,
    headingDeg: 90,
  });
  const points = [
    point(0, 179.9),
    ...Array.from({ length: 20 }, (_, index) => point(index + 1, -179.9)),
    point(80, -179),
  ];
  const markAt = (atMs: number) => marksAt(record, [{ vehicleId: 'v1', points }], atMs)[0]!;
  expect(markAt(500).at.lon).toBeCloseTo(180);
  expect(markAt(60_000)).toMatchObject({ shape: 'unheard', at: { lon: -179.9 } });
  expect(markAt(95_000).shape).toBe('lost');
});
