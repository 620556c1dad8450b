import { expect, it } from 'vitest';
import { runScenario } from './world/random-scenario.js';

const SEEDS = Array.from({ length: 60 }, (_, i) => i + 1);

it.each(SEEDS)('random scenario %i breaks no safety rule', async (seed) => {
  const { violations, world, story } = await runScenario(seed);
  expect(violations, `${story.join('\n')}\n${world.log()}`).toEqual([]);
});

it('replays a seed exactly', async () => {
  const [first, second] = [await runScenario(54), await runScenario(54)];
  expect(first.world.events.length).toBeGreaterThan(10);
  expect(second.world.events).toEqual(first.world.events);
});
