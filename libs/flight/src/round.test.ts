import { planOptionsSchema } from '@picket/contracts';
import { expect, it } from 'vitest';
import { airframeOf, roundTimeS, takeOffCost } from './index.js';

const flying = { airframe: airframeOf(10, planOptionsSchema.parse({})) };
const launchS = takeOffCost(flying, 25).timeS;
const sortie = (depot: string, uav: number, timeS: number) => ({ depot, uav, timeS, flying });

it('launches in turn at each depot, and at all depots at once', () => {
  const sorties = [sortie('a', 1, 500), sortie('b', 3, 500), sortie('a', 2, 499)];
  expect(roundTimeS(sorties, 60)).toBeCloseTo(launchS + 499);
});

it('launches a further sortie after its turnaround, once the pad is free', () => {
  const sorties = [
    sortie('a', 1, 500),
    sortie('a', 2, 499 - launchS),
    sortie('a', 1, 300),
    sortie('a', 2, 100),
  ];
  expect(roundTimeS(sorties, 60)).toBeCloseTo(499 + 60 + launchS + 300);
});
