import { expect, it } from 'vitest';
import { flyADay, REVISIT_S } from '../scenarios/world/day.js';

it('holds the revisit interval for 24 hours through three dropouts', async () => {
  const { counts, oldestS, violations, faults, patrol } = await flyADay();
  expect([violations, faults]).toEqual([[], []]);
  expect(patrol.status).toBe('active');
  expect(patrol.members.flatMap(({ dropout }) => dropout?.kind ?? []).sort()).toEqual([
    'crash',
    'silence',
    'takeover',
  ]);
  expect(oldestS).toBeLessThan(REVISIT_S);
  expect(counts.overdue).toBeUndefined();
});
