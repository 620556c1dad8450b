import type { Member, Vehicle, VehicleCommand } from '@picket/contracts';
import { expect, it } from 'vitest';
import { aMember, aPatrol, aVehicle } from '../testing/examples.js';
import { statusOf } from './fleet.js';
import { fleetOutcome, vehicleOutcome } from './outcomes.js';

const judge = (
  command: VehicleCommand,
  now: Partial<Member>,
  vehicle: Partial<Vehicle> = {},
  before: Partial<Member> = {},
) =>
  vehicleOutcome(command, aMember(before), { member: aMember(now), vehicle: aVehicle(vehicle), nowMs: 0 })
    .state;
const SILENT = { heardAtMs: -60_000 };

it.each(['hold', 'return', 'land'] as const)(
  "confirms %s only on the vehicle's answer to this very order",
  (kind) => {
    const earlier = { lastOrder: { kind, atMs: -5, ok: true } };
    expect(judge(kind, {})).toBe('pending');
    expect(judge(kind, { pendingOrder: kind })).toBe('pending');
    expect(judge(kind, earlier, {}, earlier)).toBe('pending');
    expect(judge(kind, { lastOrder: { kind, atMs: 1, ok: true } }, {}, earlier)).toBe('confirmed');
  },
);

it('tells a refusal from silence', () => {
  const failed = { activity: 'out', lastOrder: { kind: 'land', atMs: 1, ok: false } } as const;
  expect(judge('land', failed)).toBe('refused');
  expect(judge('land', failed, SILENT)).toBe('unknown');
  expect(
    judge('hold', { activity: 'out', dropout: { kind: 'silence', reason: 'is silent', atMs: 1 } }, SILENT),
  ).toBe('unknown');
});

it('takes no old report for proof', () => {
  expect(judge('hold', { activity: 'holding' }, SILENT)).toBe('pending');
  expect(judge('resume', { activity: 'patrolling' }, { mode: 'hold' })).toBe('pending');
  expect(statusOf({ id: 'v1', member: aMember(), vehicle: aVehicle(SILENT) }, 0).text).toBe('Not heard');
});

it('confirms an order to all only when each vehicle in hand has obeyed, and counts the others', () => {
  const vehicles = new Map([
    ['v1', aVehicle()],
    ['v2', aVehicle({ armed: false })],
  ]);
  const outcome = (command: 'hold' | 'recall', activity: Member['activity']) => {
    const members = [
      aMember({ activity }),
      aMember({ vehicleId: 'v2', activity: 'spare' }),
      aMember({ vehicleId: 'v3', activity: 'out' }),
    ];
    return fleetOutcome(
      command,
      aPatrol(
        command === 'hold'
          ? { holdOrdered: true, notHolding: activity === 'holding' ? [] : [members[0]!.vehicleId], members }
          : { status: 'recalling', members },
      ),
      vehicles,
      0,
    );
  };
  expect(outcome('hold', 'patrolling').state).toBe('pending');
  expect(outcome('recall', 'returning').state).toBe('pending');
  expect(outcome('hold', 'holding')).toEqual({
    state: 'confirmed',
    detail: '3 of 3 holding or on the ground',
  });
});
