import { expect, it, onTestFinished, vi } from 'vitest';
import { loadGauge } from './load-gauge.js';

it('lets one busy second pass, and holds for five after two', () => {
  let [nowMs, utilization] = [0, 0];
  vi.spyOn(performance, 'now').mockImplementation(() => nowMs);
  vi.spyOn(performance, 'eventLoopUtilization').mockImplementation(() => ({
    utilization,
    active: 1000 * utilization,
    idle: 1000 * (1 - utilization),
  }));
  onTestFinished(() => void vi.restoreAllMocks());
  const isOverloaded = loadGauge();
  const verdicts = [1, 0.5, 1, 1, 0.5, 0.5, 0.5, 0.5, 0.5].map((share) => {
    [nowMs, utilization] = [nowMs + 1000, share];
    return Number(isOverloaded());
  });
  expect(verdicts).toEqual([0, 0, 0, 1, 1, 1, 1, 1, 0]);
});
