import type { Patrol, PatrolEvent, Plan, Preflight } from '@picket/contracts';
import { expect, it } from 'vitest';
import { formatPreflight } from './briefing.js';
import { type Flown, formatOutcome, jsonOutcome } from './outcome.js';

const zones = (firstZone: number, lastZone: number) => [{ firstZone, lastZone, reversed: false }];
const event = (atS: number, kind: PatrolEvent['kind'], vehicleId: string, details = {}) =>
  ({ atMs: atS * 1000, kind, vehicleId, text: '', ...details }) as PatrolEvent;

const preflight: Preflight = {
  ready: true,
  refusals: [],
  problems: [],
  vehicles: [],
  warnings: ['Two share a layer.', 'One charge is not enough.'],
  cautions: [{ kind: 'sorties', text: 'One charge is not enough.' }],
  schedule: {
    roundS: 300,
    sorties: [{ vehicleId: 'a', sortie: 2, runs: zones(1, 4), durationS: 95, rangeUsedM: 1200 }],
  },
};

const flown: Flown = {
  preflight,
  patrol: {
    status: 'completed',
    startedAtMs: 0,
    zoneCount: 4,
    replans: 1,
    gaps: [],
    members: [],
  } as unknown as Patrol,
  endMs: 900_000,
  events: [
    event(50, 'other-height', 'a', { zones: zones(1, 4), heightM: 70 }),
    event(80, 'forced-landing', 'b', { position: { lat: 47, lon: 8 } }),
    event(120, 'forced-landing', 'b', { position: { lat: 47.0001, lon: 8 } }),
    event(320, 'landed', 'a'),
  ],
  coverage: (['a', 'a', 'a', 'b'] as const).map((vehicleId, i) => ({
    round: 1,
    zone: i + 1,
    vehicleId,
    atMs: 30_000 * (i + 1),
  })),
};

it('shows the sorties, and each caution once and last', () => {
  expect(formatPreflight(preflight).split('\n')).toEqual([
    'Preflight:',
    '  Warning: Two share a layer.',
    'With these vehicles the round takes 0:05:00:',
    '  Vehicle  Sortie  Flies      Time     Range used',
    '  a        2       zones 1-4  0:01:35  1,200 m',
    'To fly is to accept this:',
    '  ! One charge is not enough.',
  ]);
});

it('reports the last landing, the zones that were really flown higher, and where a forced landing ended', () => {
  expect(jsonOutcome({ zoneCount: 4 } as Plan, flown)).toMatchObject({
    durationS: 900,
    plannedRoundS: 300,
    flownRoundS: 320,
    otherHeights: [{ vehicleId: 'a', zones: [{ firstZone: 2, lastZone: 3 }], heightM: 70 }],
    forcedLandings: [{ vehicleId: 'b', position: { lat: 47.0001, lon: 8 } }],
  });
  expect(formatOutcome(flown).split('\n').slice(-3)).toEqual([
    'The round was planned at 0:05:00, and the last landing came at 0:05:20.',
    'Not at the height ordered: a flew zones 2-3 at 70 m.',
    'Forced landing: b at 47.00010,8.00000.',
  ]);
});
