import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { MemberState } from './member.js';
import { TRANSITIONS } from './transitions.js';

const sortie = { id: 1, route: {} };
const FACTS: Record<string, unknown[][]> = {
  launched: [[sortie, 0]],
  diverted: [[sortie]],
  confirmed: [[sortie]],
  lost: [[{ kind: 'silence' }], [{ kind: 'takeover' }], [{ kind: 'order-failed' }]],
  told: [
    ['hold', 0, 'mission'],
    ['return', 0],
  ],
  rejoinedAloft: [[true], [false]],
};
const steps = Object.entries(TRANSITIONS).flatMap(([event, move]) =>
  (FACTS[event] ?? [[0]]).map((facts) => ({
    event,
    apply: (state: MemberState): MemberState => (move as any)(state, ...facts),
  })),
);
const walks = fc.array(fc.constantFrom(...steps), { maxLength: 60, size: 'max' });

function* walk(path: typeof steps) {
  let before: MemberState = { name: 'parked', readyAtMs: 0 };
  for (const { event, apply } of path) {
    const after = apply(before);
    yield { event, before, after };
    before = after;
  }
}

it('gives a vehicle back to Picket only by way of asking it, and forgets a flight only on the ground', () => {
  const hasOuting = (state: MemberState) => 'outing' in ('believed' in state ? state.believed : state);
  const property = fc.property(walks, (path) => {
    for (const { event, before, after } of walk(path)) {
      if ('dropout' in before && !('dropout' in after))
        expect([event, after.name]).toEqual(['takenBack', 'unsure']);
      if (hasOuting(before) && !hasOuting(after)) expect(event).toBe('cameDown');
      if ('believed' in after) expect(after.believed).not.toHaveProperty('believed');
    }
  });
  fc.assert(property, { seed: 11, numRuns: 300 });
});

it('reaches exactly the states that the manual shows', () => {
  const reached = fc
    .sample(walks, { seed: 11, numRuns: 300 })
    .flatMap((path) => [...walk(path)].map(({ after }) => after.name));
  const page = readFileSync('docs/architecture.md', 'utf8')
    .split("## A member's states")[1]!
    .split('\n## ')[0]!;
  const shown = [...page.matchAll(/^\| `([a-z-]+)` /gm)].map(([, name]) => name);
  expect(new Set(reached)).toEqual(new Set(shown));
});
