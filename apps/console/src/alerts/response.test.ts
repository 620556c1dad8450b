import { expect, it } from 'vitest';
import { anEvent, run } from '../testing/examples.js';
import { responseTo } from './response.js';

const dropout = anEvent(2, { kind: 'dropout', zones: [run(5, 9)] });

it('is the first replan of that patrol after the dropout, with the zones that it could not place', () => {
  const answer = [
    anEvent(4, { kind: 'replanned' }),
    anEvent(5, { kind: 'uncoverable', atMs: 4000, zones: [run(9, 9)] }),
  ];
  const events = [
    anEvent(1, { kind: 'replanned' }),
    dropout,
    anEvent(3, { kind: 'replanned', patrolId: 'other' }),
    ...answer,
    anEvent(6, { kind: 'replanned' }),
  ];
  expect(responseTo(dropout, events)).toEqual(answer);
});

it('follows a proposal to its end', () => {
  const [proposed, declined] = [
    anEvent(3, { kind: 'replan-proposed', revision: 2 }),
    anEvent(4, { revision: 2 }),
  ];
  expect(responseTo(dropout, [dropout, proposed])).toEqual([proposed]);
  expect(responseTo(dropout, [dropout, proposed, declined])).toEqual([declined]);
});

it("claims no other zones' gap, and no replan of a later round", () => {
  const events = [
    dropout,
    anEvent(3, { kind: 'uncoverable', zones: [run(1, 4)] }),
    anEvent(4, { kind: 'round-ended' }),
    anEvent(5, { kind: 'replanned' }),
  ];
  expect(responseTo(dropout, events)).toEqual([]);
});
