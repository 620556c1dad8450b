import fc from 'fast-check';
import { expect, it } from 'vitest';
import { run } from '../testing/examples.js';
import { ageSpans, ageStepS, stateSpans } from './spans.js';

it('shows each zone once: flown if and only if it was, else with whoever has it', () => {
  const zones = fc.array(fc.record({ uav: fc.nat(3), isFlown: fc.boolean() }), {
    minLength: 1,
    maxLength: 40,
  });
  fc.assert(
    fc.property(zones, (truth) => {
      const shares = truth.flatMap(({ uav }, index) =>
        uav === 0 ? [] : { uav, runs: [run(index + 1, index + 1)] },
      );
      const shown = stateSpans(truth.length, shares, (zone) => truth[zone - 1]!.isFlown).flatMap((span) =>
        Array(span.lastZone - span.firstZone + 1).fill(span.kind === 'assigned' ? span.uav : span.kind),
      );
      expect(shown).toEqual(truth.map(({ uav, isFlown }) => (isFlown ? 'flown' : uav || 'open')));
    }),
    { seed: 1 },
  );
});

it('spreads ages over round steps that take in the oldest', () => {
  const nowMs = 1_000_000;
  const flownAtMs = [nowMs - 900_000, nowMs - 299_000, nowMs, null];
  expect(ageStepS(flownAtMs, nowMs)).toBe(300);
  expect(ageSpans(flownAtMs, nowMs, 300)).toEqual([
    { kind: 'aged', step: 3, firstZone: 1, lastZone: 1 },
    { kind: 'aged', step: 0, firstZone: 2, lastZone: 3 },
    { kind: 'never', firstZone: 4, lastZone: 4 },
  ]);
});
